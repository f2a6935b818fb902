"""What to tell a planner whose QGIS lacks a Python package."""

from __future__ import annotations

from importlib import import_module

from ..algorithms.errors import InputError
from ..algorithms.text import tr

REQUIRED = ("numpy", "scipy", "shapely")


def require_packages() -> None:
    """Raise an ``InputError`` that says how to install whatever the engine lacks."""
    missing = [name for name in REQUIRED if not _imports(name)]
    if missing:
        raise InputError(how_to_install(missing))


def how_to_install(packages: list[str]) -> str:
    return tr(
        "This QGIS lacks Python packages that Waste Zones needs: {names}. On Windows, run the "
        "OSGeo4W Setup that came with QGIS and choose {system_names}. On Debian or Ubuntu, run "
        "“sudo apt install {system_names}”. Elsewhere, run “python3 -m pip install {names}” with "
        "QGIS's own Python. Then restart QGIS."
    ).format(
        names=" ".join(packages), system_names=" ".join(f"python3-{name}" for name in packages)
    )


def _imports(name: str) -> bool:
    try:
        import_module(name)
    except ImportError:
        return False
    return True
