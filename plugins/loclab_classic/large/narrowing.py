"""What a close bound leaves open, as a small MILP.

A solution's total is the bound plus its reduced costs: what each of its sites saves less than the
p-th best, and what each client pays above its price. None of those can exceed the gap.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints, LinearProgram, Run
from loclab_classic.large.demand import Demand, Pairs
from loclab_methods.highs import EXACT, minimised

_MOST_LISTED, _MOST_PAIRS = 1_000_000, 60_000
"""The pairs of a remainder, and of one model."""
TOLERANCE = 1e-6
"""How far HiGHS's bound may stray, as a share of it."""


class Pricing(NamedTuple):
    """A bound on the total, with the clients' prices and every site's savings that gave it."""

    bound: float
    prices: Floats
    savings: Floats


class Narrowed(NamedTuple):
    """Its minimum is at most the least total. The first variables open `sites`."""

    program: LinearProgram
    sites: Ints


class Remainder(NamedTuple):
    """The sites and pairs that a better solution may use. A pair has a place in `sites`."""

    sites: Ints
    pairs: Pairs
    limits: Floats
    """A client that would pay more is charged this much."""
    forced: Bools


def remainder(demand: Demand, pricing: Pricing, total: float, limits: Floats) -> Remainder | None:
    """For the solutions that pay at most `total`, unless that leaves too much."""
    bound, prices, savings = pricing
    gap, order = total - bound + 1e-9 * total, np.sort(savings)[::-1]
    reduced = np.maximum(order[demand.p - 1] - savings, 0)
    sites = np.flatnonzero(reduced <= gap)
    limits = demand.limited(np.clip(limits, prices, np.ceil(prices + gap)))
    batches, count = [], 0
    for clients, columns, charges in demand.pairs(limits, sites):
        excess = reduced[sites[columns]] + np.maximum(charges - prices[clients], 0)
        kept = (excess <= gap) & (charges < limits[clients])
        batches.append((clients[kept], columns[kept], charges[kept]))
        if (count := count + int(kept.sum())) > _MOST_LISTED:
            return None
    if demand.run.expired or not count:
        return None
    clients, columns, charges = map(np.concatenate, zip(*batches, strict=True))
    forced = savings[sites] - order[min(demand.p, len(order) - 1)] > gap
    return Remainder(sites, (clients, columns, charges), limits, forced)


def narrowed(left: Remainder, p: int) -> Narrowed | None:
    """All that is left as one model, if that is small."""
    if len(left.pairs[0]) > _MOST_PAIRS:
        return None
    return Narrowed(ladders(left.pairs, left.limits, left.forced, (p, p)), left.sites)


def ladders(pairs: Pairs, limits: Floats, forced: Bools, opened: tuple[int, int]) -> LinearProgram:
    """A variable for each distinct charge of a client, which is 1 if the client pays more.

    `opened` is the fewest and the most sites.
    """
    from scipy.sparse import coo_array

    order = np.lexsort((pairs[2], pairs[0]))
    clients, sites, charges = pairs[0][order], pairs[1][order], pairs[2][order]
    starts = np.r_[True, (np.diff(clients) != 0) | (np.diff(charges) != 0)]
    owners, levels, width = clients[starts], charges[starts], len(forced)
    lowest, rungs = np.r_[True, np.diff(owners) != 0], np.arange(len(owners))
    rises = np.where(np.roll(lowest, -1), limits[owners], np.roll(levels, -1)) - levels
    rows = np.r_[starts.cumsum() - 1, rungs, rungs[~lowest], np.full(width, len(rungs))]
    columns = np.r_[sites, width + rungs, width + rungs[~lowest] - 1, np.arange(width)]
    signs = np.r_[np.ones(len(sites) + len(rungs)), -np.ones((~lowest).sum()), np.ones(width)]
    scale = 2.0 ** round(math.log2(rises.mean() / 64))
    return LinearProgram(
        costs=np.r_[np.zeros(width), rises / scale],
        matrix=coo_array((signs, (rows, columns))),
        row_lower=np.r_[lowest, float(opened[0])],
        row_upper=np.r_[np.full(len(rungs), np.inf), opened[1]],
        lower=np.r_[forced, np.zeros(len(rungs))],
        upper=np.ones(width + len(rungs)),
        integer=np.arange(width + len(rungs)) < width,
        scale=scale,
        offset=float(np.delete(limits, owners).sum() + levels[lowest].sum()),
    )


def solutions(model: Narrowed, demand: Demand, nodes: int, run: Run) -> Iterator[Ints]:
    """Those that HiGHS finds, for the caller to report. Its bounds go to the run."""
    program, sites = model

    def value(minimum: float) -> float:
        return demand.value(program.offset + program.scale * minimum)

    with minimised(program, 1, run, mip_max_nodes=nodes, **EXACT) as findings:
        for kind, content in findings:
            if kind == "solution":
                yield sites[np.argsort(-content[: len(sites)], kind="stable")[: demand.p]]
            elif kind == "optimal" and run.problem.same(value(content), run.best_value):
                run.prove_optimal()
            elif kind in ("progress", "optimal"):
                least = content if kind == "optimal" else content[1]
                if math.isfinite(least):
                    run.report_bound(value(least - TOLERANCE * max(1, abs(least))))
            if run.expired:
                return
