"""Coordinate reference systems. pyproj is used here alone, and only for others than WGS 84."""

import functools
import math
import re
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from loclab.core.arrays import Floats
from loclab.core.errors import InputError
from loclab.data.geography import TOLERABLE_DISTORTION

WGS84 = "EPSG:4326"

_WGS84_NAMES = re.compile(r"(urn:ogc:def:crs:)?(EPSG:+4326|OGC:(1\.3)?:?CRS84)|CRS84|4326", re.I)
_SAMPLE = 200


class System(NamedTuple):
    name: str
    """A code such as EPSG:27700 where the system has one, and else its WKT."""
    title: str
    kind: Literal["geographic", "projected", "local"]
    unit: str
    size: float
    """Of the unit, in degrees or in metres."""
    area: tuple[float, float, float, float] | None = None
    """The west, south, east and north of the region that it is meant for."""


@dataclass(frozen=True)
class Ruler:
    """How to measure between plane coordinates that are not metres on the ground."""

    metres: float = 1.0
    """The length of a unit."""
    stretched: str | None = None
    """The system, if it distorts so much that distances are taken on the globe instead."""


@functools.cache
def system(text: str) -> System:
    """What a code, a PROJ string or WKT stands for."""
    if _WGS84_NAMES.fullmatch(text.strip()):
        return System(WGS84, "WGS 84", "geographic", "degree", 1.0)
    crs = _parsed(text)
    if crs.is_geocentric or len(crs.axis_info) < 2:
        raise InputError(f"{crs.name} is no system of map coordinates")
    code, axis = crs.to_authority(min_confidence=90), crs.axis_info[0]
    name = ":".join(code) if code else crs.to_wkt()
    if _WGS84_NAMES.fullmatch(name):
        return system(WGS84)
    size, area = axis.unit_conversion_factor, crs.area_of_use and crs.area_of_use.bounds
    if crs.is_geographic:
        return System(name, crs.name, "geographic", axis.unit_name, math.degrees(size), area)
    kind: Any = "projected" if crs.is_projected else "local"
    return System(name, crs.name, kind, axis.unit_name, size, area)


def transformed(xy: Floats, source: str, target: str) -> Floats:
    """Rows (east, north) in another system. A place that it does not reach is infinite."""
    if source == target:
        return xy
    try:
        return np.column_stack(_transformer(source, target).transform(*xy.T.tolist()))
    except _pyproj().exceptions.ProjError:
        titles = f"{system(source).title} to {system(target).title}"
        raise InputError(f"there is no way to convert coordinates from {titles}") from None


def ruler_for(name: str, xy: Floats) -> Ruler | None:
    """The ruler for points of a system, or None if their coordinates can be taken as they are."""
    known = system(name)
    if known.kind == "projected" and _stretches(name, xy):
        return Ruler(stretched=name)
    return None if known.kind == "geographic" or known.size == 1 else Ruler(known.size)


def _stretches(name: str, xy: Floats) -> bool:
    """Mercator's is made for pictures. Any other system is judged by its scale at the points."""
    crs = _parsed(name)
    if re.match(r"(Popular Visualisation Pseudo )?Mercator", crs.coordinate_operation.method_name):
        return True
    sample = xy[np.r_[xy.argmin(0), xy.argmax(0), : len(xy) : 1 + len(xy) // _SAMPLE]]
    step = 100 / system(name).size
    here = transformed(sample, name, WGS84)
    scales = [
        crs.get_geod().inv(*here.T, *transformed(sample + move, name, WGS84).T)[2] / 100
        for move in ((step, 0), (0, step))
    ]
    return bool((np.abs(np.array(scales) - 1) > TOLERABLE_DISTORTION).any())


@functools.cache
def _parsed(text: str) -> Any:
    pyproj = _pyproj()
    try:
        crs = pyproj.CRS.from_user_input(re.sub(r"^\+init=(\w+:\d+)$", r"\1", text.strip()))
    except (pyproj.exceptions.CRSError, ValueError):
        cause = f"unknown coordinate system '{text[:60]}'; expected a code such as EPSG:27700"
        raise InputError(cause) from None
    while crs.is_compound or crs.is_bound:
        crs = crs.source_crs if crs.is_bound else crs.sub_crs_list[0]
    return crs


@functools.cache
def _transformer(source: str, target: str) -> Any:
    return _pyproj().Transformer.from_crs(_parsed(source), _parsed(target), always_xy=True)


@functools.cache
def _pyproj() -> Any:
    import pyproj

    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    return pyproj
