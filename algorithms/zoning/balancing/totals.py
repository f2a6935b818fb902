"""The quantity that balancing makes equal: time, collected length or load."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...routing.route import Route
from ...routing.router import Router
from ...settings import Measure
from ...text import tr
from ..estimate import Estimator


def street_weights(estimator: Estimator, measure: Measure) -> Floats:
    """Return what each street adds to its zone's total."""
    router = estimator.router
    if measure == Measure.LENGTH:
        return router.network.length_m * router.network.sides / 1000
    if measure == Measure.TIME:
        return estimator.street_min
    if not router.load_kg[router.collectable].any():
        raise InputError(
            tr("Balancing by load needs loads. Give kilograms per km, or a load for each street.")
        )
    return router.load_kg


def totals_of(router: Router, routes: Sequence[Route], measure: Measure) -> Floats:
    if measure == Measure.LOAD:
        return np.array([router.load_kg[route.collected].sum() for route in routes])
    return np.array([r.time_min if measure == Measure.TIME else r.collect_km for r in routes])
