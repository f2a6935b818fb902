"""How each layer looks. ``colours`` and ``names`` are by zone."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.core import (
    QgsVectorLayer,
)

DEFAULT_START_TIME = "07:00"
Colours = Mapping[int, str]
Names = Mapping[int, str]


def streets(layer: QgsVectorLayer, colours: Colours, names: Names) -> None:
    pass


zones = routes = streets


def steps(layer: QgsVectorLayer, colours: Colours, names: Names, start_time: str) -> None:
    pass


def problems(layer: QgsVectorLayer) -> None:
    pass


knodes = restrictions = problems
