"""Lagrangian relaxations, for subgradient methods."""

from abc import abstractmethod

from loclab.core.arrays import Floats
from loclab.core.capability import Capability, P


class Relaxation(Capability[P]):
    """A bound on the optimum for each vector of multipliers."""

    kind = "relaxation"

    @abstractmethod
    def start(self) -> Floats:
        """The multipliers to begin with."""

    @abstractmethod
    def solve(self, multipliers: Floats) -> tuple[float, Floats]:
        """The bound at these multipliers, and a subgradient of it as a new array."""

    @abstractmethod
    def repair(self) -> None:
        """Make a feasible solution from the last relaxed one, and report it to the run."""

    def project(self, multipliers: Floats) -> Floats:
        """The nearest multipliers that give a valid bound."""
        return multipliers
