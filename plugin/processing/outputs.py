"""Writes an algorithm's results: all of them, or none."""

from __future__ import annotations

from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsFeatureSink,
    QgsProcessingException,
    QgsProcessingLayerPostProcessorInterface,
    QgsVectorLayer,
)

from ...algorithms.text import tr
from ..editor.memory import plain_options, remember_options
from ..layers.table import Style, Table
from .destinations import cannot_write, discard
from .job import Job

_BATCH = 2_000  # features between two checks for cancellation


def write_outputs(job: Job, outputs: dict[str, Any]) -> dict[str, Any]:
    """Write each table that is wanted, and return the results as Processing reports them.

    A ``Path`` is a file that the algorithm wrote itself.
    """
    results = {
        name: str(value) if isinstance(value, Path) else value
        for name, value in outputs.items()
        if value is not None and not isinstance(value, Table)
    }
    written = [str(value) for value in outputs.values() if isinstance(value, Path)]
    try:
        for name, value in outputs.items():
            if isinstance(value, Table) and job.given(name):
                job.progress.check()
                _write(job, name, value.fit_for_geopackage(job.progress), written)
                results[name] = written[-1]
    except Exception:
        for destination in written:
            discard(job, destination)
        job.context.setLayersToLoadOnCompletion({})
        raise
    job.progress.on_fraction(1.0)
    return results


def _write(job: Job, name: str, table: Table, written: list[str]) -> None:
    """Write a layer, and add its destination to ``written`` as soon as it exists."""
    try:
        sink, destination = job.algorithm.parameterAsSink(
            job.parameters, name, job.context, table.fields, table.wkb_type, table.crs
        )
    except QgsProcessingException as error:
        label = job.algorithm.parameterDefinition(name).description()
        raise cannot_write(f"“{label}”", str(error)) from None
    written.append(destination)
    try:
        for start in range(0, len(table.features), _BATCH):
            job.progress.check()
            batch = table.features[start : start + _BATCH]
            if not sink.addFeatures(batch, QgsFeatureSink.Flag.FastInsert):
                raise cannot_write(destination, sink.lastError())
        if not sink.flushBuffer():
            raise cannot_write(destination, sink.lastError())
    finally:
        del sink  # closes the file, which Windows must see before it can be deleted
    _check_count(destination, len(table.features))
    if table.style and job.context.willLoadLayerOnCompletion(destination):
        details = job.context.layerToLoadOnCompletionDetails(destination)
        details.setPostProcessor(_Styler(table.style, plain_options(job.parameters)))


def _check_count(destination: str, count: int) -> None:
    """Look at what arrived in a file: QGIS says nothing when its last buffer cannot be written."""
    if Path(destination.partition("|")[0]).is_file():
        options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
        layer = QgsVectorLayer(destination, "", "ogr", options)
        if layer.isValid() and 0 <= layer.featureCount() < count:
            reason = tr("only {saved} of {count} features were saved")
            raise cannot_write(destination, reason.format(saved=layer.featureCount(), count=count))


class _Styler(QgsProcessingLayerPostProcessorInterface):
    """Styles a layer once QGIS has loaded it, on the main thread."""

    _waiting: ClassVar[list[_Styler]] = []  # QGIS keeps only the C++ half alive

    def __init__(self, style: Style, options: dict[str, Any]) -> None:
        super().__init__()
        self._style, self._options = style, options
        self._waiting.append(self)

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self._style(layer)
        remember_options(layer, self._options)  # so that the editor shows the plan's own times
        if self in self._waiting:
            self._waiting.remove(self)
