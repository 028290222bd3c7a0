"""Telling longitude and latitude from plane coordinates."""

import re

import numpy as np

from loclab import DataSettings, Floats
from loclab_formats.columns import NAMES, Columns
from loclab_formats.table import Table

Location = tuple[Floats | None, bool]
"""Coordinates, and whether they are longitude and latitude."""

DEGREE_LIMITS = (360, 90)

_GLOBE, _PLANE = ("longitude", "latitude"), ("x", "y")
_GEOGRAPHIC = re.compile(r"CRS84|longlat|latlong|^GEOGC|EPSG\W+([\d.]+:)?(4[0-7]\d\d|7844)\b", re.I)
_PROJECTED = re.compile(r"PROJC")


def read_coordinates(columns: Columns, settings: DataSettings) -> Location:
    """Longitude and latitude where the table has both kinds, unless the user asks for x and y."""
    plane_first = settings.coordinates == "plane" or not columns.given.keys().isdisjoint(_PLANE)
    order = (_PLANE, _GLOBE) if plane_first else (_GLOBE, _PLANE)
    whole = [axes for axes in order if columns.has(*axes)]
    if not (begun := whole or [axes for axes in order if any(map(columns.has, axes))]):
        return None, False
    across, up = columns.require_all(*begun[0])
    if columns.names[across] in NAMES["latitude"] and columns.names[up] in NAMES["longitude"]:
        across, up = up, across
    in_degrees = begun[0] == _GLOBE or columns.names[up] in NAMES["latitude"]
    if settings.coordinates == "geographic" or (in_degrees and not settings.coordinates):
        return _degrees(columns.table, across, up), True
    xy = np.column_stack([columns.table.numbers(axis, signed=True) for axis in (across, up)])
    return xy, not settings.coordinates and _guess(columns.table, xy)


def names_degrees(system: str) -> bool:
    """Whether the name of a coordinate reference system is that of a geographic one."""
    return bool(_GEOGRAPHIC.search(system)) and not _PROJECTED.search(system)


def looks_like_degrees(xy: Floats) -> bool:
    """Whether x and y are in range, as fine as a GPS fix, and far from zero for their spread."""
    in_range = (np.abs(xy) <= (180, 90)).all()
    fine = (np.abs(xy - xy.round(3)) > 1e-9).mean() > 0.5
    aloof = (np.abs(xy).min(axis=0) > np.maximum(np.ptp(xy, axis=0), 1)).any()
    return bool(in_range and fine and aloof)


def _guess(table: Table, xy: Floats) -> bool:
    if geographic := looks_like_degrees(xy):
        table.source.note(
            "x and y look like longitude and latitude, and are taken as such; "
            "if they are not, set data.coordinates=plane"
        )
    elif (np.abs(xy) <= 180).all() and (xy % 1).any():
        table.source.note(
            "x and y are taken as plane coordinates; "
            "if they are degrees, set data.coordinates=geographic"
        )
    return geographic


def _degrees(table: Table, *columns: int) -> Floats:
    lonlat = np.column_stack([table.degrees(column) for column in columns])
    for row, axis in np.argwhere(np.abs(lonlat) > DEGREE_LIMITS)[:1]:
        cause = f"{lonlat[row, axis]:g} is no {_GLOBE[axis]}; are the two swapped, or projected?"
        raise table.error(cause, row, columns[axis])
    return lonlat
