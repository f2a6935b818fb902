"""A print layout, and the few kinds of item that a route book puts on it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from qgis.core import (
    QgsExpressionContextUtils,
    QgsLayout,
    QgsLayoutFrame,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemManualTable,
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsLayoutItemPolyline,
    QgsLayoutMeasurement,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLayoutTable,
    QgsLineSymbol,
    QgsMapLayer,
    QgsProject,
    QgsRectangle,
    QgsTableCell,
    QgsTextFormat,
)
from qgis.PyQt.QtCore import QPointF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QPolygonF


class Box(NamedTuple):
    """A place on a page, in millimetres from its top left corner."""

    page: int
    x: float
    y: float
    width: float
    height: float


def text_format(points: float, *, bold: bool = False, colour: str = "black") -> QgsTextFormat:
    font = QFont("Arial")
    font.setStyleHint(QFont.StyleHint.SansSerif)
    font.setBold(bold)
    style = QgsTextFormat()
    style.setFont(font)
    style.setSize(points)
    style.setColor(QColor(colour))
    return style


class Sheets:
    """The pages of one zone's book."""

    def __init__(self, project: QgsProject, size_mm: tuple[float, float]) -> None:
        self.layout = QgsLayout(project)
        self.layout.undoStack().blockCommands(True)
        self.width, self.height = size_mm
        self._layers: list[QgsMapLayer] = []  # a map item does not keep its layers alive

    @property
    def count(self) -> int:
        return self.layout.pageCollection().pageCount()

    def add_page(self) -> int:
        page = QgsLayoutItemPage(self.layout)
        page.setPageSize(QgsLayoutSize(self.width, self.height))
        self.layout.pageCollection().addPage(page)
        return self.count - 1

    def label(
        self, box: Box, words: str, points: float, *, bold: bool = False, right: bool = False
    ) -> None:
        label = QgsLayoutItemLabel(self.layout)
        # A label runs any [% expression %] in its text, but never one in a variable's value.
        QgsExpressionContextUtils.setLayoutItemVariable(label, "words", words)
        label.setText("[% @words %]")
        style = text_format(points, bold=bold)
        if hasattr(label, "setTextFormat"):  # since QGIS 3.24
            label.setTextFormat(style)
        else:
            label.setFont(style.toQFont())
        label.setHAlign(Qt.AlignmentFlag.AlignRight if right else Qt.AlignmentFlag.AlignLeft)
        self._place(label, box)

    def line(self, page: int, points: Sequence[tuple[float, float]]) -> None:
        top = self.layout.pageCollection().page(page).pos().y()
        shape = QPolygonF([QPointF(x, top + y) for x, y in points])
        line = QgsLayoutItemPolyline(shape, self.layout)
        line.setSymbol(QgsLineSymbol.createSimple({"color": "black", "width": "0.25"}))
        self.layout.addLayoutItem(line)

    def map(self, box: Box, layers: Sequence[QgsMapLayer], extent: QgsRectangle) -> None:
        """Add a map of these layers, the first on top."""
        self._layers += layers
        item = QgsLayoutItemMap(self.layout)
        item.setCrs(layers[0].crs())
        item.setLayers(layers)
        item.setFrameEnabled(True)
        item.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
        self._place(item, box)
        item.zoomToExtent(extent)

    def table(
        self, rows: list[list[QgsTableCell]], widths: Sequence[float], margin: float
    ) -> QgsLayoutItemManualTable:
        """Return a table that is not on a page yet. Its text wraps, and is never evaluated."""
        table = QgsLayoutItemManualTable.create(self.layout)
        table.setWrapBehavior(QgsLayoutTable.WrapBehavior.WrapText)
        table.setCellMargin(margin)
        table.setVerticalGrid(False)
        table.setGridStrokeWidth(0.1)
        table.setGridColor(QColor("#999999"))
        table.setTableContents(rows)
        table.setColumnWidths([width - 2 * margin for width in widths])
        return table

    def place_table(self, table: QgsLayoutItemManualTable, box: Box) -> None:
        self.layout.addMultiFrame(table)
        frame = QgsLayoutFrame(self.layout, table)
        frame.attemptResize(QgsLayoutSize(box.width, box.height))
        frame.attemptMove(QgsLayoutPoint(box.x, box.y), page=box.page)
        table.addFrame(frame)

    def _place(self, item: QgsLayoutItem, box: Box) -> None:
        item.attemptResize(QgsLayoutSize(box.width, box.height))
        item.attemptMove(QgsLayoutPoint(box.x, box.y), page=box.page)
        self.layout.addLayoutItem(item)
