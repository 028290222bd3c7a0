"""Named places: clients, sites and vertices."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from loclab.core.arrays import Floats, Ints
from loclab.core.errors import InputError
from loclab.data.geography import separations


@dataclass(frozen=True, eq=False)
class Points:
    """Places with distinct ids, optional coordinates and numeric columns such as `weight`."""

    ids: tuple[str, ...]
    xy: Floats | None = None
    columns: Mapping[str, Floats] = field(default_factory=dict)
    geographic: bool = False
    """Whether `xy` holds longitude and latitude, which are never plane coordinates."""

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
        """The first of these columns that is present, or ones."""
        for name in names:
            if name in self.columns:
                return self.columns[name]
        return np.ones(len(self))

    def position(self, index: int) -> tuple[float, float] | None:
        """The coordinates of one point, as a Record takes them."""
        return None if self.xy is None else (float(self.xy[index, 0]), float(self.xy[index, 1]))

    def take(self, positions: Ints) -> "Points":
        """The points at these positions, in that order."""
        return Points(
            tuple(self.ids[position] for position in positions.tolist()),
            None if self.xy is None else self.xy[positions],
            {name: column[positions] for name, column in self.columns.items()},
            self.geographic,
        )

    def apart(self, starts: Ints, ends: Ints) -> Floats:
        """The distance within each pair of positions, straight or by great circle."""
        if self.xy is None:
            raise InputError("the points have no coordinates")
        return separations(self.xy[starts], self.xy[ends], self.geographic)

    def require_same_axes(self, other: "Points", kind: str, other_kind: str) -> None:
        """Refuse to measure from degrees to plane coordinates."""
        if self.geographic != other.geographic:
            globe, plane = (kind, other_kind) if self.geographic else (other_kind, kind)
            raise InputError(
                f"the {globe} have longitude and latitude but the {plane} plane coordinates; "
                "if they are alike, set data.coordinates to geographic or plane"
            )
