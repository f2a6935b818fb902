import pytest
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QEvent
from qgis.PyQt.QtWidgets import QApplication

from tests.plugin.editor.planner import Planner


@pytest.fixture
def planner(project):
    planner = Planner()
    yield planner
    planner.shut_down()
    planner.wait(lambda: not QgsApplication.taskManager().countActiveTasks())
    planner.window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
