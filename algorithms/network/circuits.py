"""The shortest circuit through each street and direction (the paper's section 2.2).

As in the paper, a circuit obeys one-way streets and may make any turn, so that of a two-way
street is mostly the drive along it and back.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ..arrays import Bools
from ..progress import SILENT, Progress
from .streets import Network


@dataclass(frozen=True)
class Circuit:
    """A closed drive. Its first street, in its first direction, is the one it was found for."""

    streets: tuple[int, ...]  # in driving order
    forward: tuple[bool, ...]  # each is driven as drawn
    length_m: float


@dataclass(frozen=True)
class CircuitStatistics:
    """The columns of the paper's Table 1."""

    circuit_count: int
    mean_streets: float
    mean_km: float
    longest_km: float
    shortest_m: float

    @classmethod
    def of(cls, circuits: Sequence[Circuit]) -> CircuitStatistics:
        if not circuits:
            return cls(0, 0.0, 0.0, 0.0, 0.0)
        lengths_m = [circuit.length_m for circuit in circuits]
        return cls(
            circuit_count=len(circuits),
            mean_streets=fmean(len(circuit.streets) for circuit in circuits),
            mean_km=fmean(lengths_m) / 1000,
            longest_km=max(lengths_m) / 1000,
            shortest_m=min(lengths_m),
        )


def find_circuits(
    network: Network, through: Bools | None = None, progress: Progress = SILENT
) -> list[Circuit]:
    """Return a shortest circuit for each street (all, or those marked) and direction that has one.

    They come in the order of the streets, as drawn before against.
    """
    arcs = _Arcs(network)
    arriving = defaultdict(list)
    for arc, street in enumerate(arcs.street):
        if through is None or through[street]:
            arriving[arcs.end[arc]].append(arc)
    found: dict[int, Circuit] = {}
    for done, (junction, firsts) in enumerate(arriving.items()):
        if done % 64 == 0:
            progress.update(done / len(arriving))
        found.update(zip(firsts, arcs.circuits(junction, firsts)))
    return [found[arc] for arc in sorted(found)]


class _Arcs:
    """The legal directions of the streets, less those from which there is no way back."""

    def __init__(self, network: Network) -> None:
        street, against = np.nonzero(np.column_stack([network.oneway >= 0, network.oneway <= 0]))
        start = np.where(against, network.head[street], network.tail[street])
        end = np.where(against, network.tail[street], network.head[street])
        count = network.junction_count
        links = coo_matrix((np.ones(len(street)), (start, end)), shape=(count, count))
        strong = connected_components(links, connection="strong")[1]
        closed = strong[start] == strong[end]
        self.street: list[int] = street[closed].tolist()
        self.forward: list[bool] = (against[closed] == 0).tolist()
        self.start: list[int] = start[closed].tolist()
        self.end: list[int] = end[closed].tolist()
        self.length_m: list[float] = network.length_m[street[closed]].tolist()
        self._leaving: list[list[int]] = [[] for _ in range(count)]
        for arc, junction in enumerate(self.start):
            self._leaving[junction].append(arc)

    def circuits(self, junction: int, firsts: list[int]) -> Iterator[Circuit]:
        """Close each of these arcs, which all end at the junction, by the shortest way back."""
        came_by = self._search(junction, {self.start[arc] for arc in firsts})
        for first in firsts:
            back, at = [], self.start[first]
            while at != junction:
                back.append(came_by[at])
                at = self.start[came_by[at]]
            arcs = [first, *reversed(back)]
            yield Circuit(
                tuple(self.street[arc] for arc in arcs),
                tuple(self.forward[arc] for arc in arcs),
                sum(self.length_m[arc] for arc in arcs),
            )

    def _search(self, source: int, targets: set[int]) -> dict[int, int]:
        """Return the arc that leads to each junction, by Dijkstra's method.

        It stops at the last target, a few blocks away. SciPy's and networkx's cannot stop on a
        set of targets, and a search of the whole town from every junction is quadratic.
        """
        came_by: dict[int, int] = {}
        heap = [(0.0, source, -1)]
        while targets:
            metres, junction, arc = heapq.heappop(heap)
            if junction not in came_by:
                came_by[junction] = arc
                targets.discard(junction)
                for onward in self._leaving[junction]:
                    if self.end[onward] not in came_by:
                        entry = (metres + self.length_m[onward], self.end[onward], onward)
                        heapq.heappush(heap, entry)
        return came_by
