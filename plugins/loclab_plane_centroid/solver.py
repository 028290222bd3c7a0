"""The leader's default solver."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from loclab import BestResponse, Floats, Run
from loclab_methods import Vns
from loclab_plane_centroid.follower.discs import MOST_LISTED, nearest_distances
from loclab_plane_centroid.geometry import ROUNDING
from loclab_plane_centroid.problem import PlaneCentroid

_SMALL = 150
"""Up to so many clients, a descent from a random start is quick."""
_STARTS = 40
_TRIES = 6
_MEDIAN_STEPS = 30
_NUDGE = 0.1
"""How far a site is moved, as a share of the distance to its median client."""


@dataclass(frozen=True)
class PlaneSearch(Vns):
    """VNS, which in a large market starts from the best of many p-medians.

    The settings are those of `vns`. Past 1,000 clients, random nudges take its place.
    An iteration before it, or in its place, is one leader with its reply.
    """

    name = "plane-search"
    fits = PlaneCentroid

    def solve(self, problem: PlaneCentroid, run: Run) -> None:  # type: ignore[override]
        clients = len(problem.market.xy)
        if clients > MOST_LISTED and self.neighborhood is None:
            _try_medians(problem, run.phase(iterations=_STARTS, share=0.5))
            return _nudge(problem, run)
        if _SMALL < clients <= MOST_LISTED and run.best is None:
            _try_medians(problem, run.phase(iterations=_STARTS, share=0.2))
            if run.stopped_by:
                return None
        return super().solve(problem, run)


def _try_medians(problem: PlaneCentroid, run: Run) -> None:
    """Every other one has each site moved to the (1|1)-centroid of its clients."""
    players: BestResponse[Any] = run.use(BestResponse)
    for count in run.iterations():
        _, sites = min((_medians(problem, run) for _ in range(_TRIES)), key=lambda each: each[0])
        leader = problem.market.outward(sites)
        problem.report(run, players.refine(leader) if count % 2 else leader)
    if run.best is None:
        problem.report(run, run.start())


def _medians(problem: PlaneCentroid, run: Run) -> tuple[float, Floats]:
    """The cost and the sites of a p-median, by Weiszfeld's steps from random clients."""
    xy, weights, standing = problem.market.xy, problem.market.weights, problem.standing()
    sites = problem.market.inward(problem.start(run.rng))
    for _ in range(_MEDIAN_STEPS if problem.p < len(xy) else 0):
        if run.expired:
            break
        owners = ((sites * sites).sum(axis=1) - 2 * xy @ sites.T).argmin(axis=1)
        away = np.hypot(*(xy - sites[owners]).T)
        # Unsoftened, a client under a site would hold it for ever.
        pulls = weights * (away < standing) / (away + 0.1 * away.mean() + ROUNDING)
        total, x, y = (np.bincount(owners, pulls * each, len(sites)) for each in (1, *xy.T))
        sites[total > 0] = np.column_stack([x, y])[total > 0] / total[total > 0, None]
    return float(weights @ np.minimum(standing, nearest_distances(xy, sites))), sites


def _nudge(problem: PlaneCentroid, run: Run) -> None:
    """Move a fifth of the best leader's sites a little, while there is time for a reply."""
    market, rng, took = problem.market, run.rng, 0.0
    while run.seconds_left > took and run.advance():
        sites, began = market.inward(run.best), run.seconds
        owners, away = market.nearest(run.best)
        for site in rng.choice(problem.p, 1 + problem.p // 5, replace=False):
            reach = np.median(away[owners == site]) if site in owners else away.max()
            sites[site] += _NUDGE * reach * rng.standard_normal(2)
        problem.report(run, market.outward(sites))
        took = run.seconds - began
