"""A real QGIS with no window, started only for the tests in this folder."""

import os
import sys
import tempfile
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from qgis.core import QgsApplication, QgsProject

_alive = []  # QGIS crashes if Python frees the application before the layers


def start_qgis():
    """Start QGIS in a profile of its own, with Processing and the plugin's provider."""
    profile = tempfile.TemporaryDirectory(prefix="wastezones-profile-")
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = profile.name
    application = QgsApplication([], True)
    application.initQgis()
    sys.path.append(str(Path(QgsApplication.pkgDataPath()) / "python" / "plugins"))
    from processing.core.Processing import Processing

    import wastezones

    Processing.initialize()
    plugin = wastezones.classFactory(None)
    plugin.initProcessing()
    _alive.extend([profile, application, plugin])
    return application


@pytest.fixture(scope="session", autouse=True)
def qgis_app():
    return start_qgis()


@pytest.fixture(autouse=True)
def project(qgis_app):
    yield QgsProject.instance()
    QgsProject.instance().clear()
