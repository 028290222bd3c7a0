"""Dijkstra searches that stop early, and cost what they reach rather than the whole network."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from loclab.core.arrays import Floats, Ints
from loclab.jit import inner_kernel

_BATCH = 1 << 17


def searches(
    graph: Any, sources: Ints, caps: Floats, targets: Ints, spare: Floats
) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Batches of a source's position, a target's, and the length of the path between them.

    A search enters a vertex only within both its source's cap and that vertex's `spare`.
    """
    size, room = graph.shape[0], _BATCH + len(targets)
    arcs = graph.indptr.astype(np.int64), graph.indices.astype(np.int64), graph.data.astype(float)
    order = np.argsort(targets, kind="stable")
    residents = np.searchsorted(targets[order], np.arange(size + 1)), order
    heap = np.empty(graph.nnz + 2), np.empty(graph.nnz + 2, np.int64)
    labels, done = (np.empty(size), np.full(size, -1)), 0
    while done < len(sources):
        found = np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room)
        done, count = _search(arcs, residents, sources, caps, spare, heap, labels, found, done)
        yield found[0][:count], found[1][:count], found[2][:count]


@inner_kernel
def _search(
    arcs: tuple[Ints, Ints, Floats],
    residents: tuple[Ints, Ints],
    sources: Ints,
    caps: Floats,
    spare: Floats,
    heap: tuple[Floats, Ints],
    labels: tuple[Floats, Ints],
    found: tuple[Ints, Ints, Floats],
    source: int,
) -> tuple[int, int]:
    """Go on from `source` for a batch of work. Returns the next source, and the pairs found."""
    (firsts, heads, lengths), (homes, targets), (keys, items) = arcs, residents, heap
    (distances, stamps), count, work = labels, 0, 0
    while source < len(sources) and count < _BATCH and work < 8 * _BATCH:
        keys[1], items[1], size = 0.0, sources[source], 1
        distances[items[1]], stamps[items[1]] = 0.0, source
        while size:
            distance, vertex = keys[1], items[1]
            size, work = size - 1, work + 1
            _sink(keys, items, size)
            if distance > distances[vertex]:
                continue
            for at in range(homes[vertex], homes[vertex + 1]):
                found[0][count], found[1][count], found[2][count] = source, targets[at], distance
                count += 1
            for arc in range(firsts[vertex], firsts[vertex + 1]):
                head, offer = heads[arc], distance + lengths[arc]
                better = stamps[head] != source or offer < distances[head]
                if better and offer <= min(caps[source], spare[head]):
                    distances[head], stamps[head] = offer, source
                    at = size = size + 1
                    while at > 1 and keys[at // 2] > offer:
                        keys[at], items[at], at = keys[at // 2], items[at // 2], at // 2
                    keys[at], items[at] = offer, head
        source += 1
    return source, count


@inner_kernel
def _sink(keys: Floats, items: Ints, size: int) -> None:
    """Replace the top of a heap that counts from 1 with the entry just past its end."""
    key, item, at = keys[size + 1], items[size + 1], 1
    while 2 * at <= size:
        child = 2 * at + (keys[2 * at + 1] < keys[2 * at])
        if keys[child] >= key:
            break
        keys[at], items[at], at = keys[child], items[child], child
    keys[at], items[at] = key, item
