"""The layers that come of preparing lines: streets with the user's fields, and problems."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from qgis.core import QgsField, QgsFields

from ...algorithms.network.feasibility import Problem
from ...algorithms.network.prepare.preparing import NearMiss, Prepared
from ...algorithms.progress import Progress
from ...algorithms.text import tr
from ..compat import plain
from . import fields as f
from .geometry import line
from .read_lines import was_prepared
from .read_streets import name_zones
from .results import problems_table
from .streets import Streets
from .table import LINE, Table

_RESERVED = (*f.STREETS, f.ZONE_NAME)


def prepared_streets(table: Table, prepared: Prepared, progress: Progress) -> Streets:
    """Return the streets of a table. One that was prepared before keeps its zones and locks."""
    row = np.array(prepared.feature)
    if not was_prepared(table):
        table = _without_clashes(table, prepared, progress)
    zoning = np.array(table.column(f.ZONE, 0))[row]
    names = table.column(f.ZONE_NAME)
    return Streets(
        network=prepared.network,
        source=table,
        row=row,
        shapes=prepared.shapes,
        zoning=zoning,
        locked=np.array(table.column(f.LOCKED, 0), dtype=bool)[row],
        problem=[None] * len(row),
        zone_names=name_zones(zoning.tolist(), [names[i] for i in prepared.feature]),
    )


def problems_and_near_misses(
    streets: Streets, problems: Mapping[int, Problem], misses: Sequence[NearMiss]
) -> Table:
    """Return the problems layer, with a short line across each gap that was nearly closed."""
    table = problems_table(streets, problems)
    rows = [(feature.geometry(), feature.attributes()) for feature in table.features]
    network = streets.network
    for miss in misses:
        street_id, name = int(network.street_id[miss.street]), network.name[miss.street]
        rows.append(
            (line(miss.points), [street_id, name or None, miss.problem.cause, miss.problem.mend])
        )
    return Table.of(table.fields, rows, LINE, table.crs, table.style)


def _without_clashes(table: Table, prepared: Prepared, progress: Progress) -> Table:
    """Rename the user's fields that have a name of ours, unless ours holds the very same."""
    free = Table.of([*_RESERVED, *table.fields], []).fields
    texts = {f.NAME.name: prepared.network.name, f.CATEGORY.name: prepared.network.category}
    fields, renamed = QgsFields(), []
    for index, old in enumerate(table.fields):
        new = free.at(len(_RESERVED) + index)
        ours = texts.pop(old.name().lower(), None)
        if ours and ours == [plain(table.features[i][index]) or "" for i in prepared.feature]:
            new = QgsField(old)
        elif new.name() != old.name():
            renamed.append(f"{old.name()} → {new.name()}")
        fields.append(new)
    if renamed:
        progress.info(
            tr("Your fields that share a name with the plugin's are kept as: {names}.").format(
                names=", ".join(renamed)
            )
        )
    return replace(table, fields=fields)
