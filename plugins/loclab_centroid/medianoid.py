"""The (r|Xp)-medianoid: the follower's problem, which is maximum coverage."""

import dataclasses
from dataclasses import dataclass

from loclab import Bools, CostTable, Ints, param
from loclab_centroid.market import Market, RivalSettings
from loclab_sites import Choice, CoverProblem, Firm, site_positions


@dataclass(frozen=True, kw_only=True)
class MedianoidSettings(RivalSettings):
    leader: tuple[str, ...] = param(dataclasses.MISSING, "the ids of all the leader's sites")


class Medianoid(Market, CoverProblem):
    """The follower opens r sites, to win the most weight from a leader whose sites are known."""

    name = "medianoid"
    Settings = MedianoidSettings
    key = "follower"

    def __init__(self, table: CostTable, settings: MedianoidSettings) -> None:
        super().__init__(table, settings)
        self.leader = site_positions(self.sites, settings.leader, "problem.leader")

    def choice(self, settings: MedianoidSettings) -> Choice:
        return settings.follower()

    def reaches(self) -> Bools:
        return self.costs < self.nearest(self.leader)[1][:, None]

    def firms(self, solution: Ints) -> list[Firm]:
        return self.shares(self.leader, self.leader[:0], solution, self.opened)

    def describe(self) -> str:
        sizes = f"{len(self.clients):,} clients, {len(self.sites):,} sites"
        return f"{sizes}, r = {self.p} against {len(self.leader)}"
