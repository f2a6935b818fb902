"""Writing files so that a failed or cancelled run leaves none that looks whole."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError
from ..text import tr

_NAME_LENGTH = 40


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft to write, which takes the place of ``path`` once it is complete."""
    draft = path.with_name(f"{path.stem}.part{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            tr(
                "{path} cannot be written ({reason}). Close it if another program has it open,"
                " or choose another place."
            ).format(path=path, reason=error.strerror or error)
        ) from error


def write_text(path: Path | str, text: str) -> None:
    """Write a file in UTF-8."""
    with replacing(Path(path)) as draft:
        draft.write_bytes(text.encode("utf-8", errors="replace"))


def file_safe(name: str) -> str:
    """Return a name's letters and digits, for use inside a file name on any system."""
    return "-".join(re.findall(r"\w+", name))[:_NAME_LENGTH].rstrip("-")
