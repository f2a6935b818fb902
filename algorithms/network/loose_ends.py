"""Finds where a street drawn by hand ends on the side of another."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Ints, Points
from .streets import Network

_ON_STREET_M = 0.05  # snapping on a canvas in another CRS misses a long segment by this much
_SAMPLE_M = 20.0


@dataclass(frozen=True, order=True)
class Touch:
    """The end of one street that lies on the side of another."""

    segment: int  # of the street touched
    share: float  # of that segment
    street: int  # the street that ends here
    vertex: int  # its first, 0, or its last, -1


def find_touches(network: Network) -> dict[int, list[Touch]]:
    """Return, for each street touched, the touches in order along it.

    Only dead ends count, and the ends of streets with no id yet: any other junction that
    happens to lie on a street is a bridge or a tunnel.
    """
    ends = np.concatenate([network.tail, network.head])
    is_new = np.tile([street.street_id <= 0 for street in network.streets], 2)
    loose = np.flatnonzero((np.bincount(ends)[ends] == 1) | is_new)
    loose = loose[np.unique(ends[loose], return_index=True)[1]]
    touches: dict[int, list[Touch]] = defaultdict(list)
    if not len(loose):
        return {}
    xy = network.junction_xy[ends[loose]]
    for street, near in _near_pairs(network, xy, ends[loose]).tolist():
        found = _on_side(xy[near], network.shape_xy(street))
        if found:
            is_head, toucher = divmod(int(loose[near]), len(network))
            touches[street].append(Touch(*found, toucher, -is_head))
    return {street: sorted(along) for street, along in touches.items()}


def cut(line: Points, touches: list[Touch], lines: list[Points]) -> list[Points]:
    """Cut a line at its touches. All lines are in one system of coordinates, whichever it is."""
    pieces = []
    start, first = line[0], 1
    for touch in touches:
        end = lines[touch.street][touch.vertex]
        pieces.append(np.vstack([start, line[first : touch.segment + 1], end]))
        start, first = end, touch.segment + 1
    return [*pieces, np.vstack([start, line[first:]])]


def _near_pairs(network: Network, xy: Points, junctions: Ints) -> Ints:
    """Return rows of a street, and a point that is near it but is not one of its ends."""
    counts = np.ceil(network.length_m / _SAMPLE_M).astype(int).clip(1, 10_000)
    owner = np.repeat(np.arange(len(network)), counts)
    rank = np.arange(len(owner)) - np.repeat(np.cumsum(counts) - counts, counts)
    samples = network.points_along(owner, (rank + 0.5) * (network.length_m / counts)[owner])
    near = cKDTree(samples).sparse_distance_matrix(
        cKDTree(xy), 0.6 * _SAMPLE_M, output_type="ndarray"
    )
    street, at = owner[near["i"]], junctions[near["j"]]
    apart = (network.tail[street] != at) & (network.head[street] != at)
    return np.unique(np.column_stack([street, near["j"]])[apart], axis=0)


def _on_side(point: Points, line: Points) -> tuple[int, float] | None:
    """Return the segment that a point lies on, and how far along, unless it is at an end."""
    start, span = line[:-1], np.diff(line, axis=0)
    share = ((point - start) * span).sum(axis=1) / np.maximum((span**2).sum(axis=1), 1e-12)
    share = share.clip(0, 1)
    off_m = np.hypot(*(start + share[:, None] * span - point).T)
    segment = int(off_m.argmin())
    if off_m[segment] > _ON_STREET_M or np.hypot(*(line[[0, -1]] - point).T).min() <= _ON_STREET_M:
        return None
    return segment, float(share[segment])
