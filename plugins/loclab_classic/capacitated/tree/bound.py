"""One plant's Lagrangian bound: the arrays that its kernels share, and where it starts."""

import numpy as np

from loclab import Bools, Floats, Ints
from loclab_classic.capacitated.plant import ROUNDING, Plant, least_cost, most_cost
from loclab_classic.capacitated.tree.arcs import all_alive, narrow, room_for
from loclab_classic.capacitated.tree.ascent import Ascent, ascend, fix
from loclab_classic.capacitated.tree.lagrangian import knapsacks_for, relax, selection_for
from loclab_classic.capacitated.tree.rounding import round_off
from loclab_classic.median.ranking import rank
from loclab_classic.service import FREE, OPEN

_ARCS = 500_000
"""With more pairs than this, a client lists only the sites that are likely to matter."""
_STEPS, _FEWEST_STEPS, _WORK = 30, 5, 20_000_000
"""Of an ascent. It takes fewer steps on long lists, so that the run can stop in time."""


class Bound:
    """`enter` a node, `relax` or `ascend` there, and then `fix` or `round_off`."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self.floor = plant, least_cost(plant)
        clients, sites = plant.costs.shape
        needed = max(plant.number, plant.demands.sum() / (plant.capacities.mean() or 1), 1)
        near = int(sites / needed / 2)
        self.ranking = rank(plant.costs, max(_ARCS // clients, 8 * near, 50))
        size = len(self.ranking.costs)
        self.arcs = room_for(self.ranking)
        self._knapsacks = knapsacks_for(plant, size), selection_for(plant)

        nearest = self.ranking.costs.reshape(clients, -1)[:, : near + 1]
        rents = plant.opening / np.where(plant.capacities > 0, plant.capacities, np.inf)
        rented = (plant.costs + plant.demands[:, None] * rents).min(axis=1)
        self.start = np.maximum(rented, nearest.max(1, where=nearest < np.inf, initial=-np.inf))
        """Multipliers: the cost at a site nearby, or with a share of its opening cost."""
        margins = self.start - plant.costs.min(axis=1)
        self.unit = float(margins.sum()) or 1.0
        """About how far the optimum is above the floor."""
        self.ceiling = 2 * most_cost(plant) + self.unit
        """A bound this high shows that there is no layout."""
        scales = (margins * clients / self.unit + 0.1) ** 1.5
        (trial, slopes, direction), (usage, flips) = np.zeros((3, clients)), np.zeros((2, sites))
        self.ascent = Ascent(scales, trial, slopes, direction, usage, np.empty(size), flips)
        self._steps = min(max(_WORK // size, _FEWEST_STEPS), _STEPS)

    def whole(self) -> tuple[Ints, Bools]:
        """The status of the sites and the arcs at the root. A site that costs nothing may open."""
        plant = self.plant
        is_open = plant.standing | ((plant.opening == 0) & (plant.number < 0))
        return np.where(is_open, OPEN, FREE), all_alive(self.ranking)

    def enter(self, status: Ints, alive: Bools) -> bool:
        """Stand at the node, whose arrays are then changed in place. False if it is empty."""
        self._node, self._alive = (self.plant, self.arcs, status, *self._knapsacks), alive
        plant = self.plant
        if not narrow(plant, self.ranking, status, alive, self.arcs):
            return False
        if plant.number < 0:
            return True
        taken, free = plant.capacities[status == OPEN], plant.capacities[status == FREE]
        largest = np.sort(free)[::-1][: plant.number - len(taken)]
        return bool(taken.sum() + largest.sum() >= plant.demands.sum() * (1 - 10 * ROUNDING))

    def relax(self, multipliers: Floats, subgradient: Floats) -> float:
        return relax(*self._node, multipliers, subgradient)

    def ascend(
        self, multipliers: Floats, step: float, reach: float, cutoff: float
    ) -> tuple[float, float]:
        return ascend(*self._node, self.ascent, multipliers, step, reach, cutoff, self._steps)

    def fix(self, multipliers: Floats, gap: float) -> int:
        return fix(*self._node, self._alive, self.ascent.penalties, multipliers, gap)

    def round_off(self, supply: float = 0.0) -> tuple[Bools, Ints]:
        """Open sites, and homes for most clients."""
        is_open, homes = np.empty_like(self.plant.standing), np.empty_like(self.arcs.homes)
        round_off(*self._node, supply, is_open, homes)
        return is_open, homes
