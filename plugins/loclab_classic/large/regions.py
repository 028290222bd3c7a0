"""Closes a gap that lies in many small places, by solving each place apart.

The relaxation prices every client and the number of sites. Here the clients that it gets wrong are
charged their true costs instead. Those that share a site form a region, a small MILP that is
independent of the others, and the regions' optima sum to a bound. Their solutions show which
clients to add next. Once none is wrong and p sites are open, that is the optimum.
"""

from collections.abc import Iterator

import numpy as np

from loclab import Bools, Floats, Ints, Run
from loclab_classic.large.demand import Demand
from loclab_classic.large.narrowing import TOLERANCE, Pricing, Remainder, ladders
from loclab_methods.highs import EXACT, minimised

_MOST_CLIENTS = 400
"""Of a region. Larger ones take HiGHS too long to be solved again and again."""
_HEURISTICS = ("rins", "rens", "root_reduced_cost", "feasibility_jump")
_OPTIONS = {
    **EXACT,
    **{f"mip_heuristic_run_{name}": False for name in _HEURISTICS},
    "mip_heuristic_effort": 0.0,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 2,
    "mip_max_nodes": 2000,
}
"""On such small, tight models, HiGHS's own search for solutions would take most of the time."""

Solved = tuple[float, Bools]


class Regions:
    def __init__(self, demand: Demand, pricing: Pricing, left: Remainder) -> None:
        self._demand, self._left, self._prices = demand, left, pricing.prices
        self._level = float(np.sort(pricing.savings)[::-1][demand.p - 1 : demand.p + 1].mean())
        """The price of a site."""
        self._exact = np.zeros(len(self._prices), np.bool_)
        self._caps = self._prices.copy()
        """The most that an exact client pays. A low one keeps regions apart."""
        self._known: dict[bytes, Solved | None] = {}

    def solutions(self, run: Run) -> Iterator[Ints]:
        """Those with p sites, for the caller to report. The bounds go to the run."""
        (clients, columns, charges), demand = self._left.pairs, self._demand
        gains = np.maximum(self._prices[clients] - charges, 0)
        while not run.expired and (relaxed := self._relaxed(gains, run)):
            bound, opened = relaxed
            run.report_bound(demand.value(bound - TOLERANCE / 10 * self._prices.sum()))
            if fits := opened.sum() == demand.p:
                yield self._left.sites[opened]
            paid, used = self._left.limits.copy(), opened[columns]
            np.minimum.at(paid, clients[used], charges[used])
            priced = self._prices - np.bincount(clients, gains * used, len(paid))
            wrong = paid > np.where(self._exact, self._caps, priced) + 1e-12 * paid
            if not wrong.any():
                if fits and run.problem.same(demand.value(bound), run.best_value):
                    run.prove_optimal()
                return
            self._exact |= wrong
            self._caps[wrong] = np.maximum(self._caps, paid)[wrong]

    def _relaxed(self, gains: Floats, run: Run) -> Solved | None:
        """The bound and the sites that give it, or None if a region is beyond reach."""
        (clients, columns, charges), width = self._left.pairs, len(self._left.sites)
        saved = np.bincount(columns, gains * ~self._exact[clients], width).astype(np.float64)
        net = self._level - saved
        inside = np.flatnonzero(self._exact[clients] & (charges < self._caps[clients]))
        outside = np.delete(np.where(self._exact, self._caps, self._prices), clients[inside])
        bound = outside.sum() + np.delete(net, columns[inside]).clip(max=0).sum()
        opened, regions = net < 0, _connected(clients[inside], columns[inside])
        if any(len(np.unique(clients[inside[region]])) > _MOST_CLIENTS for region in regions):
            return None
        for pairs in (inside[region] for region in regions):
            sites = np.unique(columns[pairs])
            key = np.r_[pairs, self._caps[clients[pairs]], net[sites]].tobytes()
            if key not in self._known:
                self._known[key] = self._solved(pairs, net[sites], run)
            if not (solved := self._known[key]):
                return None
            bound, opened[sites] = bound + solved[0], solved[1]
        return float(bound - self._level * self._demand.p), opened

    def _solved(self, pairs: Ints, net: Floats, run: Run) -> Solved | None:
        """A region's optimum, where its sites cost `net`."""
        clients, columns, charges = self._left.pairs
        members, rows = np.unique(clients[pairs], return_inverse=True)
        local = rows, np.unique(columns[pairs], return_inverse=True)[1], charges[pairs]
        program = ladders(local, self._caps[members], np.zeros(len(net), np.bool_), (0, len(net)))
        program.costs[: len(net)] = net / program.scale
        with minimised(program, 1, run, **_OPTIONS) as findings:
            last = dict(findings)
        if "optimal" not in last:
            return None
        return program.offset + program.scale * last["optimal"], last["solution"][: len(net)] > 0.5


def _connected(clients: Ints, sites: Ints) -> list[Ints]:
    """The positions of these pairs, grouped by the paths of pairs that join them."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    if not len(clients):
        return []
    ends = clients, sites + clients.max() + 1
    graph = coo_array((np.ones(len(clients)), ends), shape=(ends[1].max() + 1,) * 2)
    labels = connected_components(graph, directed=False)[1][clients]
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
