"""The figures by which a plan is judged."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..routing.route import Route, spread_pct


@dataclass(frozen=True)
class Measures:
    trucks: int
    mean_min: float
    longest_min: float
    difference_min: float  # longest less shortest
    deviation_min: float  # the standard deviation of all the routes, not of a sample
    spread_pct: float
    collect_km: float
    pass_km: float

    @classmethod
    def of(cls, routes: Sequence[Route]) -> Measures:
        minutes = np.array([route.time_min for route in routes])
        return cls(
            trucks=len(routes),
            mean_min=float(minutes.mean()),
            longest_min=float(minutes.max()),
            difference_min=float(np.ptp(minutes)),
            deviation_min=float(minutes.std()),
            spread_pct=spread_pct(minutes),
            collect_km=sum(route.collect_km for route in routes),
            pass_km=sum(route.pass_km for route in routes),
        )

    @property
    def length_km(self) -> float:
        return self.collect_km + self.pass_km
