"""Balancing: anneal the borders on estimated times, correct those with real routes, repeat."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..progress import SILENT, Progress
from ..routing.postman import Budget
from ..routing.route import Route, spread_pct
from ..routing.router import Router, side_by_side, warn_of_time_limit
from ..settings import Balancing, Effort, Measure, Search
from ..text import tr
from .balancing.anneal import Annealer, Schedule
from .balancing.fabric import Fabric
from .balancing.obstacles import explain_imbalance
from .balancing.totals import street_weights, total_of
from .estimate import Estimator


@dataclass(frozen=True, eq=False)
class Plan:
    zoning: Ints
    routes: list[Route]  # in order of zone


@dataclass(frozen=True)
class _Pace:
    sweeps: int  # while the zones take shape
    rounds: int  # of levelling on real routes, at most
    goal_pct: float  # the spread at which levelling stops
    draft: Budget


_DRAFT = Budget(cut_rounds=12, dives=1, dive_steps=10, gap=0.004)
_PACES = {
    Effort.QUICK: _Pace(1500, 3, 1.2, Budget(cut_rounds=4, dives=0, dive_steps=0, gap=0.01)),
    Effort.NORMAL: _Pace(8000, 14, 0.3, _DRAFT),
    Effort.PROVE_OPTIMAL: _Pace(24000, 30, 0.15, _DRAFT),
}
_ROUGH = Budget(cut_rounds=2, dives=0, dive_steps=0, gap=0.05)
_FINAL_ROUNDS = 3
_CHANGE_PRICE = 1.0  # blocks of passing that are worth one street's new collection day


def balance_zones(
    router: Router,
    zoning: Ints,
    locked: Bools,
    balancing: Balancing = Balancing(),
    search: Search = Search(),
    progress: Progress = SILENT,
) -> Plan:
    """Return a zoning with equal routes, or the one given if none better was found."""
    router.zones(zoning)  # refuses a layer with no zones
    unzoned = int((router.collectable & (zoning <= 0)).sum())
    if unzoned:
        message = tr("Streets that had no zone, and were given one: {count}.")
        progress.info(message.format(count=unzoned))
        return even_out(router, zoning, locked, balancing, search, progress)

    given = Plan(zoning, router.routes(zoning, search, progress.part(0, 0.15)))
    plan = even_out(router, zoning, locked, balancing, search, progress.part(0.15, 1), given)
    if plan is given:
        progress.info(tr("No better zones were found, so the zones are unchanged."))
    return plan


def even_out(
    router: Router,
    zoning: Ints,
    locked: Bools,
    balancing: Balancing,
    search: Search,
    progress: Progress,
    given: Plan | None = None,
) -> Plan:
    """Balance a zoning. The plan ``given`` is returned unless the result is at least as good."""
    pace, measure = _PACES[search.effort], balancing.measure
    balancer = _Balancer(router, zoning, locked, balancing, search, given.routes if given else [])
    balancer.shape(pace.sweeps, progress.part(0, 0.4))
    if measure == Measure.TIME:
        balancer.level(
            balancer.drafter(pace.draft), pace.rounds, pace.goal_pct, progress.part(0.4, 0.8)
        )
    rounds = _FINAL_ROUNDS if search.effort != Effort.QUICK or measure != Measure.TIME else 0
    plan = balancer.level(balancer.solver, rounds, 1.3 * pace.goal_pct, progress.part(0.8, 1))
    if given and not _as_good(
        *([total_of(router, r, measure) for r in p.routes] for p in (plan, given))
    ):
        plan = given
        if search.model_folder:  # the saved models are now those of the rejected zones
            router.routes(zoning, search, progress.muted())
    else:
        warn_of_time_limit(plan.routes, progress)
    totals = np.array([total_of(router, route, measure) for route in plan.routes])
    if spread_pct(totals) > max(1.0, 2 * pace.goal_pct):
        explain_imbalance(
            balancer.fabric, plan.zoning, balancer.fixed, balancer.weight, totals, progress
        )
    return plan


def rough_total_min(router: Router, zoning: Ints, search: Search, progress: Progress) -> float:
    """Return about how long all routes would take together, once this zoning is balanced."""
    balancer = _Balancer(router, zoning, np.zeros(len(zoning), dtype=bool), Balancing(), search, [])
    balancer.anneal(Schedule(600, (0.3, 0.05), (0.003, 0.02)), progress.part(0, 0.4))
    return float(balancer.measure(balancer.drafter(_ROUGH), progress.part(0.4, 1)).sum())


def _as_good(new: list[float], old: list[float]) -> bool:
    """Tell whether neither the spread nor the largest total has grown."""
    return spread_pct(new) <= spread_pct(old) + 1e-9 and max(new) <= max(old) + 1e-9


Solve = Callable[[int, Ints, Progress], Route]


class _Balancer:
    """A zoning under way, with the latest route of each zone."""

    def __init__(
        self,
        router: Router,
        zoning: Ints,
        locked: Bools,
        balancing: Balancing,
        search: Search,
        routes: list[Route],
    ) -> None:
        self.router, self.zoning, self.balancing, self.search = router, zoning, balancing, search
        self.fabric = fabric = Fabric(router, zoning)
        self.estimator = Estimator(router)
        self.fixed = (locked & (zoning > 0))[fabric.streets]
        whole = fabric.made_whole(np.maximum(zoning[fabric.streets], 0), self.fixed)
        self.numbers, self.home = np.unique(whole, return_inverse=True)
        self.weight = street_weights(self.estimator, balancing.measure)
        self.annealer = Annealer(
            fabric,
            self.estimator,
            self.home,
            self.fixed,
            self.weight[fabric.streets],
            passing_counts=balancing.measure == Measure.TIME,
            seed=search.seed,
        )
        self.routes = {route.zone: route for route in routes}
        for route in routes:
            self.estimator.learn(route)
        self.totals = self._estimates()

    def plan_zoning(self) -> Ints:
        zoning = self.zoning.copy()
        zoning[self.fabric.streets] = self.numbers[self.annealer.zone]
        return zoning

    def drafter(self, budget: Budget) -> Solve:
        return lambda z, streets, p: self.router.draft(z, streets, budget, p, self.routes.get(z))

    def solver(self, zone: int, streets: Ints, progress: Progress) -> Route:
        return self.router.route(zone, streets, self.search, progress, like=self.routes.get(zone))

    def anneal(self, schedule: Schedule, progress: Progress) -> None:
        few = self.balancing.few_changes
        if few:
            schedule = replace(schedule, moving_price=_CHANGE_PRICE)
        home = self.home if few else self.annealer.zone
        self.totals = self.annealer.run(self.totals, schedule, home, progress)

    def shape(self, sweeps: int, progress: Progress) -> None:
        """Let the borders move freely, with one look at real routes on the way."""
        self.anneal(Schedule(sweeps // 3, (0.6, 0.3), (0.002, 0.004)), progress.part(0, 0.25))
        if self.balancing.measure == Measure.TIME:
            self.measure(self.drafter(_ROUGH), progress.part(0.25, 0.4))
        self.anneal(Schedule(2 * sweeps // 3, (0.35, 0.05), (0.004, 0.1)), progress.part(0.4, 1))

    def level(self, solve: Solve, rounds: int, goal_pct: float, progress: Progress) -> Plan:
        """Move a few streets at a time until real routes are level, and keep the best round."""
        best = None
        for done in range(rounds + 1):
            part = progress.part(1 - 0.6**done, 1 - 0.6 ** (done + 1))
            if done:
                slack = 0.3 * goal_pct / 100 * self.totals.mean()
                schedule = Schedule(150, (0.12, 0.04), (0.1, 0.3), moving_price=0.25, slack=slack)
                self.anneal(schedule, part.muted())
            spread = spread_pct(self.measure(solve, part, again=not done))
            if best is None or spread < best[0]:
                best = spread, self.annealer.zone, dict(self.routes), self.totals
            if spread <= goal_pct:
                break
        _, zone, self.routes, self.totals = best
        self.annealer.restore(zone)
        return Plan(self.plan_zoning(), [self.routes[number] for number in self.numbers.tolist()])

    def measure(self, solve: Solve, progress: Progress, *, again: bool = True) -> Floats:
        """Route the zones (unless ``again``, only those that changed) and return their totals."""
        zones = self.router.zones(self.plan_zoning())
        stale = [
            z for z in zones if again or not np.array_equal(zones[z], self.routes[z].collected)
        ]
        solved = side_by_side(lambda zone, p: solve(zone, zones[zone], p), stale, progress)
        self.routes.update(zip(stale, solved))
        measure = self.balancing.measure
        self.totals = np.array([total_of(self.router, self.routes[z], measure) for z in zones])
        return self.totals

    def _estimates(self) -> Floats:
        zones = self.router.zones(self.plan_zoning()).values()
        if self.balancing.measure == Measure.TIME:
            return np.array([self.estimator.zone_min(streets) for streets in zones])
        return np.array([self.weight[streets].sum() for streets in zones])
