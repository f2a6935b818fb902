"""Waste Zones, a QGIS plugin."""

import sys
from typing import Any

# On unloading a plugin, QGIS forgets only the modules that it saw imported. The others would
# outlive an upgrade, and mix with the new ones.
for _name in [name for name in sys.modules if name.startswith(f"{__name__}.")]:
    del sys.modules[_name]


def classFactory(iface: Any) -> Any:
    """Return the plugin. QGIS is imported only here, so that the engine runs without it."""
    from .plugin.main import WasteZonesPlugin

    return WasteZonesPlugin(iface)
