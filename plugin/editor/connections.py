"""Signal connections that are dropped together, and timers."""

from __future__ import annotations

from typing import Any, Callable

from qgis.PyQt.QtCore import QObject, QTimer


class Connections:
    def __init__(self) -> None:
        self._made: list[Any] = []

    def add(self, slot: Callable[..., Any], *signals: Any) -> None:
        self._made += [signal.connect(slot) for signal in signals]

    def drop(self) -> None:
        """This is safe even where the sender has been deleted."""
        while self._made:
            QObject.disconnect(self._made.pop())


def delay(parent: QObject, wait_ms: int, slot: Callable[[], Any]) -> QTimer:
    """Return a timer that fires once, so long after it was last started."""
    timer = QTimer(parent, singleShot=True, interval=wait_ms)
    timer.timeout.connect(slot)
    return timer
