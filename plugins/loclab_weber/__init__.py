"""The Weber problem on the plane, with the rectilinear metric and forbidden rectangles."""

from loclab import hookimpl
from loclab_weber.branching import ZoneBranching
from loclab_weber.generate import HardFamily, PaperFamily
from loclab_weber.problem import PlaneWeber

__all__ = ["PlaneWeber"]


@hookimpl
def register_problems() -> list[type]:
    return [PlaneWeber]


@hookimpl
def register_capabilities() -> list[type]:
    return [ZoneBranching]


@hookimpl
def register_generators() -> list[type]:
    return [PaperFamily, HardFamily]
