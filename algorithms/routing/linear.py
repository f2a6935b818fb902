"""Linear programs, through SciPy's HiGHS."""

from __future__ import annotations

import warnings

import numpy as np
from scipy.optimize import linprog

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
    # HiGHS refuses one thread where another plugin has already started it with more.
    for options in (one_thread(), {}):
        result = linprog(
            model.cost,
            A_ub=-rows.matrix if len(rows) else None,
            b_ub=-rows.least if len(rows) else None,
            A_eq=model.balance,
            b_eq=np.zeros(model.node_count),
            bounds=np.column_stack([lower, np.full(len(model), np.inf)]),
            method="highs-ds",
            options={
                "presolve": len(model) > _SLOW_COLUMNS,
                "time_limit": min(seconds, 1e9),
                **options,
            },
        )
        if result.status in (0, 1):  # optimal, or out of time
            return None if result.status else result.x
    return None
