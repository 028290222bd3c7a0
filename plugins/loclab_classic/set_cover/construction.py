"""Covers built a site at a time, and from two others."""

from collections.abc import Collection
from typing import Any

import numpy as np

from loclab import Floats, Ints
from loclab_classic.set_cover.incidence import incidence_of
from loclab_classic.set_cover.problem import SetCover
from loclab_classic.set_cover.tally import Builder
from loclab_sites import SiteConstruction, SiteRecombination

_NOISE = 0.1
"""For each further candidate, prices vary by so much more."""


class SetCoverConstruction(SiteConstruction[SetCover]):
    """Open the sites that cost least for the bare weight that they cover (after Chvatal)."""

    fits = SetCover

    def charges(self) -> tuple[Floats, Floats]:
        """The same prices as a dense table, which the sparse lists stand in for."""
        weights = self.builder.tally.weights
        return (1 - self.builder.left.matrix.toarray()) * weights[:, None], weights

    def prepare(self) -> None:
        self.builder = Builder(incidence_of(self.problem))
        self._costs = self.builder.left.costs

    def extensions(self, partial: list[int]) -> tuple[Ints, Floats]:
        self.builder.stand_at(partial)
        gains = np.minimum(self.builder.gains(), self.builder.shortfall())
        (sites,) = (gains > 0).nonzero()
        return sites, self._costs[sites] / gains[sites]

    def complete(self, partial: list[int], candidates: int, barred: Collection[int] = ()) -> Any:
        """Sites that end up needless are dropped, be they part of `partial`."""
        noise = self.run.rng.uniform(1, 1.01 + _NOISE * (candidates - 1), len(self._costs))
        prices = self._costs * noise
        prices[list(barred)] += 1e9 * (prices.max() or 1)
        return self.problem.free[self.builder.complete(partial, prices)]

    def prices(self, partial: list[int]) -> Floats:
        self.builder.stand_at(partial)
        return self._costs - self.builder.gains()

    def losses(self, partial: list[int]) -> Floats:
        self.builder.stand_at(partial)
        return (self.builder.tally.losses - self._costs)[partial]


class SetCoverRecombination(SiteRecombination[SetCover]):
    """Keep the sites that two covers share, and choose among the rest by what they cover."""

    fits = SetCover
    construction = SetCoverConstruction
