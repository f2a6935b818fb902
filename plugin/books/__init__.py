"""Drivers' route books, made with QGIS's print layouts."""
