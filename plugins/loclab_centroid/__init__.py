"""The discrete (r|p)-centroid and its follower's problem, the medianoid."""

from loclab import hookimpl
from loclab_centroid.medianoid import Medianoid
from loclab_centroid.neighborhoods import Swap
from loclab_centroid.problem import Centroid

__all__ = ["Centroid", "Medianoid"]


@hookimpl
def register_problems() -> list[type]:
    return [Centroid, Medianoid]


@hookimpl
def register_capabilities() -> list[type]:
    return [Swap]
