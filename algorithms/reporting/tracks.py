"""A folder for drivers' devices: a GPX 1.1 file per zone, and the directions as CSV."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from pathlib import Path

from ..arrays import Floats, Points
from ..progress import SILENT, Progress
from ..text import tr
from .book import Book, route_books
from .figures import clock
from .files import file_safe, write_text
from .markup import Markup, tag
from .plan import FinishedPlan

DIRECTIONS_FILE = "directions.csv"
_COLUMNS = (
    *("zone", "zone_name", "trip", "leg", "line", "time", "directions", "action", "name"),
    *("blocks", "length_m", "first_seq", "last_seq"),
)


def write_tracks(
    plan: FinishedPlan,
    folder: Path,
    *,
    split_legs: bool = False,
    separator: str = ",",
    progress: Progress = SILENT,
) -> None:
    """Write the files into a folder, which need not exist yet."""
    books = list(route_books(plan, progress.part(0, 0.6)))
    digits = len(str(max(route.zone for route in plan.routes)))
    texts: dict[Path, str] = {}
    for book in books:
        progress.part(0.6, 1).update(len(texts) / len(books))
        zone = book.route.zone
        stem = f"zone-{zone:0{digits}}-{file_safe(plan.zone_names.get(zone, ''))}".rstrip("-")
        texts[folder / f"{stem}.gpx"] = gpx(plan, book, split_legs=split_legs)
    texts[folder / DIRECTIONS_FILE] = directions_csv(plan, books, separator)
    # Writing comes last, so that cancelling never leaves a mix of two plans.
    for path, text in texts.items():
        write_text(path, text)
    others = sorted(path.name for path in folder.glob("zone-*.gpx") if path not in texts)
    if others:
        progress.warn(
            tr(
                "The folder also holds tracks that were not written now: {files}. Delete them if"
                " they belong to an older plan."
            ).format(files=", ".join(others))
        )


def gpx(plan: FinishedPlan, book: Book, *, split_legs: bool = False) -> str:
    """Return a zone's GPX file: its stops as waypoints, and a track for the route or each leg."""
    about = [tag("name", book.title)]
    if plan.from_osm:
        licence = tag("license", "https://opendatacommons.org/licenses/odbl/")
        about.append(tag("desc", plan.credit))
        about.append(tag("copyright", licence, author="OpenStreetMap contributors"))
    stops = [_point("wpt", stop.lonlat[0], tag("name", stop.text)) for stop in book.stops]
    if split_legs:
        tracks = [
            _track(
                tr("{zone}, leg {leg} of {count}").format(
                    zone=book.title, leg=leg.number, count=len(book.legs)
                ),
                leg.lonlat,
                tag("desc", "\n".join(line.text for line in leg.lines)),
                tag("number", leg.number),
            )
            for leg in book.legs
        ]
    else:
        tracks = [_track(book.title, book.lonlat)]
    root = tag(
        "gpx",
        tag("metadata", *about),
        *stops,
        *tracks,
        version="1.1",
        creator="Waste Zones",
        xmlns="http://www.topografix.com/GPX/1/1",
    )
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{root}\n'


def directions_csv(plan: FinishedPlan, books: Sequence[Book], separator: str = ",") -> str:
    """Return a row per line of directions, after the byte-order mark that Excel needs."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(_COLUMNS)
    for book in books:
        zone = book.route.zone
        for leg in book.legs:
            for line in leg.lines:
                row = [zone, plan.zone_names.get(zone, ""), leg.trip, leg.number, line.number or ""]
                row += [clock(line.start_min), line.text, line.action]
                if drive := line.direction:
                    row += [drive.name, drive.blocks, round(drive.length_m)]
                    row += [drive.steps.start + 1, drive.steps.stop]
                row += [""] * (len(_COLUMNS) - len(row))
                writer.writerow(map(_inert, row))
    return "\ufeff" + text.getvalue()


def _inert(cell: object) -> object:
    """Mark as text, with an apostrophe, what a spreadsheet would run as a formula."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + cell
    return cell


def _track(name: str, lonlat: Points, *details: Markup) -> Markup:
    points = (_point("trkpt", point) for point in lonlat.tolist())
    return tag("trk", tag("name", name), *details, tag("trkseg", *points))


def _point(kind: str, lonlat: Floats, *details: Markup) -> Markup:
    return Markup("\n" + tag(kind, *details, lat=f"{lonlat[1]:.7f}", lon=f"{lonlat[0]:.7f}"))
