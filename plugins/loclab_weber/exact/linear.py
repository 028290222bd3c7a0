"""Mixed-integer models: a Boolean variable for each facility and region."""

from typing import Any, NamedTuple

import numpy as np

from loclab import Floats, Ints, LinearModel, LinearProgram
from loclab_weber.boxed.levels import ties_of
from loclab_weber.criteria.base import Criterion
from loclab_weber.criteria.choice import criterion_of
from loclab_weber.exact.solvers import within_hull
from loclab_weber.problem import PlaneWeber

_DIAGONALS = np.array([[1.0, 1], [-1, 1], [-1, -1], [1, -1]])


class _Rows(NamedTuple):
    """Constraints of one length: the sum of `factors` times `columns` is at most `limit`."""

    columns: Ints
    factors: Floats
    limit: Floats


class PaperModel(LinearModel[PlaneWeber]):
    """The model of Zabudsky and Veremchuk, with rows for the links of positive weight alone.

    The columns are x and y of each facility, the Booleans, and the costs: one for minimax, and one
    a link for minisum. The frame starts at the origin, and its longer side is 1.
    """

    name = "paper"
    fits = PlaneWeber

    def prepare(self) -> None:
        self.criterion = criterion = self._criterion()
        corners = np.concatenate([criterion.regions.reshape(-1, 2), criterion.fixed])
        corner, self.unit = corners.min(axis=0), np.ptp(corners, axis=0).max() or 1.0
        self.frame = np.ptp(corners, axis=0) / self.unit
        self.regions = (criterion.regions - np.tile(corner, 2)) / self.unit
        self.fixed = (criterion.fixed - corner) / self.unit
        count, width = criterion.all_choices.shape
        self.places = np.arange(2 * count).reshape(count, 2)
        self.booleans = self.places.size + np.arange(count * width).reshape(count, width)
        self.first_cost = self.places.size + self.booleans.size
        self.scale = self._typical_value()

    def program(self) -> LinearProgram:
        count, ties = len(self.places), self._tie_rows()
        self.keep_time()
        pairs = self._pair_rows(len(ties.limit))
        one_each = _Rows(self.booleans, np.ones(self.booleans.shape), np.ones(count))
        blocks = [one_each, ties, pairs, self._region_rows()]
        self.keep_time()
        limits = np.concatenate([block.limit for block in blocks])
        costs = self._payers(len(ties.limit) + len(pairs.limit)).max(initial=self.first_cost) + 1
        kinds = self.places.size, self.booleans.size, costs - self.first_cost
        return LinearProgram(
            costs=np.repeat([0.0, 0.0, 1.0], kinds),
            matrix=_matrix(blocks, sum(kinds)),
            row_lower=np.repeat([1.0, -np.inf], [count, len(limits) - count]),
            row_upper=limits,
            lower=np.zeros(sum(kinds)),
            upper=np.repeat([1.0, 1.0, np.inf], kinds),
            integer=np.repeat([False, True, False], kinds),
            scale=self.scale,
        )

    def decode(self, values: Floats) -> Floats:
        """Only the regions are taken from the solver. The points are found again, exactly."""
        boxes = self.criterion.regions[values[self.booleans].argmax(axis=1)]
        return self.criterion.solution(self.criterion.place(boxes).points)

    def why_infeasible(self) -> str:
        return self.problem.zones.why_empty()

    def _criterion(self) -> Criterion:
        return criterion_of(self.problem)

    def _typical_value(self) -> float:
        """The value of a quick solution: with it as the unit, the optimum is near 1."""
        criterion, problem = self.criterion, self.problem
        if len(criterion.regions):
            homes = criterion.nearest(criterion.without_zones().points)
            if problem.better(0.0, value := criterion.place(criterion.regions[homes]).value):
                return value
        return max(problem.fixed_weights.max(), problem.mutual_weights.max()) * self.unit or 1.0

    def _tie_rows(self) -> _Rows:
        facility, point = self.problem.fixed_weights.nonzero()
        return self._link_rows(
            self.places[facility].repeat(4, axis=0),
            np.tile(_DIAGONALS, (len(facility), 1)),
            self.problem.fixed_weights[facility, point].repeat(4),
            (self.fixed[point] @ _DIAGONALS.T).ravel(),
        )

    def _pair_rows(self, rows_before: int) -> _Rows:
        tail, head = np.triu(self.problem.mutual_weights).nonzero()
        return self._link_rows(
            np.hstack([self.places[tail], self.places[head]]).repeat(4, axis=0),
            np.tile(np.hstack([_DIAGONALS, -_DIAGONALS]), (len(tail), 1)),
            self.problem.mutual_weights[tail, head].repeat(4),
            np.zeros(4 * len(tail)),
            rows_before,
        )

    def _link_rows(
        self, columns: Ints, factors: Floats, weights: Floats, limit: Floats, rows_before: int = 0
    ) -> _Rows:
        """A link's length along a diagonal is at most its cost over its weight."""
        payers = self._payers(rows_before + len(limit))[rows_before:]
        reach = self.scale / self.unit / weights
        return _Rows(np.column_stack([columns, payers]), np.column_stack([factors, -reach]), limit)

    def _payers(self, rows: int) -> Ints:
        """The cost column of each row of a link. A link has four."""
        return self.first_cost + np.arange(rows) // 4 * (self.problem.criterion == "minisum")

    def _region_rows(self) -> _Rows:
        """Four rows a facility and region. With the Boolean at 0 they are the frame's sides."""
        count, width = self.booleans.shape
        places = np.tile(self.places, 2 * width).ravel()
        margins = np.hstack([self.regions[:, :2], self.frame - self.regions[:, 2:]]).ravel()
        signs = np.tile([-1.0, -1.0, 1.0, 1.0], count * width)
        return _Rows(
            np.column_stack([places, self.booleans.repeat(4)]),
            np.column_stack([signs, np.tile(margins, count)]),
            np.tile([0, 0, *self.frame], count * width),
        )


