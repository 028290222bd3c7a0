"""The (r|Xp)-medianoid: the follower's problem, which is maximum coverage."""

from dataclasses import dataclass

from loclab import Bools, CostTable, InputError, Ints, param
from loclab_centroid.market import Market, RivalSettings
from loclab_sites import Choice, CoverProblem, Firm, site_positions


@dataclass(frozen=True, kw_only=True)
class MedianoidSettings(RivalSettings):
    leader: tuple[str, ...] | None = param(
        None, "the ids of all the leader's sites, unless the data marks them as open"
    )


class Medianoid(Market, CoverProblem):
    """The follower opens r sites, to win the most weight from a leader whose sites are known."""

    name = "medianoid"
    Settings = MedianoidSettings
    key = "follower"

    def __init__(self, table: CostTable, settings: MedianoidSettings) -> None:
        super().__init__(table, settings)
        leader = Choice(0, settings.leader or ()).marked_by(self.sites).open
        if settings.leader is None and not leader:
            raise InputError(
                "problem.leader has no default: give it a value (the ids of all the leader's "
                "sites), or give those as data.open=FILE"
            )
        self.leader = site_positions(self.sites, leader, "problem.leader")

    def choice(self, settings: MedianoidSettings) -> Choice:
        return settings.follower().marked_by(self.sites, opens=False)

    def reaches(self) -> Bools:
        return self.costs < self.nearest(self.leader)[1][:, None]

    def firms(self, solution: Ints) -> list[Firm]:
        return self.shares(self.leader, self.leader[:0], solution, self.opened)

    def describe(self) -> str:
        sizes = f"{len(self.clients):,} clients, {len(self.sites):,} sites"
        return f"{sizes}, r = {self.p} against {len(self.leader)}"
