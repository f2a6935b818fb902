"""The variables in which a model's linear program is solved, where those are not its columns.

A two-way street that is collected has the columns f and b, with f + b >= 1. It is solved as

    f = 1 - y + f',  b = y + b',  0 <= y <= 1,  f', b' >= 0.

Cuts count both directions alike, so y drops out of them, and is left in the rows of flow alone.
The simplex method is then several times faster on a grid of such streets.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix, hstack, identity

from ..arrays import Floats
from .model import Model


@dataclass(frozen=True, eq=False)
class Variables:
    """The columns are ``base + spread @ z``, for variables z from 0 to ``most``."""

    base: Floats
    spread: csr_matrix
    most: Floats

    @classmethod
    def above(cls, lower: Floats) -> Variables:
        """Return what each column has beyond its lower bound."""
        return cls(lower, identity(len(lower), format="csr"), np.full(len(lower), np.inf))

    @classmethod
    def of(cls, model: Model) -> Variables:
        if model.undirected:
            # Some optimum drives each street equally both ways, which needs no rows of flow.
            # The streets are given their directions afterwards.
            halves = (model.street_sums.T / 2).tocsr()
            return cls(halves @ model.street_demand, halves, np.full(halves.shape[1], np.inf))
        sums, plain = model.task_sums, cls.above(model.lower)
        either_way = np.flatnonzero(np.diff(sums.indptr) == 2)
        one, other = (sums.indices[sums.indptr[either_way] + i] for i in (0, 1))
        demand = model.problem.demand[either_way]
        reversals = plain.spread[:, other] - plain.spread[:, one]
        return cls(
            base=plain.base + np.bincount(one, demand, len(model)),
            spread=hstack([plain.spread, reversals], format="csr"),
            most=np.append(plain.most, demand),
        )
