"""A real QGIS with no window, started only for the tests in this folder."""

import sys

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


@pytest.fixture(autouse=True)
def errors_in_slots(monkeypatch):
    """Fail the test on an exception in a Qt slot, on which PyQt would abort the whole run."""
    errors = []
    monkeypatch.setattr(sys, "excepthook", lambda _, error, __: errors.append(error))
    yield
    if errors:
        raise errors[0]
