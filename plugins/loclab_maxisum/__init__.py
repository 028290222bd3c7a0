"""The maxisum location problem on a network, with a transport budget (after Zabudsky)."""

from loclab import hookimpl
from loclab_maxisum.exact.analysis import Analysis, analyse
from loclab_maxisum.exact.branching import EdgeBranching
from loclab_maxisum.exact.solver import MaxisumSweep
from loclab_maxisum.generate import Roads, Tangle
from loclab_maxisum.heuristics.neighborhoods import AdjacentEdges
from loclab_maxisum.heuristics.recombination import Between
from loclab_maxisum.problem import Location, NetworkMaxisum

__all__ = ["Analysis", "Location", "MaxisumSweep", "NetworkMaxisum", "analyse"]


@hookimpl
def register_problems() -> list[type]:
    return [NetworkMaxisum]


@hookimpl
def register_solvers() -> list[type]:
    return [MaxisumSweep]


@hookimpl
def register_capabilities() -> list[type]:
    return [EdgeBranching, AdjacentEdges, Between]


@hookimpl
def register_generators() -> list[type]:
    return [Roads, Tangle]
