"""The least total charge, sought on a core of promising sites."""

import numpy as np

from loclab import Floats, Ints
from loclab_classic.large.annealing import Annealer
from loclab_classic.large.columns import Columns, gather
from loclab_classic.large.crossing import Solution, crossed
from loclab_classic.large.demand import Demand
from loclab_classic.large.dual import ascend, bound_at
from loclab_classic.large.narrowing import Pricing, narrowed, remainder, solutions
from loclab_classic.large.regions import Regions

_ENTRIES = 6_000_000
"""Of the core's columns, unless there are so many clients that each needs `_DEPTH`."""
_DEPTH = 20
_MOST_PRICED = 1e9
"""The pairs in a pricing of the sites. With more, it takes a sample and gives no bound."""
_MARGIN = 1.3
"""A client's list reaches so many times as far as its price."""
_SWEEPS = 30
"""Of a first annealing."""
_LAST_GROWTH = 14
"""The round from which the work stays the same."""
_PATIENCE, _NEAR = 3, 2e-3
"""A search has stalled after so many idle rounds, within such a gap or past the last growth."""
_GAIN = 0.9
"""A round that leaves less of the gap is not idle."""


class CoreSearch:
    """A round raises the bound, prices all the sites, and anneals those that the relaxation uses.

    Each round works longer than the last, on a core that the new prices have chosen.
    """

    def __init__(self, demand: Demand, sites: Ints, seconds: Floats) -> None:
        """From feasible sites, with a guess at what each client would pay at its second."""
        self._demand, self._run, self._p = demand, demand.run, demand.p
        self.best = self._scored(sites)
        self._shares, self._savings = np.zeros(demand.count), np.zeros(demand.count)
        self._least = self._scales = self._prices = seconds
        """No limit is below `_least`, and a price moves in proportion to its scale."""
        self._priced: Floats | None = None
        self._strongest: Pricing | None = None
        self._tried = np.inf
        """The gap at which HiGHS last had a try."""
        self._level, self._height = 0.0, 1.0
        """What the last of p sites saves, and the mean length of a column."""

    def search(self, until_stalled: bool) -> None:
        idle = 0
        for number in self._run.iterations():
            before, gap = self._run.best_value, self._gap()
            if number == 1:
                self._settle()
            effort = 1.4 ** min(number, _LAST_GROWTH)
            self._relax(effort)
            if not self._run.expired:
                self._improve(effort)
            idle = 0 if self._run.best_value != before or self._gap() < _GAIN * gap else idle + 1
            near = self._is_near() or number > _LAST_GROWTH
            if near and idle >= _PATIENCE - 1 and not self._run.expired:
                self._close_gap(effort)
            if until_stalled and near and idle >= _PATIENCE:
                return

    def _is_near(self) -> bool:
        return self._gap() < _NEAR * self._run.best_value

    def _gap(self) -> float:
        return abs(self._run.best_value - self._run.bound)

    def _settle(self) -> None:
        """Descend on a small core, for a good solution early, and set the first prices."""
        limits = self._demand.limited(1.1 * self._least)
        core = self._core(limits, share=0.1)
        annealer = self._annealer(self._columns(core, limits), core, self.best.sites)
        self._offer(core[annealer.descend(4)])
        first, second = annealer.plan.first, annealer.plan.second
        self._level = float(np.median(annealer.plan.losses[:-1])) / 2
        self._prices = first + np.minimum((second - first) / 2, self._level)
        self._scales = np.maximum(self._prices, self._least / 10)
        self._least = np.minimum(self._least, np.maximum(0.7 * second, self._least / 10))
        self._shares[self.best.sites] = 1

    def _relax(self, effort: float) -> None:
        demand, limits = self._demand, self._limits(_MARGIN)
        core = self._core(limits)
        columns, shares = self._columns(core, limits), self._shares[core]
        if self._run.expired:
            return
        self._offer(core[self._annealer(columns, core, self.best.sites).descend(3)])
        steps = np.geomspace(0.1 / effort, 0.01 / effort**1.5, int(50 * effort))
        bound, prices = ascend(
            columns, self._prices, shares, self._scales, steps, self._p, self._run
        )
        self._shares[:], self._shares[core] = 0, shares
        del columns
        if len(core) == demand.count:
            self._run.report_bound(demand.value(bound))
        elif self._priced is not None:  # Each core's prices suit it alone, so a mean does better.
            prices = 0.6 * prices + 0.4 * self._priced
        self._priced = prices
        self._price(prices, core)

    def _price(self, prices: Floats, core: Ints) -> None:
        demand, sites = self._demand, np.arange(self._demand.count)
        if (most := int(_MOST_PRICED / self._height)) < demand.count:
            sites = np.union1d(core, self._run.rng.choice(sites, most // 20))
        savings = np.zeros(len(sites))
        for clients, columns, charges in demand.pairs(prices, sites):
            np.add.at(savings, columns, prices[clients] - charges)
        if len(sites) == demand.count and not self._run.expired:
            self._run.report_bound(demand.value(bound := bound_at(prices, savings, self._p)))
            if not self._strongest or bound > self._strongest.bound:
                self._strongest = Pricing(bound, prices, savings)
        self._savings[:], self._savings[sites] = 0, savings
        self._level = max(
            float(np.sort(savings)[-self._p]), min(self._gap() / self._p, self._level)
        )

    def _improve(self, effort: float) -> None:
        """Anneal from the fullest sites. A client left past its limit gets a longer list."""
        order = np.lexsort((-self._savings, -self._shares))
        wanted = np.count_nonzero(self._shares) + self._p + int(200 * effort)
        sites = np.union1d(order[: min(wanted, self._room())], self.best.sites)
        limits = self._limits(1.8)
        annealer = self._annealer(self._columns(sites, limits), sites, order[: self._p])
        heat = 0.035 * self._run.rng.uniform(0.5, 1.5) * self._level
        sweeps = _SWEEPS * effort * min(1, 80 / self._height) ** 0.6
        times = 1 + int(min(sweeps / 100, 1e5 / len(sites)))
        for temperature in heat * np.geomspace(1, 1 / 7, int(sweeps / times)):
            if not self._run.expired:
                annealer.sweep(temperature, times)
        found = self._offer(sites[annealer.descend()])
        beyond = np.minimum(1.2 * found.paid, 4 * limits)
        self._least = np.where(found.paid > limits, beyond, self._least)

    def _close_gap(self, effort: float) -> None:
        """Hand what the bound leaves open to HiGHS, if that is little and less than last time."""
        total, pricing = float(self.best.paid.sum()), self._strongest
        if not pricing or total - pricing.bound > self._tried / 2:
            return
        if not (left := remainder(self._demand, pricing, total, self._limits(2.0))):
            return
        self._tried, part = total - pricing.bound, self._run.phase(share=0.7)
        for sites in Regions(self._demand, pricing, left).solutions(part):
            self._offer(sites)
        if not part.expired and (model := narrowed(left, self._p)):
            for sites in solutions(model, self._demand, int(200 * effort), part):
                self._offer(sites)

    def _limits(self, margin: float) -> Floats:
        limits = np.maximum(margin * np.maximum(self._prices, self.best.paid), self._least)
        return self._demand.limited(limits)

    def _core(self, limits: Floats, share: float = 1.0) -> Ints:
        """The sites in use, and as many others as fit: the more they save, the likelier."""
        count, rng = self._demand.count, self._run.rng
        sample = rng.choice(count, min(count, 100), replace=False)
        entries = sum(len(batch[0]) for batch in self._demand.pairs(limits, sample))
        self._height = max(1.0, entries / len(sample))
        keys = rng.random(count)
        if self._savings.any():
            keys[np.argsort(-self._savings, kind="stable")] *= np.arange(1, count + 1)
        keys = np.where(self._shares > 0.01, -self._shares, keys)
        return np.union1d(np.argsort(keys, kind="stable")[: self._room(share)], self.best.sites)

    def _room(self, share: float = 1.0) -> int:
        entries = max(_ENTRIES, _DEPTH * len(self._prices))
        return max(4 * self._p, int(share * entries / self._height))

    def _columns(self, sites: Ints, limits: Floats) -> Columns:
        return gather(self._demand.pairs(limits, sites), limits, len(sites))

    def _annealer(self, columns: Columns, sites: Ints, start: Ints) -> Annealer:
        return Annealer(columns, np.searchsorted(sites, start), self._run)

    def _scored(self, sites: Ints) -> Solution:
        solution = Solution(sites, *self._demand.served(sites))
        self._demand.report(sites, solution.paid)
        return solution

    def _offer(self, sites: Ints) -> Solution:
        """Score sites by the true costs, and keep what they do better than the best."""
        if self._run.expired:
            return self.best
        found = self._scored(sites)
        self.best = self._crossed(found, self.best)
        return found

    def _crossed(self, *parents: Solution) -> Solution:
        best, other = sorted(parents, key=lambda each: each.paid.sum())
        child = crossed(best, other, self._demand.count)
        return best if np.array_equal(child, best.sites) else self._scored(child)
