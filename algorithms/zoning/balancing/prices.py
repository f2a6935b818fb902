"""What it costs a zone to hold some of the streets that meet at a junction.

Prices are in *blocks*: the time of passing along the town's usual street.
"""

from __future__ import annotations

from itertools import combinations

import numpy as np

from ...network.arcs import STRAIGHT_RAD
from ..estimate import Estimator
from .fabric import Fabric

SHARING = 0.55  # for each zone at a junction: keeps borders short, so on rivers and railways
_ON_AN_AVENUE = 0.6  # the share of that price where the border follows an avenue
_BREAK = 0.15  # where a street changes zone as it runs straight on: against chequered borders
_AVENUES = frozenset({"trunk", "primary", "secondary"})


class Knot(dict[int, tuple[float, float]]):
    """Maps a set of a knot's street ends, as bits, to its price and to its minutes of passing.

    Filled as it is asked, since only the knots near borders ever are.
    """

    def __init__(self, fabric: Fabric, estimator: Estimator, block_min: float) -> None:
        super().__init__({0: (0.0, 0.0)})
        self.ends: list[int] = []  # 2 * street, plus 1 for its head
        self._fabric, self._estimator, self._block_min = fabric, estimator, block_min

    def __missing__(self, bits: int) -> tuple[float, float]:
        estimator, network = self._estimator, self._fabric.router.network
        ends = [(int(self._fabric.streets[end // 2]), end % 2) for end in self.ends]
        held = [bool(bits >> i & 1) for i in range(len(ends))]
        own = [end for end, holds in zip(ends, held) if holds]
        surplus = sum(estimator.outward[s] * (-1 if head else 1) for s, head in own)
        two_ways = sum(estimator.two_way[s] for s, _ in own)
        repeats = max(abs(surplus) - two_ways, (surplus + two_ways) % 2)
        minutes = float(repeats * estimator.repeat_min[self._fabric.junction.flat[self.ends[0]]])

        breaks = sum(
            held[i] != held[j]
            and np.cos(network.outward_rad[ends[i]] - network.outward_rad[ends[j]])
            < -np.cos(STRAIGHT_RAD)
            for i, j in combinations(range(len(ends)), 2)
        )
        avenue = [network.streets[s].category in _AVENUES for s, _ in ends]
        along_avenue = any(avenue) and len({h for h, a in zip(held, avenue) if a}) == 1
        sharing = 0.0 if all(held) else SHARING * (_ON_AN_AVENUE if along_avenue else 1) / 2
        price = minutes / self._block_min + sharing + _BREAK * float(breaks) / 2
        self[bits] = price, minutes
        return price, minutes


def knots(fabric: Fabric, estimator: Estimator) -> list[Knot]:
    block_min = float(np.median(fabric.router.pass_min[fabric.streets]))
    found = [Knot(fabric, estimator, block_min) for _ in range(fabric.knot_count)]
    for end, knot in enumerate(fabric.knot.ravel().tolist()):
        found[knot].ends.append(end)
    return found
