"""Moves of the sites, after each of which the clients are served anew."""

import math
from collections.abc import Iterator

import numpy as np

from loclab import Bools, Floats, Ints, Move, Neighborhood, TabuList
from loclab.jit import inner_kernel
from loclab_classic.capacitated.plan import Plan
from loclab_classic.capacitated.planner import Planner
from loclab_classic.capacitated.plant import ROUNDING, Layout, most_cost
from loclab_classic.capacitated.problem import AllocationProblem, CapacitatedPMedian

_TRIES = 10
"""How many moves a scan prices in full."""
_NONE = -1


class SiteMoves(Neighborhood[AllocationProblem]):
    """Swap two sites or, without a p, open or close one. The clients are then served anew.

    A scan estimates every move and prices the most promising. An infeasible solution is dearer
    than any feasible one, and the more so the more demand it has no room for.
    """

    name = "swap"
    fits = CapacitatedPMedian
    exact = False

    def prepare(self) -> None:
        self._planner = Planner(self.problem, self.run)
        self._plant = plant = self._planner.plant
        self._penalty = 2 * max(most_cost(plant), -plant.costs.min(axis=1, initial=0).sum()) or 1.0
        self._need = plant.demands.sum() * (1 - ROUNDING)
        self.attributes = len(self.problem.free)
        needed = math.ceil(self._need / (plant.capacities.mean() or 1))
        self.size = max(1, min(self.problem.p or needed, self.attributes))

    def reset(self, solution: Plan) -> None:
        self.restore(self._planner.layout(solution))

    def solution(self) -> Plan:
        return self._planner.plan(self._layout)

    def save(self) -> Layout:
        return self._layout

    def restore(self, checkpoint: Layout) -> None:
        self._layout, self.value = checkpoint, self._value(checkpoint)

    def apply(self, move: Move) -> None:
        self.restore(move.change)

    def report(self) -> None:
        self._planner.report(self._layout)

    def scan(self, beat: float, tabu: TabuList | None = None, share: float = 1.0) -> Move | None:
        best = None
        for move in self._promising(tabu, share):
            is_null = np.array_equal(move.change.is_open, self._layout.is_open)
            limit = min(beat, self.value) if is_null else beat
            if tabu and (tabu.until[[*move.leaving, *move.entering]] > tabu.now).any():
                limit = min(limit, tabu.aspiration)
            if self.problem.better(move.value, limit):
                best, beat = move, move.value
        return best

    def descend(self) -> None:
        """Take the first move that gains."""
        while True:
            gaining = (
                m for m in self._promising(None, 1) if self.problem.better(m.value, self.value)
            )
            if (move := next(gaining, None)) is None:
                return
            self.apply(move)
            self.report()

    def sample(self) -> Move | None:
        """A site to open and one nearby to close, or without a p at times only one of them."""
        rng, (opened, closed) = self.run.rng, self._choices()
        entering = closed[rng.integers(len(closed) - 1)] if len(closed) > 1 else _NONE
        client = self._plant.costs[:, entering].argmin()
        nearest = opened[self._plant.costs[client, opened[:-1]].argsort()]
        leaving = nearest[int(rng.random() ** 3 * len(nearest))] if len(nearest) else _NONE
        if self.problem.p is None:
            options = (leaving, entering), (leaving, _NONE), (_NONE, entering)
            leaving, entering = options[rng.integers(3)]
        elif _NONE in (leaving, entering):
            leaving = entering = _NONE
        return self._move(leaving, entering)

    def _value(self, layout: Layout) -> float:
        return self._penalty * (1 + layout.excess) if layout.excess else layout.cost

    def _choices(self) -> tuple[Ints, Ints]:
        """The sites that may close and those that may open. The last of each is none."""
        is_open = self._layout.is_open[: self.attributes]
        return np.append(is_open.nonzero(), _NONE), np.append((~is_open).nonzero(), _NONE)

    def _move(self, leaving: int, entering: int) -> Move:
        changed = [[int(site)] * int(site != _NONE) for site in (leaving, entering)]
        is_open = self._layout.is_open.copy()
        is_open[changed[0]], is_open[changed[1]] = False, True
        layout = self._planner.server.serve(is_open, self._layout.sites)
        return Move(self._value(layout), layout, *changed)

    def _promising(self, tabu: TabuList | None, share: float) -> Iterator[Move]:
        opened, closed = self._choices()
        closed = closed[(self.run.rng.random(len(closed)) < share) | (closed == _NONE)]
        changes = self._estimates(opened, closed)
        if self.problem.p is not None:
            changes[-1] = changes[:, -1] = np.inf
        if tabu:
            is_tabu = np.append(tabu.until > tabu.now, False)
            hopeless = self.value + changes >= tabu.aspiration
            changes[(is_tabu[opened, None] | is_tabu[closed]) & hopeless] = np.inf
        # With no site changed, a single source may still find a better assignment.
        changes[-1, -1] = 0 if self._plant.single else np.inf
        tries = min(_TRIES, changes.size)
        least = np.argpartition(changes, tries - 1, axis=None)[:tries]
        for at in least[changes.take(least).argsort()]:
            row, column = divmod(at, len(closed))
            if changes[row, column] < np.inf and not self.run.expired:
                yield self._move(opened[row], closed[column])

    def _estimates(self, opened: Ints, closed: Ints) -> Floats:
        """What each pair of a site to close and one to open may add to the value."""
        plant, (is_open, clients, sites, shares, *_) = self._plant, self._layout
        losses, gains = np.zeros((2, len(opened), len(is_open) + 1))
        rows = np.where(plant.standing[sites], _NONE, np.searchsorted(opened[:-1], sites))
        _tally(plant.costs, self._penalty, is_open, clients, sites, shares, rows, losses, gains[0])
        losses[-1] = 0
        opening, capacities = np.append(plant.opening, 0), np.append(plant.capacities, 0)
        supply = plant.capacities @ is_open - capacities[opened, None] + capacities[closed]
        short = (supply < self._need) * (2 - supply / (self._need or 1)) * self._penalty
        return losses[:, closed] + short + (opening - gains[0])[closed] - opening[opened, None]


@inner_kernel
def _tally(
    costs: Floats,
    most: float,
    is_open: Bools,
    clients: Ints,
    sites: Ints,
    shares: Floats,
    rows: Ints,
    losses: Floats,
    gains: Floats,
) -> None:
    """Sum what a new site saves, and what the clients of a closing site lose despite it.

    Their second site may be full, so a loss is the mean of going to the cheaper of the two and of
    having to go to the new one. The last column is for no new site.
    """
    for part in range(len(clients)):
        own, share, lost = costs[clients[part]], shares[part], losses[rows[part]]
        first, second = min(own[sites[part]], most), most
        for site in range(len(own)):
            if is_open[site] and site != sites[part]:
                second = min(second, own[site])
        second = max(second, first)
        for site in range(len(own)):
            cost = max(own[site] if own[site] < np.inf else second, first)
            gains[site] += share * max(first - own[site], 0.0)
            lost[site] += share * ((min(cost, second) + cost) / 2 - first)
        lost[-1] += share * (second - first)
