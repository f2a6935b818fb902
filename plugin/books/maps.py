"""The maps of a route book. They are black, white and grey, to survive any printer."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsLineString,
    QgsPoint,
    QgsRectangle,
    QgsVectorLayer,
)

from ...algorithms.arrays import Floats, Points
from ...algorithms.reporting.book import Book, Leg, Line
from ...algorithms.reporting.figures import distance, round_length_m
from ...algorithms.reporting.plan import FinishedPlan
from ...algorithms.text import tr
from . import symbols
from .sheet import Box, Sheets

SCALE_MM = 4.0  # the room that a scale bar takes below its map
_MARGIN_MM = 11.0  # around the route, for its badges and names
_MIN_M_PER_MM = 2.5  # any closer, and a short leg would show no landmark
_BADGE_GAP_MM = 5.2


@dataclass(frozen=True)
class _View:
    """The part of the plane that a map shows."""

    box: Box
    centre: Floats
    m_per_mm: float

    @classmethod
    def around(cls, xy: Points, box: Box) -> _View:
        room_mm = np.array([box.width, box.height]) - 2 * _MARGIN_MM
        m_per_mm = max(_MIN_M_PER_MM, float((np.ptp(xy, axis=0) / room_mm).max()))
        return cls(box, (xy.min(axis=0) + xy.max(axis=0)) / 2, m_per_mm)

    @property
    def half_m(self) -> Floats:
        return np.array([self.box.width, self.box.height]) * self.m_per_mm / 2

    def holds(self, xy: Floats) -> bool:
        return bool((abs(xy - self.centre) < self.half_m).all())


class Maps:
    """Draws a plan's maps onto sheets."""

    def __init__(self, plan: FinishedPlan) -> None:
        self._network = network = plan.network
        shapes = [network.shape_xy(street) for street in range(len(network))]
        self._lowest = np.array([shape.min(axis=0) for shape in shapes])
        self._highest = np.array([shape.max(axis=0) for shape in shapes])

    def overview(self, sheets: Sheets, box: Box, book: Book) -> None:
        """Draw a zone's streets, with the place where each leg begins."""
        network, route = self._network, book.route
        collected = np.unique(route.street[route.collect])
        passed = np.setdiff1d(route.street, collected)
        to_xy = network.plane.to_xy
        view = _View.around(to_xy(book.lonlat), box)
        if len(collected):
            corners = np.concatenate([self._lowest[collected], self._highest[collected]])
            zone_view = _View.around(corners, box)
            if view.m_per_mm > 1.5 * zone_view.m_per_mm:  # a far depot must not shrink the zone
                view = zone_view
        drawn = [
            (network.shape_xy(street), action)
            for streets, action in ((passed, "pass"), (collected, "collect"))
            for street in streets
        ]
        badges = [(to_xy(leg.lonlat[:1])[0], leg.number) for leg in book.legs]
        flags: dict[tuple[float, ...], dict[str, None]] = {}  # by place, each word once
        for stop in book.stops:
            flags.setdefault(tuple(to_xy(stop.lonlat)[0].round(1)), {})[_flag(stop)] = None
        layers = [
            _badges(view, badges),
            symbols.flags(_points((np.array(at), " / ".join(f)) for at, f in flags.items())),
            symbols.overview(_lines(drawn)),
            self._streets(view, set(), names=view.m_per_mm < 25),
        ]
        _draw(sheets, view, layers)

    def leg(self, sheets: Sheets, box: Box, book: Book, leg: Leg) -> None:
        """Draw a leg, with the number of each line of its directions where that line begins."""
        to_xy = self._network.plane.to_xy
        view = _View.around(to_xy(leg.lonlat), box)
        drives = [(to_xy(line.lonlat), line) for line in leg.drives]
        last = leg.lines[-1]
        onwards = tr("Leg {leg}").format(leg=leg.number + 1) if last.direction else _flag(last)
        badges = [(xy[0], line.number) for xy, line in drives]
        named = [(xy, line.direction.name) for xy, line in drives if line.direction]
        layers = [
            _badges(view, badges),
            symbols.flags(_points([(drives[-1][0][-1], onwards)])),
            symbols.leg(_lines((xy, line.action) for xy, line in drives)),
            symbols.route_names(_lines(named)),
            self._streets(view, set(book.route.street[leg.steps].tolist()), names=True),
        ]
        _draw(sheets, view, layers)

    def _streets(self, view: _View, left_out: set[int], *, names: bool) -> QgsVectorLayer:
        """Return the streets in view, as the ground for a route."""
        network = self._network
        near = (self._highest >= view.centre - view.half_m) & (
            self._lowest <= view.centre + view.half_m
        )
        streets = [s for s in np.flatnonzero(near.all(axis=1)).tolist() if s not in left_out]
        rows = ((network.shape_xy(s), network.streets[s].name if names else "") for s in streets)
        return symbols.streets(_lines(rows), width_mm=float(np.clip(7 / view.m_per_mm, 0.15, 1)))


