"""Shortest paths on a network, searched when they are asked for."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from loclab.core.arrays import Floats, Ints
from loclab.core.clock import off_clock
from loclab.data.costs import Costs, Pairs, picked
from loclab.data.network import Network
from loclab.data.rounding import WHOLE, Rule, rounded, unrounded


class Roads:
    """A network's arcs in both directions, built once for all the parts of its costs."""

    def __init__(self, network: Network) -> None:
        self.network = network

    @cached_property
    def arcs(self) -> tuple[Any, Any, Ints]:
        """The adjacency, its transpose, and the vertex from which each one is left."""
        split, exits = self.network.with_terminals_split()
        if len(own := np.flatnonzero(exits != np.arange(len(exits)))):  # Each reaches itself.
            tails, heads = np.r_[split.tails, exits[own]], np.r_[split.heads, own]
            lengths = np.r_[split.lengths, np.zeros(len(own))]
            split = replace(split, tails=tails, heads=heads, lengths=lengths)
        forward = split.adjacency()
        return forward, forward.T.tocsr(), exits


@dataclass(frozen=True, eq=False)
class PathCosts(Costs):
    """From the vertices `origins` to the vertices `destinations`."""

    roads: Roads
    origins: Ints
    destinations: Ints
    rounding: Rule = "none"

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.origins), len(self.destinations)

    @property
    def ceiling(self) -> float:
        return float(self._rounded(self.roads.network.lengths.sum(keepdims=True))[0]) * (1 + 1e-9)

    @property
    def whole(self) -> bool:
        lengths = self.roads.network.lengths
        return self.rounding in WHOLE or bool((lengths == lengths.round()).all())

    def part(self, clients: Ints | None = None, sites: Ints | None = None) -> Costs:
        origins, destinations = picked(self.origins, clients), picked(self.destinations, sites)
        return replace(self, origins=origins, destinations=destinations)

    def transposed(self) -> Costs:
        roads = Roads(self.roads.network.reversed())
        return PathCosts(roads, self.destinations, self.origins, self.rounding)

    def matrix(self) -> Floats:
        return self._rounded(self.roads.network.between(self.origins, self.destinations))

    def nearest(self) -> tuple[Ints, Floats]:
        with off_clock():
            from scipy.sparse.csgraph import dijkstra

        _, backward, exits = self.roads.arcs
        vertices, sites = np.unique(self.destinations, return_index=True)
        lengths, _, ends = dijkstra(
            backward, indices=vertices, min_only=True, return_predecessors=True
        )
        lengths, ends = lengths[exits[self.origins]], ends[exits[self.origins]]
        found = np.where(lengths < np.inf, sites[np.searchsorted(vertices, ends)], -1)
        return found, self._rounded(lengths)

    def within(self, limits: Floats) -> Iterator[Pairs]:
        """Search from whichever side is the fewer, no farther than any limit needs."""
        from loclab.data.dijkstra import searches

        forward, backward, exits = self.roads.arcs
        starts, ends = exits[self.origins], self.destinations
        reach = unrounded(np.clip(limits, 0, self.ceiling), self.rounding)
        if len(starts) < len(ends):
            batches = searches(forward, starts, reach, ends, np.full(forward.shape[0], np.inf))
        else:
            spare = _spare_reach(forward, starts, reach)
            back = searches(backward, ends, np.full(len(ends), np.inf), starts, spare)
            batches = ((clients, sites, lengths) for sites, clients, lengths in back)
        for clients, sites, lengths in batches:
            costs = self._rounded(lengths)
            near = costs <= limits[clients]
            yield clients[near], sites[near], costs[near]

    def _rounded(self, lengths: Floats) -> Floats:
        """A sum that is whole on paper may come out just below, and must not be rounded down."""
        if self.rounding != "none":
            lengths *= 1 + 1e-13
        return rounded(lengths, self.rounding)


def _spare_reach(forward: Any, starts: Ints, reach: Floats) -> Floats:
    """For each vertex, the most that any start has left of its reach on getting there."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    size, most = forward.shape[0], reach.max(initial=0)
    delays = np.full(size, np.inf)
    np.minimum.at(delays, starts, most - reach)
    entered = np.flatnonzero(delays < np.inf)
    arcs = np.r_[forward.data, delays[entered]], np.r_[forward.indices, entered].astype(np.int32)
    firsts = np.r_[forward.indptr, len(arcs[0])].astype(np.int32)
    with_source = csr_array((*arcs, firsts), shape=(size + 1, size + 1))
    return most * (1 + 1e-12) - dijkstra(with_source, indices=size)[:size]
