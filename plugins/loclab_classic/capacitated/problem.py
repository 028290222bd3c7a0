"""Serving clients from sites of limited capacity, and the capacitated p-median."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from loclab import CostTable, Drawing, Evaluation, Field, Floats, Ints, Params, Record, param
from loclab_classic.capacitated.plan import Plan, decode_assignment, encode_assignment
from loclab_classic.capacitated.views import plan_drawing, plan_records
from loclab_classic.service import ServiceProblem
from loclab_sites import SiteSettings, weights_of

_SPARE = 1.25
"""The capacity of a random start, in total demands."""
_SLACK = 1e-9
"""By this part a load may pass its capacity, and a client's shares miss 1."""


@dataclass(frozen=True, kw_only=True)
class CapacitySettings(SiteSettings):
    capacity: float | None = param(None, "of every site, in place of the data's", least=0)


@dataclass(frozen=True, kw_only=True)
class CapacityColumns(Params):
    capacity: float = param(math.inf, "the most demand that the site can serve", least=0)


class AllocationProblem(ServiceProblem):
    """Minimise the opening costs plus weight times cost, within the sites' capacities.

    A solution is a Plan if the instance is `capacitated`, and else the new sites alone.
    """

    summed = True
    SiteColumns: ClassVar[type[Params]] = CapacityColumns
    p: int | None  # type: ignore[assignment]
    single_source = True
    capacitated = True

    def __init__(self, table: CostTable, settings: Any) -> None:
        super().__init__(table, settings)
        self.demands = weights_of(self.clients, "demand")
        self.needy = (self.weights > 0) | (self.demands > 0)
        """The clients that must be served."""
        self.capacities = self.sites.column("capacity")
        self.opening = np.zeros(len(self.sites))
        """What each site costs to open; nothing for one that is open already."""
        self._gauge_sum()

    @cached_property
    def paid(self) -> Floats:
        """`paid[client, site]` for serving all of the client: infinite where it is out of reach."""
        if (self.weights == 1).all():
            return self.costs
        reached, paid = self.costs < np.inf, np.full(self.costs.shape, np.inf)
        return np.multiply(self.costs, self.weights[:, None], out=paid, where=reached)

    def plan(self, solution: Ints | Plan) -> Plan:
        """Sites alone stand for the plan that serves each client from the cheapest of them."""
        if isinstance(solution, Plan):
            return solution
        served_from = self.nearest(self.serving(solution))[0]
        return Plan.whole(np.asarray(solution, np.int64), np.where(self.needy, served_from, -1))

    def loads(self, plan: Plan) -> Floats:
        """The demand that each site serves."""
        amounts = plan.shares * self.demands[plan.clients]
        return np.bincount(plan.sources, amounts, len(self.sites)).astype(np.float64)

    def evaluate(self, solution: Ints | Plan) -> Evaluation:
        plan = self.plan(solution)
        paid = self.paid[plan.clients, plan.sources]
        value = float(self.opening[plan.sites].sum() + (plan.shares * paid).sum())
        violations = self.violations(plan.sites) + self._faults_of_service(plan)
        if not isinstance(solution, Plan) and len(plan.clients) < self.needy.sum():
            value = math.inf
        return Evaluation(value, violations)

    def _faults_of_service(self, plan: Plan) -> list[str]:
        def total(amounts: Any) -> Any:
            return np.bincount(plan.clients, amounts, len(self.clients))

        served, shut = total(plan.shares), ~np.isin(plan.sources, self.serving(plan.sites))
        faults = {
            "no open site serves {}": self.needy & (served == 0),
            "the shares of {} do not sum to 1": (served != 0) & ~(abs(served - 1) <= _SLACK),
            "a share of {} is negative": total(plan.shares < 0) > 0,
            "a site that is not open serves {}": total(shut) > 0,
            "a site out of reach serves {}": total(np.isinf(self.paid[plan[1:3]])) > 0,
            "more than one site serves {}": self.single_source & (total(None) > 1),
        }
        loads, most = self.loads(plan), self.capacities
        return [text.format(self._named(who)) for text, who in faults.items() if who.any()] + [
            f"site {self.sites.ids[site]} has the load {loads[site]:.12g}, "
            f"above its capacity of {most[site]:.12g}"
            for site in np.flatnonzero(loads > most * (1 + _SLACK))
        ]

    def start(self, rng: np.random.Generator) -> Any:
        """Random sites that have room, filled with the largest demands first."""
        if not self.capacitated:
            return super().start(rng)
        sites, demand = rng.permutation(self.free), self.demands.sum()
        supply = self.capacities[self.opened].sum() + self.capacities[sites].cumsum()
        count = 1 + np.searchsorted(supply, _SPARE * demand) if self.p is None else self.p
        if not self._faults_of_service(plan := self._filled(sites[:count], rng)):
            return plan
        return self._filled(sites[np.argsort(-self.capacities[sites])[: self.p]], rng)

    def _filled(self, sites: Ints, rng: np.random.Generator) -> Plan:
        serving, room = self.serving(sites), self.capacities.copy()
        parts: list[tuple[int, int, float]] = []
        order = rng.permutation(np.flatnonzero(self.needy))
        for client in order[np.argsort(-self.demands[order], kind="stable")]:
            paid, demand, left = self.paid[client, serving], self.demands[client], 1.0
            while left > 0 and len(serving):
                fits = room[serving] >= demand if self.single_source else room[serving] > 0
                offers = np.where(fits, paid, np.inf)
                stuck = offers.min() == np.inf
                site = serving[(paid if stuck else offers).argmin()]
                share = left if stuck or room[site] >= left * demand else room[site] / demand
                room[site] = room[site] - share * demand if share == left else 0.0
                parts.append((client, site, share))
                left -= share
        clients, sources, shares = np.array(parts).reshape(-1, 3).T
        sites = np.intersect1d(sites, sources).astype(np.int64) if self.p is None else sites
        return Plan(sites, clients.astype(np.int64), sources.astype(np.int64), shares.copy())

    def only_solution(self) -> Ints | None:
        return None if self.capacitated else super().only_solution()

    def encode(self, solution: Ints | Plan) -> dict[str, Any]:
        if not self.capacitated and np.isinf(self.capacities).all():
            return super().encode(self.plan(solution).sites)
        plan = self.plan(solution)
        assignment = encode_assignment(plan, self.clients, self.sites, self.single_source)
        return {**super().encode(plan.sites), "assignment": assignment}

    def decode(self, solution: Field) -> Any:
        """Without an assignment, or a capacity that could bind, clients go to the cheapest site."""
        sites = super().decode(solution)
        if not self.capacitated:
            return sites
        if (assignment := solution.get("assignment")) is None:
            return self.plan(sites)
        return decode_assignment(assignment, sites, self.clients, self.sites)

    def obstacle(self) -> str:
        """Why there is plainly no solution, or nothing if it takes a search to tell."""
        usable = self.serving(self.free if self.p != 0 else self.free[:0])
        reached, limits = self.costs[:, usable] < np.inf, self.capacities[usable] * (1 + _SLACK)
        if (stranded := self.needy & ~reached.any(axis=1)).any():
            return f"no site that may be open is in reach of {self._named(stranded)}"
        rooms = np.where(reached, limits, 0.0)
        most = rooms.max(axis=1, initial=0) if self.single_source else rooms.sum(axis=1)
        largest = np.sort(self.capacities[self.free])[::-1][: self.p]
        supply, demand = largest.sum() + self.capacities[self.opened].sum(), self.demands.sum()
        if self.single_source and (large := self.demands > most).any():
            return f"the demand of {self._named(large)} fits no site that is in reach"
        if demand > supply * (1 + _SLACK):
            sites = "all the sites" if self.p is None else f"with p = {self.p}, the sites"
            return (
                f"too little capacity: {sites} hold at most {supply:.12g}, "
                f"and the demand is {demand:.12g}"
            )
        if (large := self.demands > most).any():
            return f"the sites in reach of {self._named(large)} have too little capacity"
        return ""

    def why_infeasible(self) -> str:
        if reason := self.obstacle():
            return reason
        if not self.capacitated:
            return super().why_infeasible()
        sites = "the sites" if self.p is None else f"any p = {self.p} sites"
        how = ", each at one site" * self.single_source
        return f"{sites} have too little capacity in reach of the clients to serve them all{how}"

    def assignment(self, solution: Ints | Plan) -> tuple[Ints, Floats]:
        served_from = self.plan(solution).main_sources(len(self.clients))
        costs = self.costs[np.arange(len(served_from)), served_from]
        return served_from, np.where(served_from >= 0, costs, np.inf)

    def draw(self, solution: Ints | Plan) -> Drawing:
        return plan_drawing(self, self.plan(solution))

    def records(self, solution: Ints | Plan) -> Sequence[Record]:
        plan = self.plan(solution)
        columns = {"load": self.loads(plan), "capacity": self.capacities}
        if self.opening.any():
            columns["opening_cost"] = self.opening
        return plan_records(self, plan, self.demands, columns)


class CapacitatedPMedian(AllocationProblem):
    """Open p sites and give each client one, within capacities, at the least weighted cost."""

    name = "capacitated-p-median"
    default_solver = "capacity-search"
    Settings = CapacitySettings

    def __init__(self, table: CostTable, settings: CapacitySettings) -> None:
        super().__init__(table, settings)
        if np.isinf(self.capacities).all():
            remedy = "add a column or a key 'capacity', or set problem.capacity"
            self.notes = (*self.notes, f"Warning: no site has a capacity; {remedy}.")
