"""The kinds of NumPy array that the engine passes around, and what NumPy lacks for them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

import numpy as np

Ints = np.ndarray
Floats = np.ndarray
Bools = np.ndarray
Points = np.ndarray  # shape (n, 2)

_Value = TypeVar("_Value", bound=Hashable)


def ranges(starts: Ints | int, sizes: Ints) -> Ints:
    """Return ranges of these sizes one after another: [5, 0] and [2, 3] give 5, 6, 0, 1, 2."""
    return np.repeat(starts + sizes - np.cumsum(sizes), sizes) + np.arange(sizes.sum())


def numbered(values: Iterable[_Value]) -> tuple[list[_Value], Ints]:
    """Return the distinct values in the order that they come, and which of them each value is."""
    numbers: dict[_Value, int] = {}
    number = [numbers.setdefault(value, len(numbers)) for value in values]
    return list(numbers), np.array(number, dtype=int)


def joined(lines: Sequence[Points]) -> Points:
    """Return one line of several, each of which starts where the one before ends."""
    return np.concatenate([lines[0], *(line[1:] for line in lines[1:])])
