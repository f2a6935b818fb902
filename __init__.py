"""Waste Zones, a QGIS plugin."""

from typing import Any


def classFactory(iface: Any) -> Any:
    """Return the plugin. QGIS is imported only here, so that the engine runs without it."""
    from .plugin.main import WasteZonesPlugin

    return WasteZonesPlugin(iface)
