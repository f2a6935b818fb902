"""Turn restrictions."""

from __future__ import annotations

from dataclasses import dataclass

from ..settings import LonLat


@dataclass(frozen=True)
class Restriction:
    """One row of a restrictions layer. Streets are named by their ``street_id``.

    ``no`` bars driving from, via and to in a row. ``only`` bars every other way on for a truck
    that reaches the junction on ``from_street``. With the same street twice, it is a U-turn.
    """

    kind: str  # "no" or "only"; anything else makes the row broken
    from_street: int
    to_street: int
    via_streets: tuple[int, ...] = ()  # in driving order
    lonlat: LonLat | None = None  # the junction where the truck leaves from_street
