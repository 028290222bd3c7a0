"""The location set-covering problem."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from loclab import (
    Bools,
    CostSource,
    CostTable,
    Evaluation,
    Floats,
    InputError,
    Ints,
    Record,
    Sense,
    param,
)
from loclab_classic.opening import OpeningColumns, OpeningSettings, opening_costs
from loclab_sites import SiteProblem

_ROUNDING = 1e-12


@dataclass(frozen=True, kw_only=True)
class SetCoverSettings(OpeningSettings):
    radius: float = param(dataclasses.MISSING, "the largest cost at which a site covers a client")
    share: float = param(1.0, "the part of the clients' weight to cover", above=0, most=1)


class SetCover(SiteProblem):
    """Open the fewest sites, or the cheapest, that have every client within the radius."""

    name = "set-cover"
    sense = Sense.MIN
    default_solver = "set-cover-search"
    Settings = SetCoverSettings
    SiteColumns = OpeningColumns
    on_demand = True
    p: None  # type: ignore[assignment]

    def __init__(self, table: CostTable | CostSource, settings: SetCoverSettings) -> None:
        super().__init__(table, settings)
        if not self.weights.any():
            raise InputError("every client has the weight 0")
        self.radius, self.share = settings.radius, settings.share
        self.opening = opening_costs(self, absent=1)
        """What each site costs to open; nothing for one that is open already."""
        self.integral = bool(not (self.opening % 1).any() and self.opening.sum() < 1e12)
        self.spare = float(self.weights.sum()) * (1 - self.share + _ROUNDING) * (self.share < 1)
        """The most weight that may be left out. A client of weight zero needs no cover."""

    def covered(self, sites: Ints) -> Bools:
        """The clients that any of these sites covers."""
        return self.nearest(sites)[1] <= self.radius

    def evaluate(self, solution: Ints) -> Evaluation:
        violations = self.violations(solution)
        if shortfall := self._shortfall(solution, "no open site"):
            violations.append(shortfall)
        return Evaluation(float(self.opening[solution].sum()), violations)

    def obstacle(self) -> str:
        """Why there is no solution, or nothing if there is one."""
        return self._shortfall(self.free, "no site that may be open")

    def _shortfall(self, solution: Ints, subject: str) -> str:
        bare = ~self.covered(self.serving(solution)) & (self.weights > 0)
        if (missed := self.weights[bare].sum()) <= self.spare:
            return ""
        return (
            f"{subject} is within {self.radius:g} of {self._named(bare)}, so "
            f"{1 - missed / self.weights.sum():.6g} of the weight is in reach, "
            f"and the share is {self.share:g}"
        )

    def start(self, rng: np.random.Generator) -> Ints:
        """The sites nearest to random clients that are still bare, ever more at a time."""
        homes, costs = self.nearest(self.free)
        sites, bare = self.free[:0], (self.weights > 0) & ~self.covered(self.opened)
        while self.weights[bare].sum() > self.spare and (bare & (costs <= self.radius)).any():
            clients = rng.permutation(np.flatnonzero(bare & (costs <= self.radius)))
            new = np.unique(homes[clients[: 1 + len(sites) // 4]])
            sites, bare = np.union1d(sites, new), bare & ~self.covered(new)
        return sites

    def only_solution(self) -> Ints | None:
        """No new site, if none may open or the open ones are enough."""
        enough = len(self.opened) and not self._shortfall(self.free[:0], "")
        return self.free[:0] if enough or not len(self.free) else None

    def assignment(self, solution: Ints) -> tuple[Ints, Floats]:
        sites, costs = super().assignment(solution)
        return np.where(costs <= self.radius, sites, -1), costs

    def records(self, solution: Ints) -> list[Record]:
        def priced(record: Record) -> Record:
            cost = float(self.opening[self.sites.index[record.id]])
            return dataclasses.replace(record, values={**record.values, "opening_cost": cost})

        plain = np.isnan(self.sites.column("opening_cost")).all()
        records = super().records(solution)
        return [each if plain or each.role != "site" else priced(each) for each in records]

    def describe(self) -> str:
        share = f", share {self.share:g}" * (self.share < 1)
        return f"{super().describe()}, radius {self.radius:g}{share}"
