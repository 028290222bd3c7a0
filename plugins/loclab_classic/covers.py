"""Whether p sites can bring every client's cost below a limit."""

from typing import Literal

import numpy as np

from loclab import Ints, Run, Words
from loclab.jit import kernel
from loclab_classic import weighting
from loclab_classic.assignment import Assignment, radius
from loclab_classic.swaps import Swap
from loclab_sites import cover_space, explore, improve_cover, pack, plant_root

Verdict = Literal["covered", "impossible", "undecided"]

SLICE = 10_000_000
EXACT_WORK = 2
"""The exact solver's units of work for each of the local search's, for about equal time."""


class CoverSearch:
    """Works on a growing set of critical clients: those that earlier covers left farthest out.

    A cover of a few usually covers all, and where the few have none, all have none. Local search
    looks for one first, and exact maximum coverage takes over where that fails.
    """

    def __init__(self, moves: Swap) -> None:
        self._moves = moves
        self._critical = np.empty(0, dtype=np.int64)
        self._horizon = np.inf
        # The pairs of a critical client, by its place among them, and a site within the horizon.
        self._clients, self._sites, self._costs = self._critical, self._critical, np.empty(0)
        self._weights = self._critical
        """The local search's, of the critical clients. A failure makes them all 1 again."""
        self._exact_credit = 0.0

    def attempt(
        self, limit: float, work: int, proof: int | None = None, afresh: bool = False
    ) -> Verdict:
        """Seek a cover from where the neighbourhood stands, and leave it there if one is found.

        The local search gets `work`, and the exact solver `proof`, by default as much. The limit
        may not exceed the radius of any solution at which an earlier attempt began.
        """
        moves, proof = self._moves, work if proof is None else proof
        self._horizon = min(self._horizon, radius(moves.served))
        near = self._costs < self._horizon
        self._clients, self._sites = self._clients[near], self._sites[near]
        self._costs = self._costs[near]
        sites = moves.served.sites
        start = moves.run.rng.choice(moves.attributes, len(sites), False) if afresh else sites
        while radius(moves.served) >= limit:
            self._add(_farthest_missed(moves.served, limit, self._critical))
            if (verdict := self._cover_critical(limit, start, work, proof)) != "covered":
                self._weights.fill(1)
                return verdict
            start = sites
        return "covered"

    def least_cost_from(self, limit: float) -> float:
        """The radius that is needed at least, if no cover below `limit` exists."""
        costs = np.concatenate([self._costs, self._moves.charges.fallback[self._critical]])
        return float(costs[costs >= limit].min(initial=self._horizon))

    def add_all(self) -> None:
        """Make every client critical. That slows a step, but guides a long search much better."""
        self._horizon = min(self._horizon, radius(self._moves.served))
        self._add(np.delete(np.arange(len(self._moves.served.first)), self._critical))

    def _add(self, new: Ints) -> None:
        costs = self._moves.served.costs.take(new, axis=0)
        clients, sites = (costs < self._horizon).nonzero()
        self._clients = np.concatenate([self._clients, len(self._critical) + clients])
        self._sites = np.concatenate([self._sites, sites])
        self._costs = np.concatenate([self._costs, costs[clients, sites]])
        self._critical = np.concatenate([self._critical, new])
        self._weights = np.concatenate([self._weights, np.ones_like(new)])

    def _cover_critical(self, limit: float, start: Ints, work: int, proof: int) -> Verdict:
        moves = self._moves
        needy = moves.charges.fallback[self._critical] >= limit
        near = (self._costs < limit) & needy[self._clients]
        clients, sites = (np.cumsum(needy) - 1)[self._clients[near]], self._sites[near]
        shape = int(needy.sum()), moves.attributes
        state = weighting.covering(clients, sites, shape, start)
        state.weights[:] = self._weights[needy]
        verdict: Verdict = "covered" if seek(state, work, moves.run, moves.random) else "undecided"
        self._weights[needy] = state.weights
        if verdict == "undecided" and proof and not moves.run.expired:
            self._exact_credit += EXACT_WORK * proof
            if (credit := self._exact_credit) > 0:
                verdict, spent = settle(clients, sites, shape, state.sites, credit, moves.run)
                self._exact_credit -= spent
        if verdict == "covered":
            moves.restore(state.sites)
        return verdict


def seek(state: weighting.Covering, work: int, run: Run, random: Words) -> bool:
    """The local search, until it has a cover, has done the work or the run expires."""
    for done in range(0, work, SLICE):
        if run.expired:
            break
        if weighting.search(state, min(SLICE, work - done), random):
            return True
    return False


def settle(
    clients: Ints, sites: Ints, shape: tuple[int, int], chosen: Ints, credit: float, run: Run
) -> tuple[Verdict, float]:
    """Branch and bound for a cover, left in `chosen`, within the credit. Gives what it spent."""
    count, width = shape
    members = np.zeros((width, count), dtype=np.bool_)
    members[sites, clients] = True
    covers, space = pack(members), cover_space(np.ones(count), width, len(chosen))
    goal, level, work = float(count), 0, min(float(SLICE), credit)
    covered = improve_cover(space.tally, space.demand, covers, chosen, goal)
    plant_root(space, covers)
    while covered < goal and level >= 0 and space.spent[0] < credit and not run.expired:
        covered, level = explore(space, covers, chosen, level, goal - 1, goal, work)
    if covered == count:
        return "covered", space.spent[0]
    return "impossible" if level < 0 else "undecided", space.spent[0]


@kernel
def _farthest_missed(served: Assignment, limit: float, known: Ints) -> Ints:
    """Each slot's farthest client, if it pays the limit or more and is not known yet."""
    farthest = np.full(len(served.sites) + 1, -1)
    for client, cost in enumerate(served.first):
        slot = served.nearest[client]
        if cost >= limit and (farthest[slot] < 0 or cost > served.first[farthest[slot]]):
            farthest[slot] = client
    for client in known:
        if farthest[served.nearest[client]] == client:
            farthest[served.nearest[client]] = -1
    count = 0
    for client in farthest:
        farthest[count] = client
        count += client >= 0
    return farthest[:count]
