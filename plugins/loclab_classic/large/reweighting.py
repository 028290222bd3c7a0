"""Local search for max-cover, under weights that drift so as to keep it moving.

A missed client's weight rises towards its true one, and a covered client's sinks towards a floor.
So sites are drawn to whoever is left out, until the floor rises and the true weights take over.
"""

import math

import numpy as np

from loclab import Floats, Ints, Run
from loclab.jit import inner_kernel
from loclab_classic.large.columns import Columns
from loclab_classic.weighting import Covering, cheapest_loss, covering, price, slot_for, swap, weigh

_TOTAL = 1 << 29
"""The weights are scaled to whole numbers of at most this sum."""
_RATES = np.array([0.08, 0.12, 0.4])
"""The share of its way that a weight goes in a sweep, if missed, covered once, or covered twice."""
_TURNS = 4
"""Those covered once are the most, so each moves only once in so many sweeps."""
_LEAST_MOVE = 0.005
"""As a share of the true weight. Smaller ones are not worth their time."""
_READS_AT_ONCE = 50_000_000


class Reweighting:
    def __init__(self, columns: Columns, pool: Ints, start: Ints, run: Run) -> None:
        """Among the columns in `pool`, which is sorted. The limits are the true weights."""
        weights, lengths = columns.limits, np.diff(columns.starts)
        scale = 2.0 ** math.floor(math.log2(_TOTAL / (weights.sum() or 1)))
        self._weights, self._pool, self._run = np.ceil(scale * weights).astype(np.int64), pool, run
        clients = columns.clients[np.isin(np.arange(len(lengths)), pool).repeat(lengths)]
        pairs = clients.astype(np.int64), np.arange(len(pool)).repeat(lengths[pool])
        self._state = covering(*pairs, (len(weights), len(pool)), np.searchsorted(pool, start))
        self._state.weights[:] = self._weights
        self._rates = _RATES * 2 ** run.rng.uniform(-1, 1, 3)
        self._step = 1 + _READS_AT_ONCE // (1 + len(clients))

    def sweep(self, floors: Floats) -> Ints:
        """Make each swap that gains, once for each floor. Returns the truly best sites met.

        A floor is a share of the true weights, and at 1 they hold at once.
        """
        best, least = self._state.sites.copy(), np.iinfo(np.int64).max
        for first in range(0, len(floors), self._step):
            if not self._run.expired:
                part = floors[first : first + self._step]
                least = _sweep(self._state, self._weights, self._rates, part, best, least)
        return self._pool[best]


@inner_kernel
def _sweep(
    state: Covering, weights: Ints, rates: Floats, floors: Floats, best: Ints, least: int
) -> int:
    """Keep in `best` the sites that miss less true weight than `least`, and return that."""
    for client in range(len(weights)):
        weigh(state, client, state.weights[client])
    for number, floor in enumerate(floors):
        for client in range(len(weights)):
            true, weight, count = weights[client], state.weights[client], state.counts[client]
            if floor == 1:
                weigh(state, client, true)
            elif count != 1 or (client + number) % _TURNS == 0:
                move = rates[min(count, 2)] * ((floor * true if count else true) - weight)
                if abs(move) > _LEAST_MOVE * true:
                    weigh(state, client, weight + int(move))
        cheapest = cheapest_loss(state)
        for site in range(len(state.moved)):
            change, _ = price(state, site, cheapest)
            if change < 0:
                swap(state, slot_for(state, site, change), site)
                cheapest = cheapest_loss(state)
        missed = 0
        for client in range(len(weights)):
            missed += weights[client] * (state.counts[client] == 0)
        if missed < least:
            least = missed
            for slot, site in enumerate(state.sites):
                best[slot] = site
    return least
