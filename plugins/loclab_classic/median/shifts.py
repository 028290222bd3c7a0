"""Swaps of a site for one close by. With few sites among many, most improving swaps are such."""

import numpy as np

from loclab.jit import inner_kernel, kernel
from loclab_classic.assignment import Assignment, swap
from loclab_sites.shortlist import list_least

_NEARBY = 24


@kernel
def shift(served: Assignment) -> bool:
    """Move each site in turn to the best of those near it. Returns whether any moved.

    Only the clients whose first or second choice it is are priced. The others can only gain.
    """
    costs, sites, moved = served.costs, np.arange(len(served.is_open)), False
    nearby, changes = np.empty(_NEARBY, np.int64), np.empty(_NEARBY)
    for slot in range(len(served.sites)):
        list_least(costs[_closest_client(served, slot)], sites, nearby)
        changes.fill(0.0)
        at_stake = 0.0
        for client, paid in enumerate(served.first):
            if served.nearest[client] == slot or served.runner_up[client] == slot:
                otherwise = served.second[client] if served.nearest[client] == slot else paid
                at_stake += abs(paid)
                for index in range(_NEARBY):
                    changes[index] += min(costs[client, nearby[index]], otherwise) - paid
        best, least = -1, -1e-9 * at_stake
        for index, site in enumerate(nearby):
            if changes[index] < least and not served.is_open[site]:
                best, least = int(site), changes[index]
        if best >= 0:
            swap(served, slot, best)
            moved = True
    return moved


@inner_kernel
def _closest_client(served: Assignment, slot: int) -> int:
    closest, least = 0, np.inf
    for client, paid in enumerate(served.first):
        if served.nearest[client] == slot and paid < least:
            closest, least = client, paid
    return closest
