"""Balancing: anneal the borders on estimated times, correct those with real routes, repeat."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..arrays import Bools, Ints
from ..progress import SILENT, Progress
from ..routing.route import Route, spread_pct
from ..routing.router import Router, warn_of_time_limit
from ..settings import USUAL_BALANCING, USUAL_SEARCH, Balancing, Effort, Measure, Search
from ..text import tr
from .balancing.balancer import Balancer
from .balancing.fingers import explain_fingers
from .balancing.levelling import level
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


_PACES = {
    Effort.QUICK: _Pace(sweeps=240, settlings=1, levellings=4, goal_pct=1.5),
    Effort.NORMAL: _Pace(sweeps=1400, settlings=3, levellings=36, goal_pct=0.35),
    Effort.PROVE_OPTIMAL: _Pace(sweeps=4000, settlings=5, levellings=72, goal_pct=0.15),
}
_FEW_ZONES = 10
_WORTH_EXPLAINING_PCT = 1.0


def balance_zones(
    router: Router,
    zoning: Ints,
    locked: Bools,
    balancing: Balancing = USUAL_BALANCING,
    search: Search = USUAL_SEARCH,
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
    balancer = Balancer(
        router, zoning, locked, balancing, search.seed, given.routes if given else []
    )
    # The extremes of many zones lie further apart than those of a few.
    aim_pct = pace.goal_pct * max(1.0, balancer.zone_count / _FEW_ZONES) ** 0.6
    # Nor can zones be much more equal than their streets are small.
    goal_pct = max(aim_pct, 50 * balancer.zone_count / len(balancer.fabric))
    if not balancing.few_changes:
        balancer.shape(pace.sweeps, progress.part(0, 0.3))
    balancer.settle(pace.settlings, pace.sweeps // 8, goal_pct, progress.part(0.3, 0.55))
    trial = replace(search, effort=min(search.effort, Effort.NORMAL), model_folder=None)
    last = 1.0 if trial == search else 0.75
    level(balancer, trial, pace.levellings, goal_pct, progress.part(0.55, last))
    if trial != search:
        balancer.solve(search, progress.part(last, 1), again=True)
    plan = Plan(balancer.zoning, balancer.routes)

    if given and not _as_good(router, plan, given, measure):
        plan = given
        if search.model_folder:  # the models there are now those of the rejected zones
            router.routes(plan.zoning, search, progress.muted())
    else:
        warn_of_time_limit(plan.routes, progress)
    explain_fingers(balancer.fabric, plan.zoning, progress)
    totals = totals_of(router, plan.routes, measure)
    if spread_pct(totals) > max(_WORTH_EXPLAINING_PCT, 1.5 * aim_pct):
        fabric, weight = balancer.fabric, balancer.weight
        explain_imbalance(fabric, plan.zoning, balancer.fixed, weight, totals, progress)
    return plan


def rough_total_min(router: Router, zoning: Ints, search: Search, progress: Progress) -> float:
    """Return about how long all routes would take together, once this zoning is balanced."""
    balancer = Balancer(router, zoning, zoning < 0, Balancing(), search.seed, [])
    balancer.shape(_PACES[Effort.QUICK].sweeps // 3, progress.part(0, 0.5))
    balancer.solve(None, progress.part(0.5, 1))
    return sum(route.time_min for route in balancer.routes)


def _as_good(router: Router, plan: Plan, given: Plan, measure: Measure) -> bool:
    """Tell whether neither the spread nor the largest total has grown."""
    new, old = (totals_of(router, p.routes, measure) for p in (plan, given))
    return spread_pct(new) <= spread_pct(old) + 1e-9 and new.max() <= old.max() + 1e-9