class TightModel(PaperModel):
    """The same variables in far fewer rows, with a relaxation that is at least as strong."""

    name = "tight"

    def _tie_rows(self) -> _Rows:
        """Under minimax, only the rows that no other implies."""
        if self.problem.criterion == "minisum":
            return super()._tie_rows()
        first, offset, slope = ties_of(self.fixed, self.problem.fixed_weights)
        facility, diagonal = np.divmod(np.arange(len(first) - 1).repeat(np.diff(first)), 4)
        return self._link_rows(self.places[facility], _DIAGONALS[diagonal], 1 / slope, offset)

    def _region_rows(self) -> _Rows:
        """Four rows a facility: each side of its box is a sum over its Booleans."""
        count, signs = len(self.places), np.array([[-1.0], [-1.0], [1.0], [1.0]])
        return _Rows(
            np.column_stack([np.tile(self.places, 2).ravel(), self.booleans.repeat(4, axis=0)]),
            np.tile(np.hstack([signs, -signs * self.regions.T]), (count, 1)),
            np.zeros(4 * count),
        )


class HullModel(TightModel):
    """A heuristic: the tight model within the box around the single-facility optima.

    The optimum can lie outside that box, so only meeting a lower bound proves anything.
    """

    name = "hull"

    def _criterion(self) -> Criterion:
        whole = super()._criterion()
        self.exact = not len(whole.regions)
        return whole if self.exact else criterion_of(within_hull(whole, self.run))


def _matrix(blocks: list[_Rows], columns: int) -> Any:
    from scipy.sparse import csr_array

    lengths = np.concatenate([np.full(*block.columns.shape) for block in blocks])
    factors = np.concatenate([block.factors.ravel() for block in blocks])
    indices = np.concatenate([block.columns.ravel() for block in blocks])
    matrix = csr_array((factors, indices, np.append(0, lengths.cumsum())), (len(lengths), columns))
    matrix.eliminate_zeros()
    return matrix
