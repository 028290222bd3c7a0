"""The fixed-charge location problem."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from loclab import CostTable, InputError, param
from loclab_classic.capacitated.problem import AllocationProblem, CapacityColumns
from loclab_classic.opening import OpeningColumns, OpeningSettings, lacking_column, opening_costs
from loclab_classic.service import Charges


@dataclass(frozen=True, kw_only=True)
class FixedChargeSettings(OpeningSettings):
    p: int | None = param(None, "how many new sites to open; by default, as many as pay", least=0)
    single_source: bool = param(False, "serve all of a client's demand from one site")
    capacity: float | None = param(None, "of every site, in place of the data's", least=0)
    ignore_capacities: bool = param(False, "let every site serve any demand")


@dataclass(frozen=True, kw_only=True)
class FixedChargeColumns(CapacityColumns, OpeningColumns):
    pass


class FixedCharge(AllocationProblem):
    """Open the sites whose opening costs plus the clients' weighted costs sum to the least."""

    name = "fixed-charge"
    default_solver = "fixed-charge-search"
    Settings = FixedChargeSettings
    SiteColumns = FixedChargeColumns

    def __init__(self, table: CostTable, settings: FixedChargeSettings) -> None:
        super().__init__(table, settings)
        if not len(self.free) + len(self.opened):
            raise InputError("every site is closed")
        if np.isnan(self.sites.column("opening_cost")).all():
            self.notes = (*self.notes, lacking_column(self, "opening_cost"))
        self.opening = opening_costs(self, absent=0)
        self.single_source = settings.single_source
        usable = self.serving(self.free)
        limited = usable[self.capacities[usable] < np.inf]
        in_reach = self.demands @ (self.costs[:, limited] < np.inf)
        self.capacitated = bool((self.capacities[limited] < in_reach).any())
        """Whether any capacity could bind. It decides which methods' code runs."""
        splits = self.capacitated and not self.single_source
        whole = not (self.opening % 1).any() and self.opening.sum() < 1e12
        self.integral = bool(self.integral and whole and not splits)

    @classmethod
    def uniform_columns(cls, settings: Any) -> dict[str, float]:
        unlimited = {"capacity": math.inf} if settings.ignore_capacities else {}
        return super().uniform_columns(settings) | unlimited

    def charges(self) -> Charges:
        """Without a p, the fallback is that of no new site: the standing cost, or the penalty."""
        paid = self.paid if self.needy.all() else self.paid[self.needy]
        costs = paid if len(self.free) == len(self.sites) else paid.take(self.free, axis=1)
        standing = paid[:, self.opened].min(axis=1, initial=np.inf)
        least = np.minimum(standing, costs.min(axis=1))
        dearest = paid.max(axis=1, where=paid < np.inf, initial=0)
        spread = (dearest - np.minimum(least, dearest)).sum()
        penalty = float(2 * (dearest.max() + self.opening.sum()) + spread) or 1.0
        fallback = np.minimum(standing, costs.max(axis=1)) if self.p else standing
        return Charges(costs, np.minimum(fallback, penalty), np.minimum(least, penalty), penalty)

    def start(self, rng: np.random.Generator) -> Any:
        """Without a p or capacities, a few random sites, and more where those are out of reach."""
        if self.capacitated or self.p is not None or not len(self.free):
            return super().start(rng)
        sites = rng.choice(self.free, math.isqrt(len(self.free)), replace=False)
        stranded = self.needy & np.isinf(self.nearest(self.serving(sites))[1])
        return np.union1d(sites, self.free[self.costs[stranded][:, self.free].argmin(axis=1)])

    def only_solution(self) -> Any:
        return super().only_solution() if len(self.free) or self.capacitated else self.free

    def describe(self) -> str:
        limits = "single source" if self.single_source else "split demand"
        return f"{super().describe()}, {limits if self.capacitated else 'uncapacitated'}"
