"""The fewest trucks whose longest route fits the shift, and whether fewer are impossible."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from ..arrays import Ints
from ..errors import InputError
from ..progress import SILENT, Progress
from ..routing.floor import passing_floor
from ..routing.route import spread_pct
from ..routing.router import Router
from ..settings import MAX_ZONES, USUAL_SEARCH, USUAL_SHIFT, Balancing, Effort, Search, Shift
from ..text import tr
from .balance import Plan, even_out, rough_total_min
from .knodes import first_zones

_USUAL_PASSING = 0.35  # of the length collected: only for the first guess
_FLOOR_ROUNDS = 4

Grower = Callable[[int, Progress], Ints]  # makes so many first zones
Planner = Callable[[Ints, Progress], Plan]  # balances them


@dataclass(frozen=True)
class FleetRow:
    zone_count: int
    mean_min: float
    longest_min: float
    spread_pct: float
    slack_min: float  # from the longest route to the shift's limit
    bound_min: float  # no plan of this size has a shorter longest route
    fits: bool
    impossible: bool


@dataclass(frozen=True)
class Fleet:
    plan: Plan
    lower_bound: int  # fewer trucks are proven impossible
    rows: list[FleetRow]
    verdict: str

    @property
    def zone_count(self) -> int:
        return len(self.plan.routes)


def size_fleet(
    router: Router,
    shift: Shift = USUAL_SHIFT,
    search: Search = USUAL_SEARCH,
    progress: Progress = SILENT,
) -> Fleet:
    """Find the fewest trucks, and plan with one fewer and one more for comparison."""
    plans: dict[int, Plan] = {}

    def grown(count: int, part: Progress) -> Ints:
        return first_zones(router, count, np.zeros(len(router.network), int), search.seed, part)

    def balanced(zoning: Ints, part: Progress, effort: Effort = search.effort) -> Plan:
        trial = replace(search, effort=effort)
        plan = even_out(router, zoning, zoning < 0, Balancing(), trial, part)
        plans[len(plan.routes)] = plan
        return plan

    def compare(count: int, part: Progress) -> None:
        balanced(grown(count, part.part(0, 0.1)), part.part(0.1, 1), Effort.QUICK)

    quiet = replace(progress, warn=SILENT.warn)  # of plans that the user will not get
    least_min = least_work_min(router, progress.part(0, 0.05))
    count = len(fewest_trucks(router, shift, grown, balanced, search, quiet.part(0.05, 0.7)).routes)
    while count > 1:
        if count - 1 not in plans:
            compare(count - 1, quiet.part(0.7, 0.85))
        if _longest_min(plans[count - 1]) > shift.limit_min:
            break
        count -= 1
    if count + 1 not in plans and count < _most_zones(router):
        compare(count + 1, quiet.part(0.85, 1))
    rows = [_row(plans[n], least_min, shift) for n in sorted(plans) if abs(n - count) <= 1]
    return Fleet(plans[count], _trucks(least_min, shift), rows, verdict(count, least_min, shift))


def fewest_trucks(
    router: Router,
    shift: Shift,
    grower: Grower,
    planner: Planner,
    search: Search,
    progress: Progress,
) -> Plan:
    """Return the plan with the fewest zones that was found to fit the shift."""
    _refuse_overlong_streets(router, shift)
    most = _most_zones(router)
    guess_min = (router.collect_min + _USUAL_PASSING * router.pass_min)[router.collectable].sum()
    guess = min(_trucks(guess_min, shift), most)
    guessed = grower(guess, progress.part(0, 0.05))
    rough_min = rough_total_min(router, guessed, search, progress.part(0.05, 0.15))
    count = min(_trucks(rough_min, shift), most)

    best, too_few, enough, step, start = None, 0, most, 1, 0.15
    while True:
        part = progress.part(start, start := start + 0.75 * (1 - start))
        zoning = guessed if count == guess else grower(count, part.part(0, 0.08))
        plan = planner(zoning, part.part(0.08, 1))
        needed = _trucks(sum(route.time_min for route in plan.routes), shift)
        message = tr(
            "Trucks: {count}. The longest route takes {minutes:.1f} of {limit:.0f} minutes."
        )
        progress.info(
            message.format(count=count, minutes=_longest_min(plan), limit=shift.limit_min)
        )
        if _longest_min(plan) <= shift.limit_min:
            best, enough = plan, count
        else:
            too_few = count
        if best is None and count == most:
            raise InputError(
                tr(
                    "Even {count} trucks cannot finish within the shift. Lengthen the shift."
                ).format(count=count)
            )
        if best is None:
            count, step = min(max(count + step, needed), most), 2 * step
            continue
        fewest = max(too_few + 1, needed if best is plan else 0)
        if fewest >= enough:
            return best
        count = (fewest + enough - 1) // 2


def least_work_min(router: Router, progress: Progress) -> float:
    """Return a lower bound on the time of all routes together."""
    streets = np.flatnonzero(router.collectable)
    minutes = float(router.collect_min[streets].sum())
    if router.stops.tips:
        minutes += router.trips(streets) * router.rules.unload_min
    if router.rules.return_to_start:  # open routes need not balance their junctions
        minutes += passing_floor(router, _FLOOR_ROUNDS, progress).pass_min
    return minutes


def verdict(count: int, least_min: float, shift: Shift) -> str:
    """Say how many trucks are needed, and whether one fewer is proven impossible."""
    if count == 1:
        return tr("One truck is enough.")
    if least_min > (count - 1) * shift.limit_min:
        message = tr(
            "{count} trucks are needed. With {fewer}, no zoning can do: the longest route would "
            "take at least {bound:.1f} minutes, and the shift allows {limit:.0f}."
        )
    else:
        message = tr(
            "{count} trucks are enough. No plan with {fewer} was found, but none is ruled out: "
            "its longest route would take at least {bound:.1f} minutes, and the shift allows "
            "{limit:.0f}."
        )
    bound_min = least_min / (count - 1)
    return message.format(count=count, fewer=count - 1, bound=bound_min, limit=shift.limit_min)


def _row(plan: Plan, least_min: float, shift: Shift) -> FleetRow:
    times = [route.time_min for route in plan.routes]
    return FleetRow(
        zone_count=len(times),
        mean_min=sum(times) / len(times),
        longest_min=max(times),
        spread_pct=spread_pct(times),
        slack_min=shift.limit_min - max(times),
        bound_min=least_min / len(times),
        fits=max(times) <= shift.limit_min,
        impossible=len(times) < _trucks(least_min, shift),
    )


def _trucks(minutes: float, shift: Shift) -> int:
    return max(1, ceil(minutes / shift.limit_min - 1e-9))


def _longest_min(plan: Plan) -> float:
    return max(route.time_min for route in plan.routes)


def _most_zones(router: Router) -> int:
    return min(int(router.collectable.sum()), MAX_ZONES)


def _refuse_overlong_streets(router: Router, shift: Shift) -> None:
    """Refuse at once a shift that the longest street, or the farthest, would overrun alone."""
    suspects = [int((router.collect_min * router.collectable).argmax())]
    street = router.graph.arc // 2
    for stops in (router.stops.origins, router.stops.tips):
        if stops:
            away = np.min([stop.cost_to for stop in stops], axis=0)
            suspects.append(street[np.where(router.collectable[street], away, -1).argmax()])
    for suspect in suspects:
        minutes = router.tour_min(np.array([suspect]))
        if minutes > shift.limit_min:
            raise InputError(
                tr(
                    "A route for street {street} alone takes {minutes:.1f} minutes, and the shift "
                    "allows {limit:.0f}. Lengthen the shift, or check the speeds and that street."
                ).format(
                    street=router.network.street_id[suspect], minutes=minutes, limit=shift.limit_min
                )
            )
