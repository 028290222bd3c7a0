"""The solver for capacities."""

from dataclasses import dataclass

from loclab import Stop
from loclab_classic.capacitated.problem import CapacitatedPMedian
from loclab_methods import BranchAndBound


@dataclass(frozen=True)
class CapacitySearch(BranchAndBound):
    """Lagrangian branch and bound that re-solves small parts: `bnb` with a short time limit."""

    name = "capacity-search"
    fits = CapacitatedPMedian
    default_stop = Stop(seconds=10)
