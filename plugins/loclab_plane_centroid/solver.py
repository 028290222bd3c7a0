"""The leader's default solver."""

from dataclasses import dataclass

from loclab import Neighborhood, Run
from loclab_methods import Vns
from loclab_plane_centroid.annealing.race import Race
from loclab_plane_centroid.follower.discs import MOST_LISTED
from loclab_plane_centroid.problem import PlaneCentroid

_SMALL = 60
"""Up to so many clients, exact replies are cheap enough for every move."""
_CROWDED = 5
"""With no more clients for each site, the best sites lie on clients, and not as a p-median's."""
_MEDIUM = 400
"""Up to so many, they are cheap enough for a descent after each cooling."""


@dataclass(frozen=True)
class PlaneSearch(Vns):
    """VNS on a small market, and on a large one annealing against a fluid follower.

    The settings are those of `vns`, which runs at any size if they name a neighbourhood.
    An iteration of the annealing is some hundredths of a second's work.
    """

    name = "plane-search"
    fits = PlaneCentroid

    def solve(self, problem: PlaneCentroid, run: Run) -> None:  # type: ignore[override]
        clients = len(problem.market.xy)
        small = max(_SMALL, min(_CROWDED * problem.p, MOST_LISTED))
        if clients <= small or self.neighborhood is not None:
            super().solve(problem, run)
        elif clients <= _MEDIUM:
            part = run.phase(share=0.85)
            Race(problem, part, part.use(Neighborhood, None, self.moves)).hold()
            if not run.stopped_by:
                super().solve(problem, run)
        else:
            Race(problem, run, None).hold()
