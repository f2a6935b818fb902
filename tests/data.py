"""Real maps and benchmark instances, which are not part of the project."""

import os
from pathlib import Path

import pytest


def data_path(name):
    """Return a file under WASTEZONES_DATA, or skip the test where that is not set."""
    folder = os.environ.get("WASTEZONES_DATA")
    if not folder:
        pytest.skip("WASTEZONES_DATA does not name a folder of real maps")
    return Path(folder) / name
