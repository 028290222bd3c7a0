"""What the leader's and the follower's problems share: two firms that split the clients."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from loclab import Ints, Params, param
from loclab_sites import Choice, Firm, WeightProblem


@dataclass(frozen=True, kw_only=True)
class RivalSettings(Params):
    r: int = param(dataclasses.MISSING, "how many new sites the follower opens", least=1)
    follower_open: tuple[str, ...] = param((), "sites that the follower has already, besides its r")
    follower_closed: tuple[str, ...] = param((), "sites that the follower may not open")

    def follower(self) -> Choice:
        names = ("r", "follower_open", "follower_closed")
        return Choice(self.r, self.follower_open, self.follower_closed, names)


class Market(WeightProblem):
    """Each client goes to the cheapest site of either firm, and to the leader on a tie.

    Sites that the data marks as open are the leader's, and closed ones are closed to both.
    """

    def shares(
        self, leader: Ints, leader_open: Ints, follower: Ints, follower_open: Ints
    ) -> list[Firm]:
        """The two firms, with the clients of each."""
        to_leader, leader_costs = self.nearest(np.r_[leader, leader_open])
        to_follower, follower_costs = self.nearest(np.r_[follower, follower_open])
        won = follower_costs < leader_costs
        return [
            Firm("leader", leader, leader_open, np.where(won, -1, to_leader), leader_costs),
            Firm(
                "follower", follower, follower_open, np.where(won, to_follower, -1), follower_costs
            ),
        ]
