"""The pages of one zone's book: an overview, then each leg's map beside its directions."""

from __future__ import annotations

from dataclasses import dataclass

from ...algorithms.progress import Progress
from ...algorithms.reporting.book import Book, Leg
from ...algorithms.reporting.figures import distance, duration, number
from ...algorithms.text import tr
from .directions_table import WIDTH_MM, DirectionsTable
from .maps import SCALE_MM, Maps
from .sheet import Box, Sheets

_EDGE_MM = 11.0
_FOOTER_MM = 9.0
_HEADING_MM = 6.0
_GAP_MM = 3.0
_MIN_MAP_MM = 68.0
_MAX_MAP_MM = 120.0


@dataclass(frozen=True)
class _Panel:
    leg: Leg
    table: DirectionsTable
    height_mm: float  # the least that it needs


def lay_out(sheets: Sheets, maps: Maps, book: Book, credit: str, progress: Progress) -> None:
    """Fill empty sheets with a zone's book."""
    _overview(sheets, maps, book)
    room_mm = sheets.height - 2 * _EDGE_MM - _FOOTER_MM + _GAP_MM
    pages: list[list[_Panel]] = []
    for leg in book.legs:
        progress.check()
        panel = _panel(maps, leg, room_mm)
        if not pages or sum(p.height_mm for p in [*pages[-1], panel]) > room_mm:
            pages.append([])
        pages[-1].append(panel)
    for done, panels in enumerate(pages):
        progress.update(done / len(pages))
        page, y = sheets.add_page(), _EDGE_MM
        spare_mm = (room_mm - sum(panel.height_mm for panel in panels)) / len(panels)
        for panel in panels:
            height_mm = min(panel.height_mm + spare_mm, 1.5 * panel.height_mm)
            box = Box(page, _EDGE_MM, y, sheets.width - 2 * _EDGE_MM, height_mm - _GAP_MM)
            _leg(sheets, maps, book, panel, box)
            y += height_mm
    for page in range(sheets.count):
        _footer(sheets, page, book, credit)


def _overview(sheets: Sheets, maps: Maps, book: Book) -> None:
    route = book.route
    figures = [
        tr("Time: {time}").format(time=duration(route.time_min)),
        tr("Collecting: {km} km").format(km=number(route.collect_km, 1)),
        tr("Passing: {km} km").format(km=number(route.pass_km, 1)),
        tr("Legs: {count}").format(count=len(book.legs)),
    ]
    if route.unload.any():
        figures.append(tr("Trips: {count}").format(count=int(route.unload.sum())))
    notes = [
        book.summary,
        tr(
            "On this map, a number marks where that leg begins. On the next pages each leg has its"
            " own map: begin at 1, and follow the arrows to the black square. Each number there is"
            " a line of the directions beside it. Times are hours and minutes since setting off."
        ),
        tr("Road signs and signals come before these directions."),
    ]
    box = Box(sheets.add_page(), _EDGE_MM, _EDGE_MM, sheets.width - 2 * _EDGE_MM, 10)
    sheets.one_line(box, book.title, 20, bold=True)
    sheets.one_line(box._replace(y=box.y + 10), "   ·   ".join(figures), 10.5)
    notes_y = sheets.height - _EDGE_MM - _FOOTER_MM - 32
    sheets.label(box._replace(y=notes_y, height=32), "\n".join(notes), 9.5)
    top = box.y + 17
    maps.overview(sheets, box._replace(y=top, height=notes_y - top - SCALE_MM - _GAP_MM), book)


def _panel(maps: Maps, leg: Leg, room_mm: float) -> _Panel:
    around_mm = _HEADING_MM + _GAP_MM
    table = DirectionsTable(leg.lines, room_mm - around_mm)
    map_mm = min(max(maps.height_mm(leg), _MIN_MAP_MM), _MAX_MAP_MM) + SCALE_MM
    return _Panel(leg, table, max(table.height_mm, map_mm) + around_mm)


def _leg(sheets: Sheets, maps: Maps, book: Book, panel: _Panel, box: Box) -> None:
    leg, route = panel.leg, book.route
    heading = box._replace(height=_HEADING_MM)
    title = tr("Leg {leg} of {count}").format(leg=leg.number, count=len(book.legs))
    sheets.label(heading, title, 12, bold=True)
    length = distance(route.length_m[leg.steps].sum())
    if route.trip[-1] > 1:
        length = tr("Trip {trip}, {distance}").format(trip=leg.trip, distance=length)
    sheets.label(heading._replace(y=box.y + 1), length, 9, right=True)
    body = box._replace(y=box.y + _HEADING_MM, height=box.height - _HEADING_MM)
    map_box = body._replace(width=box.width - WIDTH_MM - _GAP_MM, height=body.height - SCALE_MM)
    maps.leg(sheets, map_box, book, leg)
    panel.table.place(sheets, body._replace(x=box.x + box.width - WIDTH_MM, width=WIDTH_MM))


def _footer(sheets: Sheets, page: int, book: Book, credit: str) -> None:
    top = sheets.height - _EDGE_MM - _FOOTER_MM + 2
    box = Box(page, _EDGE_MM, top, sheets.width - 2 * _EDGE_MM, 4)
    sheets.line(page, [(box.x, top - 0.5), (box.x + box.width, top - 0.5)])
    key = tr(
        "Solid line, bold words: collect. Dashed line: pass, that is, drive without collecting."
    )
    sheets.one_line(box, key, 7.5)
    sheets.label(box._replace(y=top + 3.5), credit, 7.5)
    place = tr("{zone}, page {page} of {count}").format(
        zone=book.title, page=page + 1, count=sheets.count
    )
    half = box._replace(x=sheets.width / 2, y=top + 3.5, width=box.width / 2)
    sheets.one_line(half, place, 8.5, bold=True, right=True)
