"""Reads a streets layer, whatever was done to it by hand."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...algorithms.arrays import Ints, Points
from ...algorithms.errors import InputError
from ...algorithms.network.loose_ends import cut, find_touches
from ...algorithms.network.streets import Network, Street
from ...algorithms.progress import SILENT, Progress
from ...algorithms.settings import MAX_STREETS, MAX_ZONE_NUMBER, MAX_ZONES
from ...algorithms.text import tr
from . import fields as f
from .geometry import line_parts, lines_to_lonlat
from .street_values import StreetValues
from .streets import Streets
from .table import LINE, Table


@dataclass(frozen=True, eq=False)
class _Piece:
    row: int  # the feature that it is all or part of
    shape: Points  # in the layer's CRS
    street: Street


def read_streets(
    table: Table, values: StreetValues | None = None, progress: Progress = SILENT
) -> Streets:
    """Return a layer's streets. Whatever had to be mended on the way is reported."""
    require_streets_layer(table)
    values = values or StreetValues()
    pieces = _pieces(table, values, progress)
    network = Network([piece.street for piece in pieces])
    progress.check()
    pieces = _split_where_touched(pieces, network, progress)
    if len(pieces) > len(network):
        network = Network([piece.street for piece in pieces])
    row = np.array([piece.row for piece in pieces])
    if values.load_kg or values.extra_min:
        network = _with_shares(network, row)

    renumbered = int((network.street_id != [s.street_id for s in network.streets]).sum())
    if renumbered:
        progress.info(
            tr("Streets given a new id, as theirs was missing or repeated: {count}.").format(
                count=renumbered
            )
        )
    zoning = np.array(_zones(table), dtype=np.int64)[row]
    problem, names = table.column(f.PROBLEM), table.column(f.ZONE_NAME)
    return Streets(
        network=network,
        source=table,
        row=row,
        shapes=[piece.shape for piece in pieces],
        zoning=zoning,
        locked=np.array(_coded(table, f.LOCKED, (0, 1)), dtype=bool)[row],
        problem=[problem[i] for i in row.tolist()],
        zone_names=name_zones(zoning.tolist(), [names[i] for i in row.tolist()]),
    )


def is_streets_layer(fields: Any) -> bool:
    """Tell a streets layer by its ``QgsFields``."""
    return min(f.ONEWAY.index_in(fields), f.REQUIRED.index_in(fields)) >= 0


def require_streets_layer(table: Table) -> None:
    if not table.holds(LINE) and table.features:
        raise InputError(
            tr(
                "“{layer}” is not a layer of lines. Make a streets layer first, with “Import "
                "OpenStreetMap” or “Prepare streets”."
            ).format(layer=table.name)
        )
    if not table.features:
        raise InputError(
            tr(
                "The layer “{layer}” has no streets. Choose another, or check its filter and "
                "“Selected features only”."
            ).format(layer=table.name)
        )
    if not is_streets_layer(table.fields) and table.has(f.SEQ, f.ACTION):
        raise InputError(
            tr(
                "“{layer}” holds steps, not streets. Choose the zoned streets that they were made "
                "from."
            ).format(layer=table.name)
        )
    if not is_streets_layer(table.fields):
        raise InputError(
            tr(
                "“{layer}” is not a streets layer: it needs the fields “oneway” and “required”. "
                "Run “Prepare streets” on your lines first, and use its result."
            ).format(layer=table.name)
        )


def require_within_limit(count: int, layer: str) -> None:
    """Refuse a layer that is too large before any time is spent on reading it."""
    if count > MAX_STREETS:
        raise InputError(
            tr(
                "“{layer}” has {count} features, above the limit of {limit} streets. Clip it first."
            ).format(layer=layer, count=count, limit=MAX_STREETS)
        )


def name_zones(zones: Sequence[int], names: Sequence[str | None]) -> dict[int, str]:
    """Give each name to the zone where most streets bear it.

    A street moved by hand still bears its old zone's name, which must not follow it.
    """
    named: dict[int, str] = {}
    seen = set()
    for (zone, name), _ in Counter(zip(zones, names)).most_common():
        if zone and name and name not in seen:
            named.setdefault(zone, name)
            seen.add(name)
    return named


