"""How each layer of a route book's maps looks. Each function styles a layer and returns it."""

from __future__ import annotations

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsLabeling,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsNullSymbolRenderer,
    QgsPalLayerSettings,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsTextBackgroundSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QSizeF
from qgis.PyQt.QtGui import QColor

from .sheet import text_format

WORDS = "words"  # the one field of every layer: a name, a number or an action
_Placement = QgsPalLayerSettings.Placement
_Shape = QgsTextBackgroundSettings.ShapeType


def streets(layer: QgsVectorLayer, width_mm: float) -> QgsVectorLayer:
    layer.setRenderer(QgsSingleSymbolRenderer(_line(width_mm, "#c4c4c4")))
    labels = _along_lines(_haloed(text_format(6.5, colour="#333333")), priority=2)
    labels.obstacleSettings().setIsObstacle(False)
    return _labelled(layer, labels)


def overview(layer: QgsVectorLayer) -> QgsVectorLayer:
    return _by_action(layer, _line(0.6), _line(0.35, dashes="1;0.8"))


def leg(layer: QgsVectorLayer) -> QgsVectorLayer:
    symbols = _line(1.2), _line(0.55, dashes="1.4;1")
    for symbol, fill in zip(symbols, ("black", "white")):
        head = {"name": "filled_arrowhead", "size": "4.4", "color": fill, "offset": "1.1,0"}
        arrows = QgsMarkerLineSymbolLayer.create(
            {"placement": "interval", "interval": "14", "offset_along_line": "6"}
        )
        arrows.setSubSymbol(QgsMarkerSymbol.createSimple({**head, "outline_color": "black"}))
        symbol.appendSymbolLayer(arrows)
    return _by_action(layer, *symbols)


def route_names(layer: QgsVectorLayer) -> QgsVectorLayer:
    layer.setRenderer(QgsNullSymbolRenderer())
    labels = _along_lines(_haloed(text_format(7.5, bold=True)), priority=7)
    labels.placement = _Placement.Line  # unlike a curved name, it may be longer than its street
    labels.dist = 2.3
    labels.lineSettings().setOverrunDistance(10)
    labels.obstacleSettings().setFactor(2)
    return _labelled(layer, labels)


def badges(layer: QgsVectorLayer) -> QgsVectorLayer:
    layer.setRenderer(QgsNullSymbolRenderer())
    style = _framed(text_format(7.5, bold=True), _Shape.ShapeCircle, "white", QSizeF(4.4, 4.4))
    style.background().setSizeType(QgsTextBackgroundSettings.SizeType.SizeFixed)
    labels = _labels(style, _Placement.OverPoint, priority=10)
    labels.displayAll = True
    labels.obstacleSettings().setIsObstacle(False)
    return _labelled(layer, labels)


def flags(layer: QgsVectorLayer) -> QgsVectorLayer:
    """A square where something ends or happens, with words beside it."""
    square = {"name": "square", "size": "3.6", "color": "black", "outline_color": "white"}
    layer.setRenderer(QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple(square)))
    words = text_format(7.5, bold=True, colour="white")
    style = _framed(words, _Shape.ShapeRectangle, "black", QSizeF(0.7, 0.3))
    labels = _labels(style, _Placement.AroundPoint, priority=9)
    labels.dist = 3.6
    labels.displayAll = True
    return _labelled(layer, labels)


def _line(width_mm: float, colour: str = "black", dashes: str = "") -> QgsLineSymbol:
    look = {"color": colour, "width": str(width_mm), "capstyle": "round", "joinstyle": "round"}
    if dashes:
        look.update(use_custom_dash="1", customdash=dashes, capstyle="flat")
    return QgsLineSymbol.createSimple(look)


def _by_action(
    layer: QgsVectorLayer, collecting: QgsLineSymbol, passing: QgsLineSymbol
) -> QgsVectorLayer:
    looks = [
        QgsRendererCategory("collect", collecting, ""),
        QgsRendererCategory("pass", passing, ""),
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer(WORDS, looks))
    return layer


def _haloed(style: QgsTextFormat) -> QgsTextFormat:
    style.buffer().setEnabled(True)
    style.buffer().setSize(0.6)
    style.buffer().setColor(QColor("white"))
    return style


def _framed(style: QgsTextFormat, shape: object, fill: str, size_mm: QSizeF) -> QgsTextFormat:
    background = QgsTextBackgroundSettings()
    background.setEnabled(True)
    background.setType(shape)
    background.setSize(size_mm)
    background.setFillColor(QColor(fill))
    background.setStrokeColor(QColor("black"))
    background.setStrokeWidth(0.3)
    style.setBackground(background)
    return style


def _labels(style: QgsTextFormat, placement: object, priority: int) -> QgsPalLayerSettings:
    labels = QgsPalLayerSettings()
    labels.fieldName = WORDS
    labels.setFormat(style)
    labels.placement = placement
    labels.priority = labels.zIndex = priority
    return labels


def _along_lines(style: QgsTextFormat, priority: int) -> QgsPalLayerSettings:
    labels = _labels(style, _Placement.Curved, priority)
    labels.dist = 0.6
    sides = QgsLabeling.LinePlacementFlag
    labels.lineSettings().setPlacementFlags(sides.AboveLine | sides.BelowLine)
    labels.lineSettings().setMergeLines(True)
    return labels


def _labelled(layer: QgsVectorLayer, labels: QgsPalLayerSettings) -> QgsVectorLayer:
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)
    return layer
