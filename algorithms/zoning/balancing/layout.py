"""Where the zones lie: annealing on clumps of streets, before borders are drawn street by street.

A zone cannot creep round a park or over a railway one street at a time, as each step alone makes
it worse. Clumps take such steps at once. They are drawn anew every few sweeps, so that their
edges bind nothing. Prices are those of ``anneal``, without the passing at junctions.
"""

from __future__ import annotations

from math import log

import numpy as np
from scipy.sparse import csr_matrix, diags
from scipy.sparse.csgraph import dijkstra

from ...arrays import Bools, Floats, Ints
from ...network.streets import components
from ...progress import Progress
from .fabric import Fabric
from .nearness import SparseRows
from .prices import PULL, ROUGHNESS, SHARING

_CLUMPS = 40  # in a zone
_SWEEPS = 25  # over one drawing of the clumps
_HEAT = (2.0, 0.33)  # blocks, for each street along a clump's side
_STIFFNESS = (0.1, 0.3)  # the same, per (clump of excess)²
_PRESSURE_RATE = 0.05  # per sweep


def lay_out(
    fabric: Fabric,
    zone: Ints,
    fixed: Bools,
    weight: Floats,
    extra: Floats,
    *,
    drawings: int,
    rng: np.random.Generator,
    progress: Progress,
) -> Ints:
    """Return whole zones with short borders and about equal sums of ``weight`` plus ``extra``.

    ``weight`` is by street, and ``extra`` by zone.
    """
    count = min(_CLUMPS * len(extra), len(fabric))
    side, unit = (len(fabric) / count) ** 0.5, weight.sum() / count
    pressure = np.zeros(len(extra))
    steps = zip(np.geomspace(*_HEAT, drawings), np.geomspace(*_STIFFNESS, drawings))
    for done, (heat, stiffness) in enumerate(steps):
        clump = _clumps(fabric, zone, count, rng)
        layout = _Layout(fabric, clump, zone, fixed, weight / unit)
        for _ in range(_SWEEPS):
            progress.update(done / drawings)
            total = np.bincount(layout.zone, layout.weight) + extra / unit
            off = total - total.mean()
            pressure += _PRESSURE_RATE * 2 * stiffness * off
            excess = off + pressure / (2 * stiffness)
            layout.sweep(excess.tolist(), side * heat, side * stiffness, rng)
        zone = np.array(layout.zone)[clump]
    return zone


def _clumps(fabric: Fabric, zone: Ints, count: int, rng: np.random.Generator) -> Ints:
    """Number about so many clumps, each connected, within one zone, and made of whole runs."""
    size, length_m = len(fabric), fabric.router.network.length_m[fabric.streets]
    ends = size + fabric.ends_in_zones(zone).ravel()
    halves = (np.repeat(length_m / 2, 2), (np.repeat(np.arange(size), 2), ends))
    seeds = np.union1d(
        rng.choice(size, count, replace=False, p=length_m / length_m.sum()),
        np.unique(fabric.pieces(zone), return_index=True)[1],
    )
    seed = dijkstra(
        csr_matrix(halves, shape=(ends.max() + 1,) * 2),
        directed=False,
        indices=seeds,
        min_only=True,
        return_predecessors=True,
    )[2][:size]
    run = np.unique(fabric.run + np.int64(size) * zone, return_inverse=True)[1]  # locks part runs
    return np.unique(components(2 * size, seed, size + run)[seed], return_inverse=True)[1]


class _Layout:
    """The zone of each clump, in plain lists."""

    def __init__(
        self, fabric: Fabric, clump: Ints, zone: Ints, fixed: Bools, weight: Floats
    ) -> None:
        network, streets = fabric.router.network, np.arange(len(fabric))
        members = csr_matrix((np.ones(len(fabric)), (clump, streets)))
        at_knot = csr_matrix((np.ones(2 * len(fabric)), (np.repeat(clump, 2), fabric.knot.ravel())))
        meeting = at_knot.sign() @ at_knot.sign().T
        border = 2 * SHARING * meeting + ROUGHNESS * members @ fabric.near.matrix @ members.T
        self._meeting, self._border = (
            SparseRows((matrix - diags(matrix.diagonal())).tocsr()) for matrix in (meeting, border)
        )
        of_clump = zone[np.unique(clump, return_index=True)[1]]
        self.zone: list[int] = of_clump.tolist()
        self.weight: list[float] = (members @ weight).tolist()
        self._fixed: list[bool] = (members @ fixed > 0).tolist()

        length_m = network.length_m[fabric.streets]
        xy = network.midpoint_xy[fabric.streets] / length_m.mean()
        powers = np.column_stack([np.ones(len(xy)), xy, (xy**2).sum(axis=1)])
        moments = members @ (powers * (length_m / length_m.mean())[:, None])
        self._moments: list[list[float]] = moments.tolist()
        self._zone_moments = np.column_stack([np.bincount(of_clump, m) for m in moments.T]).tolist()
        self._pull = PULL * (len(fabric) / len(self._zone_moments)) ** 1.5

    def sweep(
        self, excess: list[float], heat: float, stiffness: float, rng: np.random.Generator
    ) -> None:
        zone, count = self.zone, len(self.zone)
        draws = rng.permutation(count), rng.random(count), rng.exponential(heat, count)
        for clump, pick, allowance in zip(*(draw.tolist() for draw in draws)):
            a = zone[clump]
            others = [zone[other] for other in self._meeting[clump] if zone[other] != a]
            branch = self._with_cut_off(clump) if others else []
            if not branch or any(self._fixed[moved] for moved in branch):
                continue
            b, weight = others[int(pick * len(others))], sum(self.weight[m] for m in branch)
            price = 2 * stiffness * weight * (weight + excess[b] - excess[a])
            for moved in branch:
                for other, border in self._border[moved].items():
                    if other not in branch:
                        price += border * ((zone[other] == a) - (zone[other] == b))
            moving = [sum(column) for column in zip(*(self._moments[m] for m in branch))]
            old_a, old_b = self._zone_moments[a], self._zone_moments[b]
            new_a = [held - part for held, part in zip(old_a, moving)]
            new_b = [held + part for held, part in zip(old_b, moving)]
            price += self._pull * (
                _sprawl(new_a) - _sprawl(old_a) + _sprawl(new_b) - _sprawl(old_b)
            )
            if price < allowance:
                self._zone_moments[a], self._zone_moments[b] = new_a, new_b
                excess[a] -= weight
                excess[b] += weight
                for moved in branch:
                    zone[moved] = b

    def _with_cut_off(self, clump: int) -> list[int]:
        """Return a clump and all but the largest of the parts that its zone would fall into.

        Returns nothing for a clump that is alone.
        """
        zone, own = self.zone, self.zone[clump]
        loose = {other for other in self._meeting[clump] if zone[other] == own}
        parts: list[list[int]] = []
        while loose:
            part = [loose.pop()]
            seen = {clump, *part}
            for here in part:
                if not loose and not parts:
                    return [clump]
                new = [c for c in self._meeting[here] if zone[c] == own and c not in seen]
                seen.update(new)
                loose.difference_update(new)
                part += new
            parts.append(part)
        return [clump, *(c for part in sorted(parts, key=len)[:-1] for c in part)] if parts else []


def _sprawl(moments: list[float]) -> float:
    """Return the logarithm of a zone's radius² for its size, from Σm, Σmx, Σmy and Σm(x² + y²)."""
    mass, x, y, squares = moments
    return log((squares / mass - (x * x + y * y) / mass**2 + 1) / mass)
