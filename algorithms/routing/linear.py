"""Linear programs, through SciPy's HiGHS."""

from __future__ import annotations

import warnings

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_matrix

from ..arrays import Floats
from ..progress import Progress
from .model import Model, Rows
from .waiting import abandonable

_SLOW_COLUMNS = 4000  # a larger program may take longer than a user waits for Cancel


def one_thread() -> dict[str, int]:
    """Return the option that gives HiGHS one thread, since zones are solved side by side.

    SciPy hands it on with a warning. QGIS resets the filters, so ours is renewed each time.
    """
    warnings.filterwarnings("ignore", message="(Unrecognized|Unknown solver) options.*threads")
    return {"threads": 1}


def solve_linear(
    model: Model, rows: Rows, lower: Floats, seconds: float, progress: Progress
) -> Floats | None:
    """Return an optimal vertex of the model under these rows, or None if none is found in time."""
    progress.check()
    if seconds <= 0:
        return None
    if len(model) > _SLOW_COLUMNS:
        return abandonable(lambda: _solve(model, rows, lower, seconds), progress)
    return _solve(model, rows, lower, seconds)


def _solve(model: Model, rows: Rows, lower: Floats, seconds: float) -> Floats | None:
    if model.undirected:
        # Some optimum drives each street equally both ways. One column a street, with no rows of
        # flow, is many times faster; the streets are given their directions afterwards.
        halves = model.street_sums.T / 2
        least = model.street_demand
        counts = _highs(
            halves.T @ model.cost, rows.matrix @ halves, rows.least, None, least, seconds
        )
        return None if counts is None else halves @ counts
    return _highs(model.cost, rows.matrix, rows.least, model.balance, lower, seconds)


def _highs(
    cost: Floats,
    matrix: csr_matrix,
    least: Floats,
    balance: csr_matrix | None,
    lower: Floats,
    seconds: float,
) -> Floats | None:
    """Minimise cost @ x, where matrix @ x >= least, balance @ x == 0 and x >= lower."""
    limits = {"presolve": len(cost) > _SLOW_COLUMNS, "time_limit": min(seconds, 1e9)}
    # HiGHS refuses one thread where another plugin has already started it with more.
    for threads in (one_thread(), {}):
        result = linprog(
            cost,
            A_ub=-matrix if len(least) else None,
            b_ub=-least if len(least) else None,
            A_eq=balance,
            b_eq=None if balance is None else np.zeros(balance.shape[0]),
            bounds=np.column_stack([lower, np.full(len(cost), np.inf)]),
            method="highs-ds",
            options={**limits, **threads},
        )
        if result.status in (0, 1):  # optimal, or out of time
            return None if result.status else result.x
    return None
