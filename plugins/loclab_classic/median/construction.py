"""Medians built a site at a time, and from two others."""

from loclab import Floats
from loclab_classic.median.problem import PMedian
from loclab_sites import SiteConstruction, SiteRecombination


class MedianConstruction(SiteConstruction[PMedian]):
    """Open the sites that lower the total cost most."""

    fits = PMedian

    def charges(self) -> tuple[Floats, Floats]:
        charges = self.problem.charges()
        return charges.costs, charges.fallback


class MedianRecombination(SiteRecombination[PMedian]):
    """Keep the sites that two solutions share, and choose among the rest by the total cost."""

    fits = PMedian
    construction = MedianConstruction
