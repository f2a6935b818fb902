"""The choices of how zones grow.

Imports no third-party package, so that the dialog loads even where one is missing.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

from ...errors import InputError
from ...text import tr


class Unit(IntEnum):
    """What a zone takes at each step."""

    STREETS = 0
    CIRCUITS = 1


class Distance(IntEnum):
    """How far a unit is from a k-node, given the distance to each of its junctions."""

    AVERAGE = 0
    FARTHEST = 1


class Criterion(IntEnum):
    """How a zone is weighed."""

    PARTIAL = 0
    TOTAL = 1
    POSTMAN = 2


class Feedback(IntEnum):
    """How a postman's result counts in the steps that follow it."""

    NONE = 0
    F1 = 1
    F2 = 2
    F3 = 3
    F4 = 4


@dataclass(frozen=True)
class Growth:
    """One of the paper's heuristics."""

    unit: Unit = Unit.STREETS
    distance: Distance = Distance.AVERAGE
    criterion: Criterion = Criterion.PARTIAL
    postman_every: int = 0  # in steps; 0 is never
    feedback: Feedback = Feedback.NONE
    factor: float = 5.0  # F_obl / F_opt: a metre collected weighs as this many passed

    def __post_init__(self) -> None:
        if not self.factor > 0:
            raise InputError(tr("The factor must be above 0."))
        if self.postman_every < 0:
            raise InputError(tr("The steps between postman tours cannot be negative."))


@dataclass(frozen=True)
class Sampling:
    """What to record as zones grow."""

    every: int = 100  # in steps
    postman: bool = False  # also time a tour of each zone

    def __post_init__(self) -> None:
        if self.every < 1:
            raise InputError(tr("The steps between samples must be 1 or more."))
