"""The linear relaxation, tightened by cuts for a bound and rounded by dives for tours."""

from __future__ import annotations

import time

import numpy as np

from ..arrays import Floats, Ints
from ..network.streets import components
from ..progress import Progress
from .cuts import Cuts
from .linear import solve_linear
from .model import TOLERANCE, Model, Rows, is_fractional


class Relaxation:
    """A model's linear program, with the cuts found so far."""

    def __init__(self, model: Model, cuts: Cuts, deadline: float, progress: Progress) -> None:
        self.model, self.cuts, self.deadline, self.progress = model, cuts, deadline, progress
        self.rows = model.rows + cuts.at_junctions()
        self.x: Floats | None = None  # the latest optimum
        self.bound = model.problem.least_cost
        self.solves = 0
        graph = model.problem.graph
        _, first, street = np.unique(graph.arc // 2, return_index=True, return_inverse=True)
        junctions, columns = np.arange(model.junction_count), np.arange(len(model))
        # What a dive rounds, in this order, and the two nodes that each row of it links. Whole
        # counts on streets and at junctions mostly leave a network flow, which is whole by itself.
        self._levels = (
            (model.sums(street, len(first)), graph.start[first], graph.end[first]),
            (model.arrivals, junctions, junctions),
            (model.picks(columns), model.tail, model.head),
        )

    @property
    def out_of_time(self) -> bool:
        return time.monotonic() > self.deadline

    def tighten(self, rounds: int) -> None:
        """Solve and add violated cuts, until there are none or the rounds are used up."""
        for _ in range(rounds):
            x = self._solve(self.rows)
            if x is None:
                return
            self.x, self.bound = x, max(self.bound, float(self.model.cost @ x))
            if not self._cut_off(x):
                return

    def dive(self, steps: int, noise: np.random.Generator | None = None) -> Floats | None:
        """Round counts up, one in each fractional cluster at a time, to an integer solution.

        Rounding up keeps the program feasible, as a truck can always drive once more round.
        After the steps given, the dive adds no more cuts and hurries.
        """
        x, fixed, step = self.x, self.rows[np.arange(0)], 0
        while x is not None:
            step += 1
            hurry = step > steps
            cut = not hurry and step > 1 and self._cut_off(x)
            if is_fractional(x).any():
                fixed += self._roundings(x, noise, hurry)
            elif not cut:
                return np.rint(x)
            x = self._solve(self.rows + fixed)
        return None

    def _solve(self, rows: Rows) -> Floats | None:
        self.progress.check()
        self.solves += 1
        return None if self.out_of_time else solve_linear(self.model, rows)

    def _cut_off(self, x: Floats) -> bool:
        found, _ = self.cuts.violated(x)
        if len(found):
            self.rows += found
        return len(found) > 0

    def _roundings(self, x: Floats, noise: np.random.Generator | None, hurry: bool) -> Rows:
        sums, a, b = next(level for level in self._levels if is_fractional(level[0] @ x).any())
        counts = sums @ x
        open_ = np.flatnonzero(is_fractional(counts))
        merit = counts[open_] % 1 - TOLERANCE * (sums[open_] @ self.model.cost)
        if noise:
            merit += 0.3 * noise.random(len(open_))
        cluster = components(self.model.node_count + self.model.junction_count, a[open_], b[open_])
        chosen = open_[_best_of_each(cluster[a[open_]], merit)]
        chosen = np.union1d(chosen, open_[counts[open_] % 1 > (0.55 if hurry else 0.8)])
        return Rows(sums[chosen], np.ceil(counts[chosen]))


def _best_of_each(group: Ints, merit: Floats) -> Ints:
    order = np.argsort(-merit, kind="stable")
    return order[np.unique(group[order], return_index=True)[1]]
