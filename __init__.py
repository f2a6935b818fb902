"""Waste Zones, a QGIS plugin."""
