"""The postman problem as an integer program, in sparse matrices.

A column counts the drives along a state, or through a turn. The rows are those of the paper's
section 2.5: flow is conserved, and each task is driven as often as it demands.

Columns for turns make the program several times larger, so most junctions do without. Where
turns are free and each way in has at most one barred way out, and the reverse (the usual case:
no U-turns), drives can be paired legally exactly when, for each barred pair a → b,

    x[b] <= sum of x over the ways in other than a         (Hall's theorem).

Only the other junctions are *expanded*, into a node for each way in and each way out.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix, vstack

from ..arrays import Bools, Floats, Ints
from ..network.graph import TurnGraph, meeting_pairs
from .problem import Postman

TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Rows:
    """The constraints ``matrix @ x >= least``."""

    matrix: csr_matrix
    least: Floats

    def __len__(self) -> int:
        return len(self.least)

    def __add__(self, other: Rows) -> Rows:
        matrix = vstack([self.matrix, other.matrix], format="csr")
        return Rows(matrix, np.concatenate([self.least, other.least]))

    def __getitem__(self, keep: Bools | Ints) -> Rows:
        return Rows(self.matrix[keep], self.least[keep])

    def slack(self, x: Floats) -> Floats:
        return self.matrix @ x - self.least

    def on_states(self, model: Model) -> Rows:
        """Return, for another model of the same problem, the rows that count no turns."""
        states = len(model.problem.graph)
        kept = self[self.matrix[:, states:].getnnz(axis=1) == 0]
        kept.matrix.resize((len(kept), len(model)))
        return kept


class Model:
    """The program of one problem. Its first columns are the states, in order."""

    def __init__(self, problem: Postman, *, expand_all: bool = False) -> None:
        self.problem = problem
        graph, states = problem.graph, np.arange(len(problem.graph))
        self.junction_count = int(graph.start.max()) + 1
        barred_in, barred_out = _barred_turns(graph)
        expanded = np.full(self.junction_count, expand_all)
        expanded[graph.end[graph.source[graph.turn_cost > 0]]] = True
        expanded[graph.end[np.bincount(barred_in, minlength=len(graph)) > 1]] = True
        expanded[graph.start[np.bincount(barred_out, minlength=len(graph)) > 1]] = True

        first = self.junction_count + 2 * states
        enters = np.where(expanded[graph.start], first, graph.start)
        leaves = np.where(expanded[graph.end], first + 1, graph.end)
        self.turns = turns = np.flatnonzero(expanded[graph.end[graph.source]])  # with columns
        ends = [enters, leaves[graph.source[turns]], leaves, enters[graph.target[turns]]]
        nodes, local = np.unique(np.concatenate(ends), return_inverse=True)
        self.node_count = len(nodes)
        self.tail, self.head = local.reshape(2, -1)  # by column: the nodes that it links
        self.cost: Floats = np.concatenate([graph.cost, graph.turn_cost[turns]])
        self.balance = self.sums(self.head, len(nodes)) - self.sums(self.tail, len(nodes))

        self.task_sums = self.sums(problem.task, len(problem.demand))
        single = np.diff(self.task_sums.indptr) == 1
        self.lower: Floats = self.task_sums[single].T @ problem.demand[single].astype(float)
        self.arrivals = self.sums(graph.end, self.junction_count)

        plain = ~expanded[graph.end[barred_in]]
        a, b = barred_in[plain], barred_out[plain]
        pairing = self.arrivals[graph.end[a]] - self.picks(a) - self.picks(b)
        self.rows = Rows(self.task_sums[~single], problem.demand[~single].astype(float))
        self.rows += Rows(pairing, np.zeros(len(a)))

    def __len__(self) -> int:
        return len(self.cost)

    def sums(self, group: Ints, count: int) -> csr_matrix:
        """Return a row per group that adds up its columns. Group -1 is left out."""
        columns = np.flatnonzero(group >= 0)
        return csr_matrix((np.ones(len(columns)), (group[columns], columns)), (count, len(self)))

    def picks(self, columns: Ints) -> csr_matrix:
        """Return a row per column given, that holds it alone."""
        count = len(columns)
        return csr_matrix((np.ones(count), columns, np.arange(count + 1)), (count, len(self)))

    def drives(self, x: Floats) -> Ints:
        """Return how often an integer solution drives each state."""
        return np.rint(x[: len(self.problem.graph)]).astype(int)

    def turns_made(self, x: Floats) -> list[int]:
        """Return an integer solution's turns at the expanded junctions, with repeats."""
        return np.repeat(self.turns, np.rint(x[len(self.problem.graph) :]).astype(int)).tolist()


def is_fractional(values: Floats) -> Bools:
    return np.abs(values - np.rint(values)) > 100 * TOLERANCE


def _barred_turns(graph: TurnGraph) -> tuple[Ints, Ints]:
    """Return the pairs of states that meet at a junction with no turn between them."""
    source, target = meeting_pairs(graph.end, graph.start)
    size = np.int64(len(graph))
    barred = ~np.isin(source * size + target, graph.source * size + graph.target)
    return source[barred], target[barred]
