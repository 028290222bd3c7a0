"""Named places: clients, sites and vertices."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from loclab.core.arrays import Floats, Ints
from loclab.core.errors import InputError
from loclab.data.geography import Projection, on_the_globe, separations
from loclab.data.systems import WGS84, Ruler, ruler_for, system, transformed

WEIGHTS = ("weight", "demand", "repulsion")


@dataclass(frozen=True, eq=False)
class Points:
    """Places with distinct ids, optional coordinates and numeric columns such as `weight`."""

    ids: tuple[str, ...]
    xy: Floats | None = None
    columns: Mapping[str, Floats] = field(default_factory=dict)
    geographic: bool = False
    """Whether `xy` holds longitude and latitude, which are never plane coordinates."""
    crs: str | None = None
    """The coordinate reference system of `xy`, if it is known. `in_system` sets it."""
    ruler: Ruler | None = None
    unread: Mapping[str, str] = field(default_factory=dict)
    """The columns that the file has and `columns` lacks, each with the reason."""

    @classmethod
    def numbered(cls, count: int, xy: Floats | None = None) -> "Points":
        """Points with the ids 1, 2, ..."""
        return cls(tuple(str(number) for number in range(1, count + 1)), xy)

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def index(self) -> Mapping[str, int]:
        """The position of each id."""
        return {name: position for position, name in enumerate(self.ids)}

    def column(self, *names: str) -> Floats:
        """The first of these columns that is present, or ones.

        Other columns than the weights are read only if a problem declares them.
        """
        for name in names:
            if name in self.columns:
                return self.columns[name]
            if name in self.unread:
                raise InputError(self.unread[name])
        if names and set(names).isdisjoint(WEIGHTS):
            logging.getLogger("loclab").warning(
                "Warning: no column '%s' is read, so each point has 1. "
                "A problem declares its columns as SiteColumns or ClientColumns.",
                names[0],
            )
        return np.ones(len(self))

    def with_columns(self, columns: Mapping[str, Floats]) -> "Points":
        return replace(self, columns={**self.columns, **columns})

    def in_system(self, crs: str) -> "Points":
        """These points, whose coordinates are in the system that a code or WKT names."""
        if self.xy is None:
            return self
        known = system(crs)
        if known.kind != "geographic":
            ruler = ruler_for(known.name, self.xy)
            return replace(self, geographic=False, crs=known.name, ruler=ruler)
        if not on_the_globe(self.xy * known.size):
            raise InputError(
                f"the coordinates are too large to be degrees of {known.title}; "
                "are they swapped, or projected?"
            )
        declared = replace(self, geographic=True, crs=known.name, ruler=None)
        return declared if abs(known.size - 1) < 1e-9 else declared.to_system(WGS84)

    def to_system(self, crs: str) -> "Points":
        """The same places in the coordinates of another system."""
        own, target = self.crs or WGS84, system(crs)
        if self.xy is None or own == target.name:
            return self
        xy = transformed(self.xy, own, target.name)
        if not np.isfinite(xy).all():
            raise InputError(
                f"some coordinates have no place in {target.title}; "
                f"are they swapped, or not in {system(own).title}?"
            )
        return replace(self, xy=xy).in_system(target.name)

    def ground(self) -> tuple[Floats, bool]:
        """The coordinates to measure between, and whether those are longitude and latitude."""
        if self.xy is None:
            raise InputError("the points have no coordinates")
        if self.ruler is None:
            return self.xy, self.geographic
        if self.ruler.stretched:
            return transformed(self.xy, self.ruler.stretched, WGS84), True
        return self.xy * self.ruler.metres, False

    def projection(self) -> Projection:
        """The way to a plane whose distances are true, at least in the middle of the points."""
        xy = np.asarray(self.xy)
        if self.geographic:
            return Projection.around(xy)
        if self.ruler is None:
            return Projection()
        if not self.ruler.stretched:
            return Projection(scale=(self.ruler.metres, self.ruler.metres))
        steps = replace(self, xy=(xy.min(0) + xy.max(0)) / 2 + [(0, 0), (1, 0), (0, 1)])
        across, up = steps.apart(np.array([0, 0]), np.array([1, 2])).tolist()
        return Projection(scale=(across, up))

    def position(self, index: int) -> tuple[float, float] | None:
        """The coordinates of one point, as a Record takes them."""
        return None if self.xy is None else (float(self.xy[index, 0]), float(self.xy[index, 1]))

    def take(self, positions: Ints) -> "Points":
        """The points at these positions, in that order."""
        return replace(
            self,
            ids=tuple(self.ids[position] for position in positions.tolist()),
            xy=None if self.xy is None else self.xy[positions],
            columns={name: column[positions] for name, column in self.columns.items()},
        )

    def placed_as(self, other: "Points") -> "Points":
        """These points with the coordinates of others."""
        return replace(other, ids=self.ids, columns=self.columns, unread=self.unread)

    def apart(self, starts: Ints, ends: Ints) -> Floats:
        """The distance within each pair of positions, straight or by great circle."""
        xy, geographic = self.ground()
        return separations(xy[starts], xy[ends], geographic)

    def require_same_axes(self, other: "Points", kind: str, other_kind: str) -> None:
        """Refuse to measure from degrees to plane coordinates."""
        if self.geographic != other.geographic:
            globe, plane = (kind, other_kind) if self.geographic else (other_kind, kind)
            raise InputError(
                f"the {globe} have longitude and latitude but the {plane} plane coordinates; "
                "name the plane's system, as in data.crs=EPSG:27700, or, "
                "if they are alike, set data.coordinates to geographic or plane"
            )
