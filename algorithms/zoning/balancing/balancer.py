"""A zoning under way, and the three kinds of round that improve it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...network.streets import components
from ...progress import Progress
from ...routing.floor import passing_floor
from ...routing.postman import Budget
from ...routing.route import Route, spread_pct
from ...routing.router import ROUGH, Router, side_by_side
from ...settings import Balancing, Measure, Search
from ..estimate import Estimator
from .anneal import Annealer, Schedule
from .drives import Drives
from .fabric import Fabric
from .totals import street_weights, totals_of

_FLOW_ROUNDS = 2
_CHANGE_PRICE = 1.0  # blocks of passing that are worth one street's new collection day
_UNSETTLED_PCT = 6.0  # a spread that calls for more rounds of settling
_SHUNNED_ROUNDS = 3  # that a street stays put, after moving it did harm


class Balancer:
    """Zones are counted from 0 here, and ``zone`` is by street of the fabric."""

    def __init__(
        self,
        router: Router,
        zoning: Ints,
        locked: Bools,
        balancing: Balancing,
        search: Search,
        routes: list[Route],
    ) -> None:
        """``routes`` are those of the zoning, where they are known."""
        self.router, self.balancing, self.search = router, balancing, search
        self.fabric = fabric = Fabric(router, zoning)
        self.fixed = (locked & (zoning > 0))[fabric.streets]
        whole = fabric.made_whole(np.maximum(zoning[fabric.streets], 0), self.fixed)
        self._numbers, self._home = np.unique(whole, return_inverse=True)
        self._given, self.zone, self.routes = zoning, self._home, routes
        self._estimator = Estimator(router)
        self.weight = street_weights(self._estimator, balancing.measure)
        self._timed = balancing.measure == Measure.TIME
        self._pressure = np.zeros(len(self._numbers))
        self._rng = np.random.default_rng(search.seed)

    @property
    def zoning(self) -> Ints:
        zoning = self._given.copy()
        zoning[self.fabric.streets] = self._numbers[self.zone]
        return zoning

    @property
    def _totals(self) -> Floats:
        return totals_of(self.router, self.routes, self.balancing.measure)

    def shape(self, sweeps: int, progress: Progress) -> None:
        """Let the borders move freely, sharing out the passing that one truck would do."""
        flow = passing_floor(self.router, _FLOW_ROUNDS, progress.part(0, 0.1)).drives
        drives = Drives.of_flow(self.fabric, self._estimator, self.zone, flow)
        annealer = self._annealer(drives, Schedule(sweeps, (0.7, 0.07), (0.003, 0.06)), self.fixed)
        totals = annealer.estimates()
        if self._timed:
            totals += [self.router.errands_min(s) for s in self.router.zones(self.zoning).values()]
        self.zone, self._pressure = annealer.run(totals, self._pressure, progress.part(0.1, 1))

    def settle(self, rounds: int, sweeps: int, goal_pct: float, progress: Progress) -> None:
        """Let the borders move on, sharing out the passing of real routes."""
        schedule = Schedule(sweeps, (0.5, 0.07), (0.01, 0.1), caution=1.6)
        for done in range(3 * rounds):
            part = _share(progress, done)
            self.solve(ROUGH, part.part(0, 0.5), again=False)
            spread = spread_pct(self._totals)
            if spread < goal_pct or (done >= rounds and spread < _UNSETTLED_PCT):
                return
            annealer = self._annealer(self._driven(), schedule, self.fixed)
            self.zone, self._pressure = annealer.run(
                self._totals, self._pressure, part.part(0.5, 1)
            )

    def level(
        self, budget: Budget | None, rounds: int, goal_pct: float, progress: Progress
    ) -> None:
        """Move a few streets at a time, keeping only the moves that real routes bear out."""
        self.solve(budget, _share(progress, 0))
        best, stiffness = (spread_pct(self._totals), self.zone, self.routes), 0.15
        shunned_until = np.zeros(len(self.fabric), dtype=int)
        for done in range(1, rounds + 1):
            if best[0] <= goal_pct:
                break
            zone, routes, totals = self.zone, self.routes, self._totals
            slack = 0.35 * goal_pct / 100 * totals.mean()
            schedule = Schedule(200, (0.15, 0.08), (stiffness, 3 * stiffness), 1.6, 0.25, slack)
            annealer = self._annealer(
                self._driven(), schedule, self.fixed | (shunned_until >= done)
            )
            self.zone = annealer.run(totals, self._pressure, progress.muted())[0]
            self.solve(budget, _share(progress, done), again=False)

            harmful = self._harmed(zone, totals)
            shunned_until[harmful[zone] & (zone != self.zone)] = done + _SHUNNED_ROUNDS
            self.zone = np.where(harmful[zone], zone, self.zone)
            self.routes = [old if h else new for h, old, new in zip(harmful, routes, self.routes)]
            spread = spread_pct(self._totals)
            if spread < best[0]:
                best = spread, self.zone, self.routes
            else:
                stiffness = min(1.5 * stiffness, 2.0)
        _, self.zone, self.routes = best

    def solve(self, budget: Budget | None, progress: Progress, *, again: bool = True) -> None:
        """Route the zones that changed, or all ``again``: as drafts, or in full with no budget."""
        router, zones = self.router, self.router.zones(self.zoning)
        routes = {route.zone: route for route in self.routes}

        def solve(zone: int, part: Progress) -> Route:
            if budget is None:
                return router.route(zone, zones[zone], self.search, part, like=routes.get(zone))
            return router.draft(zone, zones[zone], budget, part, like=routes.get(zone))

        stale = [z for z in zones if again or z not in routes or not routes[z].collects(zones[z])]
        routes.update(zip(stale, side_by_side(solve, stale, progress)))
        self.routes = [routes[zone] for zone in zones]

    def _harmed(self, zone: Ints, totals: Floats) -> Bools:
        """Mark the groups of zones that traded streets and are now less level than they were."""
        group = components(len(totals), zone, self.zone)
        before, after = (
            np.bincount(group, (t - totals.mean()) ** 2) for t in (totals, self._totals)
        )
        return (after >= before)[group]

    def _driven(self) -> Drives:
        return Drives.of_routes(self.fabric, self._estimator, self.zone, self.routes)

    def _annealer(self, drives: Drives, schedule: Schedule, fixed: Bools) -> Annealer:
        few = self.balancing.few_changes
        return Annealer(
            self.fabric,
            self._estimator,
            drives,
            replace(schedule, moving_price=_CHANGE_PRICE) if few else schedule,
            weight=None if self._timed else self.weight[self.fabric.streets],
            home=self._home if few else self.zone,
            fixed=fixed,
            rng=self._rng,
        )


def _share(progress: Progress, done: int) -> Progress:
    """Give each of an unknown number of rounds a third of what is left of the bar."""
    return progress.part(1 - (2 / 3) ** done, 1 - (2 / 3) ** (done + 1))
