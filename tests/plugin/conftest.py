"""A real QGIS with no window, started only for the tests in this folder."""

import pytest
from qgis.core import QgsProject

from tools.headless import start_qgis


@pytest.fixture(scope="session", autouse=True)
def qgis_app():
    return start_qgis()


@pytest.fixture(autouse=True)
def project(qgis_app):
    yield QgsProject.instance()
    QgsProject.instance().clear()
