"""Solves a postman problem: always a tour, with a proven bound."""

from __future__ import annotations

import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..progress import SILENT, Progress
from ..settings import Effort, Formulation, Search
from .cuts import Cuts
from .integer import Limits, save_model, solve_integer
from .model import Model, Rows
from .patching import join, nearest_first
from .problem import Postman, Walk
from .relaxation import Relaxation
from .tours import circuits, turn_prices


@dataclass(frozen=True)
class Budget:
    """How much to try, in iterations, so that any machine finds the same tour."""

    cut_rounds: int
    dives: int
    dive_steps: int
    gap: float  # stop once the tour is proven this close to the best
    integer_columns: float = 0  # models up to this size go on to an integer solver
    integer_nodes: int | None = None


BUDGETS = {
    Effort.QUICK: Budget(cut_rounds=8, dives=1, dive_steps=8, gap=0.01),
    Effort.NORMAL: Budget(40, 8, 30, gap=0.001, integer_columns=400, integer_nodes=2000),
    Effort.PROVE_OPTIMAL: Budget(100, 8, 30, gap=0.0, integer_columns=np.inf),
}


@dataclass(frozen=True)
class Tour:
    walk: Walk
    cost: float
    bound: float  # no tour of the problem costs less
    timed_out: bool


def solve_postman(
    problem: Postman,
    search: Search,
    progress: Progress = SILENT,
    *,
    budget: Budget | None = None,
    model_file: Path | None = None,
) -> Tour:
    """Return the best tour found within the budget, which is that of the effort unless given."""
    budget = budget or BUDGETS[search.effort]
    solving = _Solving(problem, search, progress)
    model = Model(problem)
    if search.formulation == Formulation.PAPER:
        rows = model.rows
        gap = budget.gap
    else:
        rows = solving.cut_and_dive(model, budget)
        gap = 0.0 if len(model) <= budget.integer_columns else None
    if model_file:
        save_model(model, rows, model_file)
    if gap is not None:
        nodes = None if search.formulation == Formulation.PAPER else budget.integer_nodes
        solving.branch(model, rows, gap, nodes)
    timed_out = solving.seconds_left <= 0 and not solving.within(budget.gap)
    if not solving.walk:
        solving.offer(nearest_first(problem))
    return Tour(solving.walk, solving.cost, min(solving.bound, solving.cost), timed_out)


class _Solving:
    """The best tour and the best bound so far."""

    def __init__(self, problem: Postman, search: Search, progress: Progress) -> None:
        self.problem, self.search, self.progress = problem, search, progress
        self.deadline = time.monotonic() + search.time_limit_s
        self.prices = turn_prices(problem.graph)
        self.walk: Walk = []
        self.cost, self.bound = np.inf, problem.least_cost

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def within(self, gap: float) -> bool:
        return self.cost - self.bound <= gap * (self.bound - self.problem.fixed_cost) + 1e-4

    def offer(self, walk: Walk) -> None:
        cost = self.problem.cost(walk)
        if cost < self.cost - 1e-6:
            self.walk, self.cost = walk, cost

    def offer_drives(self, model: Model, x: Floats) -> None:
        graph, drives = self.problem.graph, model.drives(x)
        walks = circuits(graph, drives, self.prices)
        if len(walks) > 1 and len(model.turns):
            walks = min(walks, circuits(graph, drives, self.prices, model.turns_made(x)), key=len)
        self.offer(join(self.problem, walks))

    def cut_and_dive(self, model: Model, budget: Budget) -> Rows:
        """Raise the bound, look for tours, and return the rows with the cuts that were found."""
        relaxation = Relaxation(model, Cuts(model), self.deadline, self.progress)
        relaxation.tighten(budget.cut_rounds)
        noise = np.random.default_rng(self.search.seed)
        for dive in range(budget.dives):
            if dive:
                relaxation.tighten(2)
            self.bound = relaxation.bound
            if self.within(budget.gap):
                break
            x = relaxation.dive(budget.dive_steps, noise if dive else None)
            if x is not None:
                self.offer_drives(model, x)
            if self.within(budget.gap):
                break
        self.solves = relaxation.solves
        return relaxation.rows

    def branch(self, model: Model, rows: Rows, gap: float, nodes: int | None) -> None:
        """Solve the integer program, cutting off solutions that are not one tour."""
        while not self.within(gap) and self.seconds_left > 0:
            limits = Limits(self.seconds_left, gap, nodes)
            solution = solve_integer(model, rows, limits, self.search.solver, self.progress)
            self.bound = max(self.bound, solution.bound)
            if solution.x is None:
                return
            self.offer_drives(model, solution.x)
            if self.cost <= model.cost @ solution.x + 1e-4:
                return
            cuts = Cuts(model).against_subtours(solution.x)
            if len(cuts):
                rows += cuts
            elif len(model.turns) < len(self.problem.graph.source):
                # The circuits meet, but no legal turn joins them: only turns can tell them apart.
                model = Model(self.problem, expand_all=True)
                rows = rows.on_states(model)
            else:
                return
