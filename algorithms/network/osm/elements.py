"""What the XML and PBF readers yield, in the order of the file."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, Union

import numpy as np

from ...arrays import Ints
from .tags import Tags

Texts = np.ndarray  # of Python objects

UNITS_PER_DEGREE = 10_000_000  # the resolution of OpenStreetMap: about a centimetre


class DamagedFile(Exception):
    """The bytes break the format. ``files`` turns this into an error that names the file."""


@dataclass(frozen=True, eq=False)
class Nodes:
    """A batch of nodes."""

    ids: Ints
    places: Ints  # shape (n, 2): longitude and latitude, in UNITS_PER_DEGREE


@dataclass(frozen=True, eq=False)
class Ways:
    """A batch of ways that have a highway tag."""

    ids: Ints
    nodes: Ints  # every way's node ids, one way after another
    sizes: Ints  # how many nodes each way has
    values: Callable[[str], Texts]  # each way's value for a tag's key, or None


@dataclass(frozen=True)
class Member:
    kind: str  # "node", "way" or "relation"
    id: int
    role: str


@dataclass(frozen=True)
class Relation:
    """A turn restriction, for any vehicle."""

    id: int
    members: tuple[Member, ...]
    tags: Tags


Element = Union[Nodes, Ways, Relation]
