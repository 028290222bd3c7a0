"""Two competing firms that open sites anywhere in the plane."""

from loclab import hookimpl
from loclab_plane_centroid.follower.models import CellModel
from loclab_plane_centroid.follower.solver import PlaneFollower
from loclab_plane_centroid.generate import Lattice, Uniform
from loclab_plane_centroid.one_site.solvers import AddSite, Halfplanes
from loclab_plane_centroid.problem import PlaneCentroid, PlaneMedianoid
from loclab_plane_centroid.search.assembly import OnClients, Sides
from loclab_plane_centroid.search.neighborhoods import BestSite, KlSwap
from loclab_plane_centroid.search.response import PlaneResponse
from loclab_plane_centroid.solver import PlaneSearch

__all__ = ["PlaneCentroid", "PlaneMedianoid"]


@hookimpl
def register_problems() -> list[type]:
    return [PlaneCentroid, PlaneMedianoid]


@hookimpl
def register_solvers() -> list[type]:
    return [PlaneSearch, PlaneFollower, Halfplanes, AddSite]


@hookimpl
def register_capabilities() -> list[type]:
    return [KlSwap, BestSite, PlaneResponse, OnClients, Sides, CellModel]


@hookimpl
def register_generators() -> list[type]:
    return [Uniform, Lattice]
