"""Centres built a site at a time, and from two others."""

import math

import numpy as np

from loclab import Floats
from loclab_classic.center.problem import PCenter
from loclab_sites import SiteConstruction, SiteRecombination


class CenterConstruction(SiteConstruction[PCenter]):
    """Open the sites that bring the most clients within less than the best radius so far.

    The radius itself would price nearly all sites alike, since one far client sets it.
    """

    fits = PCenter

    def prepare(self) -> None:
        self._service, self._radius = self.problem.charges(), math.nan

    def charges(self) -> tuple[Floats, Floats]:
        costs, fallback = self._service.costs, self._service.fallback
        radius = min(self._radius, self._service.penalty)
        return (costs >= radius).astype(np.float64), (fallback >= radius).astype(np.float64)

    def stand_at(self, partial: list[int]) -> None:
        if self._radius != self.run.best_value:
            self._radius = self.run.best_value
            super().prepare()
        super().stand_at(partial)


class CenterRecombination(SiteRecombination[PCenter]):
    """Keep the sites that two solutions share, and choose among the rest by the clients reached."""

    fits = PCenter
    construction = CenterConstruction
