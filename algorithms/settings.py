"""What a planner can choose, with each default.

Imports no third-party package, so that the dialogs load even where one is missing.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from typing import Any

from .errors import InputError
from .text import tr

MAX_STREETS = 500_000
MAX_ZONES = 1_000
MAX_ZONE_NUMBER = 2**31 - 1  # the most that an integer field holds

LonLat = tuple[float, float]  # degrees, WGS 84


class UTurns(IntEnum):
    WHERE_NEEDED = 0
    ANYWHERE = 1


class DrivingSide(IntEnum):
    RIGHT = 0
    LEFT = 1


class Effort(IntEnum):
    QUICK = 0
    NORMAL = 1
    PROVE_OPTIMAL = 2


class Formulation(IntEnum):
    STRENGTHENED = 0
    PAPER = 1  # section 2.5 as written, with no odd cuts


class Solver(IntEnum):
    """Who solves integer programs. Linear programs always go to SciPy."""

    AUTOMATIC = 0  # PuLP where it has a solver, else SciPy
    SCIPY = 1


class Measure(IntEnum):
    """What balancing makes equal."""

    TIME = 0
    LENGTH = 1  # collected
    LOAD = 2


@dataclass(frozen=True)
class Rules:
    """How a truck drives and works. A street's own values override the speeds and the load."""

    collect_kmh: float = 6.0
    pass_kmh: float = 30.0
    u_turns: UTurns = UTurns.WHERE_NEEDED
    driving_side: DrivingSide = DrivingSide.RIGHT
    across_delay_s: float = 0.0  # a turn across oncoming traffic
    with_delay_s: float = 0.0  # a turn to the kerb side
    u_turn_delay_s: float = 0.0
    depots: tuple[LonLat, ...] = ()
    tips: tuple[LonLat, ...] = ()
    starts: tuple[LonLat, ...] = ()  # without a depot: a zone starts at the one nearest to it
    return_to_start: bool = True
    kg_per_km: float = 0.0
    day_factor: float = 1.0  # multiplies every load
    capacity_kg: float = 0.0  # 0: the truck never fills
    unload_min: float = 0.0
    straight_area: Any = None  # a shapely polygon in degrees, crossed in straight lines

    def __post_init__(self) -> None:
        if not (self.collect_kmh > 0 and self.pass_kmh > 0):
            raise InputError(tr("The collecting and passing speeds must be above 0 km/h."))
        delays = (self.across_delay_s, self.with_delay_s, self.u_turn_delay_s, self.unload_min)
        if min(*delays, self.kg_per_km, self.day_factor, self.capacity_kg) < 0:
            raise InputError(tr("Delays, loads and the truck's capacity cannot be negative."))
        if self.capacity_kg and not (self.tips or self.depots):
            raise InputError(
                tr("A truck that fills needs somewhere to unload: give a tip, or no capacity.")
            )
        if self.depots and self.starts:
            raise InputError(
                tr("Routes start at the depot: give a depot or start points, not both.")
            )


@dataclass(frozen=True)
class Search:
    """How hard to look for the shortest route."""

    effort: Effort = Effort.NORMAL
    seed: int = 0
    time_limit_s: float = 120.0  # for one route: a safety net, as effort is counted in iterations
    formulation: Formulation = Formulation.STRENGTHENED
    solver: Solver = Solver.AUTOMATIC
    model_folder: Path | None = None  # where to save each zone's model as an LP file


@dataclass(frozen=True)
class Balancing:
    """What balancing aims for."""

    measure: Measure = Measure.TIME
    few_changes: bool = False  # move as few streets as will balance the zones


@dataclass(frozen=True)
class Shift:
    """The working day that the longest route must fit."""

    hours: float = 8.0
    margin_min: float = 0.0

    def __post_init__(self) -> None:
        if self.limit_min <= 0:
            raise InputError(tr("The margin leaves no time in the shift: shorten the margin."))

    @property
    def limit_min(self) -> float:
        return 60 * self.hours - self.margin_min


USUAL_RULES, USUAL_SEARCH, USUAL_BALANCING, USUAL_SHIFT = Rules(), Search(), Balancing(), Shift()
