"""Warnings of places that are probably not where their file puts them."""

from collections.abc import Iterator

import numpy as np

from loclab.core.arrays import Bools, Floats
from loclab.core.errors import listing
from loclab.data.dataset import Dataset
from loclab.data.geography import in_space, on_the_globe
from loclab.data.points import Points
from loclab.data.systems import WGS84, system, transformed

_FAR = 5
"""A place is far from others if it is this many times their diagonal outside their box."""
_FAR_ON_THE_GLOBE = (0.02, 0.3)
"""The least and the most that this takes on the unit sphere: about 130 km and 1,900 km."""
_MARGIN = 3
"""In degrees. Systems are often used a little beyond the region that they are meant for."""


def doubts(data: Dataset) -> Iterator[str]:
    layers = data.located()
    for kind, points in layers.items():
        yield from _null_island(kind, points)
        yield from _swapped_rows(kind, points)
        yield from _out_of_region(kind, points)
    if data.costs is not None:
        return
    home = "vertices" if data.network else "clients"
    for kind in ("clients", "sites"):
        if kind != home and kind in layers and home in layers:
            yield from _apart(kind, layers[kind], home, layers[home])


def _null_island(kind: str, points: Points) -> Iterator[str]:
    """Geocoders and spreadsheets put what they cannot find at 0, 0."""
    xy = np.asarray(points.xy)
    zero = np.count_nonzero(xy, axis=1) == 0
    if not 0 < zero.sum() < len(xy) - (not points.geographic):
        return
    nearest = np.abs(xy[~zero]).max(axis=1).min()
    if nearest > (4 if points.geographic else max(1000, _FAR * np.ptp(xy[~zero], axis=0).max())):
        yield (
            f"Warning: {kind} at 0,0, far from all the others: {_named(points, zero)}. "
            "Are their coordinates missing?"
        )


def _swapped_rows(kind: str, points: Points) -> Iterator[str]:
    """A few rows that lie across the diagonal from the rest, where their mirror image would be."""
    xy = np.asarray(points.xy)
    if len(xy) < 3 or not (points.geographic or points.crs):
        return
    odd = xy[:, 0] > xy[:, 1]
    odd = ~odd if 2 * odd.sum() > len(xy) else odd
    if odd.any():
        mirrored = ~_far(xy[:, ::-1], xy[~odd], points.geographic)
        if (mirrored & _far(xy, xy[~odd], points.geographic))[odd].all():
            yield (
                f"Warning: {kind} far from the others, with coordinates that seem swapped: "
                f"{_named(points, odd)}."
            )


def _out_of_region(kind: str, points: Points) -> Iterator[str]:
    xy = np.asarray(points.xy)
    polar = (xy[:, 1] < -60) | (xy[:, 1] > 72)
    known = system(points.crs) if points.crs else None
    if known and known.area:
        west, south, east, north = known.area
        lonlat = xy if points.geographic else transformed(xy, known.name, WGS84)
        longitude, latitude = np.nan_to_num(lonlat, posinf=999, neginf=999).T
        width = east - west + 360 * (east < west)
        inside = (longitude - west + _MARGIN) % 360 <= width + 2 * _MARGIN
        if not (inside & (south - _MARGIN <= latitude) & (latitude <= north + _MARGIN)).any():
            yield (
                f"Warning: the {kind} lie outside the region of {known.title}. "
                "Are the axes swapped, or is the system another?"
            )
    elif points.geographic and on_the_globe(xy[:, ::-1]) and polar.all():
        yield f"Warning: the {kind} all lie near a pole. Are longitude and latitude swapped?"


def _apart(kind: str, points: Points, home: str, others: Points) -> Iterator[str]:
    xy, among = np.asarray(points.xy), np.asarray(others.xy)
    if points.geographic != others.geographic:
        return
    if (far := _far(xy, among, points.geographic)).any():
        swapped = not _far(xy[far, ::-1], among, points.geographic).any()
        question = "Their axes seem swapped." if swapped else "Are they in the same system?"
        yield f"Warning: {kind} far from all the {home}: {_named(points, far)}. {question}"


def _far(xy: Floats, others: Floats, geographic: bool) -> Bools:
    if geographic:
        xy, others = in_space(xy), in_space(others)
    low, high = others.min(axis=0), others.max(axis=0)
    diagonal = float(np.hypot.reduce(high - low))
    reach = np.clip(_FAR * diagonal, *_FAR_ON_THE_GLOBE) if geographic else 2 * _FAR * diagonal
    return np.hypot.reduce(xy - xy.clip(low, high), axis=1) > (reach or np.inf)


def _named(points: Points, which: Bools) -> str:
    return listing((points.ids[index] for index in np.flatnonzero(which)), 5)
