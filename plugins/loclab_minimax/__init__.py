"""The minimax location of linked facilities on a network, within distance limits."""

from loclab import hookimpl
from loclab_minimax.assembly import Placing, Regional
from loclab_minimax.branching import Threshold
from loclab_minimax.generate import Hard, Uniform
from loclab_minimax.linear import Assignment
from loclab_minimax.neighborhoods import Relocate
from loclab_minimax.problem import NetworkMinimax
from loclab_minimax.sequential import Sequential
from loclab_minimax.tree import MinimaxTree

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
