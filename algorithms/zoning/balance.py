"""Balancing: anneal the borders on estimated times, correct those with real routes, repeat."""

from __future__ import annotations

from dataclasses import dataclass

from ..arrays import Bools, Ints
from ..progress import SILENT, Progress
from ..routing.postman import Budget
from ..routing.route import Route, spread_pct
from ..routing.router import ROUGH, Router, warn_of_time_limit
from ..settings import Balancing, Effort, Measure, Search
from ..text import tr
from .balancing.balancer import Balancer
from .balancing.obstacles import explain_imbalance
from .balancing.totals import totals_of


@dataclass(frozen=True, eq=False)
class Plan:
    zoning: Ints
    routes: list[Route]  # in order of zone


@dataclass(frozen=True)
class _Pace:
    sweeps: int  # of annealing, while the zones take shape
    settlings: int  # rounds in which borders move freely on real routes
    levellings: int  # rounds that move a few streets, at most
    goal_pct: float  # the spread at which levelling stops
    draft: Budget


_DRAFT = Budget(cut_rounds=10, dives=1, dive_steps=8, gap=0.005)
_PACES = {
    Effort.QUICK: _Pace(900, 1, 3, 1.5, Budget(cut_rounds=3, dives=0, dive_steps=0, gap=0.01)),
    Effort.NORMAL: _Pace(4000, 3, 20, 0.35, _DRAFT),
    Effort.PROVE_OPTIMAL: _Pace(12000, 5, 40, 0.15, _DRAFT),
}
_WORTH_EXPLAINING_PCT = 1.0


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
    balancer = Balancer(router, zoning, locked, balancing, search, given.routes if given else [])
    if not balancing.few_changes:
        balancer.shape(pace.sweeps, progress.part(0, 0.3))
    balancer.settle(pace.settlings, pace.sweeps // 8, pace.goal_pct, progress.part(0.3, 0.55))
    balancer.level(pace.draft, pace.levellings, pace.goal_pct, progress.part(0.55, 0.8))
    balancer.level(None, pace.levellings // 4, 1.25 * pace.goal_pct, progress.part(0.8, 1))
    plan = Plan(balancer.zoning, balancer.routes)

    if given and not _as_good(router, plan, given, measure):
        plan = given
    else:
        warn_of_time_limit(plan.routes, progress)
    if search.model_folder:  # the models saved so far may be those of zones since rejected
        router.routes(plan.zoning, search, progress.muted())
    totals = totals_of(router, plan.routes, measure)
    if spread_pct(totals) > max(_WORTH_EXPLAINING_PCT, 2 * pace.goal_pct):
        fabric, weight = balancer.fabric, balancer.weight
        explain_imbalance(fabric, plan.zoning, balancer.fixed, weight, totals, progress)
    return plan


def rough_total_min(router: Router, zoning: Ints, search: Search, progress: Progress) -> float:
    """Return about how long all routes would take together, once this zoning is balanced."""
    balancer = Balancer(router, zoning, zoning < 0, Balancing(), search, [])
    balancer.shape(_PACES[Effort.QUICK].sweeps // 2, progress.part(0, 0.5))
    balancer.solve(ROUGH, progress.part(0.5, 1))
    return sum(route.time_min for route in balancer.routes)


def _as_good(router: Router, plan: Plan, given: Plan, measure: Measure) -> bool:
    """Tell whether neither the spread nor the largest total has grown."""
    new, old = (totals_of(router, p.routes, measure) for p in (plan, given))
    return spread_pct(new) <= spread_pct(old) + 1e-9 and new.max() <= old.max() + 1e-9
