"""A zoning that is cheap to change one street at a time. Plain lists, as it is the hot spot."""

from __future__ import annotations

from collections import defaultdict

from ...arrays import Bools, Ints
from .fabric import Fabric
from .prices import Knot


class Partition:
    """Each street's zone, counted from 0, and what each zone holds at each knot."""

    def __init__(self, fabric: Fabric, knots: list[Knot], zone: Ints, fixed: Bools) -> None:
        self.knots = knots
        self.zone: list[int] = zone.tolist()
        self.fixed: list[bool] = fixed.tolist()
        self.knot: list[int] = fabric.knot.ravel().tolist()  # this and the next: by street end
        self.bit = [0] * len(self.knot)
        self.held: list[dict[int, int]] = [{} for _ in knots]  # zone: its ends there, as bits
        for knot, held in zip(knots, self.held):
            for i, end in enumerate(knot.ends):
                self.bit[end] = 1 << i
                held[self.zone[end // 2]] = held.get(self.zone[end // 2], 0) | 1 << i
        self.border = {knot for knot, held in enumerate(self.held) if len(held) > 1}
        self.links = [[(end // 2, self.knot[end ^ 1]) for end in knot.ends] for knot in knots]
        runs = defaultdict(list)
        for street, run in enumerate(fabric.run.tolist()):
            runs[run].append(street)
        self.run: list[list[int]] = [runs[run] for run in fabric.run.tolist()]

    def change(self, streets: list[int], source: int, target: int) -> tuple[float, float, float]:
        """Return what a move would add to the price, and to each zone's minutes of passing."""
        moving: dict[int, int] = {}
        for street in streets:
            for end in (2 * street, 2 * street + 1):
                moving[self.knot[end]] = moving.get(self.knot[end], 0) | self.bit[end]
        price = source_min = target_min = 0.0
        for knot, bits in moving.items():
            table, held = self.knots[knot], self.held[knot]
            gives, takes = held[source], held.get(target, 0)
            (a, a_min), (b, b_min) = table[gives], table[gives ^ bits]
            (c, c_min), (d, d_min) = table[takes], table[takes | bits]
            price += b - a + d - c
            source_min += b_min - a_min
            target_min += d_min - c_min
        return price, source_min, target_min

    def move(self, streets: list[int], source: int, target: int) -> None:
        for street in streets:
            self.zone[street] = target
            for end in (2 * street, 2 * street + 1):
                knot, bit = self.knot[end], self.bit[end]
                held = self.held[knot]
                held[target] = held.get(target, 0) | bit
                held[source] ^= bit
                if not held[source]:
                    del held[source]
                if len(held) > 1:
                    self.border.add(knot)
                else:
                    self.border.discard(knot)

    def with_cut_off(self, streets: list[int], source: int, reach: int) -> list[int] | None:
        """Return these streets and all that their zone would lose touch with by giving them up.

        Returns None where that cannot be told within ``reach`` knots, or would empty the zone.
        """
        gone, zone = set(streets), self.zone
        ends = dict.fromkeys(self.knot[2 * street + i] for street in streets for i in (0, 1))
        loose = [
            k for k in ends if any(zone[s] == source and s not in gone for s, _ in self.links[k])
        ]
        if not loose:
            return None
        root, lost = loose[0], set[int]()
        for other in loose[1:]:
            if other not in lost:
                side = self._smaller_side(root, other, source, gone, reach)
                if side is None:
                    return None
                lost |= side
                if root in side:
                    root = other
        more = {s for knot in lost for s, _ in self.links[knot] if zone[s] == source} - gone
        return streets + sorted(more)

    def _smaller_side(
        self, a: int, b: int, source: int, gone: set[int], reach: int
    ) -> set[int] | None:
        """Search from two knots in turn. Return the side that runs out, or none if they meet."""
        zone, links = self.zone, self.links
        queue, seen, other_queue, other_seen = [a], {a}, [b], {b}
        for step in range(2 * reach):
            if step // 2 == len(queue):
                return seen
            for street, knot in links[queue[step // 2]]:
                if zone[street] == source and knot not in seen and street not in gone:
                    if knot in other_seen:
                        return set()
                    seen.add(knot)
                    queue.append(knot)
            queue, seen, other_queue, other_seen = other_queue, other_seen, queue, seen
        return None
