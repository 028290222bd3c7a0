"""The discrete (r|p)-centroid and its follower's problem, the medianoid."""

from loclab import hookimpl
from loclab_centroid.generate import HardCentroid, HardMedianoid, RandomCentroid, RandomMedianoid
from loclab_centroid.medianoid import Medianoid
from loclab_centroid.problem import Centroid
from loclab_centroid.proof.branching import LotteryBranching
from loclab_centroid.search.construction import LeaderConstruction, LeaderRecombination
from loclab_centroid.search.neighborhoods import KlSwap, LagrangianSwap, Swap
from loclab_centroid.search.response import Turns
from loclab_centroid.solver import CentroidSearch

__all__ = ["Centroid", "Medianoid"]


@hookimpl
def register_problems() -> list[type]:
    return [Centroid, Medianoid]


@hookimpl
def register_solvers() -> list[type]:
    return [CentroidSearch]


@hookimpl
def register_capabilities() -> list[type]:
    return [
        Swap,
        KlSwap,
        LagrangianSwap,
        Turns,
        LotteryBranching,
        LeaderConstruction,
        LeaderRecombination,
    ]


@hookimpl
def register_generators() -> list[type]:
    return [RandomCentroid, HardCentroid, RandomMedianoid, HardMedianoid]
