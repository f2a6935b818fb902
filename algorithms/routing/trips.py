"""Trips to the tip, put into a day's drive where they cost least (Ulusoy's split, 1985)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from .stops import Stop
from .work import Work

_SPARE_KG = 1e-6  # so that rounding does not overfill a truck that is exactly full


@dataclass(frozen=True)
class Itinerary:
    """A truck's states in order, with what it does on each."""

    state: Ints
    collect: Bools
    unload: Bools

    @classmethod
    def joined(cls, parts: Sequence[Itinerary]) -> Itinerary:
        return cls(*map(np.concatenate, zip(*((p.state, p.collect, p.unload) for p in parts))))

    def trips(self) -> list[Itinerary]:
        """Cut it after each unloading. The last part is the drive home, and may be empty."""
        cuts = np.flatnonzero(self.unload) + 1
        columns = (np.split(column, cuts) for column in (self.state, self.collect, self.unload))
        return [Itinerary(*part) for part in zip(*columns)]


def with_trips(plain: Itinerary, work: Work, tips: Sequence[Stop]) -> tuple[Itinerary, float]:
    """Break the drive for the tip wherever needed, and return it with the cost that this adds."""
    graph, served = tips[0].graph, np.flatnonzero(plain.collect)
    street = graph.arc[plain.state[served]] // 2
    kg = work.load_kg[street] / work.network.sides[street]
    unloading = work.rules.unload_min * work.metres_per_min
    before, after = plain.state[served[:-1]], plain.state[served[1:]]
    entering = np.asarray(graph.matrix[plain.state[:-1], plain.state[1:]]).ravel()
    direct = np.diff(np.append(0, np.cumsum(entering))[served]) - graph.cost[after]
    detours = np.array([tip.cost_from[before] + tip.cost_to[after] for tip in tips])
    breaks, cost = _cheapest_breaks(
        kg, detours.min(axis=0) - direct + unloading, work.rules.capacity_kg
    )

    state, collect, unload = plain.state.tolist(), plain.collect.tolist(), plain.unload.tolist()
    for gap in breaks:  # last first, so that earlier places do not shift
        tip = tips[int(detours[:, gap].argmin())]
        there, back = tip.drive_from(int(before[gap])), tip.drive_to(int(after[gap]))
        passing = slice(served[gap] + 1, served[gap + 1])
        state[passing] = there + back
        collect[passing] = unload[passing] = [False] * (len(there) + len(back))
        unload[served[gap] + len(there)] = True
    return Itinerary(np.array(state), np.array(collect), np.array(unload)), cost


def _cheapest_breaks(kg: Floats, break_cost: Floats, capacity_kg: float) -> tuple[list[int], float]:
    """Return after which loads to unload, last first, and what that costs."""
    so_far = np.append(0, np.cumsum(kg))
    earliest = np.searchsorted(so_far, so_far - capacity_kg - _SPARE_KG)
    best = np.append(0, np.append(break_cost, 0))  # to be empty before each load, and at the end
    previous = np.zeros(len(best), dtype=int)
    for i in range(1, len(best)):
        previous[i] = earliest[i] + best[earliest[i] : i].argmin()
        best[i] += best[previous[i]]
    breaks, i = [], previous[-1]
    while i:
        breaks.append(int(i) - 1)
        i = previous[i]
    return breaks, float(best[-1])
