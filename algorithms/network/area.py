"""The service area: a street belongs to it when its midpoint lies in it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry
from shapely.prepared import prep

from ..arrays import Bools, Points
from ..errors import InputError
from ..progress import SILENT, Progress
from ..text import tr
from .streets import Network


def collect_within(network: Network, area: BaseGeometry, progress: Progress = SILENT) -> Network:
    """Return the network with nothing to collect outside an area in longitude and latitude."""
    inside = covered(area, network.plane.to_lonlat(network.midpoint_xy), progress)
    if not inside.any():
        raise area_misses_streets()
    return Network(
        [
            replace(street, required=False) if street.required and not within else street
            for street, within in zip(network.streets, inside.tolist())
        ]
    )


def covered(area: BaseGeometry, points: Points, progress: Progress = SILENT) -> Bools:
    """Mark the points that lie in an area or on its edge."""
    inside = ((area.bounds[:2] <= points) & (points <= area.bounds[2:])).all(axis=1)
    covers = prep(area).covers
    for i in np.flatnonzero(inside).tolist():
        progress.check()
        inside[i] = covers(Point(points[i]))
    return inside


def area_misses_streets() -> InputError:
    return InputError(tr("No street lies in the area. Check the area's place and its CRS."))
