"""The three models without their matrix."""

import math

import numpy as np

from loclab import Floats, Ints, Run
from loclab_classic.center.radii import Radii
from loclab_classic.covers import Verdict
from loclab_classic.large.core import CoreSearch
from loclab_classic.large.cover_core import CoverCoreSearch
from loclab_classic.large.critical import FEW, CriticalCovers
from loclab_classic.large.demand import CoverDemand, Demand
from loclab_classic.max_cover import MaxCover
from loclab_classic.service import ServiceProblem
from loclab_sites import SiteProblem

_MOST_FOR_TREES = 40_000_000
_FIRST_COVER_WORK = 1_000_000


def tree_fits(problem: SiteProblem, times: int = 1) -> bool:
    """Whether the matrix, and what the exact methods build on it, stay within about 2 GB."""
    return times * len(problem.clients) * len(problem.sites) <= _MOST_FOR_TREES


def solve_median(problem: ServiceProblem, run: Run) -> None:
    demand = Demand(problem, run)
    sites = _first_sites(demand)
    if sites is None:
        run.prove_infeasible(problem.why_infeasible())
        return
    if run.best is None:
        covers, work = CriticalCovers(demand, sites), _FIRST_COVER_WORK
        while run.best is None and run.advance():
            if covers.attempt(_any_charge(demand), work, work) == "impossible":
                run.prove_infeasible(problem.why_infeasible())
            sites, work = covers.sites, 2 * work
    if not run.stopped_by:
        CoreSearch(demand, sites, _second_charges(demand, sites)).search(tree_fits(problem))


def solve_cover(problem: MaxCover, run: Run) -> None:
    demand = CoverDemand(problem, run)
    sites = _first_sites(demand)
    if len(demand.weights) > 2 * demand.count:
        demand.merge()
    if sites is not None and not run.expired:
        CoverCoreSearch(demand, sites).search(tree_fits(problem))


def solve_center(problem: ServiceProblem, run: Run, work: int, growth: float) -> None:
    demand = Demand(problem, run)
    demand.summed = False
    if (sites := _first_sites(demand)) is None:
        run.prove_infeasible(problem.why_infeasible())
    elif not run.expired:
        _PoolRadii(problem, demand, sites).narrow(work * (1 + demand.p // 10), growth)


class _PoolRadii(Radii):
    """The first bisection keeps to a sample of the sites."""

    def __init__(self, problem: ServiceProblem, demand: Demand, sites: Ints) -> None:
        self._covers = CriticalCovers(demand, sites)
        self._whole = demand.costs.whole and not (demand.weights % 1).any()
        upper = min(self._covers.radius, _any_charge(demand))
        super().__init__(problem, demand.run, demand.run.bound, upper)
        if demand.p <= FEW:
            self.usual_gap /= 4

    def attempt(self, limit: float, work: int, proof: int, afresh: bool = False) -> Verdict:
        below = math.nextafter(limit, 0)
        verdict = self._covers.attempt(below, work, proof, self.rounds > 0, afresh)
        self.upper = min(self.upper, self._covers.radius)
        return verdict

    def least_from(self, limit: float) -> float:
        return math.ceil(limit) if self._whole else limit


def _first_sites(demand: Demand) -> Ints | None:
    """Report a solution and the bound of opening every site. None if even that is infeasible."""
    run, sites = demand.run, demand.begin()
    if run.expired:
        return sites
    homes, least = demand.served(np.arange(demand.count))
    if np.isinf(least).any():
        return None
    run.report_bound(demand.value(least.sum() if demand.summed else least.max(initial=0)))
    if not run.expired:
        sites = demand.spread(homes)
        demand.report(sites, demand.served(sites)[1])
    return sites if run.best is None else np.searchsorted(demand.problem.free, run.best)


def _any_charge(demand: Demand) -> float:
    """A limit that only the clients out of reach are past."""
    return 1 + 2 * demand.costs.ceiling * float(demand.weights.max())


def _second_charges(demand: Demand, sites: Ints) -> Floats:
    """A guess, above zero: the dearer of each client's best sites in two halves of the solution."""
    first, second = demand.served(sites)[1] / demand.weights, np.full(len(demand.weights), np.inf)
    for _ in range(3 * (len(sites) > 1)):
        if not demand.run.expired:
            halves = np.array_split(demand.run.rng.permutation(sites), 2)
            dearer = np.maximum(*(demand.served(half)[1] for half in halves))
            second = np.minimum(second, dearer / demand.weights)
    second = np.where(second < np.inf, second, 2 * np.maximum(first, first.mean()))
    return demand.weights * np.maximum(second, first.mean() / 20)
