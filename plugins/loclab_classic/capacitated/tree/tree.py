"""The nodes of the tree: their bounds, the layouts that they suggest, and their children."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loclab import Bools, Floats, Ints, Node, Run
from loclab_classic.capacitated.plant import Layout, Plant
from loclab_classic.capacitated.serving.server import Server
from loclab_classic.capacitated.serving.transport import transported
from loclab_classic.capacitated.tree.bound import Bound
from loclab_classic.service import CLOSED, FREE, OPEN

_ROOT_STEP, _CHILD_STEP, _LAST_STEP, _STEP_DECAY = 0.6, 0.4, 0.02, 0.9
_GOOD_RISE = 0.4
"""The share of its gap that a visit must close to earn the node another."""
_MANY_SITES = 15
_LONG_PATIENCE = 150
"""Of the search for a single source, where its first result is near the best."""


class Region(NamedTuple):
    """The layouts that keep to `status` and to the arcs that are alive."""

    status: Ints
    alive: NDArray[np.uint8]
    """A bit for each place of the ranking."""
    multipliers: Floats
    step: float
    is_root: bool = False


class Tree:
    """A visit to a node raises its bound, rounds its relaxed solution and rules out what it can.

    The node comes back for another visit until its bound stalls. It is then split on a site or,
    once all are decided, on a client's source.
    """

    def __init__(self, plant: Plant, run: Run) -> None:
        self.plant, self._run = plant, run
        self._server, self._bound = Server(plant, run), Bound(plant)
        self.prices = self._bound.start
        """The root's last multipliers."""
        self.best: Layout | None = None
        self.upper = self.cutoff = self._bound.ceiling
        """The value to beat, and the bound from which a node cannot do that."""
        self._shipped: set[bytes] = set()
        """The choices of sites whose transportation problem is solved."""
        self._spare = 0.02 * plant.single
        """The capacity beyond the demand that a rounded layout has needed of late."""
        self.visits = 0

    def root(self, multipliers: Floats | None = None) -> Node:
        status, alive = self._bound.whole()
        start, step = (
            (self.prices, _ROOT_STEP) if multipliers is None else (multipliers, _CHILD_STEP)
        )
        return Node(self._bound.floor, Region(status, np.packbits(alive), start, step, True))

    def keep(self, layout: Layout) -> None:
        if layout.value < self.upper:
            self.best = layout
            self.beat(layout.value)

    def beat(self, value: float) -> None:
        """Seek only what the problem calls better than this value."""
        problem = self._run.problem
        rounding = max(0.99e-9 * abs(value), problem.tolerance)
        gain = max(1 - 2e-6 - 2e-12 * abs(value), 0.0) if problem.integral else rounding
        self.upper, self.cutoff = value, value - gain

    def expand(self, node: Node) -> list[Node]:
        relaxed, region, single = self._bound, node.state, self.plant.single
        status, multipliers = region.status.copy(), region.multipliers.copy()
        alive = np.unpackbits(region.alive).view(np.bool_)
        if node.bound >= self.cutoff or not relaxed.enter(status, alive):
            return []
        self.visits += 1
        if status.all() and self._settles(status == OPEN):
            return [node] if self._run.expired else []

        gap = min(self.upper - node.bound, max(node.bound - relaxed.floor, relaxed.unit) / 10)
        bound, step = relaxed.ascend(multipliers, region.step, gap, self.cutoff)
        if bound < self.cutoff:
            self._try(bound)
        if bound >= self.cutoff:
            return []
        self.prices = multipliers if region.is_root else self.prices
        decided = relaxed.fix(multipliers, self.cutoff - bound)
        rising, bound = bound - node.bound > _GOOD_RISE * gap, max(bound, node.bound)
        packed = np.packbits(alive) if single else region.alive
        if step > _LAST_STEP and (rising or region.is_root):
            step *= 1 if rising else _STEP_DECAY
            return [Node(bound, Region(status, packed, multipliers, step, region.is_root))]
        if not status.all():
            sides = [(each, packed) for each in self._split_site(status)]
        elif decided:
            sides = [(status, packed)]
        else:
            sides = [(status, each) for each in self._split_arc(alive)]
        return [Node(bound, Region(*side, multipliers, _CHILD_STEP)) for side in sides]

    def _settles(self, is_open: Bools) -> bool:
        """Whether a node with just these sites needs no further search.

        Split demand is solved outright. It also bounds a single source exactly, which an ascent
        never does: that ends a search among ties, as where all demands are equal.
        """
        plant, homes = self.plant, self._bound.arcs.homes
        if not is_open.any():
            return True
        if plant.single and homes.min() >= 0:
            self.keep(self._server.serve(is_open, homes))
            return True
        if (key := np.packbits(is_open).tobytes()) in self._shipped:
            return not plant.single
        self._shipped.add(key)
        layout = transported(plant, is_open, lambda: self._run.expired)
        if not plant.single:
            self.keep(layout)
        elif layout.value < self.cutoff:
            homes = homes.copy()
            homes[layout.clients] = layout.sites
            self.keep(self._server.serve(is_open, homes))
        return layout.value >= self.cutoff

    def _try(self, bound: float) -> None:
        """Serve the relaxed sites or, if they are many, every other time a more even choice."""
        is_open, homes = self._bound.round_off()
        if self.visits % 2 and self.plant.number < 0 and is_open.sum() > _MANY_SITES:
            supply = float(self.plant.demands.sum()) * (1 + self._spare)
            fits = self._serve(*self._bound.round_off(supply), bound)
            self._spare = self._spare / 2 if fits else min(2 * self._spare + 0.001, 1.0)
        else:
            self._serve(is_open, homes, bound)

    def _serve(self, is_open: Bools, homes: Ints, bound: float) -> bool:
        """False if that fails."""
        server, key = self._server, np.packbits(is_open).tobytes()
        if key in self._shipped and not self.plant.single:
            return True
        layout = server.settle(server.serve(is_open, homes))
        if not self.plant.single:
            self._shipped.add(key)
        elif layout.value < self.upper + (self.upper - bound) / 2:
            layout = server.serve(layout.is_open, layout.sites, _LONG_PATIENCE)
        self.keep(layout)
        return not layout.excess

    def _split_site(self, status: Ints) -> list[Ints]:
        """The site that is most in doubt opens, or closes with all that are just like it."""
        usage = self._bound.ascent.usage
        site = int(np.where(status == FREE, usage * (1.001 - usage), -1).argmax())
        costs, _, capacities, opening, *_ = self.plant
        alike = (capacities == capacities[site]) & (opening == opening[site])
        (twins,) = (alike & (status == FREE) & (costs[0] == costs[0, site])).nonzero()
        with_site, without = status, status.copy()
        with_site[site] = OPEN
        without[twins[(costs[:, twins] == costs[:, [site]]).all(axis=0)]] = CLOSED
        return [with_site, without]

    def _split_arc(self, alive: Bools) -> list[NDArray[np.uint8]]:
        """A large client that has no clear source goes to one of its sites, or elsewhere."""
        arcs, starts = self._bound.arcs, self._bound.ranking.starts
        end = arcs.starts[-1]
        (open_to,) = (alive[arcs.places[:end]] & (arcs.costs[:end] < np.inf)).nonzero()
        if not len(open_to):
            return [np.packbits(alive)]
        traffic, sizes = (
            self._bound.ascent.traffic[open_to],
            self.plant.demands[arcs.clients[open_to]],
        )
        arc = open_to[(traffic * (1.01 - traffic) * (sizes + (0.01 * sizes.max() or 1))).argmax()]
        place, client = arcs.places[arc], arcs.clients[arc]
        alive[place] = False
        elsewhere = np.packbits(alive)
        alive[starts[client] : starts[client + 1]] = False
        alive[place] = True
        return [np.packbits(alive), elsewhere]
