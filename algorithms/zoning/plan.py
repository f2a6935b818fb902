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
from .knodes import first_zones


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
    locked = kept > 0

    def grown(count: int, part: Progress) -> Ints:
        return first_zones(router, count, kept, search.seed, part)

    def balanced(zoning: Ints, part: Progress) -> Plan:
        return even_out(router, zoning, locked, balancing, search, part)

    growing = progress.part(0, 0.08)
    if knodes_xy is not None:
        locked[knode_streets(router, knodes_xy)] = True
        zoning = grow_zones(router, knodes_xy, kept=kept, progress=growing, numbers=numbers).zoning
    elif zone_count:
        zoning = grown(zone_count, growing)
    else:
        return fewest_trucks(router, shift, grown, balanced, search, progress)
    return balanced(zoning, progress.part(0.08, 1))