def _flag(stop: Line) -> str:
    return {"start": tr("Start"), "unload": tr("Unload"), "end": tr("End")}[stop.action]


def _badges(view: _View, badges: Sequence[tuple[Floats, int]]) -> QgsVectorLayer:
    """Return numbered badges. One that would hide another is moved aside."""
    gap_m = _BADGE_GAP_MM * view.m_per_mm
    turns = np.radians(np.arange(45, 405, 45))
    ring = np.column_stack([np.cos(turns), np.sin(turns)]) * gap_m
    taken = np.full((1, 2), np.inf)
    rows = []
    for xy, number in badges:
        if view.holds(xy):
            spots = np.concatenate([[xy], *(xy + far * ring for far in (0.5, 1.05, 2))])
            crowded = np.linalg.norm(spots[:, None] - taken, axis=2).min(axis=1) < gap_m
            spot = spots[crowded.argmin()]
            taken = np.vstack([taken, spot])
            rows.append((spot, str(number)))
    return symbols.badges(_points(rows))


def _draw(sheets: Sheets, view: _View, layers: Sequence[QgsVectorLayer]) -> None:
    """Add the map, and below it a scale bar and where north is."""
    box = view.box
    corners = np.concatenate([view.centre - view.half_m, view.centre + view.half_m])
    sheets.map(box, layers, QgsRectangle(*corners.tolist()))
    metres = round_length_m(30 * view.m_per_mm)
    left, right, y = box.x, box.x + metres / view.m_per_mm, box.y + box.height + 1.5
    sheets.line(box.page, [(left, y), (left, y + 1.5), (right, y + 1.5), (right, y)])
    caption = Box(box.page, right + 1.5, y - 0.6, box.x + box.width - right - 1.5, SCALE_MM)
    sheets.label(caption, distance(metres), 7)
    sheets.label(caption, tr("North is up"), 7, right=True)


def _lines(rows: Iterable[tuple[Points, str]]) -> QgsVectorLayer:
    return _layer("LineString", ((QgsLineString(*xy.T.tolist()), words) for xy, words in rows))


def _points(rows: Iterable[tuple[Floats, str]]) -> QgsVectorLayer:
    return _layer("Point", ((QgsPoint(*xy.tolist()), words) for xy, words in rows))


def _layer(kind: str, rows: Iterable[tuple[Any, str]]) -> QgsVectorLayer:
    # Any CRS in metres will do for the plane, since nothing is reprojected.
    layer = QgsVectorLayer(f"{kind}?crs=EPSG:3857&field={symbols.WORDS}:string(0)", "", "memory")
    features = []
    for shape, words in rows:
        feature = QgsFeature()
        feature.setGeometry(QgsGeometry(shape))
        feature.setAttributes([words])
        features.append(feature)
    layer.dataProvider().addFeatures(features)
    return layer
