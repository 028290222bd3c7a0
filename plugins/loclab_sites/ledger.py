"""What each site would save, kept up to date as sites open and close."""

from typing import NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints, Words
from loclab.jit import inner_kernel, kernel, random_below

_LAST_RESORT = 1e308
_SLICE = 10_000_000
"""The charges read after which a kernel returns to let the run check its limits."""


class Ledger(NamedTuple):
    """Each client pays the least of its `fallback` and its `charges` at the open sites."""

    charges: Floats
    fallback: Floats
    is_open: Bools
    nearest: Ints
    """For each client, the site at which it pays `first`, or -1."""
    first: Floats
    second: Floats
    prices: Floats
    """For each site, its opening cost less what it would save the clients."""
    entered: Floats
    """The `first` of each client as `prices` has it."""


def new_ledger(charges: Floats, fallback: Floats, opening: Floats | float) -> Ledger:
    charges, fallback = (np.ascontiguousarray(each, np.float64) for each in (charges, fallback))
    clients, sites = charges.shape
    assignment = np.zeros(sites, np.bool_), np.full(clients, -1), fallback.copy(), fallback.copy()
    prices = np.zeros(sites) + opening
    return Ledger(charges, fallback, *assignment, prices, np.full(clients, -np.inf))


@kernel
def stand_at(ledger: Ledger, sites: Ints) -> None:
    """Make these the open sites. Only a client that loses one of its two best is served afresh."""
    charges, _, is_open, _, _, second, _, _ = ledger
    changed, count, wanted = np.empty(len(is_open), np.int64), 0, np.zeros(len(is_open), np.bool_)
    for site in sites:
        wanted[site] = True
    for site in range(len(is_open)):
        changed[count] = site
        count += wanted[site] != is_open[site]
        is_open[site] = wanted[site]
    for client in range(len(second)):
        for site in changed[:count]:
            charge = charges[client, site]
            if is_open[site]:
                _offer(ledger, client, site)
            elif charge <= second[client] and charge < ledger.fallback[client]:
                _serve(ledger, client, sites)
                break


@inner_kernel
def _serve(ledger: Ledger, client: int, sites: Ints) -> None:
    ledger.first[client] = ledger.second[client] = ledger.fallback[client]
    ledger.nearest[client] = -1
    for site in sites:
        _offer(ledger, client, site)


@inner_kernel
def _offer(ledger: Ledger, client: int, site: int) -> None:
    charge = ledger.charges[client, site]
    if charge < ledger.second[client]:
        ledger.second[client] = max(charge, ledger.first[client])
        if charge < ledger.first[client]:
            ledger.first[client], ledger.nearest[client] = charge, site


@inner_kernel
def reprice(ledger: Ledger) -> int:
    """Correct the prices for the clients whose payment has changed. Returns the charges read."""
    prices, read = ledger.prices, 0
    for client, paid in enumerate(ledger.first):
        was, ledger.entered[client], row = ledger.entered[client], paid, ledger.charges[client]
        if was != paid:
            read += len(prices)
            for site in range(len(prices)):
                prices[site] -= max(paid - row[site], 0.0) - max(was - row[site], 0.0)
    return read


@kernel
def fill(ledger: Ledger, count: int, candidates: int, barred: Ints, random: Words) -> bool:
    """Open up to `count` sites, or if that is negative those that pay. False if work ran out."""
    offers, work = np.empty(len(ledger.prices)), 0
    while np.count_nonzero(ledger.is_open) != count:
        if work > _SLICE:
            return False
        work += reprice(ledger) + candidates * len(offers) + len(ledger.first)
        for site, price in enumerate(ledger.prices):
            offers[site] = np.inf if ledger.is_open[site] or (count < 0 and price >= 0) else price
        for site in barred:
            offers[site] = max(offers[site], _LAST_RESORT)
        site = _among_the_cheapest(offers, random_below(random, candidates), random)
        if site < 0:
            break
        ledger.is_open[site] = True
        for client in range(len(ledger.first)):
            _offer(ledger, client, site)
    return True


@inner_kernel
def _among_the_cheapest(offers: Floats, rank: int, random: Words) -> int:
    """The site of this rank, or the last that is not barred. Ties fall at random; -1 means none."""
    chosen = -1
    for _ in range(rank + 1):
        best, least, ties = -1, np.inf if chosen < 0 else _LAST_RESORT, 0
        for site, offer in enumerate(offers):
            if offer < least or (offer == least and ties):
                ties = 1 if offer < least else ties + 1
                if random_below(random, ties) == 0:
                    best, least = site, offer
        if best < 0:
            break
        chosen, offers[best] = best, np.inf
    return chosen


@kernel
def losses_of(ledger: Ledger) -> Floats:
    """For each open site, what closing it would cost."""
    losses = np.zeros(len(ledger.prices))
    for client, site in enumerate(ledger.nearest):
        if site >= 0:
            losses[site] += ledger.second[client] - ledger.first[client]
    return losses
