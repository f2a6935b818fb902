"""A driver's whole day in words: the legs of a route, with its start, unloading and end."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Points
from ..network.streets import Network
from ..progress import SILENT, Progress
from ..routing.directions import Direction, Guide
from ..routing.legs import junctions_visited
from ..routing.route import Route
from ..settings import DrivingSide
from ..text import tr
from .figures import number
from .plan import FinishedPlan
from .record import read_settings
from .wording import sentence


@dataclass(frozen=True)
class Line:
    """One line of directions: a drive, or a stop."""

    text: str
    action: str  # "collect" or "pass" for a drive; "start", "unload" or "end" for a stop
    start_min: float
    lonlat: Points  # the way driven, or the one point of a stop
    direction: Direction | None = None  # None for a stop
    number: int = 0  # a drive's place in its leg, from 1


@dataclass(frozen=True)
class Leg:
    number: int
    trip: int
    steps: range
    lines: list[Line]

    @property
    def drives(self) -> list[Line]:
        return [line for line in self.lines if line.direction]

    @property
    def lonlat(self) -> Points:
        return _joined([line.lonlat for line in self.drives])


@dataclass(frozen=True)
class Itinerary:
    route: Route
    title: str
    legs: list[Leg]

    @property
    def stops(self) -> list[Line]:
        return [line for leg in self.legs for line in leg.lines if not line.direction]

    @property
    def lonlat(self) -> Points:
        return _joined([leg.lonlat for leg in self.legs])


def itineraries(plan: FinishedPlan, progress: Progress = SILENT) -> Iterator[Itinerary]:
    """Yield each zone's itinerary."""
    settings = read_settings(plan.settings)
    guide = Guide(plan.network, DrivingSide(bool(settings.get("driving_side"))))
    for done, route in enumerate(plan.routes):
        progress.update(done / len(plan.routes))
        legs = _legs(plan.network, route, guide.legs(route), settings)
        yield Itinerary(route, plan.zone_title(route.zone), legs)


def _legs(
    network: Network, route: Route, guided: list[list[Direction]], settings: dict[str, float]
) -> list[Leg]:
    depot = bool(settings.get("depots"))
    unloads_at_depot = depot and not settings.get("tips")
    trips = route.trip
    legs = []
    for directions in guided:
        steps = range(directions[0].steps.start, directions[-1].steps.stop)
        lines = [
            _drive(network, route, *pair, place)
            for place, pair in enumerate(zip(directions, [*directions[1:], None]), 1)
        ]
        here = lines[-1].lonlat[-1:]
        if steps.start == 0:
            text = tr("Start at the depot") if depot else tr("Start of the route")
            lines.insert(0, Line(text, "start", 0.0, lines[0].lonlat[:1]))
        if route.unload[steps[-1]]:
            text = _unloading(float(route.load_kg[steps[-1]]), unloads_at_depot)
            lines.append(Line(text, "unload", float(route.end_min[steps[-1]]), here))
        if steps.stop == len(route.street):
            lines.append(Line(_ending(network, route, depot), "end", route.time_min, here))
        legs.append(Leg(len(legs) + 1, int(trips[steps.start]), steps, lines))
    return legs


def _drive(
    network: Network, route: Route, direction: Direction, following: Direction | None, place: int
) -> Line:
    # Where the next line names no new street, only a side street tells a driver when to act.
    name_the_end = following is None or following.same_name or not following.name
    shapes = [
        network.streets[route.street[step]].lonlat[:: 1 if route.forward[step] else -1]
        for step in direction.steps
    ]
    return Line(
        sentence(direction, name_the_end=name_the_end),
        "collect" if direction.collect else "pass",
        float(route.start_min[direction.steps.start]),
        _joined(shapes),
        direction,
        place,
    )


def _unloading(load_kg: float, at_depot: bool) -> str:
    if not load_kg > 0:
        return tr("Unload at the depot") if at_depot else tr("Unload at the tip")
    if at_depot:
        return tr("Unload at the depot: about {kg} kg").format(kg=number(load_kg))
    return tr("Unload at the tip: about {kg} kg").format(kg=number(load_kg))


def _ending(network: Network, route: Route, depot: bool) -> str:
    junctions = junctions_visited(network, route)
    if junctions[0] != junctions[-1]:
        return tr("End of the route: it does not return to the start")
    if depot:
        return tr("End of the route, back at the depot")
    return tr("End of the route, back at the start")


def _joined(shapes: list[Points]) -> Points:
    return np.concatenate([shapes[0], *(shape[1:] for shape in shapes[1:])])
