"""The options that have the same names wherever routes are solved. ``Job`` reads them."""

from __future__ import annotations

from ...algorithms.settings import Rules, Search
from ...algorithms.text import tr
from . import kinds
from .kinds import Parameter
from .parameters import seed


def route_options() -> list[Parameter]:
    """Return every option, with all but the everyday ones under Advanced."""
    return [
        *speeds(),
        effort(),
        *_depot_and_tip(),
        *kinds.advanced(*turns(), *_start(), *_loads(), *street_times()),
        *kinds.advanced(_straight_area(), seed(), *_solving()),
    ]


def speeds() -> list[Parameter]:
    return [
        kinds.number(
            "COLLECT_KMH",
            tr("Collecting speed (km/h)"),
            tr("The mean speed while collecting, stops included: about 6 by night and 9 by day."),
            Rules.collect_kmh,
            minimum=0.01,
        ),
        kinds.number(
            "PASS_KMH",
            tr("Passing speed (km/h)"),
            tr("The speed along a street that the truck drives without collecting."),
            Rules.pass_kmh,
            minimum=0.01,
        ),
    ]


def effort() -> Parameter:
    return kinds.choice(
        "EFFORT",
        tr("Effort"),
        tr(
            "Quick takes a second or so for each zone. Normal comes close to the shortest route. "
            "Prove optimal goes on until none is shorter, or until the time limit."
        ),
        [tr("Quick"), tr("Normal"), tr("Prove optimal")],
        Search.effort,
    )


def turns() -> list[Parameter]:
    return [
        kinds.choice(
            "U_TURNS",
            tr("U-turns"),
            tr("Allowing them anywhere shortens routes a little, but few trucks can drive those."),
            [tr("Only where there is no other way"), tr("Anywhere")],
            Rules.u_turns,
        ),
        kinds.choice(
            "DRIVING_SIDE",
            tr("Driving side"),
            tr("It decides which turns cross the oncoming traffic."),
            [tr("Right"), tr("Left")],
            Rules.driving_side,
        ),
        kinds.number(
            "ACROSS_DELAY_S",
            tr("Delay for a turn across traffic (seconds)"),
            tr("Added for each left turn where traffic drives on the right, and the reverse."),
            Rules.across_delay_s,
        ),
        kinds.number(
            "WITH_DELAY_S",
            tr("Delay for a turn with traffic (seconds)"),
            tr("Added for each turn to the kerb side."),
            Rules.with_delay_s,
        ),
        kinds.number(
            "U_TURN_DELAY_S",
            tr("Delay for a U-turn (seconds)"),
            tr("Added for each U-turn, also at a dead end."),
            Rules.u_turn_delay_s,
        ),
    ]


def _depot_and_tip() -> list[Parameter]:
    return [
        kinds.source(
            "DEPOT",
            tr("Depot"),
            tr("Where routes start and end. Of several points, each zone uses the best."),
            kinds.POINTS,
            optional=True,
        ),
        kinds.source(
            "TIP",
            tr("Tip"),
            tr("Where trucks unload. Of several points, each zone uses the best."),
            kinds.POINTS,
            optional=True,
        ),
    ]


def _start() -> list[Parameter]:
    return [
        kinds.source(
            "START_POINTS",
            tr("Start points"),
            tr("Without a depot, each route starts at the point that is nearest to its zone."),
            kinds.POINTS,
            optional=True,
        ),
        kinds.flag(
            "RETURN_TO_START",
            tr("End each route where it started"),
            tr("Untick it to let a route end as soon as its work is done."),
            Rules.return_to_start,
        ),
    ]


def _loads() -> list[Parameter]:
    return [
        kinds.number(
            "KG_PER_KM",
            tr("Load (kg per km)"),
            tr("The waste on a kilometre of street, where the street has no load of its own."),
            Rules.kg_per_km,
        ),
        kinds.number(
            "DAY_FACTOR",
            tr("Day factor"),
            tr("Multiplies every load: for example 1.5 for the day after one with no collection."),
            Rules.day_factor,
        ),
        kinds.number(
            "CAPACITY_KG",
            tr("Truck capacity (kg)"),
            tr("A truck goes to unload before it would carry more. With 0, it never fills."),
            Rules.capacity_kg,
        ),
        kinds.number(
            "UNLOAD_MIN",
            tr("Time to unload (minutes)"),
            tr("Added for each visit to the tip."),
            Rules.unload_min,
        ),
        kinds.expression(
            "STREET_LOAD_KG",
            tr("Load of each street (kg)"),
            tr("A field or expression, for both kerbs together. NULL means the load per km."),
        ),
    ]


def street_times() -> list[Parameter]:
    return [
        kinds.expression(
            "STREET_COLLECT_KMH",
            tr("Collecting speed of each street (km/h)"),
            tr("A field or expression. NULL means the general collecting speed."),
        ),
        kinds.expression(
            "STREET_PASS_KMH",
            tr("Passing speed of each street (km/h)"),
            tr("A field or expression. NULL means the general passing speed."),
        ),
        kinds.expression(
            "STREET_EXTRA_MIN",
            tr("Extra time in each street (minutes)"),
            tr("A field or expression, for work such as emptying containers. NULL means none."),
        ),
    ]


def _straight_area() -> Parameter:
    return kinds.source(
        "STRAIGHT_AREA",
        tr("Straight-sweep area"),
        tr(
            "Inside these polygons a truck turns only where the street ends, and each "
            "straight run stays with one truck."
        ),
        kinds.POLYGONS,
        optional=True,
    )


def _solving() -> list[Parameter]:
    return [
        kinds.number(
            "TIME_LIMIT",
            tr("Time limit for one route (seconds)"),
            tr(
                "A safety net. When it strikes, the best legal route so far is used and the log "
                "says so; such a result can differ from run to run."
            ),
            Search.time_limit_s,
        ),
        kinds.choice(
            "SOLVER",
            tr("Integer solver"),
            tr("Automatic uses PuLP's solver where one is installed, and SciPy's otherwise."),
            [tr("Automatic"), tr("SciPy")],
            Search.solver,
        ),
    ]
