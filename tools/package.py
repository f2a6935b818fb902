"""Writes the plugin's zip, to the rules of plugins.qgis.org, and prints its path."""

from __future__ import annotations

import sys
from configparser import ConfigParser
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

ROOT = Path(__file__).resolve().parent.parent
CONTENTS = (
    *("__init__.py", "metadata.txt", "LICENSE", "README.md"),
    *("algorithms/**/*.py", "plugin/**/*.py", "resources/**/*", "docs/**/*"),
)


def write_zip(folder: Path) -> Path:
    """Write the zip into a folder. The same sources give the same bytes."""
    metadata = ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"wastezones-{metadata['general']['version']}.zip"
    with ZipFile(path, "w") as archive:
        for file in sorted(file for pattern in CONTENTS for file in ROOT.glob(pattern)):
            name = file.relative_to(ROOT)
            if file.is_file() and not any(p.startswith((".", "__pycache__")) for p in name.parts):
                entry = ZipInfo(f"wastezones/{name.as_posix()}")
                entry.external_attr = 0o100644 << 16
                archive.writestr(entry, file.read_bytes(), ZIP_DEFLATED)
    return path


if __name__ == "__main__":
    print(write_zip(Path(sys.argv[1])))
