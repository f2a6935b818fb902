"""The streets to collect as one connected graph, on which zones are kept whole."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ...arrays import Bools, Ints
from ...network.manners import straight_on
from ...network.streets import components
from ...routing.router import Router
from .nearness import SparseRows, nearness


class Fabric:
    """The collectable streets, numbered afresh, with their islands pinned together.

    An island is a piece of them that is reached only over streets that are not collected. Each
    is pinned to a neighbour by making one *knot* of two junctions. The pins form a tree, so a
    zone that is connected here is also connected within each island.
    """

    def __init__(self, router: Router, zoning: Ints) -> None:
        self.router = router
        network = router.network
        self.streets: Ints = np.flatnonzero(router.collectable)  # their indices in the network
        self.junction: Ints = np.column_stack([network.tail, network.head])[self.streets]
        pins = self._pins(zoning[self.streets])
        self.knot_at: Ints = components(network.junction_count, pins[:, 0], pins[:, 1])
        self.knot: Ints = self.knot_at[self.junction]  # by street and end
        self.knot_count = int(self.knot_at.max()) + 1
        self.run: Ints = self._runs()  # streets with the same number stay in one zone

    def __len__(self) -> int:
        return len(self.streets)

    @cached_property
    def near(self) -> SparseRows:
        return SparseRows(nearness(self.router.network, self.streets))

    def ends_in_zones(self, zone: Ints) -> Ints:
        """Number the streets' ends as knots are, but with knots of its own for each zone."""
        ends = self.knot.astype(np.int64) + self.knot_count * zone[:, None]
        return np.unique(ends, return_inverse=True)[1].reshape(-1, 2)

    def pieces(self, zone: Ints) -> Ints:
        """Number the connected pieces of the zones."""
        ends = self.ends_in_zones(zone)
        return components(ends.max() + 1, *ends.T)[ends[:, 0]]

    def made_whole(self, zone: Ints, fixed: Bools) -> Ints:
        """Give stray pieces, and streets in zone 0, to the zones beside them.

        A zone keeps its largest piece, and any that holds a fixed street.
        """
        length_m = self.router.network.length_m[self.streets]
        zone = self._filled(self._one_zone_a_run(zone, fixed))
        piece = self.pieces(zone)
        worth = np.bincount(piece, length_m + fixed * length_m.sum())[piece]
        best = np.zeros(zone.max() + 1, dtype=int)
        order = np.argsort(worth, kind="stable")
        best[zone[order]] = piece[order]
        kept = (piece == best[zone]) | np.isin(piece, piece[fixed])
        return self._filled(np.where(kept, zone, 0))

    def _one_zone_a_run(self, zone: Ints, fixed: Bools) -> Ints:
        """Give each run to the zone that has most of it, unless that would empty another."""
        votes = csr_matrix(((zone > 0) + len(self) * fixed + 1e-9, (self.run, zone)))
        agreed = np.where(fixed, zone, np.asarray(votes.argmax(axis=1)).ravel()[self.run])
        return np.where(np.isin(zone, agreed) | (zone == 0), agreed, zone)

    def _filled(self, zone: Ints) -> Ints:
        """Spread the zones over the streets that have none, a ring of runs at a time."""
        zone = zone.copy()
        at_knot = np.zeros(self.knot_count, dtype=int)
        at_knot[self.knot[zone > 0]] = zone[zone > 0, None]
        while len(waiting := np.flatnonzero(zone == 0)):
            offered = at_knot[self.knot[waiting]].max(axis=1)
            of_run = np.zeros(len(self), dtype=int)
            np.maximum.at(of_run, self.run[waiting], offered)
            reached = waiting[of_run[self.run[waiting]] > 0]
            zone[reached] = of_run[self.run[reached]]
            at_knot[self.knot[reached]] = zone[reached, None]
        return zone

    def _pins(self, zone: Ints) -> Ints:
        """Return pairs of junctions that join all islands: within a zone first, then nearest."""
        network, count = self.router.network, self.router.network.junction_count
        island = components(count, *self.junction.T)
        zone_at = np.zeros(count, dtype=int)
        zone_at[self.junction] = zone[:, None]
        others = np.setdiff1d(self.router.graph.arc // 2, self.streets)
        a, b, metres = network.tail[others], network.head[others], network.length_m[others]
        away_m, _, source = dijkstra(
            csr_matrix((metres, (a, b)), shape=(count, count)),
            directed=False,
            indices=np.unique(self.junction),
            min_only=True,
            return_predecessors=True,
        )
        apart_m, a, b = away_m[a] + metres + away_m[b], source[a], source[b]
        joined = list(range(count))

        def root(label: int) -> int:
            while joined[label] != label:
                joined[label] = label = joined[joined[label]]
            return label

        pins = []
        for link in np.lexsort((apart_m, zone_at[a] != zone_at[b])):
            first, second = root(island[a[link]]), root(island[b[link]])
            if first != second:
                joined[first] = second
                pins.append((a[link], b[link]))
        return np.array(pins, dtype=int).reshape(-1, 2)

    def _runs(self) -> Ints:
        router, area = self.router, self.router.rules.straight_area
        if area is None:
            return np.arange(len(self))
        onward = straight_on(router.arcs, router.network.junctions_in(area))
        pairs = np.array(list(onward.items()), dtype=int).reshape(-1, 2) // 2
        pairs = np.searchsorted(self.streets, pairs[router.collectable[pairs].all(axis=1)])
        return components(len(self), pairs[:, 0], pairs[:, 1])
