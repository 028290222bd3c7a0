"""Layouts for given sites, by whichever method the model needs."""

import numpy as np

from loclab import Bools, Ints, Run
from loclab.jit import random_state
from loclab_classic.capacitated.plant import Layout, Plant, layout_of
from loclab_classic.capacitated.serving.packing import pack, relocate
from loclab_classic.capacitated.serving.transport import transported

_PATIENCE = 30


class Server:
    """Its layouts are the cheapest for their sites under split demand, and good ones otherwise."""

    def __init__(self, plant: Plant, run: Run) -> None:
        self.plant, self._run, self._random = plant, run, random_state(run.rng)
        self._everyone, self._whole = np.arange(len(plant.demands)), np.ones(len(plant.demands))

    def serve(self, is_open: Bools, homes: Ints | None = None, patience: int = _PATIENCE) -> Layout:
        """A single source starts from the clients' `homes`, as far as those are open."""
        plant = self.plant
        if not is_open.any():
            nobody = self._everyone[:0]
            return Layout(is_open, nobody, nobody, self._whole[:0], 0.0, len(self._whole) + 1.0)
        if not plant.single:
            return transported(plant, is_open, lambda: self._run.expired)
        if homes is None or len(homes) < len(self._whole):
            homes = np.full(len(self._whole), -1)
        homes = np.where(is_open[homes] & (plant.costs[self._everyone, homes] < np.inf), homes, -1)
        pack(plant, is_open.nonzero()[0], homes, patience, self._random)
        return layout_of(plant, is_open, self._everyone, homes, self._whole)

    def settle(self, layout: Layout) -> Layout:
        """Under a single source, move the sites to their clients and serve these anew, in turn."""
        while self.plant.single and layout.is_open.any() and not self._run.expired:
            is_open, homes = layout.is_open.copy(), layout.sites.copy()
            if not relocate(self.plant, is_open, homes):
                break
            moved = self.serve(is_open, homes)
            if (moved.excess, moved.cost) >= (layout.excess, layout.cost):
                break
            layout = moved
        return layout
