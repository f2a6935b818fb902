"""The k-nodes layer."""

from __future__ import annotations

from dataclasses import dataclass

from ...algorithms.arrays import Ints, Points
from ...algorithms.errors import InputError
from ...algorithms.progress import SILENT, Progress
from ...algorithms.settings import MAX_ZONE_NUMBER
from ...algorithms.text import tr
from ...algorithms.zoning.growth.seeds import zone_numbers
from .. import styles
from . import fields as f
from .geometry import from_lonlat, point, read_points
from .streets import Streets
from .table import POINT, Table


@dataclass(frozen=True, eq=False)
class KNodes:
    xy: Points  # on the network's plane
    numbers: Ints  # of their zones


def read_knodes(table: Table, streets: Streets, progress: Progress = SILENT) -> KNodes:
    """Return any layer's points, with the zone numbers that its ``zone`` field asks for."""
    if not table.features:
        raise InputError(
            tr(
                "The layer “{layer}” has no k-nodes. Add a point for each zone, or run “Place "
                "k-nodes”."
            ).format(layer=table.name)
        )
    xy = streets.network.plane.to_xy(read_points(table))
    wanted = []
    for geometry, zone in zip(table.geometries(), table.ids(f.ZONE)):
        wanted += [zone if zone <= MAX_ZONE_NUMBER else 0 for _ in geometry.vertices()]
    return KNodes(xy, zone_numbers(wanted, progress))


def knodes_table(streets: Streets, knodes_xy: Points) -> Table:
    """Return k-nodes, given on the network's plane, numbered from 1."""
    places = from_lonlat(streets.network.plane.to_lonlat(knodes_xy), streets.source)
    rows = ((point(place), [zone]) for zone, place in enumerate(places, 1))
    return Table.of(f.KNODES, rows, POINT, streets.source.crs, styles.knodes)
