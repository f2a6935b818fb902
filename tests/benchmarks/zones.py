"""Zones: how equal and how plain they are, beside METIS and the paper's growth."""

from functools import cache
from itertools import combinations

import numpy as np
from shapely.geometry import MultiPoint, box

from tests.benchmarks import cases
from tests.benchmarks.measure import table, timed
from wastezones.algorithms.network.feasibility import street_worth
from wastezones.algorithms.network.manners import straight_on
from wastezones.algorithms.routing.route import spread_pct
from wastezones.algorithms.settings import Rules, Search
from wastezones.algorithms.zoning.balance import Plan
from wastezones.algorithms.zoning.balancing.fabric import Fabric
from wastezones.algorithms.zoning.fleet import size_fleet
from wastezones.algorithms.zoning.plan import plan_zones

HEADER = "Spread % | Passing km | Shared junctions | Hull overlap % | Stray pieces | Seconds"
LOADS = Rules(
    depots=((-58.790, -27.480),),
    tips=((-58.820, -27.520),),
    kg_per_km=250,
    capacity_kg=7000,
    unload_min=15,
)
NORTH_WEST = box(-58.842, -27.473, -58.832, -27.465)


def figures(router, plan, seconds):
    network, zones = router.network, router.zones(plan.zoning).values()
    junctions = [np.union1d(network.tail[streets], network.head[streets]) for streets in zones]
    hulls = [MultiPoint(network.junction_xy[own]).convex_hull for own in junctions]
    overlap = sum(a.intersection(b).area for a, b in combinations(hulls, 2))
    island = np.zeros(len(network), dtype=int)
    island[router.collectable] = network.pieces(np.flatnonzero(router.collectable))
    return (
        spread_pct(route.time_min for route in plan.routes),
        sum(route.pass_km for route in plan.routes),
        sum(map(len, junctions)) - len(np.unique(np.concatenate(junctions))),
        100 * overlap / sum(hull.area for hull in hulls),
        sum(len(set(network.pieces(streets))) - len(set(island[streets])) for streets in zones),
        round(seconds),
    )


@cache
def ours(name, zone_count, seed=0):
    router = cases.router(name)
    return figures(
        router, *timed(plan_zones, router, zone_count=zone_count, search=Search(seed=seed))
    )


def routed(router, zoner, zone_count):
    zoning = zoner(router, zone_count)
    return Plan(zoning, router.routes(zoning))


def metis(router, zone_count):
    """Contiguous parts of equal length, on the graph of streets that touch."""
    import pymetis

    zoning = np.zeros(len(router.network), dtype=int)
    fabric = Fabric(router, zoning)
    at_knot = [[] for _ in range(fabric.knot_count)]
    for street, knot in zip(np.repeat(np.arange(len(fabric)), 2), fabric.knot.ravel()):
        at_knot[knot].append(street)
    touching = [sorted({*at_knot[a], *at_knot[b]} - {i}) for i, (a, b) in enumerate(fabric.knot)]
    metres = np.ceil(router.network.length_m[fabric.streets]).astype(int).tolist()
    parts = pymetis.part_graph(
        zone_count, touching, vweights=metres, recursive=False, options=pymetis.Options(contig=1)
    )
    zoning[fabric.streets] = 1 + np.array(parts[1])
    return zoning


def peer_rows():
    for name, count in (("reference", 9), ("São Paulo", 15)):
        router = cases.router(name)
        yield f"{name}, {count}: Waste Zones", *ours(name, count)
        for label, zoner in (("METIS", metis), ("partial growth", cases.grown)):
            yield (
                f"{name}, {count}: {label}",
                *figures(router, *timed(routed, router, zoner, count)),
            )


def other_rows():
    for name, count in (("reference", 8), ("reference", 10), ("Portland", 6), ("Reisterstown", 16)):
        yield f"{name}, {count}", *ours(name, count)
    for seed in (1, 2, 3):
        yield f"reference, 9, seed {seed}", *ours("reference", 9, seed)

    router = cases.reference()
    streets = np.random.default_rng(0).choice(np.flatnonzero(router.collectable), 9, replace=False)
    plan = timed(plan_zones, router, knodes_xy=router.network.midpoint_xy[streets])
    yield "reference, 9 k-nodes at random", *figures(router, *plan)

    router = cases.reference(LOADS)
    plan, seconds = timed(plan_zones, router, zone_count=9)
    assert all(r.trip.max() == 2 and r.load_kg.max() <= LOADS.capacity_kg for r in plan.routes)
    yield "reference, 9, depot and two trips", *figures(router, plan, seconds)

    router = cases.reference(Rules(straight_area=NORTH_WEST))
    plan, seconds = timed(plan_zones, router, zone_count=9)
    label = f"reference, 9, sweep ({avoidable_turns(router, plan)} avoidable turns in it)"
    yield label, *figures(router, plan, seconds)


def avoidable_turns(router, plan):
    """Count the turns in the sweep, less one of each that some street cannot do without."""
    graph, ahead = router.graph, straight_on(router.arcs, router.network.junctions_in(NORTH_WEST))
    assert len(ahead) > 100
    arcs = [(2 * route.street + ~route.forward).tolist() for route in plan.routes]
    turns = [(a, b) for arc in arcs for a, b in zip(arc, arc[1:] + arc[:1]) if ahead.get(a, b) != b]

    def needed(a, b):
        others = graph.with_turns((graph.arc[graph.source] != a) | (graph.arc[graph.target] != b))
        served = graph.arc[others.core(street_worth(router.network))] // 2
        return not np.isin(np.flatnonzero(router.collectable), served).all()

    return len(turns) - sum(needed(a, b) for a, b in set(turns))


def run():
    table("Beside the peers", f"Case, zones | {HEADER}", peer_rows())
    table("Other cases", f"Case, zones | {HEADER}", other_rows())
    fleet = size_fleet(cases.reference())
    header = "Trucks | Mean min | Longest min | Spread % | Slack min | Bound min"
    rows = [
        (r.zone_count, r.mean_min, r.longest_min, r.spread_pct, r.slack_min, r.bound_min)
        for r in fleet.rows
    ]
    table(f"The reference case in 8 hours. {fleet.verdict}", header, rows)
