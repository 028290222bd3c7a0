"""Each firm's answer to the other, for the alternating heuristic."""

import numpy as np

from loclab import BestResponse, Ints
from loclab_centroid.problem import QUICK_WORK, Centroid
from loclab_sites import pack, solve_cover

_CENTRAL_SITES = 12


class Turns(BestResponse[Centroid]):
    """Both answers are maximum coverage. They differ in who wins a tie."""

    name = "turns"
    fits = Centroid

    def follow(self, leader: Ints) -> tuple[Ints, float]:
        reply = self.problem.reply(leader, QUICK_WORK)
        return reply.sites, reply.guaranteed

    def lead(self, follower: Ints) -> Ints:
        problem = self.problem
        _, rival = problem.nearest(np.r_[follower, problem.follower_opened])
        keeps = (problem.costs <= rival[:, None]) & (problem.costs < np.inf)
        weights = np.where(keeps[:, problem.opened].any(axis=1), 0.0, problem.weights)
        cover = solve_cover(pack(keeps[:, problem.free].T), weights, problem.p, QUICK_WORK)
        return problem.free[cover.chosen]

    def refine(self, leader: Ints) -> Ints:
        """Move each site to where one rival site takes the least of its own clients."""
        problem, refined = self.problem, leader.copy()
        served_from, _ = problem.assignment(leader)
        for slot, site in enumerate(leader):
            own = (served_from == site) & (problem.weights > 0)
            costs, weights = problem.costs[own], problem.weights[own]
            by_cost = problem.free[np.argsort(weights @ costs[:, problem.free], kind="stable")]
            taken = set(refined.tolist())
            central = [site, *(s for s in by_cost[:_CENTRAL_SITES].tolist() if s not in taken)]
            rivals = costs[:, problem.follower_free]
            losses = [(weights @ (rivals < costs[:, [each]])).max() for each in central]
            refined[slot] = central[np.argmin(losses)]
        return refined
