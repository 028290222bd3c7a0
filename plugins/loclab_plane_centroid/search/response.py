"""Each firm's best answer to the other, for the alternating heuristic."""

import math

import numpy as np

from loclab import BestResponse, Floats
from loclab_plane_centroid.follower.discs import MOST_LISTED
from loclab_plane_centroid.follower.reply import QUICK_WORK, best_reply
from loclab_plane_centroid.one_site.halfplanes import recentre
from loclab_plane_centroid.problem import PlaneCentroid


class PlaneResponse(BestResponse[PlaneCentroid]):
    """Both firms answer exactly, and the leader recentres each site among its clients."""

    name = "discs"
    fits = PlaneCentroid

    def prepare(self) -> None:
        problem, market = self.problem, self.problem.market
        self._follower, self._leader = market.follower(problem.r), market.follower(problem.p)
        self._standing = problem.standing()

    def follow(self, leader: Floats) -> tuple[Floats, float]:
        problem = self.problem
        radii = problem.market.radii(np.vstack([leader, problem.opened]))
        reply = best_reply(self._follower, radii, QUICK_WORK)
        return problem.market.outward(reply.sites), problem.guarantee(reply)

    def lead(self, follower: Floats) -> Floats:
        """The leader moves second here, and loses ties: else it would just copy the follower."""
        market = self.problem.market
        radii = market.radii(follower)
        radii[self._standing <= radii] = -1
        sites = best_reply(self._leader, radii, QUICK_WORK).sites
        return np.resize(market.outward(sites), (self.problem.p, 2))

    def refine(self, leader: Floats) -> Floats:
        """Move each site to the (1|1)-centroid of the clients nearest to it, or of a sample."""
        market = self.problem.market
        sites = market.inward(leader)
        some = slice(None, None, math.ceil(len(market.xy) / (MOST_LISTED * len(sites))))
        xy, weights = market.xy[some].copy(), market.weights[some].copy()
        recentre(xy, weights, self._standing[some].copy(), sites)
        return market.outward(sites)
