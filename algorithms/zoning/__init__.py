"""Dividing the streets into zones."""
