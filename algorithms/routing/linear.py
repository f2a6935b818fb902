"""Linear programs, through SciPy's HiGHS."""

from __future__ import annotations

import warnings

import numpy as np
from scipy.optimize import linprog

from ..arrays import Floats
from .model import Model, Rows

# Zones are solved side by side, so each solve gets one thread. SciPy hands this option on to
# HiGHS (old versions drop it), with a warning.
ONE_THREAD = {"threads": 1}
warnings.filterwarnings("ignore", message="(Unrecognized|Unknown solver) options.*threads")


def solve_linear(model: Model, rows: Rows, lower: Floats | None = None) -> Floats | None:
    """Return an optimal vertex of the model under these rows, or None if the solver fails."""
    lower = model.lower if lower is None else lower
    # HiGHS refuses one thread where another plugin has already started it with more.
    for options in (ONE_THREAD, {}):
        result = linprog(
            model.cost,
            A_ub=-rows.matrix if len(rows) else None,
            b_ub=-rows.least if len(rows) else None,
            A_eq=model.balance,
            b_eq=np.zeros(model.node_count),
            bounds=np.column_stack([lower, np.full(len(model), np.inf)]),
            method="highs-ds",
            options={"presolve": False, **options},
        )
        if result.status == 0:
            return result.x
    return None
