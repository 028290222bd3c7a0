"""Whether p sites can bring every client's cost below a limit."""

from typing import Literal

import numpy as np

from loclab import Bools
from loclab_classic.assignment import radius
from loclab_classic.swaps import Swap
from loclab_classic.weighting import covering, search
from loclab_sites import cover_space, max_cover, pack

Verdict = Literal["covered", "impossible", "undecided"]

_SLICE = 5_000_000
_EXACT_WORK = 4.0
"""The exact solver's units of work for each of the local search's, for about equal time."""


class CoverSearch:
    """Works on a growing set of critical clients: those that earlier covers left farthest out.

    A cover of a few usually covers all, and where the few have none, all have none.
    """

    def __init__(self, moves: Swap) -> None:
        self._moves = moves
        self._critical = np.empty(0, dtype=np.int64)
        self._weights = np.empty(0, dtype=np.int64)

    def attempt(self, limit: float, work: int) -> Verdict:
        """Seek a cover from where the neighbourhood stands, and leave it there if one is found."""
        moves = self._moves
        while radius(moves.served) >= limit:
            if moves.run.expired:
                return "undecided"
            self._add_farthest(limit)
            if (verdict := self._cover_critical(limit, work)) != "covered":
                return verdict
        return "covered"

    def least_cost_from(self, limit: float) -> float:
        """The radius that is needed at least, if no cover below `limit` exists."""
        charges = self._moves.charges
        costs = np.append(charges.costs[self._critical], charges.fallback[self._critical])
        return float(costs.min(where=costs >= limit, initial=np.inf))

    def _add_farthest(self, limit: float) -> None:
        """Take in each open site's farthest client, if it is not covered."""
        served = self._moves.served
        missed = np.flatnonzero(served.first >= limit)
        missed = missed[np.argsort(-served.first[missed], kind="stable")]
        farthest = missed[np.unique(served.nearest[missed], return_index=True)[1]]
        self._critical = np.union1d(self._critical, farthest)

    def _cover_critical(self, limit: float, work: int) -> Verdict:
        moves = self._moves
        clients = self._critical[moves.charges.fallback[self._critical] >= limit]
        covers = moves.charges.costs[clients] < limit
        state = covering(covers, np.ones(len(clients), dtype=np.int64), moves.served.sites)
        for done in range(0, work, _SLICE):
            if moves.run.expired:
                return "undecided"
            if search(state, min(_SLICE, work - done), moves.random):
                moves.restore(state.sites)
                return "covered"
        return self._settle(covers, state.sites, work)

    def _settle(self, covers: Bools, sites, work: int) -> Verdict:
        count = len(covers)
        space = cover_space(np.ones(count), covers.shape[1], len(sites))
        weight, bound = max_cover(
            space, pack(covers.T), sites, count - 1.0, float(count), _EXACT_WORK * work
        )
        if weight == count:
            self._moves.restore(sites)
            return "covered"
        return "impossible" if bound < count - 0.5 else "undecided"
