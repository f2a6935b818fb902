"""The project's other layers, as far as the editor has to do with them."""

from __future__ import annotations

from collections.abc import Container

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDefaultValue,
    QgsEditFormConfig,
    QgsLayerTreeLayer,
    QgsProject,
    QgsVectorLayer,
)

from ...algorithms.text import tr
from .. import styles
from ..layers import fields as f
from ..layers.table import POINT, Table


def layers_with(*fields: f.Field) -> list[QgsVectorLayer]:
    """Return the project's layers that have all of these fields."""
    return [
        layer
        for layer in QgsProject.instance().mapLayers().values()
        if isinstance(layer, QgsVectorLayer)
        and all(field.index_in(layer.fields()) >= 0 for field in fields)
    ]


def add_beside(layer: QgsVectorLayer, other: QgsVectorLayer | None, *, below: bool) -> None:
    """Add a layer to the project next to another, or else on top."""
    project = QgsProject.instance()
    node = _node(other) if other is not None else None
    group = project.layerTreeRoot() if node is None else node.parent()
    place = 0 if node is None else group.children().index(node) + below
    group.insertLayer(place, project.addMapLayer(layer, False)).setExpanded(False)


def show(layer: QgsVectorLayer) -> None:
    node = _node(layer)
    if node is not None:
        node.setItemVisibilityCheckedParentRecursive(True)


def hide_routes(spared: Container[str]) -> list[QgsVectorLayer]:
    """Untick and return the routes and steps on the map, apart from those with these ids."""
    hidden = []
    for layer in (*layers_with(f.ZONE, f.PASS_KM), *layers_with(f.ZONE, f.SEQ, f.ACTION)):
        node = _node(layer)
        if node is not None and node.isVisible() and layer.id() not in spared:
            node.setItemVisibilityChecked(False)
            hidden.append(layer)
    return hidden


def new_knodes_layer(crs: QgsCoordinateReferenceSystem) -> QgsVectorLayer:
    """Add an empty layer in which each click makes a numbered k-node, with no form to fill in."""
    layer = Table.of(f.KNODES, [], POINT, crs, styles.knodes).to_layer(tr("K-nodes"))
    next_zone = QgsDefaultValue(f'coalesce(maximum("{f.ZONE.name}"), 0) + 1')
    layer.setDefaultValueDefinition(f.ZONE.index_in(layer.fields()), next_zone)
    form = layer.editFormConfig()
    form.setSuppress(QgsEditFormConfig.FeatureFormSuppress.SuppressOn)
    layer.setEditFormConfig(form)
    add_beside(layer, None, below=False)
    layer.startEditing()
    return layer


def _node(layer: QgsVectorLayer) -> QgsLayerTreeLayer | None:
    return QgsProject.instance().layerTreeRoot().findLayer(layer.id())
