"""The zone editor."""

from __future__ import annotations

from functools import partial
from html import escape
from typing import Any, Callable

from qgis.core import Qgis, QgsProject, QgsVectorLayer
from qgis.gui import QgsDockWidget, QgsScrollArea
from qgis.PyQt.QtGui import QColor

from ...algorithms.errors import InputError, WasteZonesError
from ...algorithms.text import tr
from ..layers.table import WGS84
from ..processing.provider import open_dialog
from . import summary
from .background import wait_for_tasks
from .colours import colours_on_map
from .connections import Connections, delay
from .edits import start_editing
from .options import OptionsDialog, chosen_parameters
from .paint_tool import PaintTool
from .panel import Panel
from .project_layers import new_knodes_layer, show
from .workbench import Workbench
from .zone_list import zone_of

_HIDDEN = "hidden"
_MESSAGE_S = 10
_CLOSEST_SCALE = 4000  # one street alone would fill the map, with nothing around it
_SCROLL_BAR_PX = 30


class ZoneEditor(QgsDockWidget):
    """Joins the panel, the paint tool and QGIS's window to the workbench of the chosen layer."""

    def __init__(self, iface: Any) -> None:
        super().__init__(tr("Zone editor"), iface.mainWindow())
        self.setObjectName("WasteZonesEditor")
        self.iface, self.canvas = iface, iface.mapCanvas()
        self.bench: Workbench | None = None
        self.zone = 0  # the current one
        self.tool = PaintTool(self.canvas)
        self.panel = Panel()
        scroll = QgsScrollArea()
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QgsScrollArea.Shape.NoFrame)
        scroll.setWidget(self.panel)
        scroll.setMinimumWidth(self.panel.minimumSizeHint().width() + _SCROLL_BAR_PX)
        self.setWidget(scroll)
        self._layer_connections = Connections()
        self._refresh_timer = delay(self, 0, self._refresh)
        self._wants_reshaping = False
        self._knodes_id = ""  # of the layer that “Place k-nodes” made last
        self._connect()
        self.panel.layers.choose(iface.activeLayer())
        self._refresh()

    def shut_down(self) -> None:
        """Let go of the layer, the map and every task."""
        self.panel.layers.shut_down()
        self.visibilityChanged.disconnect(self._on_visibility)
        self._leave_layer()
        self.tool.deleteLater()
        wait_for_tasks()

    def _connect(self) -> None:
        panel = self.panel
        commands: list[tuple[Any, Callable[[Workbench], Any]]] = [
            (panel.options.clicked, self._edit_options),
            (panel.undo.clicked, lambda bench: self._undo(bench, redo=False)),
            (panel.redo.clicked, lambda bench: self._undo(bench, redo=True)),
            (panel.save.clicked, Workbench.save),
            (panel.paint.clicked, partial(self._toggle_tool, lasso=False)),
            (panel.lasso.clicked, partial(self._toggle_tool, lasso=True)),
            (panel.new_zone.clicked, self._new_zone),
            (panel.assign.clicked, self._assign_selection),
            (panel.lock.clicked, lambda bench: bench.lock(True)),
            (panel.unlock.clicked, lambda bench: bench.lock(False)),
            (panel.collect.clicked, lambda bench: bench.require(True)),
            (panel.drive_only.clicked, lambda bench: bench.require(False)),
            (panel.reverse.triggered, lambda bench: bench.direct({1: -1, -1: 1})),
            (panel.one_way.triggered, lambda bench: bench.direct({0: 1})),
            (panel.two_way.triggered, lambda bench: bench.direct({1: 0, -1: 0})),
            (panel.reshape.clicked, self._reshape),
            (panel.apply.clicked, Workbench.apply_outlines),
            (panel.rebalance.clicked, Workbench.rebalance),
            (panel.plan.clicked, self._plan),
            (panel.solve.clicked, lambda b: open_dialog("solveroutes", chosen_parameters(b.layer))),
        ]
        for signal, command in commands:
            signal.connect(lambda _=False, command=command: self._carry_out(command))
        for signal, method in (
            (panel.summary.linkActivated, self._follow_link),
            (panel.zones.itemClicked, self._zoom_to),
            (self.tool.painted, self._paint),
        ):
            signal.connect(lambda what, *_, method=method: self._carry_out(method, what))
        panel.knodes.clicked.connect(self._place_knodes)
        panel.layers.chosen.connect(self._open_layer)
        panel.zones.currentItemChanged.connect(lambda: self._make_current(panel.zones.zone))
        self.tool.picked.connect(self._make_current)
        self.tool.activated.connect(self._refresh_soon)
        self.tool.deactivated.connect(self._refresh_soon)
        self.visibilityChanged.connect(self._on_visibility)

    def _carry_out(self, command: Callable[..., Any], *arguments: Any) -> None:
        try:
            if self.bench is not None:
                command(self.bench, *arguments)
        except WasteZonesError as error:
            self._say(str(error), Qgis.MessageLevel.Warning)
        self._refresh_soon()

    def _say(self, text: str, level: Any = Qgis.MessageLevel.Info) -> None:
        self.iface.messageBar().pushMessage(tr("Zone editor"), escape(text), level, _MESSAGE_S)

    def _on_visibility(self, visible: bool) -> None:
        self._open_layer()
        if not visible:
            self.canvas.unsetMapTool(self.tool)
        if self.bench is not None:
            self.bench.session.hold_routing(_HIDDEN, not visible)

    def _open_layer(self) -> None:
        layer = self.panel.layers.layer
        if self.bench is not None and self.bench.layer is layer:
            return
        self._leave_layer()
        if layer is not None and self.isVisible():
            self.bench = Workbench(layer, self)
            self.bench.changed.connect(self._refresh_soon)
            self.bench.said.connect(self._say)
            self.tool.use(self.bench.session)
            self._layer_connections.add(self._leave_layer, layer.willBeDeleted)
            self._layer_connections.add(
                self._refresh_soon,
                *(layer.selectionChanged, layer.rendererChanged, layer.readOnlyChanged),
                *(layer.undoStack().indexChanged, layer.editingStopped),
            )

    def _leave_layer(self) -> None:
        self._layer_connections.drop()
        self.tool.use(None)
        self.canvas.unsetMapTool(self.tool)
        if self.bench is not None:
            self.bench.close()
        self.bench, self.zone, self._wants_reshaping = None, 0, False
        self._refresh_soon()

    def _refresh_soon(self, *_: Any) -> None:
        self._refresh_timer.start()

    def _refresh(self) -> None:
        bench = self.bench
        if bench is not None and bench.session.survey is not None:
            self.zone = self.zone or min(bench.session.times.figures, default=1)
            self.tool.colour = QColor(colours_on_map(bench.layer, [self.zone])[self.zone])
            if self._wants_reshaping and bench.outlines.layer is not None:
                self._wants_reshaping = False
                self._carry_out(self._reshape)
        self.panel.show_state(bench, self.zone)
        painting = self.canvas.mapTool() is self.tool
        self.panel.paint.setChecked(painting and not self.tool.is_lasso)
        self.panel.lasso.setChecked(painting and self.tool.is_lasso)

    def _make_current(self, zone: int) -> None:
        self.zone = zone or self.zone
        self._refresh_soon()

    def _zoom_to(self, bench: Workbench, item: Any) -> None:
        figures = bench.session.times.figures.get(zone_of(item))
        if figures is not None:
            feature_ids = bench.session.ready().streets.feature_id[figures.streets]
            self.canvas.zoomToFeatureIds(bench.layer, feature_ids.tolist())
            self.canvas.zoomByFactor(1.15)  # to see the streets across its border too

    def _follow_link(self, bench: Workbench, link: str) -> None:
        session = bench.session
        if link == summary.STOP:
            bench.stop_rebalancing()
            return
        streets = {
            summary.UNZONED: session.unzoned,
            summary.UNREACHABLE: session.unreachable,
            summary.STRAY: [street for row in session.figures for street in row.stray],
        }[link]
        bench.layer.selectByIds(session.ready().streets.feature_id[streets].tolist())
        self.canvas.zoomToSelected(bench.layer)
        self.canvas.zoomScale(max(self.canvas.scale(), _CLOSEST_SCALE))

    def _edit_options(self, bench: Workbench) -> None:
        dialog = OptionsDialog(bench.layer, self)
        dialog.accepted.connect(bench.session.survey_again)
        dialog.finished.connect(dialog.deleteLater)
        bench.destroyed.connect(dialog.reject)
        dialog.open()

    def _undo(self, bench: Workbench, *, redo: bool) -> None:
        layer = bench.layer_to_undo
        (layer.undoStack().redo if redo else layer.undoStack().undo)()
        layer.triggerRepaint()

    def _toggle_tool(self, bench: Workbench, *, lasso: bool) -> None:
        if self.canvas.mapTool() is self.tool and self.tool.is_lasso == lasso:
            self.canvas.unsetMapTool(self.tool)
            return
        self._edit(bench.layer)
        self.tool.is_lasso = lasso
        self.canvas.setMapTool(self.tool)

    def _edit(self, layer: QgsVectorLayer) -> None:
        """Make a layer the one that QGIS's own tools, and Ctrl+Z, act on."""
        start_editing(layer)
        show(layer)
        self.iface.setActiveLayer(layer)

    def _paint(self, bench: Workbench, feature_ids: list[int]) -> None:
        bench.assign(feature_ids, self.zone)

    def _assign_selection(self, bench: Workbench) -> None:
        bench.assign(bench.selection(), self.zone)
        bench.layer.removeSelection()  # its highlight would hide the new colour

    def _new_zone(self, bench: Workbench) -> None:
        self.zone = int(bench.session.zoning.max()) + 1
        if bench.layer.selectedFeatureCount():
            self._assign_selection(bench)
        elif self.canvas.mapTool() is not self.tool:
            self._toggle_tool(bench, lasso=self.tool.is_lasso)

    def _reshape(self, bench: Workbench) -> None:
        if not bench.session.figures:
            raise InputError(tr("No zones yet. Run “Plan zones”, or paint them."))
        bench.session.up_to_date()
        self._wants_reshaping = bench.outlines.layer is None
        if bench.outlines.layer is None:
            bench.outlines.draw()
            return
        self._edit(bench.outlines.layer)
        QgsProject.instance().setTopologicalEditing(True)  # both sides of a border move together
        self.iface.actionVertexToolActiveLayer().trigger()
        self._say(tr("Click a corner, click its new place, and then apply the outlines."))

    def _place_knodes(self) -> None:
        crs = self.canvas.mapSettings().destinationCrs()
        layer = new_knodes_layer(crs if crs.isValid() else WGS84)
        self._knodes_id = layer.id()
        self._edit(layer)
        self.iface.actionAddFeature().trigger()
        self._say(tr("Click the middle of each zone, and then press “Plan zones…”."))

    def _plan(self, bench: Workbench) -> None:
        chosen = chosen_parameters(bench.layer)
        knodes = QgsProject.instance().mapLayer(self._knodes_id)
        if knodes is not None and knodes.featureCount():
            chosen["KNODES"] = knodes.id()
        open_dialog("planzones", chosen)
