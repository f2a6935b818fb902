"""Routes for the zones of one network under one set of rules."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..arrays import Bools, Ints
from ..errors import InputError
from ..network.arcs import Arcs
from ..network.feasibility import problems_outside, read_restrictions, street_worth
from ..network.graph import TurnGraph
from ..network.manners import reluctant_drives
from ..network.restrictions import Restriction
from ..network.streets import Network
from ..network.turns import turn_graph, without_needless
from ..progress import SILENT, Progress
from ..settings import MAX_ZONES, USUAL_RULES, USUAL_SEARCH, Rules, Search
from ..text import tr
from .itinerary import many_trips, one_trip, shortened, timed
from .postman import BUDGETS, Budget, Tour, solve_postman
from .route import Route
from .stops import Day, Stops
from .tours import straighten
from .verify import Orders, verify
from .waiting import side_by_side
from .work import Work
from .zone_problem import ZoneProblem, zone_problem

_ROUGH = Budget(cut_rounds=4, dives=0, dive_steps=0, gap=0.05)


class Router:
    """Knows what a truck can collect, and finds its routes. Safe to share between threads."""

    def __init__(
        self,
        network: Network,
        restrictions: Sequence[Restriction] = (),
        rules: Rules = USUAL_RULES,
        progress: Progress = SILENT,
    ) -> None:
        self.network, self.rules = network, rules
        self.work = work = Work(network, rules)
        self.collect_min, self.pass_min = work.collect_min, work.pass_min
        self.load_kg = work.load_kg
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
        forbidden = {*barred, *(drive for drive in disliked if drive[-2:] not in needed)}
        self._loop_orders = Orders(forbidden, max(map(len, forbidden), default=0))
        self.graph = work.priced(graph)
        self.stops = Stops(network, self.graph, rules)

    def routes(
        self, zoning: Ints, search: Search = USUAL_SEARCH, progress: Progress = SILENT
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
        search: Search = USUAL_SEARCH,
        progress: Progress = SILENT,
        *,
        like: Route | None = None,
    ) -> Route:
        """Return a verified route that collects these streets, with a bound where one is proven.

        A route of much the same streets, given as ``like``, makes the search faster.
        """
        problem = self._problem(self.graph, streets, progress, exact=True)
        route, tour = self._solve(zone, streets, problem, search, like, progress, rough=False)
        if route.unload.sum() > 1 or (problem.day and not self.work.cost_is_length):
            return route
        if self.work.cost_is_length:
            home_m = problem.day.way_home[1] if problem.day else 0
            bound_m = tour.bound - problem.postman.fixed_cost + home_m
        else:  # the route was chosen for its time, so its length needs a bound of its own
            problem = self._problem(self._by_length, streets, progress, exact=True)
            budget = replace(BUDGETS[search.effort], dives=0, integer_columns=0)
            bound_m = solve_postman(problem.postman, search, progress, budget=budget).bound
        return replace(route, bound_km=min(bound_m / 1000, route.length_km))

    def rough_route(
        self, zone: int, streets: Ints, progress: Progress = SILENT, *, like: Route | None = None
    ) -> Route:
        """Return a verified route very fast: a few per cent too long, and with no bound."""
        problem = self._problem(self.graph, streets, progress, exact=False)
        return self._solve(zone, streets, problem, USUAL_SEARCH, like, progress, rough=True)[0]

    def tour_min(self, streets: Ints, progress: Progress = SILENT) -> float:
        return self.rough_route(0, streets, progress).time_min

    def errands_min(self, streets: Ints) -> float:
        """Estimate the time that these streets' truck spends on the depot and the tip."""
        if self.stops.loops:
            return 0.0
        trips = self.trips(streets)
        cost = self.stops.day(np.flatnonzero(np.isin(self.graph.arc // 2, streets)), trips)[1]
        unloading_min = trips * self.rules.unload_min if self.stops.tips else 0.0
        return cost / self.work.metres_per_min + unloading_min

    def trips(self, streets: Ints) -> int:
        """Return the fewest trips that can carry these streets' waste."""
        capacity_kg = self.rules.capacity_kg or np.inf
        return max(1, int(np.ceil(self.load_kg[streets].sum() / capacity_kg - 1e-9)))

    @cached_property
    def _by_length(self) -> TurnGraph:
        graph = self.graph
        return replace(graph, cost=self.arcs.length_m[graph.arc], turn_cost=0 * graph.turn_cost)

    def _problem(
        self, graph: TurnGraph, streets: Ints, progress: Progress, *, exact: bool
    ) -> ZoneProblem:
        chosen = np.bincount(streets, minlength=len(self.network)) > 0
        own = (chosen & self.collectable)[graph.arc // 2]
        if not own.any():
            raise InputError(tr("The zone has no street that a truck can collect."))
        day = None
        if not self.stops.loops:
            day, _ = self.stops.day(np.flatnonzero(own), self.trips(streets))
        return zone_problem(graph, self.work, own, day, progress, exact=exact)

    def _solve(
        self,
        zone: int,
        streets: Ints,
        problem: ZoneProblem,
        search: Search,
        like: Route | None,
        progress: Progress,
        *,
        rough: bool,
    ) -> tuple[Route, Tour]:
        """Return the best route known, which may be ``like`` itself, and the search's tour."""
        streets, postman = np.unique(streets[self.collectable[streets]]), problem.postman
        known = like if like and like.collects(streets) else None
        rival = np.inf
        if known and not problem.day:
            passing_min = known.time_min - self.collect_min[streets].sum()
            rival = passing_min * self.work.metres_per_min + postman.least_cost
        tour = solve_postman(
            postman,
            search,
            progress,
            budget=_ROUGH if rough else None,
            hints=problem.local(like.hints if like else ()),
            rival=rival,
            model_file=search.model_folder and search.model_folder / f"zone_{zone}.lp",
        )
        walk = tour.walk if rough else straighten(postman.graph, postman.task, tour.walk)
        timed_out = tour.timed_out
        if problem.day and self.trips(streets) > 1:
            origin, tips = problem.day.origin, self.stops.tips
            itinerary = many_trips(problem, walk, self.work, tips, search.seed, progress)
            if not rough:
                itinerary, late = shortened(itinerary, origin, self.work, tips, search, progress)
                timed_out |= late
        else:
            itinerary = one_trip(problem, walk)
        arc = self.graph.arc[itinerary.state]
        route = timed(zone, arc, itinerary, self.arcs, self.work, loop=not problem.day)
        if known and known.time_min < route.time_min:
            route = known
        verify(self.network, route, streets, self._orders(problem.day))
        hints = [problem.junction[junctions] for junctions in tour.hints]
        return replace(route, zone=zone, timed_out=timed_out, hints=hints), tour

    def _orders(self, day: Day | None) -> Orders:
        if day is None:
            return self._loop_orders
        last = day.home or day.tip
        return replace(
            self._loop_orders,
            loop=False,
            origin=day.origin.junction if day.origin else None,
            finish=last.junction if last else None,
            tips=[tip.junction for tip in self.stops.tips],
            capacity_kg=self.rules.capacity_kg,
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
