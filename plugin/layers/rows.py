"""Rows of plain Python values, which become QGIS's features only when they must."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from qgis.core import QgsFeature, QgsFields, QgsGeometry

Row = tuple[Any, Sequence[Any]]  # a QgsGeometry, its WKB or None, and a value per field


class Rows(Sequence[QgsFeature]):
    """Most rows are only ever written, and making a feature for each would slow that by a third."""

    def __init__(self, fields: QgsFields, rows: list[Row]) -> None:
        self._fields, self._rows = fields, rows

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: Any) -> Any:
        return self._features[index]

    def in_passing(self) -> Iterator[QgsFeature]:
        """Yield one and the same feature, filled with each row in turn."""
        feature, decoded = QgsFeature(self._fields), QgsGeometry()
        for feature_id, (geometry, values) in enumerate(self._rows, 1):
            if isinstance(geometry, bytes):
                decoded.fromWkb(geometry)
                feature.setGeometry(decoded)
            else:
                feature.setGeometry(QgsGeometry() if geometry is None else geometry)
            feature.setId(feature_id)
            feature.setAttributes(list(values))
            yield feature

    @cached_property
    def _features(self) -> list[QgsFeature]:
        return list(map(QgsFeature, self.in_passing()))
