"""Improving a layout by solving a few neighbouring sites' clients anew, with a small tree."""

import numpy as np

from loclab import Bools, Floats, Run
from loclab_classic.capacitated.plant import Layout, Plant, layout_of, plant_of
from loclab_classic.capacitated.tree.tree import Tree

_SMALLEST, _LARGEST, _GROWTH = 5.0, 30.0, 1.3
"""How many sites a part has."""
_VISITS = 12
_HEAD_START, _FEW_SITES = 40, 20
"""With few open sites the whole tree may end soon, so it has so many visits to itself."""
_ROUNDS = 6
"""After so many idle rounds of all the sites, parts have a quarter of their share of the work."""


class Parts:
    """Parts are taken around the clients in turn, and grow with each round."""

    def __init__(self, plant: Plant, run: Run) -> None:
        self._plant, self._run = plant, run
        self._size, self._idle, self._credit, self._visits = _SMALLEST, 0.0, 0.0, 0
        self._fresh = np.ones(len(plant.demands), np.bool_)

    @property
    def are_due(self) -> bool:
        return self._credit > 0

    def earn(self, layout: Layout) -> None:
        """A visit of the whole tree pays for parts: more with more sites, less once they fail."""
        opened, self._visits = int(layout.is_open.sum()), self._visits + 1
        if opened > (_SMALLEST + 1 if self._visits > _HEAD_START else _FEW_SITES):
            self._credit += len(self._fresh) * opened / 8 / (1 + self._idle / _ROUNDS) ** 2

    def improve(self, layout: Layout, prices: Floats) -> Layout:
        """`prices` are good multipliers for the whole plant."""
        plant, (opened,) = self._plant, layout.is_open.nonzero()
        if not self._fresh.any():
            self._fresh[:], self._size = True, self._size * _GROWTH
        if self._size > min(0.7 * len(opened), _LARGEST):
            self._size = _SMALLEST
        centre = self._run.rng.choice(self._fresh.nonzero()[0])
        nearest = opened[plant.costs[centre, opened].argsort(kind="stable")[: round(self._size)]]
        inner = layout.clients[np.isin(layout.sites, nearest[: len(nearest) // 2])]
        self._fresh[centre] = self._fresh[inner] = False
        is_loose = np.zeros_like(layout.is_open)
        is_loose[nearest] = True
        new = self._solve(layout, is_loose, prices)
        gained = self._run.problem.better(new.value, layout.value)
        self._idle = 0.0 if gained else self._idle + len(nearest) / len(opened)
        return new

    def _solve(self, layout: Layout, is_loose: Bools, prices: Floats) -> Layout:
        """The loose sites may close. Their clients may also use the room that others have left."""
        plant, (is_open, clients, sites, shares, *_) = self._plant, layout
        moving, kept = is_loose[sites], ~is_loose[sites]
        portions = np.bincount(clients[moving], shares[moving], len(prices))
        (members,) = portions.nonzero()
        self._credit -= len(members) + 1
        if not len(members):
            return layout
        portions, costs = portions[members], plant.costs[members]
        loads = np.bincount(sites[kept], (plant.demands[clients] * shares)[kept], len(is_open))
        rooms = np.maximum(plant.capacities - loads, 0)
        gains = np.maximum(prices[members, None] - costs, 0).sum(axis=0)
        (near,) = (is_loose | (gains > np.where(is_open, 0, plant.opening / 2))).nonzero()
        standing = (plant.standing | (is_open & ~is_loose))[near]
        part = plant_of(
            costs[:, near] * portions[:, None],
            plant.demands[members] * portions,
            rooms[near],
            plant.opening[near] * ~standing,
            standing,
            number=-1 if plant.number < 0 else int(is_open[near].sum()),
            single=plant.single,
        )
        tree = Tree(part, self._run)
        paid = plant.costs[clients[moving], sites[moving]] @ shares[moving]
        tree.beat(float(part.opening @ is_open[near] + paid))
        nodes = [tree.root(prices[members] * portions)]
        while nodes and tree.visits < _VISITS and not self._run.expired:
            nodes += reversed(tree.expand(nodes.pop()))
        self._credit -= tree.visits * len(members)
        if (found := tree.best) is None:
            return layout

        is_open = is_open.copy()
        is_open[near] = found.is_open
        pairs = np.r_[clients[kept], members[found.clients]] * len(is_open)
        pairs, places = np.unique(
            pairs + np.r_[sites[kept], near[found.sites]], return_inverse=True
        )
        summed = np.zeros(len(pairs))
        np.add.at(summed, places, np.r_[shares[kept], found.shares * portions[found.clients]])
        return layout_of(plant, is_open, pairs // len(is_open), pairs % len(is_open), summed)
