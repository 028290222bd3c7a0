"""The p-median's own solver."""

from dataclasses import dataclass

from loclab import Stop
from loclab_classic.median.problem import PMedian
from loclab_methods import BranchAndBound


@dataclass(frozen=True)
class MedianSearch(BranchAndBound):
    """Branch and bound with Lagrangian-guided local search: `bnb` with a short time limit."""

    name = "median-search"
    fits = PMedian
    default_stop = Stop(seconds=10)
