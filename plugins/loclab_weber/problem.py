"""The Weber problem on the plane with the rectilinear metric and rectangular zones."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from loclab import (
    Dataset,
    Drawing,
    Evaluation,
    Field,
    Floats,
    InputError,
    Params,
    Points,
    Problem,
    Projection,
    Record,
    Sense,
    param,
    unknown,
)
from loclab_weber import checks, draw
from loclab_weber.zones import Zones

_NATIVE_KEYS = "problem", "fixed", "fixed_weights", "mutual_weights", "forbidden", "allowed"
_HALF_TURN = 180 - 1e-9
"""The projection holds for longitudes that are this near its centre."""


@dataclass(frozen=True)
class WeberSettings(Params):
    criterion: Literal["minimax", "minisum"] = param(
        "minimax", "minimise the largest weighted distance, or their sum"
    )
    weights: tuple[str, ...] = param(
        (), "for a table of points: a column of weights for each new facility; by default one"
    )
    link: float = param(0.0, "for a table of points: the weight between new facilities", least=0)


class PlaneWeber(Problem[Floats]):
    """Place linked facilities among fixed points and outside forbidden rectangles.

    A solution has a row (x, y) for each new facility, and so has `fixed_weights`. A link costs
    its weight times its rectilinear length.
    """

    name = "plane-weber"
    sense = Sense.MIN
    default_solver = "bnb"
    Settings = WeberSettings

    def __init__(
        self,
        fixed: ArrayLike,
        fixed_weights: ArrayLike | None = None,
        mutual_weights: ArrayLike | None = None,
        *,
        forbidden: ArrayLike | None = None,
        allowed: ArrayLike | None = None,
        criterion: Literal["minimax", "minisum"] = "minimax",
    ) -> None:
        self.criterion = WeberSettings(criterion).criterion
        self.fixed = checks.table("fixed", fixed, 2)
        if not (m := len(self.fixed)):
            raise InputError("there must be at least one fixed point")
        given = np.ones(m) if fixed_weights is None else fixed_weights
        self.fixed_weights = checks.weights("fixed_weights", given, m)
        if not (n := len(self.fixed_weights)):
            raise InputError("fixed_weights must have a row for each new facility, and has none")
        given = np.zeros((n, n)) if mutual_weights is None else mutual_weights
        self.mutual_weights = checks.mutual_weights(given, n)
        self.zones = self.user_zones = _zones(forbidden, allowed)
        self.places = Points.numbered(m, self.fixed)
        self.projection = Projection()
        self.facilities = tuple(f"X{number}" for number in range(1, n + 1))
        self._set_precision(np.abs(self.fixed).max())

    @classmethod
    def from_data(cls, data: Dataset, settings: WeberSettings) -> Self:
        if data.document.get("clients") or data.document.get("vertices") or not data.document.value:
            return cls._from_table(data, settings)
        document = data.document
        document.refuse_other_keys([*_NATIVE_KEYS, "criterion"])
        if settings.weights or settings.link:
            raise InputError("problem.weights and problem.link are for a table of points")
        fixed = document["fixed"].matrix(columns=2)
        ties, links = document.get("fixed_weights"), document.get("mutual_weights")
        return cls(
            fixed,
            ties.matrix(columns=len(fixed), least=0) if ties else None,
            links.matrix(least=0) if links else None,
            forbidden=data.forbidden,
            allowed=data.allowed,
            criterion=settings.criterion,
        )

    @classmethod
    def _from_table(cls, data: Dataset, settings: WeberSettings) -> Self:
        places, fixed, projection = data.plane()
        ties = [_column(places, name) for name in settings.weights]
        count = max(len(ties), 1)
        problem = cls(
            fixed,
            ties or places.column("weight", "demand"),
            np.full((count, count), settings.link),
            forbidden=_projected(data.forbidden, projection),
            allowed=_projected(data.allowed, projection),
            criterion=settings.criterion,
        )
        problem.places, problem.projection = places, projection
        problem.user_zones = _zones(data.forbidden, data.allowed)
        if places.geographic:
            problem._set_precision(4e7)  # degrees are rounded like metres around the Earth
        return problem

    def _set_precision(self, magnitude: float) -> None:
        """`slack` is the rounding error of a coordinate, and `tolerance` what it does to a value."""
        self.slack = float(1e-12 * np.ptp(self.fixed, axis=0).max() + 8 * np.spacing(magnitude))
        self.tolerance = self.slack * self._total(self.fixed_weights, self.mutual_weights)

    def start(self, rng: np.random.Generator) -> Floats:
        regions, count = self.zones.regions(self.fixed), len(self.facilities)
        if not len(regions):
            return np.tile(self.fixed[0], (count, 1))
        boxes = regions[rng.integers(len(regions), size=count)]
        return rng.uniform(boxes[:, :2], boxes[:, 2:]).clip(boxes[:, :2], boxes[:, 2:])

    def link_costs(self, solution: Floats) -> tuple[Floats, Floats]:
        """The weighted distances from each new facility to the fixed points, and to the others."""
        to_fixed = np.abs(solution[:, None] - self.fixed).sum(axis=2)
        to_new = np.abs(solution[:, None] - solution).sum(axis=2)
        return self.fixed_weights * to_fixed, self.mutual_weights * to_new

    def evaluate(self, solution: Floats) -> Evaluation:
        points = self.zones.snapped(solution, self.slack)
        faults = {
            "is inside a forbidden zone": self.zones.in_forbidden(points),
            "is outside the allowed rectangles": ~self.zones.in_allowed(points),
        }
        violations = [
            f"{self.facilities[facility]} {fault}"
            for fault, guilty in faults.items()
            for facility in np.flatnonzero(guilty)
        ]
        return Evaluation(self._total(*self.link_costs(solution)), violations)

    def _total(self, fixed: Floats, mutual: Floats) -> float:
        if self.criterion == "minimax":
            return float(max(fixed.max(), mutual.max()))
        return float(fixed.sum() + mutual.sum() / 2)

    def to_user(self, solution: Floats) -> Floats:
        """The solution in the user's coordinates. A point on a border stays exactly on it."""
        if not self.places.geographic:
            return solution
        return self.user_zones.snapped(self.projection.to_user(solution), 2e-13)

    def encode(self, solution: Floats) -> dict[str, Any]:
        return {"points": (self.to_user(solution) + 0.0).tolist()}

    def decode(self, solution: Field) -> Floats:
        return self.projection.to_plane(solution["points"].matrix(len(self.facilities), 2))

    def describe(self) -> str:
        parts = [f"{len(self.facilities):,} new and {len(self.fixed):,} fixed facilities"]
        for kind, corners in vars(self.user_zones).items():
            if corners is not None and len(corners):
                parts.append(f"{len(corners):,} {kind} zone{'s' * (len(corners) > 1)}")
        return ", ".join([*parts, self.criterion])

    def draw(self, solution: Floats) -> Drawing:
        return draw.drawing(self, solution)

    def records(self, solution: Floats) -> Sequence[Record]:
        return draw.records(self, solution)


def _zones(forbidden: ArrayLike | None, allowed: ArrayLike | None) -> Zones:
    return Zones(
        checks.rectangles("forbidden", [] if forbidden is None else forbidden),
        None if allowed is None else checks.rectangles("allowed", allowed),
    )


def _column(places: Points, name: str) -> Floats:
    for header, values in places.columns.items():
        if header.casefold() == name.casefold():
            return values
    raise unknown("column of weights", name, places.columns)


def _projected(corners: Floats | None, projection: Projection) -> Floats | None:
    """Rectangles on the plane. One that crosses the meridian opposite the centre becomes two."""
    if corners is None or projection.centre is None:
        return corners
    west, east = projection.centre[0] - _HALF_TURN, projection.centre[0] + _HALF_TURN
    turns = np.concatenate([corners + np.array([turn, 0, turn, 0]) for turn in (-360, 0, 360)])
    turns = turns[(turns[:, 2] >= west) & (turns[:, 0] <= east)]
    turns[:, 0::2] = turns[:, 0::2].clip(west, east)
    return projection.to_plane(turns.reshape(-1, 2)).reshape(-1, 4)
