"""The quantity that balancing makes equal: time, collected length or load."""

from __future__ import annotations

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


def total_of(router: Router, route: Route, measure: Measure) -> float:
    if measure == Measure.LOAD:
        return float(router.load_kg[route.collected].sum())
    return route.time_min if measure == Measure.TIME else route.collect_km
