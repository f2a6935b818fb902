import sys

import pytest
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QEvent
from qgis.PyQt.QtWidgets import QApplication

from tests.plugin.editor.planner import Planner


@pytest.fixture
def planner(project, monkeypatch):
    """Fails the test on an exception in any slot, which QGIS would show as a traceback."""
    escaped = []
    monkeypatch.setattr(sys, "excepthook", lambda _, error, __: escaped.append(error))
    planner = Planner()
    yield planner
    planner.shut_down()
    planner.wait(lambda: not QgsApplication.taskManager().countActiveTasks())
    planner.window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    if escaped:
        raise escaped[0]
