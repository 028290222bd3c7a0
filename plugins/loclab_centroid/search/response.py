"""Each firm's answer to the other, for the alternating heuristic."""

from typing import NamedTuple

import numpy as np

from loclab import BestResponse, Floats, Ints, Words
from loclab.jit import inner_kernel, kernel
from loclab_centroid.problem import QUICK_WORK, Centroid
from loclab_sites import CoverSpace, cover_space, max_cover
from loclab_sites.cover.bitsets import words_for
from loclab_sites.cover.tally import holds
from loclab_sites.shortlist import list_least

_CENTRAL_SITES = 12


class _Player(NamedTuple):
    free: Ints
    standing: Floats
    """Each client's cost at the sites that the firm has open already."""
    covers: Words
    space: CoverSpace


class Turns(BestResponse[Centroid]):
    """Both answers are maximum coverage. They differ in who wins a tie."""

    name = "turns"
    fits = Centroid

    def prepare(self) -> None:
        problem = self.problem
        self._leader = self._player(problem.p, problem.free, problem.opened)
        self._follower = self._player(problem.r, problem.follower_free, problem.follower_opened)

    def follow(self, leader: Ints) -> tuple[Ints, float]:
        costs, standing = self.problem.costs, self._leader.standing
        sites, kept, proved = _follow(self._follower, costs, standing, leader, QUICK_WORK)
        # Without a proof, claim only what the evaluation will grant.
        return sites, kept if proved else self.problem.reply(leader, QUICK_WORK).guaranteed

    def lead(self, follower: Ints) -> Ints:
        costs, standing = self.problem.costs, self._follower.standing
        return _lead(self._leader, costs, standing, follower, QUICK_WORK)

    def refine(self, leader: Ints) -> Ints:
        """Move each site to where one rival site takes the least of its own clients."""
        problem, standing = self.problem, self._leader.standing
        free, rivals = problem.free, problem.follower_free
        return _recentred(problem.costs, problem.weights, standing, free, rivals, leader)

    def _player(self, count: int, free: Ints, opened: Ints) -> _Player:
        weights = self.problem.weights
        covers = np.empty((len(free), words_for(len(weights))), dtype=np.uint64)
        space = cover_space(weights, len(free), count)
        return _Player(free, self.problem.nearest(opened)[1], covers, space)


@kernel
def _follow(
    follower: _Player, costs: Floats, standing: Floats, leader: Ints, work: float
) -> tuple[Ints, float, bool]:
    """The follower's sites, the weight that they leave, and whether they are proved the best."""
    limits, held = _cheapest(costs, standing, leader)[1], 0.0
    for client, offer in enumerate(limits):
        if offer <= follower.standing[client] and offer < np.inf:
            held += follower.space.demand.weights[client]
        else:
            limits[client] = -np.inf
    sites, won, bound = _undercut(follower, costs, limits, work)
    return sites, max(held - won, 0.0), bound <= won


@kernel
def _lead(leader: _Player, costs: Floats, standing: Floats, follower: Ints, work: float) -> Ints:
    limits = _cheapest(costs, standing, follower)[1]
    for client, offer in enumerate(limits):
        limit = np.nextafter(offer, np.inf)  # a tie is enough
        limits[client] = -np.inf if leader.standing[client] < limit else limit
    return _undercut(leader, costs, limits, work)[0]


@kernel
def _cheapest(costs: Floats, standing: Floats, sites: Ints) -> tuple[Ints, Floats]:
    """Each client's cheapest of these sites, or -1 if a standing one is cheaper, and the cost."""
    served_from, offers = np.empty(len(costs), np.int64), np.empty(len(costs))
    for client in range(len(costs)):
        best, least = -1, np.inf
        for site in sites:
            if costs[client, site] < least:
                best, least = site, costs[client, site]
        served_from[client] = best if least <= standing[client] else -1
        offers[client] = min(least, standing[client])
    return served_from, offers


@kernel
def _undercut(
    player: _Player, costs: Floats, limits: Floats, work: float
) -> tuple[Ints, float, float]:
    """The sites that win the most weight by costs below the limits, that weight, and a bound."""
    free, _, covers, space = player
    covers.fill(0)
    for client, limit in enumerate(limits):
        for row, site in enumerate(free):
            wins = np.uint64(costs[client, site] < limit)
            covers[row, client >> 6] |= wins << np.uint64(client & 63)
    chosen = np.full(len(space.trial), -1)
    won, bound = max_cover(space, covers, chosen, -np.inf, np.inf, work)
    for slot, row in enumerate(chosen):
        chosen[slot] = free[row]
    return chosen, won, bound


@kernel
def _recentred(
    costs: Floats, weights: Floats, standing: Floats, free: Ints, rivals: Ints, leader: Ints
) -> Ints:
    served_from, refined = _cheapest(costs, standing, leader)[0], leader.copy()
    members, takings = np.empty(len(costs), np.int64), np.empty(costs.shape[1])
    for slot, site in enumerate(leader):
        size = 0
        for client in range(len(costs)):
            members[size] = client
            size += served_from[client] == site and weights[client] > 0
        own = members[:size]
        least = _worst_loss(costs, weights, own, site, rivals, takings)
        for other in _central(costs, weights, own, free):
            if not holds(refined, other):
                loss = _worst_loss(costs, weights, own, other, rivals, takings)
                if loss < least:
                    least, refined[slot] = loss, other
    return refined


@kernel
def _central(costs: Floats, weights: Floats, clients: Ints, free: Ints) -> Ints:
    """The few free sites that serve these clients at the least total cost, from the best down."""
    totals = np.zeros(costs.shape[1])
    for client in clients:
        for site in range(len(totals)):
            totals[site] += weights[client] * costs[client, site]
    central = np.empty(min(len(free), _CENTRAL_SITES), np.int64)
    list_least(totals, free, central)
    return central


@inner_kernel
def _worst_loss(
    costs: Floats, weights: Floats, clients: Ints, site: int, rivals: Ints, takings: Floats
) -> float:
    """The most of these clients' weight that one rival takes from a site. `takings` is scratch."""
    takings.fill(0.0)
    for client in clients:
        offers, own, weight = costs[client], costs[client, site], weights[client]
        for rival in range(len(takings)):
            takings[rival] += weight if offers[rival] < own else 0.0
    most = 0.0
    for rival in rivals:
        most = max(most, takings[rival])
    return most
