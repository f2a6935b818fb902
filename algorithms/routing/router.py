"""Routes for the zones of one network under one set of rules."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from functools import cached_property
from threading import Event

import numpy as np

from ..arrays import Bools, Ints
from ..errors import InputError
from ..network.arcs import Arcs
from ..network.feasibility import problems_outside, read_restrictions, street_worth
from ..network.manners import reluctant_drives
from ..network.restrictions import Restriction
from ..network.streets import Network
from ..network.turns import turn_graph, without_needless
from ..progress import SILENT, Progress
from ..settings import MAX_ZONES, Rules, Search
from ..text import tr
from .postman import BUDGETS, Budget, Tour, solve_postman
from .problem import Walk
from .route import Route
from .stops import Day, Stops
from .tours import circuits, straighten, turn_prices
from .trips import Itinerary, with_trips
from .verify import Orders, verify
from .work import Work
from .zone_problem import ZoneProblem, zone_problem

_ROUGH = Budget(cut_rounds=2, dives=0, dive_steps=0, gap=0.05)
_ORDERS_TRIED = 16  # of driving the same streets, to find cheap moments to unload


class Router:
    """Knows what a truck can collect, and finds its routes. Safe to share between threads."""

    def __init__(
        self,
        network: Network,
        restrictions: Sequence[Restriction] = (),
        rules: Rules = Rules(),
        progress: Progress = SILENT,
    ) -> None:
        self.network, self.rules = network, rules
        self.work = work = Work(network, rules)
        self.collect_min, self.pass_min, self.load_kg = (
            work.collect_min,
            work.pass_min,
            work.load_kg,
        )
        self.arcs = arcs = Arcs(network)
        barred = read_restrictions(arcs, restrictions, progress)
        disliked = reluctant_drives(arcs, rules, barred)
        progress.check()
        graph, reluctance = turn_graph(arcs, {**disliked, **barred})
        worth = street_worth(network)
        core = graph.core(worth)
        self.problems = problems_outside(arcs, graph.arc[core])
        self.collectable: Bools = network.required.copy()
        self.collectable[list(self.problems)] = False
        if not self.collectable.any():
            raise InputError(
                tr(
                    "There is no street to collect: none is both required and open to a truck. "
                    "Look at the required and problem fields."
                )
            )
        work.check_loads(self.collectable)
        progress.check()

        reluctance = reluctance[core[graph.source] & core[graph.target]]
        graph = graph.with_states(core)
        duty = np.where(self.collectable[graph.arc // 2], work.duties(graph.arc), -1)
        graph, needed = without_needless(graph, reluctance, duty, worth)
        self._forbidden = {*barred, *(drive for drive in disliked if drive[-2:] not in needed)}
        self.graph = work.priced(graph)
        self.stops = Stops(network, self.graph, rules)

    def routes(
        self, zoning: Ints, search: Search = Search(), progress: Progress = SILENT
    ) -> list[Route]:
        """Return a route for each zone that has streets to collect."""
        zones = self.zones(zoning)
        unzoned = int((self.collectable & (zoning <= 0)).sum())
        if unzoned:
            message = tr("Required streets with no zone, which no route collects: {count}.")
            progress.warn(message.format(count=unzoned))
        routes = side_by_side(
            lambda z, p: self.route(z, zones[z], search, p), list(zones), progress
        )
        warn_of_time_limit(routes, progress)
        return routes

    def zones(self, zoning: Ints) -> dict[int, Ints]:
        """Return the streets that each zone collects, in order of zone."""
        streets = np.flatnonzero(self.collectable & (zoning > 0))
        if not len(streets):
            raise InputError(
                tr("No street to collect has a zone. Grow zones or assign streets to them first.")
            )
        streets = streets[np.argsort(zoning[streets], kind="stable")]
        numbers, starts = np.unique(zoning[streets], return_index=True)
        if len(numbers) > MAX_ZONES:
            message = tr(
                "There are {count} zones, above the limit of {limit}. Check the zone field."
            )
            raise InputError(message.format(count=len(numbers), limit=MAX_ZONES))
        return dict(zip(numbers.tolist(), np.split(streets, starts[1:])))

    def route(
        self,
        zone: int,
        streets: Ints,
        search: Search = Search(),
        progress: Progress = SILENT,
        *,
        like: Route | None = None,
    ) -> Route:
        """Return a verified route that collects these streets, with a bound where one is proven.

        A route of much the same streets, given as ``like``, makes the search faster.
        """
        own, day = self._own(streets)
        problem = zone_problem(self.graph, self.work, own, day, progress, exact=True)
        file = search.model_folder and search.model_folder / f"zone_{zone}.lp"
        hints = problem.local(like.hints if like else ())
        tour = solve_postman(problem.postman, search, progress, hints=hints, model_file=file)
        graph, task = problem.postman.graph, problem.postman.task
        tour = replace(tour, walk=straighten(graph, task, tour.walk, turn_prices(graph)))
        route = self._finish(zone, streets, problem, tour, day, progress)
        if self.work.cost_is_length:
            bound_m = tour.bound - problem.postman.fixed_cost + (day.way_home[1] if day else 0)
        elif day is None:
            bound_m = self._length_bound_m(own, search, progress)
        else:
            return route
        if route.unload.sum() > 1:
            return route
        return replace(route, bound_km=min(bound_m / 1000, route.length_km))

    def draft(
        self,
        zone: int,
        streets: Ints,
        budget: Budget,
        progress: Progress,
        like: Route | None = None,
    ) -> Route:
        """Return a verified route sooner, by keeping near the zone and proving no bound."""
        own, day = self._own(streets)
        problem = zone_problem(self.graph, self.work, own, day, progress, exact=False)
        hints = problem.local(like.hints if like else ())
        tour = solve_postman(problem.postman, Search(), progress, budget=budget, hints=hints)
        return self._finish(zone, streets, problem, tour, day, progress)

    def tour_min(self, streets: Ints, progress: Progress = SILENT) -> float:
        """Return the time of a very fast tour, a few per cent longer than the shortest."""
        return self.draft(0, streets, _ROUGH, progress).time_min

    def errands_min(self, streets: Ints) -> float:
        """Estimate the time that these streets' truck spends on the depot and the tip."""
        if self.stops.loops:
            return 0.0
        trips = self.trips(streets)
        cost = self.stops.day(np.flatnonzero(np.isin(self.graph.arc // 2, streets)), trips)[1]
        return (
            cost / self.work.metres_per_min + bool(self.stops.tips) * trips * self.rules.unload_min
        )

    def trips(self, streets: Ints) -> int:
        """Return the fewest trips that can carry these streets' waste."""
        capacity_kg = self.rules.capacity_kg or np.inf
        return max(1, int(np.ceil(self.load_kg[streets].sum() / capacity_kg - 1e-9)))

    def _own(self, streets: Ints) -> tuple[Bools, Day | None]:
        chosen = np.zeros(len(self.network), dtype=bool)
        chosen[streets] = True
        own = (chosen & self.collectable)[self.graph.arc // 2]
        if not own.any():
            raise InputError(tr("The zone has no street that a truck can collect."))
        if self.stops.loops:
            return own, None
        return own, self.stops.day(np.flatnonzero(own), self.trips(streets))[0]

    @cached_property
    def _by_length(self):
        graph = self.graph
        return replace(graph, cost=self.arcs.length_m[graph.arc], turn_cost=0 * graph.turn_cost)

    def _length_bound_m(self, own: Bools, search: Search, progress: Progress) -> float:
        """Bound a route's length, where the route was chosen for its time."""
        problem = zone_problem(self._by_length, self.work, own, None, progress, exact=True)
        budget = replace(BUDGETS[search.effort], dives=1, integer_columns=0)
        return solve_postman(problem.postman, search, progress, budget=budget).bound

    def _finish(
        self,
        zone: int,
        streets: Ints,
        problem: ZoneProblem,
        tour: Tour,
        day: Day | None,
        progress: Progress,
    ) -> Route:
        itinerary = self._itinerary(problem, tour.walk, day)
        if self.trips(streets) > 1:
            itinerary = self._with_best_trips(problem, tour.walk, day, progress)
        route = self._timed(zone, itinerary, loop=day is None)
        hints = [problem.junction[junctions] for junctions in tour.hints]
        route = replace(route, timed_out=tour.timed_out, hints=hints)
        orders = Orders(self._forbidden, capacity_kg=self.rules.capacity_kg)
        if day:
            last = day.home or day.tip
            orders = replace(
                orders,
                loop=False,
                origin=day.origin.junction if day.origin else None,
                finish=last.junction if last else None,
                tips=[tip.junction for tip in self.stops.tips],
            )
        verify(self.network, route, np.unique(streets[self.collectable[streets]]), orders)
        return route

    def _itinerary(self, problem: ZoneProblem, walk: Walk, day: Day | None) -> Itinerary:
        state, collect = problem.real(walk)
        home = day.way_home[0] if day else []
        unload = np.zeros(len(state) + len(home), dtype=bool)
        unload[len(state) - 1] = bool(day and day.tip)
        collect = np.append(collect, np.zeros(len(home), dtype=bool))
        return Itinerary(np.append(state, home).astype(int), collect, unload)

    def _with_best_trips(
        self, problem: ZoneProblem, walk: Walk, day: Day | None, progress: Progress
    ) -> Itinerary:
        graph, noise = problem.postman.graph, np.random.default_rng(0)
        drives = np.bincount(walk, minlength=len(graph))
        others = (circuits(graph, drives, turn_prices(graph, noise)) for _ in range(_ORDERS_TRIED))
        options = []
        for order in [walk, *(walks[0] for walks in others if len(walks) == 1)]:
            progress.check()
            plain = self._itinerary(problem, order, day)
            street = self.graph.arc[plain.state] // 2
            itinerary, cost = with_trips(
                self.graph,
                plain,
                self.load_kg[street] / self.network.sides[street],
                self.rules.capacity_kg,
                self.stops.tips,
                self.rules.unload_min * self.work.metres_per_min,
            )
            options.append((round(cost + problem.postman.cost(order)), itinerary))
        return min(options, key=lambda option: option[0])[1]

    def _timed(self, zone: int, itinerary: Itinerary, *, loop: bool) -> Route:
        arc, collect, unload = self.graph.arc[itinerary.state], itinerary.collect, itinerary.unload
        street, following = arc // 2, np.roll(arc, -1)
        sides = self.network.sides[street]
        driving = np.where(collect, self.collect_min[street] / sides, self.pass_min[street])
        turning = self.work.delay_min(arc, following, self.arcs.bend_rad(arc, following))
        turning[-1] *= loop
        waiting = np.where(unload, self.rules.unload_min, turning)
        end_min = np.cumsum(driving + waiting) - waiting
        loaded_kg = np.cumsum(collect * self.load_kg[street] / sides)
        tipped_kg = np.maximum.accumulate(np.append(0, (loaded_kg * unload)[:-1]))
        return Route(
            zone=zone,
            street=street,
            forward=arc % 2 == 0,
            collect=collect,
            length_m=self.network.length_m[street],
            start_min=np.maximum(end_min - driving, 0),
            end_min=end_min,
            load_kg=loaded_kg - tipped_kg,
            unload=unload,
            time_min=float(end_min[-1] + waiting[-1]),
            bound_km=None,
        )


def warn_of_time_limit(routes: Sequence[Route], progress: Progress) -> None:
    late = [str(route.zone) for route in routes if route.timed_out]
    if late:
        progress.warn(
            tr(
                "The time limit stopped the search in these zones: {zones}. Their routes are "
                "legal, but may be longer than need be, and may differ from run to run."
            ).format(zones=", ".join(late))
        )


def side_by_side(
    solve: Callable[[int, Progress], Route], zones: Sequence[int], progress: Progress
) -> list[Route]:
    """Solve zones in threads. When one fails, the others are stopped."""
    failed = Event()
    quiet = Progress(is_cancelled=lambda: failed.is_set() or progress.is_cancelled())
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
        futures = [pool.submit(solve, zone, quiet) for zone in zones]
        try:
            for done, future in enumerate(futures, 1):
                future.result()
                progress.update(done / len(futures))
        finally:
            failed.set()
            pool.shutdown(cancel_futures=True)
    return [future.result() for future in futures]
