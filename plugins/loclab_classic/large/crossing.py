"""The best of two solutions, region by region."""

from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints, off_clock


class Solution(NamedTuple):
    sites: Ints
    nearest: Ints
    """Each client's site, or -1."""
    paid: Floats


def crossed(best: Solution, other: Solution, count: int) -> Ints:
    """Take the other's sites where they do better. The total is at most the best's.

    Sites that the two do not share form a region if they serve a client in common. A region with a
    site more is taken along with one that has a site fewer.
    """
    with off_clock():
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

    surplus = np.zeros(count + 1, np.int64)  # The last entry stands for no site.
    surplus[other.sites] += 1
    surplus[best.sites] -= 1
    leaves, enters = surplus[best.nearest] != 0, surplus[other.nearest] != 0
    ends = (each.nearest[leaves & enters].astype(np.int32) for each in (best, other))
    links = coo_array((np.ones((leaves & enters).sum()), tuple(ends)), shape=(count, count))
    size, regions = connected_components(links, directed=False)
    moved = leaves | enters
    owners = regions[np.where(leaves, best.nearest, other.nearest)[moved]]
    changes = np.bincount(owners, (other.paid - best.paid)[moved], size)
    balances = np.bincount(regions, surplus[:count], size)

    taken, order = (balances == 0) & (changes < 0), np.argsort(changes, kind="stable")
    more, fewer = (order[balances[order] == balance] for balance in (1, -1))
    more, fewer = more[: len(fewer)], fewer[: len(more)]
    pays = changes[more] + changes[fewer] < 0
    taken[more[pays]] = taken[fewer[pays]] = True
    return np.r_[best.sites[~taken[regions[best.sites]]], other.sites[taken[regions[other.sites]]]]
