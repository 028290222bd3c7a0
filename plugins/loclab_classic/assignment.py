"""Each client's two cheapest open sites, kept up to date as sites are swapped."""

from typing import NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints, Words
from loclab.jit import inner_kernel, kernel, random_below
from loclab_sites import least_at


class Assignment(NamedTuple):
    """The open sites stand in slots. The slot past the last is a client's fallback.

    Where their number varies, they fill the first slots, and the others hold -1.
    """

    costs: Floats
    fallback: Floats
    """What a client pays when no site in a slot is cheaper."""
    sites: Ints
    is_open: Bools
    nearest: Ints
    """For each client, the slot that serves it at the cost `first`."""
    runner_up: Ints
    first: Floats
    second: Floats


def unassigned(costs: Floats, fallback: Floats, slots: int) -> Assignment:
    """Room for an assignment, whose sites are yet to be set."""
    sites, is_open = np.zeros(slots, dtype=np.int64), np.zeros(costs.shape[1], dtype=np.bool_)
    nearest, runner_up = np.empty((2, len(costs)), dtype=np.int64)
    first, second = np.empty((2, len(costs)))
    return Assignment(costs, fallback, sites, is_open, nearest, runner_up, first, second)


@inner_kernel
def assign(served: Assignment) -> None:
    """Serve every client afresh from `served.sites`."""
    served.is_open.fill(False)
    for site in served.sites:
        served.is_open[site] = True
    for client in range(len(served.first)):
        _reassign(served, client)


@inner_kernel
def _reassign(served: Assignment, client: int) -> None:
    costs, sites = served.costs, served.sites
    first = second = served.fallback[client]
    nearest = runner_up = len(sites)
    for slot in range(len(sites)):
        if sites[slot] < 0:
            break
        cost = costs[client, sites[slot]]
        if cost < first:
            first, nearest, second, runner_up = cost, slot, first, nearest
        elif cost < second:
            second, runner_up = cost, slot
    served.first[client], served.nearest[client] = first, nearest
    served.second[client], served.runner_up[client] = second, runner_up


@inner_kernel
def swap(served: Assignment, slot: int, site: int) -> None:
    """Put a closed site in the place of an open one."""
    costs, _, sites, is_open, nearest, runner_up, first, second = served
    is_open[sites[slot]], is_open[site], sites[slot] = False, True, site
    for client in range(len(first)):
        cost = costs[client, site]
        if cost > second[client]:
            if nearest[client] == slot or runner_up[client] == slot:
                _reassign(served, client)
        elif nearest[client] == slot:
            first[client] = cost
        elif cost < first[client]:
            second[client], runner_up[client] = first[client], nearest[client]
            first[client], nearest[client] = cost, slot
        else:
            second[client], runner_up[client] = cost, slot


@inner_kernel
def vacate(served: Assignment, slot: int, last: int) -> None:
    """Close a site. The one in the `last` slot in use takes its place."""
    _, _, sites, is_open, nearest, runner_up, _, _ = served
    is_open[sites[slot]] = False
    sites[slot], sites[last] = sites[last], -1
    for client in range(len(nearest)):
        if nearest[client] == slot or runner_up[client] == slot:
            _reassign(served, client)
        elif nearest[client] == last:
            nearest[client] = slot
        elif runner_up[client] == last:
            runner_up[client] = slot


@kernel
def move_to(served: Assignment, sites: Ints) -> None:
    """Make the swaps that lead to these sites."""
    wanted = np.zeros(len(served.is_open), dtype=np.bool_)
    for site in sites:
        wanted[site] = True
    index = 0
    for slot in range(len(sites)):
        if not wanted[served.sites[slot]]:
            while served.is_open[sites[index]]:
                index += 1
            swap(served, slot, sites[index])


@inner_kernel
def closed_site(served: Assignment, random: Words) -> int:
    """A random closed site, of which there must be one."""
    site = random_below(random, len(served.is_open))
    while served.is_open[site]:
        site = random_below(random, len(served.is_open))
    return site


@inner_kernel
def total(served: Assignment) -> float:
    result = 0.0
    for cost in served.first:
        result += cost
    return result


@inner_kernel
def radius(served: Assignment) -> float:
    result = -np.inf
    for cost in served.first:
        result = max(result, cost)
    return result


@inner_kernel
def exits(served: Assignment, site: int, summed: bool, losses: Floats) -> float:
    """The sum or the largest of the clients' costs with one more site open.

    Closing a slot after that adds `losses[slot]` to the sum, or raises the largest cost to it.
    """
    costs, _, _, _, nearest, _, first, second = served
    value = 0.0 if summed else -np.inf
    losses.fill(value)
    for client in range(len(first)):
        kept, lost = (
            min(costs[client, site], first[client]),
            min(costs[client, site], second[client]),
        )
        if summed:
            value += kept
            losses[nearest[client]] += lost - kept
        else:
            value = max(value, kept)
            losses[nearest[client]] = max(losses[nearest[client]], lost)
    return value


@inner_kernel
def best_exit(served: Assignment, site: int, summed: bool, losses: Floats) -> tuple[int, float]:
    """The slot that this site best takes over, and the sum or the largest of the costs then."""
    kept = exits(served, site, summed, losses)
    slot = least_at(losses[: len(served.sites)])
    return slot, kept + losses[slot] if summed else max(kept, losses[slot])
