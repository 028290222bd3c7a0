"""Choices of sites made from two others."""

from collections.abc import Iterator
from typing import Any, ClassVar

from loclab import Params, Recombination
from loclab_sites.construction import CoverConstruction, P, SiteConstruction
from loclab_sites.coverage import CoverProblem


class SiteRecombination(Recombination[P]):
    """Keep the sites that two solutions share, and choose among the rest by a construction.

    The two may differ in size. A subclass only names the construction.
    """

    name = "shared-sites"
    construction: ClassVar[type[SiteConstruction[Any]]]

    def prepare(self) -> None:
        self.builder = self.construction(self.problem, self.run, Params())

    def distance(self, one: Any, other: Any) -> float:
        return len(set(self.builder.parts(one)).symmetric_difference(self.builder.parts(other)))

    def offspring(self, one: Any, other: Any) -> Any:
        """The shared sites and a random third of each parent's own, completed greedily."""
        shared, *own = self._split(one, other)
        for sites in own:
            shared += self.run.rng.permutation(sites)[: len(sites) // 3].tolist()
        child = self.builder.complete(shared, 2)
        return one if child is None else child

    def path(self, start: Any, guide: Any) -> Iterator[tuple[Any, float]]:
        """Each step opens the guide's best site, and closes the start's that is missed least."""
        builder, price = self.builder, 0.0
        kept, leaving, entering = self._split(start, guide)
        while max(len(leaving), len(entering)) > 1:
            if entering:
                prices = builder.prices(kept + leaving)[entering]
                kept.append(entering.pop(prices.argmin()))
                price += prices.min()
            if leaving:
                losses = builder.losses(kept + leaving)[len(kept) :]
                del leaving[losses.argmin()]
                price += losses.min()
            yield builder.assemble(kept + leaving), price

    def _split(self, one: Any, other: Any) -> tuple[list[int], list[int], list[int]]:
        first, second = set(self.builder.parts(one)), set(self.builder.parts(other))
        return sorted(first & second), sorted(first - second), sorted(second - first)


class CoverRecombination(SiteRecombination[CoverProblem]):
    """Keep the sites that two covers share, and choose among the rest by the weight covered."""

    fits = CoverProblem
    construction = CoverConstruction
