"""What every algorithm that ends in routes tells the planner, and writes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...algorithms.reporting.record import record_settings
from ...algorithms.routing.route import Route, spread_pct
from ...algorithms.routing.router import Router
from ...algorithms.text import tr
from ..layers.results import problems_table, routes_table, zones_table
from ..layers.steps import steps_table
from ..layers.streets import Streets
from .job import Job


def plan_outputs(
    job: Job, streets: Streets, router: Router, routes: Sequence[Route]
) -> dict[str, Any]:
    """Log the routes' times, and return those of the plan's layers that are wanted."""
    if streets.from_osm and not job.given("RESTRICTIONS"):
        job.progress.warn(
            tr(
                "No turn restrictions were given, so routes may make forbidden turns. If the "
                "import found any, choose that layer and run again."
            )
        )
    times = [route.time_min for route in routes]
    for route in routes:
        job.progress.info(
            tr(
                "Zone {zone}: {time:.1f} min, collecting {collect:.2f} km and passing "
                "{passed:.2f} km."
            ).format(
                zone=route.zone, time=route.time_min, collect=route.collect_km, passed=route.pass_km
            )
        )
    job.progress.info(
        tr("The longest route takes {longest:.1f} min, and the spread is {spread:.2f}%.").format(
            longest=max(times), spread=spread_pct(times)
        )
    )
    progress = job.progress.part(1, 1)
    makers = {
        "OUTPUT": lambda: streets.table(progress),
        "ZONES": lambda: zones_table(streets, routes, progress),
        "ROUTES": lambda: routes_table(streets, routes, progress),
        "STEPS": lambda: steps_table(
            streets, routes, settings_used(job, router), job.clock("START_TIME"), progress
        ),
        "PROBLEMS": lambda: problems_table(streets, router.problems),
    }
    tables = {name: make() for name, make in makers.items() if job.given(name)}
    return {**tables, "LONGEST_MIN": float(max(times)), "SPREAD_PCT": float(spread_pct(times))}


def settings_used(job: Job, router: Router) -> str:
    balancing = job.balancing() if job.declares("BALANCE_BY") else None
    return record_settings(router.network, router.rules, job.search(), balancing)
