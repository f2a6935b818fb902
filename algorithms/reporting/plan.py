"""A finished plan, with all that the report, the route books and the tracks tell of it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Ints
from ..errors import InputError
from ..network.streets import Network
from ..routing.route import Route
from ..text import tr


@dataclass(frozen=True, eq=False)
class FinishedPlan:
    network: Network
    routes: Sequence[Route]  # by zone
    settings: str = ""  # from record_settings; empty where they are not known
    zone_names: Mapping[int, str] = field(default_factory=dict)
    colours: Mapping[int, str] = field(default_factory=dict)  # by zone, as "#rrggbb"
    problems: Mapping[int, str] = field(default_factory=dict)  # by street: the `problem` field
    from_osm: bool = False

    def __post_init__(self) -> None:
        if not self.routes:
            raise InputError(tr("There are no steps. Plan zones or solve routes first."))

    @property
    def zoning(self) -> Ints:
        """The zone whose route collects each street, or 0."""
        zoning = np.zeros(len(self.network), dtype=int)
        for route in self.routes:
            zoning[route.street[route.collect]] = route.zone
        return zoning

    @property
    def credit(self) -> str:
        """The words that must go with a map of this plan, if any."""
        return tr("Map data © OpenStreetMap contributors (ODbL)") if self.from_osm else ""

    def colour(self, zone: int) -> str:
        return self.colours.get(zone, "#4d565f")

    def zone_title(self, zone: int) -> str:
        name = self.zone_names.get(zone)
        if name:
            return tr("Zone {zone}: {name}").format(zone=zone, name=name)
        return tr("Zone {zone}").format(zone=zone)
