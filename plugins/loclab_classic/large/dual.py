"""The linear relaxation, by primal and dual steps in turn.

Each client has a price, and a site saves what its clients would pay above their charges. At any
prices, their sum less the p largest savings is a bound. Sites that save more than the others open
further, and a client's price rises while the sites below it are less than one whole site.
"""

import numpy as np

from loclab import Floats, Run
from loclab.jit import inner_kernel
from loclab_classic.large.columns import Columns

_ROUNDING = 1e-12
_GAIN = 4.0
"""How hard the sites answer the prices. Much more, and the two swing."""


def bound_at(prices: Floats, savings: Floats, p: int) -> float:
    paid, saved = prices.sum(), np.partition(savings, -p)[-p:].sum()
    return float(paid - saved - _ROUNDING * (paid + saved))


def ascend(
    columns: Columns,
    prices: Floats,
    shares: Floats,
    scales: Floats,
    steps: Floats,
    p: int,
    run: Run,
) -> tuple[float, Floats]:
    """Move `prices` and `shares` in place. Returns the best bound on these sites, and its prices.

    A price moves by its scale times the step.
    """
    savings, service, inertia = np.empty(len(shares)), np.empty(len(prices)), np.empty(len(shares))
    np.minimum(prices, columns.limits, out=prices)
    save(columns._replace(charges=np.zeros(len(columns.charges))), scales * columns.depths, inertia)
    inertia = np.maximum(inertia, inertia.mean() / 10 or 1)
    best, level = (-np.inf, prices.copy()), 0.0
    for step in steps:
        save(columns, prices, savings)
        if (bound := bound_at(prices, savings, p)) > best[0]:
            best = bound, prices.copy()
        if run.expired:
            break
        before = shares.copy()
        level = _reopen(shares, savings, _GAIN / step / inertia, level, p)
        _serve(columns, prices, 2 * shares - before, service)
        prices += step * scales * (1 - service).clip(-2, 2)
        prices.clip(0, columns.limits, out=prices)
    return best


@inner_kernel
def save(columns: Columns, prices: Floats, savings: Floats) -> None:
    starts, clients, charges, _, _ = columns
    for site in range(len(savings)):
        saved = 0.0
        for at in range(np.uint64(starts[site]), np.uint64(starts[site + 1])):
            saved += max(prices[clients[at]] - charges[at], 0.0)
        savings[site] = saved


@inner_kernel
def _serve(columns: Columns, prices: Floats, shares: Floats, service: Floats) -> None:
    starts, clients, charges, _, _ = columns
    for client in range(len(service)):
        service[client] = 0.0
    for site in range(len(shares)):
        if shares[site]:
            for at in range(np.uint64(starts[site]), np.uint64(starts[site + 1])):
                service[clients[at]] += shares[site] * (charges[at] < prices[clients[at]])


@inner_kernel
def _reopen(shares: Floats, savings: Floats, rates: Floats, level: float, p: int) -> float:
    """Move each share by its savings above the level that leaves p in all. Returns that level."""
    low, high = np.inf, -np.inf
    for site in range(len(shares)):
        low = min(low, savings[site] - 1 / rates[site])
        high = max(high, savings[site] + 1 / rates[site])
    for _ in range(50):  # Newton's method, kept within a bracket
        excess, slope = -float(p), 0.0
        for site in range(len(shares)):
            share = shares[site] + rates[site] * (savings[site] - level)
            excess += min(max(share, 0.0), 1.0)
            slope += rates[site] * ((share > 0) & (share < 1))
        if abs(excess) < 1e-5 * p:
            break
        low, high = (level, high) if excess > 0 else (low, level)
        level += excess / slope
        if not low < level < high:
            level = (low + high) / 2
    for site in range(len(shares)):
        shares[site] = min(max(shares[site] + rates[site] * (savings[site] - level), 0.0), 1.0)
    return level
