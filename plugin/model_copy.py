"""Opens a shipped model for changing. The toolbox offers that only for the user's own."""

from __future__ import annotations

from qgis.core import QgsProcessingModelAlgorithm, QgsProcessingProvider

from ..algorithms.text import tr


def shipped_models(provider: QgsProcessingProvider) -> list[QgsProcessingModelAlgorithm]:
    return [a for a in provider.algorithms() if isinstance(a, QgsProcessingModelAlgorithm)]


def open_copy(model: QgsProcessingModelAlgorithm) -> None:
    """Show a copy in the Model Designer. It has no file yet, so saving spares the original."""
    from processing.modeler.ModelerDialog import ModelerDialog

    copy = QgsProcessingModelAlgorithm()
    copy.loadVariant(model.toVariant())
    copy.setName(tr("{model} (copy)").format(model=model.displayName()))
    copy.setGroup(tr("Waste Zones"))
    designer = ModelerDialog.create(copy)
    designer.show()
    designer.activate()
