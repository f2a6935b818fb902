"""Damage in a CSV file that cannot be seen in the layer that QGIS makes of it."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProviderRegistry, QgsVectorLayer

from ...algorithms.errors import InputError
from ...algorithms.text import tr


def refuse_nul_bytes(layer: QgsVectorLayer) -> None:
    """QGIS drops what follows a NUL byte in a row, which would make a one-way street two-way."""
    if layer.providerType() != "delimitedtext" and layer.storageType() != "CSV":
        return
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = Path(parts.get("path") or "")
    if parts.get("vsiPrefix") or not path.is_file():
        return
    with path.open("rb") as file:
        first = next((number for number, row in enumerate(file, 1) if b"\0" in row), 0)
    if first > 1:  # in the first line they are the zeros of UTF-16
        raise InputError(
            tr(
                "Line {line} of {file} holds a NUL byte, so its values cannot be trusted. Remove "
                "it in a text editor, or export the file again."
            ).format(line=first, file=path.name)
        )
