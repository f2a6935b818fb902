"""The plugin as QGIS sees it: a Processing provider, a menu and a toolbar."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

from qgis.core import Qgis, QgsApplication, QgsProcessingException
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QMenu, QWidget

from ..algorithms.errors import WasteZonesError
from ..algorithms.text import tr
from .compat import QAction
from .language import follow_qgis_language
from .model_copy import open_copy, shipped_models
from .packages import require_packages
from .paths import EDITOR_ICON, ICON
from .processing.provider import Provider, open_dialog
from .sample import load_sample_town


class WasteZonesPlugin:
    def __init__(self, iface: Any) -> None:
        follow_qgis_language()
        self.iface = iface  # None in qgis_process, which calls initProcessing alone
        self.provider: Provider | None = None
        self.editor: Any = None
        self.owner: QWidget | None = None  # of the actions and the menu, so that they go together
        self.actions: dict[str, QAction] = {}

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)
            self.provider.refreshAlgorithms()  # models find their stages only once registered

    def initGui(self) -> None:
        self.initProcessing()
        self.owner = QWidget()
        add = self._add_action
        add("sample", tr("Load the sample town"), partial(load_sample_town, self.iface))
        add("import", tr("Import OpenStreetMap…"), partial(open_dialog, "importosm"))
        add("prepare", tr("Prepare streets…"), partial(open_dialog, "preparestreets"))
        plan = add("plan", tr("Plan zones…"), self._plan)
        editor = add("editor", tr("Zone editor"), self._toggle_editor)
        editor.setCheckable(True)
        self._add_model_menu()
        for action, icon in ((plan, ICON), (editor, EDITOR_ICON)):
            action.setIcon(QIcon(str(icon)))
            self.iface.addToolBarIcon(action)

    def unload(self) -> None:
        if self.editor is not None:
            self.editor.shut_down()
            self.editor.visibilityChanged.disconnect(self._show_editor_state)
            self.iface.removeDockWidget(self.editor)
            self.editor.deleteLater()
            self.editor = None
        while self.actions:
            _, action = self.actions.popitem()
            self.iface.removePluginMenu(tr("Waste Zones"), action)
            self.iface.removeToolBarIcon(action)
        if self.owner is not None:
            self.owner.deleteLater()
            self.owner = None
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None

    def _add_action(self, key: str, text: str, command: Callable[[], None]) -> QAction:
        action = self.actions[key] = QAction(text, self.owner)
        action.setObjectName(f"wastezones_{key}")
        action.triggered.connect(lambda: self._carry_out(command))
        self.iface.addPluginToMenu(tr("Waste Zones"), action)
        return action

    def _add_model_menu(self) -> None:
        menu = QMenu(tr("Copy a model"), self.owner)
        for model in shipped_models(self.provider):
            copy = partial(self._copy_model, model.id())
            menu.addAction(model.displayName()).triggered.connect(copy)
        self.actions["models"] = menu.menuAction()
        self.iface.addPluginToMenu(tr("Waste Zones"), self.actions["models"])

    def _copy_model(self, model_id: str, _checked: bool = False) -> None:
        # By id, as the toolbox replaces its algorithms whenever it is refreshed.
        open_copy(QgsApplication.processingRegistry().algorithmById(model_id))

    def _carry_out(self, command: Callable[[], None]) -> None:
        try:
            require_packages()
            command()
        except (WasteZonesError, QgsProcessingException) as error:
            self._show_editor_state()
            level = Qgis.MessageLevel.Critical
            self.iface.messageBar().pushMessage(tr("Waste Zones"), str(error), level, 0)

    def _plan(self) -> None:
        """Open the dialog on the project's streets, with the restrictions that go with them."""
        from .editor.options import chosen_parameters
        from .editor.project_layers import layers_with
        from .layers import fields

        found, active = layers_with(fields.ONEWAY, fields.REQUIRED), self.iface.activeLayer()
        streets = active if active in found else next(iter(found), None)
        open_dialog("planzones", None if streets is None else chosen_parameters(streets))

    def _toggle_editor(self) -> None:
        wanted = self.actions["editor"].isChecked()
        if self.editor is None:
            from .editor.dock import ZoneEditor

            self.editor = ZoneEditor(self.iface)
            self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.editor)
            self.editor.visibilityChanged.connect(self._show_editor_state)
        self.editor.setUserVisible(wanted)

    def _show_editor_state(self, visible: bool = False) -> None:
        self.actions["editor"].setChecked(visible)
