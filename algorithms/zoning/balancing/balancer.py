"""A zoning under way, and the three kinds of round that improve it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...network.streets import components
from ...progress import Progress
from ...routing.floor import passing_floor
from ...routing.route import Route, spread_pct
from ...routing.router import Router
from ...routing.waiting import side_by_side
from ...settings import Balancing, Measure, Search
from ..estimate import Estimator
from .anneal import Annealer, Schedule
from .drives import Drives
from .fabric import Fabric
from .layout import lay_out
from .totals import street_weights, totals_of

_SHAPING = Schedule(heat=(2.5, 0.2), stiffness=(0.003, 0.1), counts_passing=True)
_SETTLING = Schedule(heat=(0.7, 0.12), stiffness=(0.02, 0.3), pressure_rate=0.016, caution=1.6)
_LEVELLING = Schedule(heat=(0.5, 0.5), stiffness=(0.2, 3.0), caution=1.6, moving_price=0.4)
_SWEEPS_A_DRAWING = 80  # of shaping, for each drawing of clumps before it
_FLOW_ROUNDS = 2
_CHANGE_PRICE = 1.0  # blocks of passing that are worth one street's new collection day
_UNSETTLED = 0.035  # of the mean: a standard deviation that calls for more rounds of settling
_PATIENCE = 6  # rounds without progress, for each multiple of the goal that the spread still is
_STEADY_FAILURES = 2  # before levelling loosens, which disturbs many zones
_ZONES_A_TRIAL = 6  # one zone in so many is routed first, to see whether a round is spoilt
_DRAFTS = 4  # of a round, at most
_SHUNNED_ROUNDS = 6  # that a street stays put, after moving it did harm


class Balancer:
    """Zones are counted from 0 here, and ``zone`` is by street of the fabric."""

    def __init__(
        self,
        router: Router,
        zoning: Ints,
        locked: Bools,
        balancing: Balancing,
        seed: int,
        routes: list[Route],
    ) -> None:
        """``routes`` are those of the zoning, where they are known."""
        self.router, self.balancing = router, balancing
        self.fabric = fabric = Fabric(router, zoning)
        self.fixed = (locked & (zoning > 0))[fabric.streets]
        numbers, zone = np.unique(np.append(0, zoning[fabric.streets].clip(0)), return_inverse=True)
        self._numbers, self._home = numbers[1:], fabric.made_whole(zone[1:], self.fixed) - 1
        self._given, self.zone, self.routes = zoning, self._home, routes
        self._estimator = Estimator(router)
        self.weight = street_weights(self._estimator, balancing.measure)
        self._timed = balancing.measure == Measure.TIME
        self.zone_count = len(self._numbers)
        self._pressure = np.zeros(self.zone_count)
        self._rng = np.random.default_rng(seed)

    @property
    def zoning(self) -> Ints:
        zoning = self._given.copy()
        zoning[self.fabric.streets] = self._numbers[self.zone]
        return zoning

    @property
    def _totals(self) -> Floats:
        return totals_of(self.router, self.routes, self.balancing.measure)

    def shape(self, sweeps: int, progress: Progress) -> None:
        """Lay out the zones and draw their borders, sharing out the passing of one truck."""
        fabric, estimator = self.fabric, self._estimator
        flow = passing_floor(self.router, _FLOW_ROUNDS, progress.part(0, 0.05)).drives
        weight = self.weight[fabric.streets]
        if self._timed:  # each street is a zone here, so that it is weighed with its passes
            alone = Drives.of_flow(fabric, estimator, np.arange(len(fabric)), flow)
            weight = np.bincount(alone.zone, alone.minutes)
        self.zone = lay_out(
            fabric,
            self.zone,
            self.fixed,
            weight,
            self._errands(),
            drawings=2 + sweeps // _SWEEPS_A_DRAWING,
            rng=self._rng,
            progress=progress.part(0.05, 0.2),
        )
        drives = Drives.of_flow(fabric, estimator, self.zone, flow)
        annealer = self._annealer(drives, replace(_SHAPING, sweeps=sweeps), self.fixed, progress)
        totals = annealer.estimates() + self._errands()
        self.zone, self._pressure = annealer.run(totals, self._pressure, progress.part(0.2, 1))

    def settle(self, rounds: int, sweeps: int, goal_pct: float, progress: Progress) -> None:
        """Let the borders move on, sharing out the passing of real routes."""
        for done in range(3 * rounds):
            part = _share(progress, done)
            self.solve(None, part.part(0, 0.5))
            unsettled = self._totals.std() > _UNSETTLED * self._totals.mean()
            if spread_pct(self._totals) < goal_pct or (done >= rounds and not unsettled):
                return
            # Far from level, a strong force would push out fingers.
            softest = (_SHAPING if unsettled else _SETTLING).stiffness[0]
            schedule = replace(
                _SETTLING, sweeps=sweeps, stiffness=(softest, _SETTLING.stiffness[1])
            )
            annealer = self._annealer(self._driven(), schedule, self.fixed, progress)
            self.zone, self._pressure = annealer.run(
                self._totals, self._pressure, part.part(0.5, 1)
            )

    def level(self, search: Search, rounds: int, goal_pct: float, progress: Progress) -> None:
        """Move a few streets at a time, keeping only the moves that full routes bear out."""
        self.solve(search, _share(progress, 0), again=True)
        best, best_pct = (self.zone, self.routes), spread_pct(self._totals)
        aim_pct, failures = 0.7 * goal_pct, 0
        shunned_until = np.zeros(len(self.fabric), dtype=int)
        for done in range(1, rounds + 1):
            if best_pct <= goal_pct or failures >= min(_PATIENCE * best_pct / goal_pct, rounds / 2):
                break
            zone, routes, totals = self.zone, self.routes, self._totals
            schedule = replace(_looser(failures), slack=aim_pct / 200 * totals.mean())
            for retries in reversed(range(1 if failures else _DRAFTS)):
                self.zone, self.routes = zone, routes
                fixed = self.fixed | (shunned_until >= done)
                annealer = self._annealer(self._driven(), schedule, fixed, progress)
                self.zone = annealer.run(totals, self._pressure, progress.muted())[0]
                if (
                    not retries
                    or not (spoilers := self._spoilers(zone, search, progress.muted())).any()
                ):
                    break
                shunned_until[spoilers] = done + _SHUNNED_ROUNDS
            self.solve(search, _share(progress, done))

            harmful, shunned = self._judged(zone, totals, stuck=failures > 0)
            shunned_until[shunned & (zone != self.zone)] = done + _SHUNNED_ROUNDS
            self.zone = np.where(harmful[zone], zone, self.zone)
            self.routes = [old if h else new for h, old, new in zip(harmful, routes, self.routes)]
            spread = spread_pct(self._totals)
            failures = 0 if spread < 0.9 * best_pct else failures + 1
            if spread < best_pct:
                best, best_pct = (self.zone, self.routes), spread
            if failures:  # asking for less moves fewer streets, whose effect is surer
                aim_pct *= 1.5
            aim_pct = min(aim_pct, 0.6 * best_pct)
        self.zone, self.routes = best

    def solve(
        self,
        search: Search | None,
        progress: Progress,
        *,
        again: bool = False,
        only: Ints | None = None,
    ) -> None:
        """Route the zones that changed, or all ``again``, or ``only`` those with these numbers.

        With no search, routes are rough.
        """
        router, zones = self.router, self.router.zones(self.zoning)
        routes = {route.zone: route for route in self.routes}

        def solve(zone: int, part: Progress) -> Route:
            if search is None:
                return router.rough_route(zone, zones[zone], part, like=routes.get(zone))
            return router.route(zone, zones[zone], search, part, like=routes.get(zone))

        stale = [z for z in zones if again or z not in routes or not routes[z].collects(zones[z])]
        stale = [z for z in stale if only is None or z in only]
        routes.update(zip(stale, side_by_side(solve, stale, progress)))
        self.routes = [routes[zone] for zone in zones]

    def _spoilers(self, zone: Ints, search: Search, progress: Progress) -> Bools:
        """Route the few zones that traded the longest streets, whose times are least sure.

        Marks the moved streets of those now further from the mean than any zone was. The round
        is then spoilt, and routing the other zones would be waste.
        """
        totals, moved = self._totals, np.flatnonzero(zone != self.zone)
        length_m = self.router.network.length_m[self.fabric.streets[moved]]
        longest_m = np.zeros(self.zone_count)
        for holder in (zone, self.zone):
            np.maximum.at(longest_m, holder[moved], length_m)
        risky = np.argsort(-longest_m)[: self.zone_count // _ZONES_A_TRIAL]
        self.solve(search, progress, only=self._numbers[risky])
        spoilt = abs(self._totals - totals.mean()) > abs(totals - totals.mean()).max()
        return (spoilt[zone] | spoilt[self.zone]) & (zone != self.zone)

    def _judged(self, zone: Ints, totals: Floats, *, stuck: bool) -> tuple[Bools, Bools]:
        """Return the zones to put back as they were, and the streets to leave alone if they moved.

        Those are the groups of zones that traded and are now less level. But when levelling is
        ``stuck`` on a zone of long streets, that zone may hand its trouble on for good: a
        neighbour with short streets can then get rid of it.
        """
        group = components(len(totals), zone, self.zone)
        before, after = (abs(t - totals.mean()) for t in (totals, self._totals))
        harmful = (np.bincount(group, after**6 - before**6) >= 0)[group]
        worst = before.argmax()
        if stuck and harmful[worst] and after[worst] < before[worst] / 2:
            return np.zeros_like(harmful), (zone == worst) | (self.zone == worst)
        return harmful, harmful[zone]

    def _errands(self) -> Floats:
        """Return what the depot and the tip add to each zone's total."""
        zones = self.router.zones(self.zoning).values()
        return np.array([self.router.errands_min(own) if self._timed else 0.0 for own in zones])

    def _driven(self) -> Drives:
        return Drives.of_routes(self.fabric, self._estimator, self.zone, self.routes)

    def _annealer(
        self, drives: Drives, schedule: Schedule, fixed: Bools, progress: Progress
    ) -> Annealer:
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
            progress=progress,
        )


def _looser(failures: int) -> Schedule:
    """Return a levelling that starts softer as rounds fail, so that whole branches can swap."""
    step, (soft, stiff) = max(failures - _STEADY_FAILURES, 0) % 4, _LEVELLING.stiffness
    heat = (_LEVELLING.heat[0] * (1 + step / 2), _LEVELLING.heat[1])
    return replace(
        _LEVELLING,
        heat=heat,
        stiffness=(soft / 3**step, stiff),
        sweeps=_LEVELLING.sweeps * (1 + step),
    )


def _share(progress: Progress, done: int) -> Progress:
    """Give each of an unknown number of rounds a third of what is left of the bar."""
    return progress.part(1 - (2 / 3) ** done, 1 - (2 / 3) ** (done + 1))
