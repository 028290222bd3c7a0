"""The Weber problem on the plane with the rectilinear metric and rectangular zones."""

import copy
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
    Record,
    Sense,
    param,
)
from loclab_weber import checks
from loclab_weber.draw import Placed, drawing, records
from loclab_weber.plane.boxes import intersections, nearest_regions
from loclab_weber.plane.zones import Zones

_NATIVE_KEYS = (
    *("problem", "criterion", "fixed", "clients"),
    *("fixed_weights", "mutual_weights", "forbidden", "allowed"),
)
_EQUATOR = 4e7
"""Projected degrees are rounded like a length of this many metres."""


@dataclass(frozen=True)
class WeberSettings(Params):
    criterion: Literal["minimax", "minisum"] = param(
        "minimax", "minimise the largest weighted distance, or their sum"
    )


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
        fixed: ArrayLike | Points,
        fixed_weights: ArrayLike | None = None,
        mutual_weights: ArrayLike | None = None,
        *,
        forbidden: ArrayLike | None = None,
        allowed: ArrayLike | None = None,
        criterion: Literal["minimax", "minisum"] = "minimax",
    ) -> None:
        """Without `fixed_weights` there is one new facility. Zones are in `fixed`'s coordinates."""
        self.criterion = WeberSettings(criterion).criterion
        data = Dataset(clients=fixed if isinstance(fixed, Points) else checks.places(fixed))
        self.places, xy, self.projection = data.plane()
        self.fixed, self.notes = checks.table("fixed", xy, 2), tuple(data.notes)

        ties = self.places.column("weight", "demand") if fixed_weights is None else fixed_weights
        self.fixed_weights = checks.fixed_weights(ties, len(self.fixed))
        self.facilities = tuple(f"X{row + 1}" for row in range(len(self.fixed_weights)))
        self.mutual_weights = checks.mutual_weights(mutual_weights, len(self.facilities))
        self.user_zones = Zones(
            checks.rectangles("forbidden", [] if forbidden is None else forbidden),
            None if allowed is None else checks.rectangles("allowed", allowed),
        )
        self.zones = self.user_zones.projected(self.projection)

        magnitude = _EQUATOR if self.places.geographic else np.abs(self.fixed).max()
        self.slack = float(1e-12 * np.ptp(self.fixed, axis=0).max() + 8 * np.spacing(magnitude))
        """The rounding error of a coordinate. A point this near a border counts as on it."""
        self.tolerance = self.slack * self._total(self.fixed_weights, self.mutual_weights)

    @classmethod
    def from_data(cls, data: Dataset, settings: WeberSettings) -> Self:
        document = data.document
        listed, ties, links = map(document.get, ("fixed", "fixed_weights", "mutual_weights"))
        if listed or data.problem == cls.name:
            document.refuse_other_keys(_NATIVE_KEYS)
        if listed and data.clients:
            raise InputError("give the fixed points as 'fixed' or as 'clients', not both")
        if data.problem == cls.name and not data.clients:
            listed = document["fixed"]
        fixed = listed.matrix(columns=2) if listed else data.plane()[0]
        return cls(
            fixed,
            ties.matrix(columns=len(fixed), least=0) if ties else None,
            links.matrix(least=0) if links else None,
            forbidden=data.forbidden,
            allowed=data.allowed,
            criterion=settings.criterion,
        )

    def within(self, box: Floats) -> Self:
        """The same instance, with the facilities kept to a box as well."""
        confined, allowed = copy.copy(self), self.zones.allowed
        parts = box[None] if allowed is None else intersections(allowed, box[None])
        confined.zones = Zones(self.zones.forbidden, parts)
        return confined

    def start(self, rng: np.random.Generator) -> Floats:
        """The facilities lean from a common hub towards fixed points that they are tied to.

        Scattered facilities would stretch every mutual link, which takes a search long to undo.
        """
        hub = rng.dirichlet(np.ones(len(self.fixed))) @ self.fixed
        tied = (self.fixed_weights * rng.random(self.fixed_weights.shape)).argmax(axis=1)
        points = hub + rng.uniform(0, 0.5) * (self.fixed[tied] - hub)
        if not len(regions := self.zones.regions(self.fixed)):
            return points
        anywhere = np.ones((len(points), len(regions)), dtype=np.bool_)
        boxes = regions[nearest_regions(points, regions, anywhere)[0]]
        return points.clip(boxes[:, :2], boxes[:, 2:])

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
        if not self.places.geographic and not self.places.ruler:
            return solution
        points = self.projection.to_user(solution)
        largest = 360.0 if self.places.geographic else np.abs(points).max()
        return self.user_zones.snapped(points, 8 * np.spacing(largest))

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
        return drawing(self._placed(solution), self.user_zones)

    def records(self, solution: Floats) -> Sequence[Record]:
        return records(self._placed(solution))

    def _placed(self, solution: Floats) -> Placed:
        ends = np.concatenate([self.fixed, solution])
        weights = np.hstack([self.fixed_weights, self.mutual_weights])
        links = weights, np.abs(solution[:, None] - ends).sum(axis=2), self.tolerance
        return Placed(self.places, self.facilities, self.to_user(solution), *links)
