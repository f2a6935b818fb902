"""From a tour of a zone's problem to a timed route, with its trips to the tip."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Ints
from ..network.arcs import Arcs
from ..progress import Progress
from .problem import Walk
from .route import Route
from .stops import Stop
from .tours import circuits, turn_prices
from .trips import Itinerary, with_trips
from .work import Work
from .zone_problem import ZoneProblem

_ORDERS_TRIED = 16  # of driving the same streets, to find cheap moments to unload


def one_trip(problem: ZoneProblem, walk: Walk) -> Itinerary:
    """Return the day of a truck that never fills."""
    state, collect = problem.real(walk)
    home = problem.day.way_home[0] if problem.day else []
    unload = np.zeros(len(state) + len(home), dtype=bool)
    unload[len(state) - 1] = bool(problem.day and problem.day.tip)
    return Itinerary(np.append(state, home).astype(int), np.pad(collect, (0, len(home))), unload)


def many_trips(
    problem: ZoneProblem, walk: Walk, work: Work, tips: Sequence[Stop], progress: Progress
) -> Itinerary:
    """Return the cheapest day with trips to the tip, among some orders of the same drives."""
    graph, noise = problem.postman.graph, np.random.default_rng(0)
    drives = np.bincount(walk, minlength=len(graph))
    others = (circuits(graph, drives, turn_prices(graph, noise)) for _ in range(_ORDERS_TRIED))
    options = []
    for order in [walk, *(walks[0] for walks in others if len(walks) == 1)]:
        progress.check()
        itinerary, cost = with_trips(one_trip(problem, order), work, tips)
        options.append((round(cost + problem.postman.cost(order)), itinerary))
    return min(options, key=lambda option: option[0])[1]


def timed(zone: int, arc: Ints, plan: Itinerary, arcs: Arcs, work: Work, *, loop: bool) -> Route:
    """Return the route that drives these arcs, with the clock and the load at each step."""
    street, following = arc // 2, np.roll(arc, -1)
    sides = work.network.sides[street]
    driving = np.where(plan.collect, work.collect_min[street] / sides, work.pass_min[street])
    turning = work.delay_min(arc, following, arcs.bend_rad(arc, following))
    turning[-1] *= loop
    waiting = np.where(plan.unload, work.rules.unload_min, turning)
    done_min = np.cumsum(driving + waiting)
    start_min = np.append(0, done_min[:-1])
    loaded_kg = np.cumsum(plan.collect * work.load_kg[street] / sides)
    tipped_kg = np.maximum.accumulate(np.append(0, (loaded_kg * plan.unload)[:-1]))
    return Route(
        zone=zone,
        street=street,
        forward=arc % 2 == 0,
        collect=plan.collect,
        length_m=work.network.length_m[street],
        start_min=start_min,
        end_min=start_min + driving,
        load_kg=loaded_kg - tipped_kg,
        unload=plan.unload,
        time_min=float(done_min[-1]),
        bound_km=None,
    )
