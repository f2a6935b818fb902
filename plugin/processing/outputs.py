"""Writes an algorithm's results, only once all of them are complete."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsFeatureSink,
    QgsProcessingLayerPostProcessorInterface,
)

from ...algorithms.errors import InputError
from ...algorithms.text import tr
from ..layers.table import Style, Table
from .job import Job


def refuse_overwriting(job: Job) -> None:
    pass


def write_outputs(job: Job, outputs: dict[str, Any]) -> dict[str, Any]:
    """Write each table that is wanted, and return the results as Processing reports them."""
    job.progress.check()
    results = {}
    for name, value in outputs.items():
        if not isinstance(value, Table):
            if value is not None:
                results[name] = value
        elif job.given(name):
            results[name] = _write(job, name, value.fit_for_geopackage())
    return results


def _write(job: Job, name: str, table: Table) -> str:
    sink, destination = job.algorithm.parameterAsSink(
        job.parameters, name, job.context, table.fields, table.wkb_type, table.crs
    )
    if not (
        sink.addFeatures(table.features, QgsFeatureSink.Flag.FastInsert) and sink.flushBuffer()
    ):
        raise InputError(
            tr("Could not write {output}: {error}").format(output=name, error=sink.lastError())
        )
    if table.style and job.context.willLoadLayerOnCompletion(destination):
        job.context.layerToLoadOnCompletionDetails(destination).setPostProcessor(
            _Styler(table.style)
        )
    return destination


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Style) -> None:
        super().__init__()
        self._style = style

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self._style(layer)
