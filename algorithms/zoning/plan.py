"""A whole plan from streets alone: the paper's Algorithm 1, with the stages that it lacked."""

from __future__ import annotations

import numpy as np

from ..arrays import Ints, Points
from ..progress import SILENT, Progress
from ..routing.router import Router
from ..settings import USUAL_BALANCING, USUAL_SEARCH, USUAL_SHIFT, Balancing, Search, Shift
from .balance import Plan, even_out
from .fleet import fewest_trucks
from .growth.grow import grow_zones
from .growth.seeds import knode_streets
from .knodes import place_knodes


def plan_zones(
    router: Router,
    *,
    knodes_xy: Points | None = None,
    numbers: Ints | None = None,
    zone_count: int = 0,
    shift: Shift = USUAL_SHIFT,
    kept: Ints | None = None,
    balancing: Balancing = USUAL_BALANCING,
    search: Search = USUAL_SEARCH,
    progress: Progress = SILENT,
) -> Plan:
    """Plan a zone for each k-node, else ``zone_count`` zones, else as few as fit the shift.

    ``numbers`` are the k-nodes' zone numbers, and ``kept`` the zoning of the locked streets.
    """
    kept = np.zeros(len(router.network), dtype=int) if kept is None else kept
    if knodes_xy is None and not zone_count:
        return fewest_trucks(
            router,
            shift,
            lambda count, part: plan_zones(
                router,
                zone_count=count,
                kept=kept,
                balancing=balancing,
                search=search,
                progress=part,
            ),
            search,
            progress,
        )
    locked = kept > 0
    if knodes_xy is None:
        knodes_xy = place_knodes(router, zone_count, search.seed, progress.part(0, 0.07))
    else:
        locked[knode_streets(router, knodes_xy)] = True
    grown = grow_zones(
        router, knodes_xy, kept=kept, progress=progress.part(0.07, 0.08), numbers=numbers
    )
    return even_out(router, grown.zoning, locked, balancing, search, progress.part(0.08, 1))
