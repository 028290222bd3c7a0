"""Which columns hold the coordinates, and whether they are longitude and latitude."""

import numpy as np

from loclab import DataSettings, Floats, Points, Source
from loclab_formats.cells.columns import Columns
from loclab_formats.cells.table import Table
from loclab_formats.cells.vocabulary import NAMES

DEGREE_LIMITS = (360, 90)
GLOBE, PLANE = ("longitude", "latitude"), ("x", "y")


def has_coordinates(columns: Columns, loosely: bool = False) -> bool:
    return any(columns.has(*axes, loosely=loosely) for axes in (GLOBE, PLANE))


def read_coordinates(columns: Columns, settings: DataSettings) -> Points:
    """Places without ids. Of both kinds it takes degrees, unless the user asks for x and y."""
    named = not columns.given.keys().isdisjoint(PLANE)
    plane_first = settings.coordinates == "plane" or named or settings.crs
    order = (PLANE, GLOBE) if plane_first and "longitude" not in columns.given else (GLOBE, PLANE)
    begun = (
        [axes for axes in order if columns.has(*axes)]
        or [axes for axes in order if columns.has(*axes, loosely=True)]
        or [axes for axes in order if any(map(columns.has, axes))]
    )
    if not begun:
        return Points(())
    across, up = columns.require_all(*begun[0])
    if columns.names[across] in NAMES["latitude"] and columns.names[up] in NAMES["longitude"]:
        across, up = up, across
    if begun[0] == PLANE:
        columns.warn_of_rivals("x")
    table, in_degrees = columns.table, begun[0] == GLOBE or columns.names[up] in NAMES["latitude"]
    if settings.crs and in_degrees and _exceeds_degrees(table, up):
        in_degrees = False
    if settings.coordinates == "geographic" or (in_degrees and not settings.coordinates):
        return Points((), _degrees(table, across, up), geographic=True)
    xy = np.column_stack([table.numbers(axis, signed=True) for axis in (across, up)])
    return Points((), xy, geographic=guess_degrees(table.source, xy, settings))


def looks_like_degrees(xy: Floats) -> bool:
    """Whether x and y are in range, as fine as a GPS fix, and far from zero for their spread."""
    return _could_be_degrees(xy) and bool((np.abs(xy - xy.round(3)) > 1e-9).mean() > 0.5)


def guess_degrees(source: Source, xy: Floats, settings: DataSettings, mapped: bool = False) -> bool:
    """Whether coordinates without a system are degrees, as those that are `mapped` mostly are."""
    if settings.coordinates:
        return settings.coordinates == "geographic" and bool((np.abs(xy) <= DEGREE_LIMITS).all())
    if looks_like_degrees(xy) or (
        mapped and _could_be_degrees(xy) and (xy % 1).any() and not settings.crs
    ):
        (source.note if looks_like_degrees(xy) else source.warn)(
            "x and y look like longitude and latitude, and are taken as such; "
            "if they are not, set data.coordinates=plane"
        )
        return True
    if settings.crs:
        return False
    if looks_like_degrees(xy[:, ::-1]):
        source.warn(
            "x and y are taken as plane coordinates, but look like degrees with the axes swapped; "
            "name the columns as data.columns.longitude and data.columns.latitude"
        )
    elif (np.abs(xy) <= 180).all() and (mapped or (xy % 1).any()):
        (source.warn if mapped or _could_be_degrees(xy) else source.note)(
            "x and y are taken as plane coordinates; "
            "if they are degrees, set data.coordinates=geographic"
        )
    elif mapped:
        source.note("it names no coordinate system; data.crs can")
    return False


def _could_be_degrees(xy: Floats) -> bool:
    aloof = (np.abs(xy).min(axis=0) > np.maximum(np.ptp(xy, axis=0), 1)).any()
    return bool((np.abs(xy) <= (180, 90)).all() and aloof)


def _exceeds_degrees(table: Table, column: int) -> bool:
    return bool(np.abs(table.degrees(column)).min() > DEGREE_LIMITS[0])


def _degrees(table: Table, *columns: int) -> Floats:
    lonlat = np.column_stack([table.degrees(column) for column in columns])
    for row, axis in np.argwhere(np.abs(lonlat) > DEGREE_LIMITS)[:1]:
        cause = f"{lonlat[row, axis]:g} is no {GLOBE[axis]}; are the two swapped, or projected?"
        raise table.error(cause, row, columns[axis])
    return lonlat
