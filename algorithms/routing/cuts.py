"""Inequalities that every tour obeys, and that the paper's model leaves to the solver.

*Odd cuts* (Edmonds and Johnson, 1973): a tour leaves a set of junctions as often as it enters,
so if an odd number n of required drives cross the set's border, it leaves (n + 1) / 2 times.

*Connectivity cuts*: a tour leaves any set of junctions that parts one task from another.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy.sparse import csr_matrix, vstack

from ..arrays import Bools, Floats, Ints
from ..network.streets import components
from .mincut import Capacities, light_cuts
from .model import TOLERANCE, Model, Rows

_WORTH_ADDING = 0.02  # a cut that is violated by less moves the bound too little


class Cuts:
    """Finds the cuts that a solution of a model violates."""

    def __init__(self, model: Model, *, connect: bool = True) -> None:
        self.model = model
        problem, graph = model.problem, model.problem.graph
        self._count = model.junction_count
        self._task_ends = graph.start[problem.task_state], graph.end[problem.task_state]
        self._degree = sum(np.bincount(e, problem.demand, self._count) for e in self._task_ends)
        self._odd: Bools = self._degree % 2 == 1
        self._served: Bools = self._degree > 0
        self._piece = components(self._count, *self._task_ends)
        self._connect = connect and len(np.unique(self._piece[self._served])) > 1

    def at_junctions(self) -> Rows:
        """Return the odd cut around each single junction."""
        return self.around([[junction] for junction in np.flatnonzero(self._odd)])

    def violated(self, x: Floats) -> tuple[Rows, list[Ints]]:
        """Return violated cuts, and the set of junctions of each."""
        graph, problem = self.model.problem.graph, self.model.problem
        a, b = np.append(graph.start, self._task_ends[0]), np.append(graph.end, self._task_ends[1])
        drives = np.append(x[: len(graph)], -problem.demand)
        spare = csr_matrix((drives, (np.minimum(a, b), np.maximum(a, b))), (self._count,) * 2)
        sets = list(_light_sets(spare, np.arange(self._count), self._odd, 1.0, lambda n: n % 2))
        if self._connect:
            sets += _light_sets(spare, self._piece, self._served, 2.0, bool)
        rows = self.around(sets)
        keep = np.flatnonzero(rows.slack(x) < -_WORTH_ADDING / 2)
        return rows[keep], [sets[i] for i in keep]

    def around(self, sets: Sequence[Sequence[int] | Ints]) -> Rows:
        """Return a row for each set of junctions: the least number of drives that leave it."""
        model, graph = self.model, self.model.problem.graph
        starts = np.cumsum([0, *map(len, sets)])
        members = np.concatenate([*sets, []]).astype(int)
        inside = csr_matrix((np.ones(len(members)), members, starts), (len(sets), self._count))
        first, last = inside[:, graph.start], inside[:, graph.end]
        leaving = (first - first.multiply(last)).tocsr()
        leaving.resize((len(sets), len(model)))
        crossing = abs(inside[:, self._task_ends[0]] - inside[:, self._task_ends[1]])
        least = np.ceil(crossing @ model.problem.demand / 2)
        if self._connect:
            served = inside @ self._served.astype(float)
            least = np.maximum(least, (served > 0) & (served < self._served.sum()))
        return Rows(leaving, least)

    def against_subtours(self, x: Floats) -> Rows:
        """Return cuts that an integer solution of several separate circuits violates.

        Circuits can cross at a junction and still be separate, so these cuts part the model's
        nodes. With a task a served only inside S, and b only outside it, a tour that never
        leaves S must serve b inside, and one that never enters must serve a outside.
        """
        model, demand = self.model, self.model.problem.demand
        used = x > 0.5
        part = components(model.node_count, model.tail[used], model.head[used])
        rows = []
        for label in np.unique(part[model.tail[used]]):
            inside = part[model.tail] == label
            within, beyond = (model.task_sums @ (x * side) / demand for side in (inside, ~inside))
            a, b = beyond.argmin(), within.argmin()
            if beyond[a] + within[b] < 1 - TOLERANCE:
                row = (inside & (part[model.head] != label)).astype(float)
                row += model.task_sums[a].toarray()[0] * ~inside / demand[a]
                row += model.task_sums[b].toarray()[0] * inside / demand[b]
                rows.append(csr_matrix(row))
        return Rows(vstack([model.picks(np.arange(0)), *rows], format="csr"), np.ones(len(rows)))


def _light_sets(
    weight: csr_matrix, group: Ints, marked: Bools, limit: float, wanted: Callable[[int], int]
) -> Iterator[Ints]:
    """Yield unions of groups whose border weighs less than the limit.

    Only those with a ``wanted`` count of marked junctions are of use (Padberg and Rao, 1982).
    """
    links = weight.tocoo()
    limit -= _WORTH_ADDING
    heavy = links.data >= limit
    group = components(len(group), group[links.row[heavy]], group[links.col[heavy]])[group]
    light = (links.data > TOLERANCE) & (group[links.row] != group[links.col])
    a, b = group[links.row[light]], group[links.col[light]]
    count = int(group.max()) + 1
    marks = np.bincount(group, marked, count).astype(int).tolist()
    part = components(count, a, b)

    capacities: Capacities = defaultdict(dict)
    for i, j, value in zip(a.tolist(), b.tolist(), links.data[light].tolist()):
        capacities[i][j] = capacities[j][i] = capacities[i].get(j, 0.0) + value
    terminals = defaultdict(list)
    for node, label in enumerate(part.tolist()):
        if wanted(marks[node]):
            terminals[label].append(node)

    def junctions(nodes: set[int]) -> Ints:
        chosen = np.zeros(count, dtype=bool)
        chosen[list(nodes)] = True
        return np.flatnonzero(chosen[group])

    for label, nodes in terminals.items():
        whole = set(np.flatnonzero(part == label).tolist()) if len(nodes) > 1 else None
        total = sum(marks[node] for node in nodes)
        if wanted(total):
            yield np.flatnonzero(part[group] == label)
        for side in light_cuts(capacities, nodes, limit) if whole else ():
            inner = sum(marks[node] for node in side)
            for half, held in ((side, inner), (whole - side, total - inner)):
                if wanted(held):
                    yield junctions(half)
