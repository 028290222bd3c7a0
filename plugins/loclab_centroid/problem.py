"""The discrete (r|p)-centroid: the leader's problem."""

import dataclasses
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from loclab import Bools, CostTable, Evaluation, Ints, Words, param
from loclab_centroid.market import Market, RivalSettings
from loclab_sites import Choice, Firm, solve_cover
from loclab_sites.cover.bitsets import words_for

QUICK_WORK = 5e7
"""What a search spends on proving one reply: some hundredths of a second."""
FULL_WORK = 1e9
"""What the evaluation of a result spends: about a second."""


@dataclass(frozen=True, kw_only=True)
class CentroidSettings(RivalSettings):
    p: int = param(dataclasses.MISSING, "how many new sites the leader opens", least=0)
    leader_open: tuple[str, ...] = param((), "sites that the leader has already, besides its p")
    leader_closed: tuple[str, ...] = param((), "sites that the leader may not open")


class Reply(NamedTuple):
    """The follower's best known answer to one choice of the leader."""

    sites: Ints
    kept: float
    """The leader's weight against these sites."""
    guaranteed: float
    """Its weight against any reply is at least this. It equals `kept` for an optimal reply."""


class Centroid(Market):
    """The leader opens p sites, to keep the most weight after the follower has opened r."""

    name = "centroid"
    default_solver = "centroid-search"
    Settings = CentroidSettings
    key = "leader"

    def __init__(self, table: CostTable, settings: CentroidSettings) -> None:
        super().__init__(table, settings)
        self.r, follower = settings.r, settings.follower().marked_by(self.sites, opens=False)
        self.follower_opened, self.follower_free = follower.among(self.sites)
        if np.isinf(self.costs).any():
            self.notes = (
                "Some sites are out of some clients' reach. The leader counts only clients that "
                "reach it, and the follower is taken to win as many of those as it can.",
            )

    def choice(self, settings: CentroidSettings) -> Choice:
        names = ("p", "leader_open", "leader_closed")
        choice = Choice(settings.p, settings.leader_open, settings.leader_closed, names)
        return choice.marked_by(self.sites)

    def reply(self, leader: Ints, work: float) -> Reply:
        """The follower's answer, from scratch: optimal unless the proof takes more than `work`."""
        _, to_leader = self.nearest(self.serving(leader))
        _, to_follower = self.nearest(self.follower_opened)
        held = (to_leader <= to_follower) & (to_leader < np.inf)
        wins = (self.costs < to_leader[:, None])[held]
        weights = self.weights[held]
        cover = solve_cover(_columns(wins)[self.follower_free], weights, self.r, work)
        sites = self.follower_free[cover.chosen]
        kept = float(weights[~wins[:, sites].any(axis=1)].sum())
        guaranteed = max(0.0, kept - self.tighten(cover.bound - cover.weight))
        return Reply(sites, kept, guaranteed)

    def evaluate(self, solution: Ints) -> Evaluation:
        reply = quick = self.reply(solution, QUICK_WORK)
        if quick.guaranteed < quick.kept:
            reply = self.reply(solution, FULL_WORK)
        note = (
            f"The follower's reply is the best found, not proved optimal. The leader keeps "
            f"{reply.kept:.12g} against it, and at least the objective against any reply."
        )
        return Evaluation(
            reply.guaranteed,
            self.violations(solution),
            {"follower": self.ids(reply.sites)},
            claimable=None if reply is quick else (quick.guaranteed, reply.kept),
            note=note if reply.guaranteed < reply.kept else "",
        )

    def firms(self, solution: Ints) -> list[Firm]:
        follower = self.reply(solution, FULL_WORK).sites
        return self.shares(solution, self.opened, follower, self.follower_opened)

    def describe(self) -> str:
        return f"{super().describe()}, r = {self.r}"


def _columns(wins: Bools) -> Words:
    """`pack(wins.T)`, but reading along the rows, which is far faster on a large table."""
    packed = np.zeros((8 * words_for(len(wins)), wins.shape[1]), dtype=np.uint8)
    for bit in range(8):
        rows = wins[bit::8].view(np.uint8)
        packed[: len(rows)] |= rows * np.uint8(1 << bit)
    return np.ascontiguousarray(packed.T).view("<u8")
