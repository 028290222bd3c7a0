"""What each site would save, kept up to date as sites open and close."""

from typing import NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints
from loclab.jit import inner_kernel, kernel


class Ledger(NamedTuple):
    """Each client pays the least of its `fallback` and its `charges` at the open sites."""

    charges: Floats
    fallback: Floats
    is_open: Bools
    nearest: Ints
    """For each client, the site at which it pays `first`, or -1."""
    first: Floats
    second: Floats
    gains: Floats
    """For each site, what opening it would save."""
    entered: Floats
    """The `first` of each client as `gains` has it."""


def new_ledger(charges: Floats, fallback: Floats) -> Ledger:
    charges, fallback = (np.ascontiguousarray(each, np.float64) for each in (charges, fallback))
    clients, sites = charges.shape
    assignment = np.zeros(sites, np.bool_), np.full(clients, -1), fallback.copy(), fallback.copy()
    return Ledger(charges, fallback, *assignment, np.zeros(sites), np.full(clients, -np.inf))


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
def update_gains(ledger: Ledger) -> None:
    """Correct the gains for the clients that pay something else than when it was last done."""
    gains = ledger.gains
    for client, paid in enumerate(ledger.first):
        was, ledger.entered[client], row = ledger.entered[client], paid, ledger.charges[client]
        if was != paid:
            for site in range(len(gains)):
                gains[site] += max(paid - row[site], 0.0) - max(was - row[site], 0.0)


@kernel
def losses_of(ledger: Ledger) -> Floats:
    """For each open site, what closing it would cost."""
    losses = np.zeros(len(ledger.gains))
    for client, site in enumerate(ledger.nearest):
        if site >= 0:
            losses[site] += ledger.second[client] - ledger.first[client]
    return losses
