"""The Weber problem on the plane, with the rectilinear metric and forbidden rectangles."""

from loclab import hookimpl
from loclab_weber.exact.branching import ZoneBranching
from loclab_weber.exact.linear import HullModel, PaperModel, TightModel
from loclab_weber.exact.paper import PaperBranching
from loclab_weber.exact.solvers import Hull, SingleFacility, WithoutZones
from loclab_weber.generate import HardFamily, PaperFamily
from loclab_weber.heuristics.assembly import Settling, Sides
from loclab_weber.heuristics.neighborhoods import Regions
from loclab_weber.problem import PlaneWeber

__all__ = ["PlaneWeber"]


@hookimpl
def register_problems() -> list[type]:
    return [PlaneWeber]


@hookimpl
def register_solvers() -> list[type]:
    return [SingleFacility, WithoutZones, Hull]


@hookimpl
def register_capabilities() -> list[type]:
    return [
        ZoneBranching,
        PaperBranching,
        PaperModel,
        TightModel,
        HullModel,
        Regions,
        Settling,
        Sides,
    ]


@hookimpl
def register_generators() -> list[type]:
    return [PaperFamily, HardFamily]
