"""Two-player problems, in which each player can answer the other."""

from abc import abstractmethod
from typing import Any

from loclab.core.capability import Capability, P


class BestResponse(Capability[P]):
    """The replies of a leader, whose choice is the problem's solution, and of a follower."""

    kind = "best response"

    @abstractmethod
    def follow(self, leader: Any) -> tuple[Any, float]:
        """The follower's optimal reply, and the objective value of `leader`."""

    @abstractmethod
    def lead(self, follower: Any) -> Any:
        """The leader's best choice if the follower's stayed as it is."""

    def refine(self, leader: Any) -> Any:
        """A choice near `leader` that is likely to be harder to answer."""
        return leader
