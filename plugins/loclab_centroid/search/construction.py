"""Leaders built a site at a time, and from two others."""

import numpy as np

from loclab import Floats
from loclab_centroid.board import new_board
from loclab_centroid.problem import Centroid
from loclab_sites import SiteConstruction, SiteRecombination


class LeaderConstruction(SiteConstruction[Centroid]):
    """Open the sites that keep the most weight from a follower who opens at random.

    The true reply is too costly to find for every extension, and says little of a partial leader.
    """

    fits = Centroid

    def charges(self) -> tuple[Floats, Floats]:
        problem = self.problem
        rivals = len(problem.follower_free)
        risks = 1 - (1 - np.arange(rivals + 1) / rivals) ** problem.r
        return problem.weights[:, None] * risks[new_board(problem).ahead.T], problem.weights


class LeaderRecombination(SiteRecombination[Centroid]):
    """Keep the sites that two leaders share, and choose among the rest by the weight at risk."""

    fits = Centroid
    construction = LeaderConstruction
