"""The minimax location of linked facilities on a network, within distance limits."""

from loclab import hookimpl
from loclab_minimax.branching import Threshold
from loclab_minimax.generate import Hard, Uniform
from loclab_minimax.linear import Assignment
from loclab_minimax.problem import NetworkMinimax

__all__ = ["NetworkMinimax"]


@hookimpl
def register_problems() -> list[type]:
    return [NetworkMinimax]


@hookimpl
def register_capabilities() -> list[type]:
    return [Threshold, Assignment]


@hookimpl
def register_generators() -> list[type]:
    return [Uniform, Hard]
