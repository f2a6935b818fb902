"""The points that each zone's outline must hold, and those that none may."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import Delaunay, cKDTree
from shapely.geometry import LineString, Point, Polygon
from shapely.ops import linemerge, unary_union

from ...arrays import Bools, Ints, Points
from ...network.streets import Network, components
from ...progress import Progress
from .shapes import parts, spaced

OUTSIDE = 0  # the zone of the posts around the town

_SPACING_M = 70.0  # between the posts of a long street
_CROWDED_M = 35.0  # nearer than this to another zone, only a midpoint keeps its post
_RING_M = 110.0  # from the outermost streets to the posts around the town
_BAY_M = 450.0  # a bay with a narrower mouth is part of the town
_NUDGE_M = 0.04


@dataclass(frozen=True)
class Posts:
    xy: Points
    zone: Ints


def set_posts(network: Network, zoning: Ints, progress: Progress) -> Posts:
    """Return posts at every zoned street's midpoint, along the rest of it, and around the town."""
    streets = np.flatnonzero(zoning > 0)
    midpoints = Posts(network.midpoint_xy[streets], zoning[streets])
    posts = _join(_nudged_apart(midpoints), _along_streets(network, streets, zoning))
    is_midpoint = np.arange(len(posts.zone)) < len(streets)
    progress.update(0.2)
    mesh = triangulate(posts.xy)
    progress.update(0.6)
    keep = is_midpoint | ~_crowded(posts)
    keep &= ~_stranded(posts, mesh, keep, is_midpoint)
    ring_xy = _ring(mesh, progress)
    ring = Posts(ring_xy, np.full(len(ring_xy), OUTSIDE))
    return _join(Posts(posts.xy[keep], posts.zone[keep]), ring)


def triangulate(xy: Points) -> Delaunay:
    """Triangulate these points and, after them, the four corners of a wide frame.

    The frame makes one point, or a row of them, as good as any other town. A millimetre of noise
    spares Qhull the ties of a perfect grid.
    """
    (west, south), (east, north) = xy.min(axis=0) - 2 * _BAY_M, xy.max(axis=0) + 2 * _BAY_M
    points = np.concatenate([xy, [(west, south), (east, south), (east, north), (west, north)]])
    return Delaunay(points + np.random.default_rng(0).uniform(-1e-3, 1e-3, points.shape))


def _join(a: Posts, b: Posts) -> Posts:
    return Posts(np.concatenate([a.xy, b.xy]), np.concatenate([a.zone, b.zone]))


def _nudged_apart(midpoints: Posts) -> Posts:
    """Part the midpoints of different zones that coincide, as a bridge's and the road's below."""
    a, b = cKDTree(midpoints.xy).query_pairs(_NUDGE_M / 2, output_type="ndarray").T
    place = components(len(midpoints.xy), a, b)
    xy = midpoints.xy.copy()
    for shared in np.unique(place[a[midpoints.zone[a] != midpoints.zone[b]]]):
        here = np.flatnonzero(place == shared)
        zones, rank = np.unique(midpoints.zone[here], return_inverse=True)
        angle = 2 * np.pi * rank / len(zones)
        xy[here] += _NUDGE_M * np.column_stack([np.cos(angle), np.sin(angle)])
    return Posts(xy, midpoints.zone)


def _along_streets(network: Network, streets: Ints, zoning: Ints) -> Posts:
    """Return a post for each zone at each of its junctions, and more along the long streets."""
    ends = np.concatenate([network.tail[streets], network.head[streets]])
    junction, zone = np.unique([ends, np.tile(zoning[streets], 2)], axis=1)

    extra = np.ceil(network.length_m[streets] / 2 / _SPACING_M).astype(int) - 1  # in each half
    owner = np.repeat(streets, extra)
    rank = 1 + np.arange(len(owner)) - np.repeat(np.cumsum(extra) - extra, extra)
    length_m = network.length_m[owner]
    from_end_m = length_m / 2 * rank / np.repeat(extra + 1, extra)
    both = np.tile(owner, 2)
    between = network.points_along(both, np.concatenate([from_end_m, length_m - from_end_m]))
    return _join(Posts(network.junction_xy[junction], zone), Posts(between, zoning[both]))


def _crowded(posts: Posts) -> Bools:
    """Mark the posts so near another zone's that the border would have to wind between them."""
    pairs = cKDTree(posts.xy).query_pairs(_CROWDED_M, output_type="ndarray")
    crowded = np.zeros(len(posts.zone), dtype=bool)
    crowded[pairs[posts.zone[pairs[:, 0]] != posts.zone[pairs[:, 1]]]] = True
    return crowded


def _stranded(posts: Posts, mesh: Delaunay, keep: Bools, is_midpoint: Bools) -> Bools:
    """Mark the posts that would make an enclave with no midpoint in it, as a tunnel's can."""
    a, b = _edges(mesh)
    zone = np.append(np.where(keep, posts.zone, OUTSIDE), [OUTSIDE] * 4)
    same = zone[a] == zone[b]
    patch = components(len(zone), a[same], b[same])[: len(keep)]
    return ~np.isin(patch, patch[is_midpoint])


def _edges(mesh: Delaunay) -> tuple[Ints, Ints]:
    """Return the ends of each triangle's three edges, in the order of ``mesh.neighbors``."""
    return mesh.simplices[:, [1, 2, 0]].ravel(), mesh.simplices[:, [2, 0, 1]].ravel()


def _ring(mesh: Delaunay, progress: Progress) -> Points:
    """Return points around the town. What it encloses, such as a park, is part of it."""
    a, b = _edges(mesh)
    wide = np.hypot(*(mesh.points[a] - mesh.points[b]).T) > _BAY_M
    # Flood in from beyond the frame, which stands for one more triangle, through the wide edges.
    beyond = len(mesh.simplices)
    triangle = np.repeat(np.arange(beyond), 3)
    across = np.where(mesh.neighbors < 0, beyond, mesh.neighbors).ravel()
    basin = components(beyond + 1, triangle[wide], across[wide])
    is_shore = ~wide & (basin[triangle] == basin[beyond])
    shore = np.unique(np.sort([a[is_shore], b[is_shore]], axis=0), axis=1).T

    lone = np.setdiff1d(np.arange(len(mesh.points) - 4), a[~wide])
    shapes = [Point(xy) for xy in mesh.points[lone]]
    if len(shore):
        shapes += parts(linemerge([LineString(ends) for ends in mesh.points[shore]]))
    progress.check()
    belt = unary_union([shape.buffer(_RING_M, 3) for shape in shapes])
    progress.check()
    town = unary_union([Polygon(part.exterior) for part in parts(belt)])
    return np.concatenate([spaced(part.exterior, _SPACING_M) for part in parts(town)])
