"""The minimax location of linked facilities on a network, within distance limits."""

from loclab import hookimpl
from loclab_minimax.exact.branching import Threshold
from loclab_minimax.exact.linear import Assignment
from loclab_minimax.exact.sequential import Sequential
from loclab_minimax.exact.tree import MinimaxTree
from loclab_minimax.generate import Hard, Uniform
from loclab_minimax.heuristics.assembly import Placing, Regional
from loclab_minimax.heuristics.neighborhoods import Relocate
from loclab_minimax.problem import NetworkMinimax

__all__ = ["MinimaxTree", "NetworkMinimax"]


@hookimpl
def register_problems() -> list[type]:
    return [NetworkMinimax]


@hookimpl
def register_capabilities() -> list[type]:
    return [Threshold, Sequential, Assignment, Relocate, Placing, Regional]


@hookimpl
def register_solvers() -> list[type]:
    return [MinimaxTree]


@hookimpl
def register_generators() -> list[type]:
    return [Uniform, Hard]
