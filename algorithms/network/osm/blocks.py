"""Chains segments into one line per block, removing redundant nodes (the paper's section 2.1)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Ints
from ...progress import SILENT, Progress


class Block(NamedTuple):
    vertices: list[int]
    segment: int  # the first of its segments in the input; the block is drawn the same way


def chain_blocks(
    start: Ints, end: Ints, oneway: Ints, label: Ints, pinned: Ints, progress: Progress = SILENT
) -> list[Block]:
    """Join distinct segments, from vertex ``start`` to vertex ``end``, into blocks.

    A vertex is redundant where just two segments meet, with one label and the same traffic
    through both, unless it is pinned. A loop from a pinned vertex is cut in two, so that a turn
    restriction can tell its ends apart.
    """
    count = len(start)
    partner = _partners(start, end, oneway, label, pinned)
    # Most segments simply continue the one before, so walk over such runs and not over segments.
    continues: Bools = partner[1:count] == np.arange(count, 2 * count - 1)
    first = np.flatnonzero(np.concatenate([[True], ~continues]))
    last = np.append(first[1:], count) - 1
    run_end = np.full(2 * count + 1, -1)  # the spare place is where "no partner" leads
    run_end[np.concatenate([first, last + count])] = np.arange(2 * len(first))
    onward = run_end[partner[np.concatenate([first, last + count])]].tolist()

    starts, ends, firsts, lasts = start.tolist(), end.tolist(), first.tolist(), last.tolist()
    runs, used, pins = len(firsts), [False] * len(firsts), set(pinned.tolist())

    def beyond(leaving: int) -> Iterator[int]:
        """Yield the vertices that follow a run's end, which is numbered like a segment's."""
        while (entering := onward[leaving]) >= 0 and not used[run := entering % runs]:
            used[run] = True
            own = slice(firsts[run], lasts[run] + 1)
            yield from ends[own] if entering < runs else reversed(starts[own])
            leaving = (entering + runs) % (2 * runs)

    blocks = []
    for run, (a, b) in enumerate(zip(firsts, lasts)):
        if run % 4096 == 0:
            progress.update(run / runs)
        if used[run]:
            continue
        used[run] = True
        vertices = [starts[a], *ends[a : b + 1]]
        if onward[run] >= 0 or onward[run + runs] >= 0:
            after = list(beyond(run + runs))
            vertices = [*reversed(list(beyond(run))), *vertices, *after]
        if vertices[0] == vertices[-1] and vertices[0] in pins:
            middle = len(vertices) // 2
            blocks += [Block(vertices[: middle + 1], a), Block(vertices[middle:], a)]
        else:
            blocks.append(Block(vertices, a))
    return blocks


def _partners(start: Ints, end: Ints, oneway: Ints, label: Ints, pinned: Ints) -> Ints:
    """Return, for each segment end, the end that continues it through a redundant vertex, or -1.

    Of n segments, number i has the ends i (its start) and n + i.
    """
    vertex = np.concatenate([start, end])
    outflow, label = np.concatenate([oneway, -oneway]), np.tile(label, 2)
    passable = np.flatnonzero((np.bincount(vertex)[vertex] == 2) & ~np.isin(vertex, pinned))
    a, b = passable[np.argsort(vertex[passable], kind="stable")].reshape(-1, 2).T
    alike = (label[a] == label[b]) & (outflow[a] == -outflow[b])
    partner = np.full(len(vertex), -1)
    partner[a[alike]], partner[b[alike]] = b[alike], a[alike]
    return partner
