"""Light cuts in the small graphs that a fractional solution leaves.

These graphs have tens of nodes and come by the thousand, where a call to networkx or SciPy
costs far more in setting up than the flow itself does.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

Capacities = dict[int, dict[int, float]]  # undirected: each link stands under both of its ends

_EMPTY = 1e-9


def light_cuts(links: Capacities, terminals: Sequence[int], limit: float) -> Iterator[set[int]]:
    """Yield the sides of minimum cuts between terminals that weigh less than the limit.

    They are the light cuts of a Gomory-Hu tree, found by Gusfield's method (1990).
    """
    parent = dict.fromkeys(terminals, terminals[0])
    for i, source in enumerate(terminals[1:], 1):
        sink = parent[source]
        side = _cut(links, source, sink, limit)
        if side:
            yield side
            for other in terminals[i + 1 :]:
                if other in side and parent[other] == sink:
                    parent[other] = source


def _cut(links: Capacities, source: int, sink: int, limit: float) -> set[int]:
    """Return the source's side of a minimum cut, or nothing if it weighs the limit or more."""
    flow: dict[tuple[int, int], float] = {}
    while limit > _EMPTY:
        came_from, queue = {source: source}, [source]
        for node in queue:
            for other, capacity in links[node].items():
                if other not in came_from and capacity - flow.get((node, other), 0) > _EMPTY:
                    came_from[other] = node
                    queue.append(other)
            if sink in came_from:
                break
        else:
            return set(queue)
        path, node = [], sink
        while node != source:
            path.append((came_from[node], node))
            node = came_from[node]
        pushed = min(links[a][b] - flow.get((a, b), 0) for a, b in path)
        for a, b in path:
            flow[a, b] = flow.get((a, b), 0) + pushed
            flow[b, a] = -flow[a, b]
        limit -= pushed
    return set()
