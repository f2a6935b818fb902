"""The menu and the toolbar, in a stand-in for QGIS's window."""

from unittest.mock import MagicMock, patch

import pytest
from qgis.core import QgsApplication
from qgis.gui import QgsMapCanvas, QgsMessageBar
from qgis.PyQt.QtWidgets import QMainWindow, QPushButton

from tests.plugin.helpers import run
from wastezones import classFactory
from wastezones.plugin import main, packages, sample


@pytest.fixture
def plugin():

    window = QMainWindow()
    iface = MagicMock(addDockWidget=window.addDockWidget, removeDockWidget=window.removeDockWidget)
    iface.mainWindow.return_value = window
    iface.mapCanvas.return_value = QgsMapCanvas(window)
    iface.messageBar.return_value = QgsMessageBar(window)
    iface.activeLayer.return_value = None
    plugin = classFactory(iface)
    with patch.object(QgsApplication, "processingRegistry"):  # the session has its provider
        plugin.initGui()
    window.show()
    yield plugin
    plugin.provider = None
    plugin.unload()
    window.close()


def test_the_sample_town_loads_ready_to_plan(plugin, project, monkeypatch):
    opened = []
    monkeypatch.setattr(sample, "open_dialog", lambda *arguments: opened.append(arguments))
    plugin.actions["sample"].trigger()
    plugin.iface.messageBar().currentItem().findChild(QPushButton).click()
    QgsApplication.processEvents()
    ((algorithm, choices),) = opened
    assert algorithm == "planzones"
    assert project.mapLayer(choices["RESTRICTIONS"]).featureCount() > 0
    checked = run("checkstreets", INPUT=choices["INPUT"], RESTRICTIONS=choices["RESTRICTIONS"])
    assert checked["OUTPUT"].featureCount() > 400
    assert checked["PROBLEMS"].featureCount() == 0


def test_planning_from_the_menu_finds_the_streets_and_their_restrictions(
    plugin, project, monkeypatch
):
    opened = []
    monkeypatch.setattr(main, "open_dialog", lambda _, choices: opened.append(choices))
    plugin.actions["plan"].trigger()
    plugin.actions["sample"].trigger()
    QgsApplication.processEvents()
    plugin.actions["plan"].trigger()
    assert opened[0] is None
    assert {key: project.mapLayer(layer).name() for key, layer in opened[1].items()} == {
        "INPUT": "Sample streets",
        "RESTRICTIONS": "Sample turn restrictions",
    }


def test_the_button_shows_and_hides_the_editor(plugin):
    button = plugin.actions["editor"]
    button.trigger()
    assert plugin.editor.isVisible()
    plugin.editor.close()
    assert not button.isChecked()
    button.trigger()
    assert plugin.editor.isVisible()
    button.trigger()
    assert not plugin.editor.isVisible()


def test_a_missing_package_is_a_message(plugin, monkeypatch):
    monkeypatch.setattr(packages, "REQUIRED", ("absent",))
    plugin.actions["editor"].trigger()
    assert "python3-absent" in plugin.iface.messageBar().currentItem().text()
    assert not plugin.actions["editor"].isChecked()


def test_unloading_removes_all_that_was_added(plugin):
    iface, plugin.provider = plugin.iface, None
    plugin.unload()
    for add, remove in (
        (iface.addPluginToMenu, iface.removePluginMenu),
        (iface.addToolBarIcon, iface.removeToolBarIcon),
    ):
        assert add.call_args_list
        assert all(call in remove.call_args_list for call in add.call_args_list)
