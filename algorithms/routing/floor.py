"""The least passing that any fleet must do, however the town is zoned.

All closed routes together drive a balanced flow that covers every street, so the relaxation of
one truck collecting everything bounds them. A big town is cut into tiles. Each tile sees the
rest of the world as one junction and pays half for the streets across its edge, so the tiles'
bounds add up to a bound for the whole.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints, Points
from ..network.graph import TurnGraph
from ..progress import Progress
from .cuts import Cuts
from .model import Model
from .problem import Postman
from .relaxation import Relaxation
from .router import Router

_TILE_JUNCTIONS = 1500  # solved in about a second, so that cancelling stays prompt
_MARGIN_M = 800.0  # beyond the streets to collect, driving is taken to be free


@dataclass(frozen=True)
class Floor:
    pass_min: float
    drives: Floats  # by arc: how often the relaxation drives it


def passing_floor(router: Router, rounds: int, progress: Progress) -> Floor:
    """Solve the relaxation with so many rounds of cuts."""
    network, arcs = router.network, router.arcs
    usable = np.unique(router.graph.arc)
    served = network.junction_xy[np.unique(arcs.start[np.repeat(router.collectable, 2)])]
    away_m = cKDTree(served).query(network.junction_xy, distance_upper_bound=_MARGIN_M)[0]
    tiles = list(_tiles(network.junction_xy, np.flatnonzero(np.isfinite(away_m))))
    pass_min, drives = 0.0, np.zeros(2 * len(network))
    for done, tile in enumerate(tiles):
        progress.update(done / len(tiles))
        local = np.zeros(network.junction_count, dtype=int)  # 0 is the rest of the world
        local[tile] = 1 + np.arange(len(tile))
        arc = usable[(local[arcs.start[usable]] > 0) | (local[arcs.end[usable]] > 0)]
        start, end, own = local[arcs.start[arc]], local[arcs.end[arc]], router.collectable[arc // 2]
        if own.any():
            share = np.where((start > 0) & (end > 0), 1.0, 0.5)
            cost = share * router.pass_min[arc // 2] * router.work.metres_per_min
            graph = TurnGraph.of_arcs(arc, start, end, cost)
            problem = Postman(graph, *router.work.tasks(arc, own)).renumbered()
            relaxation = Relaxation(Cuts(Model(problem), connect=False), np.inf, progress)
            relaxation.tighten(rounds)
            pass_min += (relaxation.bound - problem.least_cost) / router.work.metres_per_min
            if relaxation.x is not None:
                drives[arc] += share * relaxation.x
    return Floor(pass_min, drives)


def _tiles(xy: Points, junctions: Ints) -> Iterator[Ints]:
    if len(junctions) <= _TILE_JUNCTIONS:
        yield junctions
        return
    order = np.argsort(xy[junctions, xy[junctions].std(axis=0).argmax()], kind="stable")
    for half in np.array_split(junctions[order], 2):
        yield from _tiles(xy, half)