def _pieces(table: Table, values: StreetValues, progress: Progress) -> list[_Piece]:
    rows, shapes, empty = [], [], []
    for row, feature in enumerate(table.features):
        progress.check()
        parts = line_parts(feature.geometry())
        rows += [row] * len(parts)
        shapes += parts
        if not parts:
            empty.append(str(feature.id()))
    if not shapes:
        raise InputError(tr("No line of “{layer}” has any length.").format(layer=table.name))
    if empty:
        progress.warn(
            tr(
                "Features left out, as they have no geometry or no length: {count} (first ids: "
                "{ids})."
            ).format(count=len(empty), ids=", ".join(empty[:10]))
        )
    columns = {
        "street_id": table.ids(f.STREET_ID),
        "name": table.column(f.NAME, ""),
        "category": table.column(f.CATEGORY, ""),
        "oneway": _coded(table, f.ONEWAY, (0, 1, -1)),
        "required": [bool(value) for value in _coded(table, f.REQUIRED, (1, 0))],
        "sides": _coded(table, f.SIDES, (1, 2)),
        **values.columns(table, progress),
    }
    pieces = []
    for row, shape, lonlat in zip(rows, shapes, lines_to_lonlat(shapes, table)):
        progress.check()
        street = Street(lonlat, **{name: column[row] for name, column in columns.items()})
        pieces.append(_Piece(row, shape, street))
    return pieces


def _coded(table: Table, field: f.Field, codes: tuple[int, ...]) -> list[int]:
    """Return a field that holds one of a few codes. The first is the one that NULL means."""
    column = table.column(field, codes[0])
    for feature, value in zip(table.features, column):
        if value not in codes:
            raise InputError(
                tr(
                    "The field “{field}” of “{layer}” holds {value} at feature {feature}. Change "
                    "it to one of: {codes}."
                ).format(
                    field=field.name,
                    layer=table.name,
                    value=value,
                    feature=feature.id(),
                    codes=", ".join(map(str, sorted(codes))),
                )
            )
    return column


def _zones(table: Table) -> list[int]:
    zones = table.column(f.ZONE, 0)
    if min(zones) < 0 or max(zones) > MAX_ZONE_NUMBER:
        raise InputError(
            tr(
                "“{layer}” has a zone numbered {zone}. Number zones from 1, or leave NULL for none."
            ).format(layer=table.name, zone=min(zones) if min(zones) < 0 else max(zones))
        )
    count = len(set(zones) - {0})
    if count > MAX_ZONES:
        raise InputError(
            tr("“{layer}” has {count} zones, above the limit of {limit}. Plan it in parts.").format(
                layer=table.name, count=count, limit=MAX_ZONES
            )
        )
    return zones


def _split_where_touched(
    pieces: list[_Piece], network: Network, progress: Progress
) -> list[_Piece]:
    touches = find_touches(network)
    if not touches:
        return pieces
    progress.info(
        tr("Streets split where another ends on their side: {count}.").format(count=len(touches))
    )
    shapes, lonlats = [p.shape for p in pieces], [p.street.lonlat for p in pieces]
    result = []
    for index, piece in enumerate(pieces):
        if index not in touches:
            result.append(piece)
            continue
        for shape, lonlat in zip(
            cut(piece.shape, touches[index], shapes),
            cut(piece.street.lonlat, touches[index], lonlats),
        ):
            result.append(_Piece(piece.row, shape, replace(piece.street, lonlat=lonlat)))
    return result


def _with_shares(network: Network, row: Ints) -> Network:
    """Share a feature's load and extra time among its streets, by length."""
    shares = network.length_m / np.bincount(row, network.length_m)[row]
    return Network(
        [
            replace(s, load_kg=s.load_kg and s.load_kg * share, extra_min=s.extra_min * share)
            for s, share in zip(network.streets, shares.tolist())
        ]
    )
