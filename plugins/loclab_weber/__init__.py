"""The Weber problem on the plane, with the rectilinear metric and forbidden rectangles."""

from loclab import hookimpl
from loclab_weber.assembly import Settling, Sides
from loclab_weber.branching import ZoneBranching
from loclab_weber.generate import HardFamily, PaperFamily
from loclab_weber.linear import HullModel, PaperModel, TightModel
from loclab_weber.neighborhoods import Regions
from loclab_weber.paper import PaperBranching
from loclab_weber.problem import PlaneWeber
from loclab_weber.solvers import Hull, SingleFacility, WithoutZones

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
