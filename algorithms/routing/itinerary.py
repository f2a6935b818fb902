"""From a tour of a zone's problem to a timed route, with its trips to the tip."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Ints
from ..network.arcs import Arcs
from ..progress import Progress
from ..settings import Search
from .postman import Budget, solve_postman
from .problem import Walk
from .route import Route
from .stops import Day, Stop
from .tours import circuits, straighten, turn_prices
from .trips import Itinerary, with_trips
from .work import Work
from .zone_problem import ZoneProblem, zone_problem

_ORDERS_TRIED = 16  # of driving the same streets, to find cheap moments to unload
_TRIP_BUDGET = Budget(cut_rounds=6, dives=1, dive_steps=4, gap=0.01)


def one_trip(problem: ZoneProblem, walk: Walk) -> Itinerary:
    """Return the day of a truck that never fills."""
    state, collect = problem.real(walk)
    home = problem.day.way_home[0] if problem.day else []
    unload = np.zeros(len(state) + len(home), dtype=bool)
    unload[len(state) - 1] = bool(problem.day and problem.day.tip)
    return Itinerary(np.append(state, home).astype(int), np.pad(collect, (0, len(home))), unload)


def many_trips(
    problem: ZoneProblem,
    walk: Walk,
    work: Work,
    tips: Sequence[Stop],
    seed: int,
    progress: Progress,
) -> Itinerary:
    """Return the cheapest day with trips to the tip, among some orders of the same drives."""
    graph, noise = problem.postman.graph, np.random.default_rng(seed)
    drives = np.bincount(walk, minlength=len(graph))
    others = (circuits(graph, drives, turn_prices(graph, noise)) for _ in range(_ORDERS_TRIED))
    options = []
    for order in [walk, *(walks[0] for walks in others if len(walks) == 1)]:
        progress.check()
        itinerary, cost = with_trips(one_trip(problem, order), work, tips)
        options.append((round(cost + problem.postman.cost(order)), itinerary))
    return min(options, key=lambda option: option[0])[1]


def shortened(
    itinerary: Itinerary,
    origin: Stop | None,
    work: Work,
    tips: Sequence[Stop],
    search: Search,
    progress: Progress,
) -> tuple[Itinerary, bool]:
    """Route each trip's streets afresh, from where it starts to its tip, and keep the better.

    Also tells whether the time limit struck.
    """
    graph, parts, timed_out = tips[0].graph, itinerary.trips(), False
    search = Search(seed=search.seed, time_limit_s=search.time_limit_s)
    for i, trip in enumerate(parts[:-1]):
        tip = next(tip for tip in tips if tip.junction == graph.end[trip.state[-1]])
        streets, kerbs = np.unique(graph.arc[trip.state[trip.collect]] // 2, return_counts=True)
        if (kerbs == work.network.sides[streets]).all():  # else another trip has a kerb of one
            own, day = np.isin(graph.arc // 2, streets), Day(origin, tip, None)
            problem = zone_problem(graph, work, own, day, progress, exact=False)
            tour = solve_postman(problem.postman, search, progress, budget=_TRIP_BUDGET)
            timed_out |= tour.timed_out
            turns = (
                graph.matrix[trip.state[:-1], trip.state[1:]].sum() if len(trip.state) > 1 else 0
            )
            if tour.cost - problem.postman.fixed_cost < graph.cost[trip.state[0]] + turns - 1e-3:
                postman = problem.postman
                parts[i] = one_trip(problem, straighten(postman.graph, postman.task, tour.walk))
        origin = tip
    return Itinerary.joined(parts), timed_out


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
