"""Simulated annealing on the streets at zone borders.

It lowers, in blocks of passing,

    prices at junctions + pull * (distance to the zone's centre)² / its radius
        + stiffness * (a zone's excess over the mean)² + a price for each street moved from home.

A pressure on each zone builds up while it stays above or below the mean (an augmented
Lagrangian), which carries work across many zones and over obstacles.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...progress import Progress
from ..estimate import Estimator
from .fabric import Fabric
from .partition import Partition
from .prices import knots

_PULL = 0.06
_MOST_FORCE = 2.0  # blocks per usual street: more would push fingers into the neighbours
_PRESSURE_RATE = 0.03
_BRANCH_SHARE = 0.12  # of the moves: those that take along whatever they cut off
_NEAR, _FAR = 24, 250  # knots searched to see what a plain move, and such a one, cuts off
_RECENTRE = 40  # sweeps


@dataclass(frozen=True)
class Schedule:
    """One run. Each pair goes geometrically from its first value to its second."""

    sweeps: int  # over every junction on a border
    heat: tuple[float, float]  # blocks
    stiffness: tuple[float, float]  # blocks per (usual street)²
    moving_price: float = 0.0  # blocks for each street that ends away from home
    slack: float = 0.0  # a zone this near the mean builds up no pressure


class Annealer:
    """Holds a zoning, and improves it. ``weight`` is what each street adds to its zone's total."""

    def __init__(
        self,
        fabric: Fabric,
        estimator: Estimator,
        zone: Ints,
        fixed: Bools,
        weight: Floats,
        *,
        passing_counts: bool,
        seed: int,
    ) -> None:
        network = fabric.router.network
        self.partition = Partition(fabric, knots(fabric, estimator), zone, fixed)
        self._count = int(zone.max()) + 1
        self._unit = float(weight.mean())
        self._weight: list[float] = (weight / self._unit).tolist()
        self._passing = passing_counts / self._unit
        length_m = network.length_m[fabric.streets]
        self._xy = network.midpoint_xy[fabric.streets] / np.median(length_m)
        self._x, self._y = self._xy.T.tolist()
        self._size = length_m / length_m.mean()
        self._rng = np.random.default_rng(seed)
        self._pressure = np.zeros(self._count)

    @property
    def zone(self) -> Ints:
        return np.array(self.partition.zone)

    def restore(self, zone: Ints) -> None:
        for street in np.flatnonzero(zone != self.zone).tolist():
            self.partition.move([street], self.partition.zone[street], int(zone[street]))

    def run(self, totals: Floats, schedule: Schedule, home: Ints, progress: Progress) -> Floats:
        """Anneal from zones that have these totals, and return the totals expected after it."""
        total = totals / self._unit
        heats, stiffnesses = (
            np.geomspace(*r, schedule.sweeps) for r in (schedule.heat, schedule.stiffness)
        )
        self._home, self._moving_price = home.tolist(), schedule.moving_price
        for sweep, (heat, stiffness) in enumerate(zip(heats.tolist(), stiffnesses.tolist())):
            if sweep % _RECENTRE == 0:
                self._recentre()
            progress.update(sweep / schedule.sweeps)
            force = np.clip(2 * stiffness * (total - total.mean()), -_MOST_FORCE, _MOST_FORCE)
            off = abs(total - total.mean()) * self._unit > schedule.slack
            self._pressure += _PRESSURE_RATE * force * off
            self._pressure -= self._pressure.mean()
            before = (force + self._pressure) / (2 * stiffness)
            excess = before.tolist()
            self._sweep(excess, heat, stiffness)
            total = total + excess - before
        return total * self._unit

    def _recentre(self) -> None:
        zone, size = self.zone, self._size
        mass = np.bincount(zone, size)
        centre = np.column_stack([np.bincount(zone, size * axis) / mass for axis in self._xy.T])
        squares = np.bincount(zone, size * ((self._xy - centre[zone]) ** 2).sum(axis=1)) / mass
        self._centres = np.column_stack([centre, _PULL / np.sqrt(squares + 1)]).tolist()

    def _sweep(self, excess: list[float], heat: float, stiffness: float) -> None:
        partition = self.partition
        zone, fixed, links, runs = partition.zone, partition.fixed, partition.links, partition.run
        weight, xs, ys, home = self._weight, self._x, self._y, self._home
        centres, passing, moving_price = self._centres, self._passing, self._moving_price

        border = self._rng.permutation(np.fromiter(partition.border, int)).tolist()
        picks, kinds = self._rng.random((2, len(border))).tolist()
        allowances = self._rng.exponential(heat, len(border)).tolist()
        for knot, pick, kind, allowance in zip(border, picks, kinds, allowances):
            here, zones = links[knot], list(partition.held[knot])
            if len(zones) < 2:
                continue
            pick *= len(here)
            street = here[int(pick)][0]
            source = zone[street]
            zones.remove(source)
            target = zones[int(pick % 1 * len(zones))]
            streets: list[int] | None = runs[street]
            if kind > 0.75 or kind < _BRANCH_SHARE / 2:
                streets = list(
                    {s: 0 for first, _ in here if zone[first] == source for s in runs[first]}
                )
            if len(runs[street]) > 1 or len(streets) > len(here):
                streets = [s for s in streets if zone[s] == source]
            if kind < _BRANCH_SHARE:
                streets = partition.with_cut_off(streets, source, _FAR)
                if streets is None:
                    continue

            price, gives, takes = partition.change(streets, source, target)
            gives, takes = gives * passing, takes * passing
            (ax, ay, a_pull), (bx, by, b_pull) = centres[source], centres[target]
            for s in streets:
                if fixed[s]:
                    break
                x, y, w = xs[s], ys[s], weight[s]
                gives -= w
                takes += w
                price += w * (
                    b_pull * ((x - bx) ** 2 + (y - by) ** 2)
                    - a_pull * ((x - ax) ** 2 + (y - ay) ** 2)
                )
                price += moving_price * ((home[s] == source) - (home[s] == target))
            else:
                price += stiffness * (
                    gives * (gives + 2 * excess[source]) + takes * (takes + 2 * excess[target])
                )
                if price < allowance and (
                    kind < _BRANCH_SHARE
                    or partition.with_cut_off(streets, source, _NEAR) == streets
                ):
                    partition.move(streets, source, target)
                    excess[source] += gives
                    excess[target] += takes
