"""Depots, tips and starting points, and the drives between them and a zone."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix, vstack
from scipy.sparse.csgraph import dijkstra

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..network.graph import TurnGraph, walk_back
from ..network.streets import Network
from ..settings import LonLat, Rules
from ..text import tr
from .problem import Walk

_FARTHEST_M = 500.0  # from a street: room for a landfill's own access road


class Stop:
    """A junction where a truck stands. It may arrive and leave by any street."""

    def __init__(self, graph: TurnGraph, junction: int) -> None:
        self.graph, self.junction = graph, junction

    @cached_property
    def _outward(self) -> tuple[Floats, Ints]:
        graph = self.graph
        first = csr_matrix((graph.start == self.junction) * graph.cost)
        matrix = vstack([graph.matrix, first], format="csr")
        matrix.resize((len(graph) + 1,) * 2)
        cost, predecessor = dijkstra(matrix, indices=len(graph), return_predecessors=True)
        return cost[:-1] - graph.cost, np.where(predecessor == len(graph), -1, predecessor)[:-1]

    @cached_property
    def _inward(self) -> tuple[Floats, Ints]:
        last = np.flatnonzero(self.graph.end == self.junction)
        matrix = self.graph.reverse_matrix
        return dijkstra(matrix, indices=last, min_only=True, return_predecessors=True)[:2]

    @property
    def cost_to(self) -> Floats:
        """From here to the start of each state."""
        return self._outward[0]

    @property
    def cost_from(self) -> Floats:
        """From the end of each state to here."""
        return self._inward[0]

    def drive_to(self, state: int) -> Walk:
        return walk_back(self._outward[1], state)[:0:-1]

    def drive_from(self, state: int) -> Walk:
        return walk_back(self._inward[1], state)[1:]

    def drive_on(self, other: Stop) -> tuple[Walk, float]:
        """Return the drive from here to another stop, and its cost."""
        if other.junction == self.junction:
            return [], 0.0
        last = np.flatnonzero(self.graph.end == other.junction)
        cost = self.cost_to[last] + self.graph.cost[last]
        state = int(last[cost.argmin()])
        return [*self.drive_to(state), state], float(cost.min())

    def paths(self, own: Bools, *, outward: bool) -> Bools:
        """Mark the states on the drives to, or from, each of these."""
        predecessor = (self._outward if outward else self._inward)[1]
        marked, states = own.copy(), np.flatnonzero(own)
        while len(states):
            states = predecessor[states]
            states = np.unique(states[(states >= 0) & ~marked[np.maximum(states, 0)]])
            marked[states] = True
        return marked


@dataclass(frozen=True)
class Day:
    """Where one zone's truck begins and ends. None is anywhere."""

    origin: Stop | None
    tip: Stop | None  # where it unloads last
    home: Stop | None

    @property
    def terminus(self) -> Stop | None:
        """Where it heads after its last street."""
        return self.tip or self.home

    @property
    def way_home(self) -> tuple[Walk, float]:
        return self.tip.drive_on(self.home) if self.tip and self.home else ([], 0.0)


class Stops:
    """The stops of a plan. With none, and a return to the start, routes are plain loops."""

    def __init__(self, network: Network, graph: TurnGraph, rules: Rules) -> None:
        self.rules = rules
        depots = _snap(network, graph, rules.depots, tr("A depot"))
        self.origins = depots or _snap(network, graph, rules.starts, tr("A start point"))
        self.tips = _snap(network, graph, rules.tips, tr("A tip"))
        if not self.tips and (rules.capacity_kg or rules.unload_min):
            self.tips = depots
        self.loops = rules.return_to_start and not (self.origins or self.tips)

    def day(self, own: Ints, trips: int) -> tuple[Day, float]:
        """Choose the stops that are best for these states, and say about what they cost."""
        returns = self.rules.return_to_start
        origins: Sequence[Stop | None] = self.origins or [None]
        tips: Sequence[Stop | None] = self.tips or [None]
        days = [
            Day(start, tip, start if returns else None)
            for tip in tips
            for start in (origins if self.origins or not returns else [tip])
        ]

        def cost(day: Day) -> float:
            out = day.origin.cost_to[own].min() if day.origin else 0.0
            back = day.terminus.cost_from[own].min() if day.terminus else 0.0
            round_trip = back + day.tip.cost_to[own].min() if day.tip else 0.0
            return float(out + (trips - 1) * round_trip + back + day.way_home[1])

        return min(((day, cost(day)) for day in days), key=lambda pair: pair[1])


def _snap(network: Network, graph: TurnGraph, points: Sequence[LonLat], what: str) -> list[Stop]:
    """Put each point at the nearer end of the nearest street that a truck can use."""
    if not points:
        return []
    xy = network.plane.to_xy(np.array(points))
    streets, away_m = network.nearest_streets(xy, np.unique(graph.arc // 2))
    if away_m.max() > _FARTHEST_M:
        raise InputError(
            tr(
                "{place} lies {km:.1f} km from the nearest street that a truck can reach and "
                "leave. Move the point, check its layer's CRS, or import the streets around it."
            ).format(place=what, km=away_m.max() / 1000)
        )
    ends = np.column_stack([network.tail[streets], network.head[streets]])
    nearer = np.linalg.norm(network.junction_xy[ends] - xy[:, None], axis=2).argmin(axis=1)
    return [Stop(graph, int(j)) for j in np.unique(ends[np.arange(len(xy)), nearer])]
