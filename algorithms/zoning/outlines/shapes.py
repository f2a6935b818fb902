"""Small helpers that work on shapely 1.8 and 2."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...arrays import Points


def parts(shape: Any) -> list[Any]:
    """Return the parts of a shape, whether it has one or several."""
    return list(getattr(shape, "geoms", [shape]))


def spaced(ring: Any, step_m: float) -> Points:
    """Return points evenly spaced around a closed line, at most so far apart."""
    xy = np.array(ring.coords)
    along_m = np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(xy, axis=0).T))])
    at = np.linspace(0, along_m[-1], int(along_m[-1] / step_m) + 1, endpoint=False)
    return np.column_stack([np.interp(at, along_m, xy[:, axis]) for axis in (0, 1)])
