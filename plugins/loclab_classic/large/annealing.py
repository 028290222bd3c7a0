"""Swaps on short lists. Pricing a site, against every slot at once, reads its column alone."""

from typing import NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints, Run
from loclab.jit import inner_kernel
from loclab_classic.large.columns import Columns, Indices

_READS_AT_ONCE = 2_000_000


class Options(NamedTuple):
    """Each client's open sites, by their slots, from `starts` to `ends` and in no order."""

    starts: Ints
    ends: Ints
    slots: Indices
    charges: Floats


class Plan(NamedTuple):
    """The open sites stand in p slots. One slot more holds the clients that pay their limits."""

    sites: Ints
    is_open: Bools
    nearest: Indices
    first: Floats
    second: Floats
    losses: Floats
    """For each slot, what closing it would cost."""
    rebates: Floats
    touched: Ints
    """With `rebates`, scratch for each slot."""


class Annealer:
    """Sweeps over the sites, each of which may replace the one that is then missed least."""

    def __init__(self, columns: Columns, sites: Ints, run: Run) -> None:
        self._columns, self._run, p = columns, run, len(sites)
        starts = np.r_[0, np.minimum(columns.depths, p).cumsum()]
        room = np.empty(starts[-1], np.uint32), np.empty(starts[-1])
        self._options = Options(starts, starts.copy(), *room)
        self.plan = Plan(
            sites.copy(),
            is_open=np.zeros(len(columns.starts) - 1, np.bool_),
            nearest=np.full(len(columns.limits), p, np.uint32),
            first=columns.limits.copy(),
            second=columns.limits.copy(),
            losses=np.zeros(p + 1),
            rebates=np.zeros(p + 1),
            touched=np.zeros(p + 2, np.int64),
        )
        _open(columns, self._options, self.plan)

    def sweep(self, temperature: float, times: int = 1) -> int:
        """Returns the number of swaps."""
        count, rng = len(self.plan.is_open), self._run.rng
        sites, swaps = np.tile(rng.permutation(count), times), 0
        allowed = temperature * rng.exponential(size=len(sites)) - 1e-12 * self.plan.losses.max()
        step = 1 + _READS_AT_ONCE * count // (1 + len(self._columns.clients))
        for first in range(0, len(sites), step):
            if not self._run.expired:
                part = sites[first : first + step], allowed[first : first + step]
                swaps += _sweep(self._columns, self._options, self.plan, *part)
        return swaps

    def descend(self, sweeps: int = 12) -> Ints:
        for _ in range(sweeps):
            if not self.sweep(0.0):
                break
        return self.plan.sites


@inner_kernel
def _sweep(columns: Columns, options: Options, plan: Plan, sites: Ints, allowed: Floats) -> int:
    """Swap each site in, if that adds less than it is allowed."""
    swaps, cheapest, p = 0, -1, len(plan.sites)
    for turn in range(len(sites)):
        if cheapest < 0:
            cheapest = 0
            for slot in range(p):
                cheapest = slot if plan.losses[slot] < plan.losses[cheapest] else cheapest
        if not plan.is_open[sites[turn]]:
            slot, change = _best_exit(columns, plan, sites[turn], cheapest)
            if change < allowed[turn]:
                _toggle(columns, options, plan, slot)
                plan.sites[slot] = sites[turn]
                _toggle(columns, options, plan, slot)
                swaps += 1
                cheapest = -1 if slot == cheapest or p < 256 else cheapest
    return swaps


@inner_kernel
def _best_exit(columns: Columns, plan: Plan, site: int, cheapest: int) -> tuple[int, float]:
    """The best slot for a site, among `cheapest` and those near it, and the change in the total."""
    starts, clients, charges, _, _ = columns
    sites, _, nearest, first, second, losses, rebates, touched = plan
    gain, count = 0.0, 0
    for at in range(np.uint64(starts[site]), np.uint64(starts[site + 1])):
        client, charge = clients[at], charges[at]
        rebate = max(second[client] - max(charge, first[client]), 0.0)
        gain += max(first[client] - charge, 0.0)
        touched[count] = slot = nearest[client]
        count += (rebates[slot] == 0) & (rebate > 0)
        rebates[slot] += rebate
    best, least = cheapest, losses[cheapest]
    for index in range(count):
        near = touched[index]
        if near < len(sites) and losses[near] - rebates[near] < least:
            best, least = near, losses[near] - rebates[near]
        rebates[near] = 0.0
    return best, least - gain


@inner_kernel
def _open(columns: Columns, options: Options, plan: Plan) -> None:
    for slot in range(len(plan.sites)):
        _toggle(columns, options, plan, slot)


@inner_kernel
def _toggle(columns: Columns, options: Options, plan: Plan, slot: int) -> None:
    """Open the site that stands in a slot, or close it."""
    starts, ends, slots, charges = options
    site = plan.sites[slot]
    opens = plan.is_open[site] = not plan.is_open[site]
    for at in range(columns.starts[site], columns.starts[site + 1]):
        client = columns.clients[at]
        if opens:
            slots[ends[client]], charges[ends[client]] = slot, columns.charges[at]
            ends[client] += 1
        else:
            own = last = ends[client] = ends[client] - 1
            while slots[own] != slot:
                own -= 1
            slots[own], charges[own] = slots[last], charges[last]
        if columns.charges[at] <= plan.second[client]:
            nearest, first, second = len(plan.sites), columns.limits[client], columns.limits[client]
            for option in range(starts[client], ends[client]):
                second = min(second, max(first, charges[option]))
                if charges[option] < first:
                    nearest, first = slots[option], charges[option]
            plan.losses[plan.nearest[client]] -= plan.second[client] - plan.first[client]
            plan.losses[nearest] += second - first
            plan.nearest[client], plan.first[client], plan.second[client] = nearest, first, second
