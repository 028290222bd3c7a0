"""Small random instances, and a plain solver that shares no code with the plugin."""

import functools
import itertools
import math

import highspy
import numpy as np

from loclab_weber import PlaneWeber

FAR = 50.0
"""Beyond every coordinate of a random case."""


def random_case(seed, most=3):
    """Constructor arguments on a coarse grid, so that ties, seams and nested zones are common."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, most + 1), rng.integers(1, 6)
    fractional = seed % 3 == 0

    def numbers(top, *shape):
        whole = rng.integers(0, top, shape).astype(float)
        return whole + fractional * rng.random(shape) * (whole > 0)

    def rectangles(count, longest):
        corners = rng.integers(-1, 6, (count, 2))
        return np.hstack([corners, corners + rng.integers(0, longest, (count, 2))]) * 1.0

    case = {
        "fixed": numbers(9, m, 2),
        "fixed_weights": numbers(5, n, m) * (rng.random((n, m)) < 0.7),
        "mutual_weights": np.triu(numbers(6, n, n), 1),
        "criterion": "minisum" if seed % 5 >= 3 else "minimax",
    }
    kind = rng.choice(["forbidden", "allowed", "both"], p=[0.6, 0.2, 0.2])
    if kind != "allowed":
        case["forbidden"] = rectangles(rng.integers(2, 5), 9) + fractional * np.array([0, 0.3] * 2)
    if kind != "forbidden":
        case["allowed"] = rectangles(rng.integers(0, 5), 4)
    return case


@functools.cache
def solved_cases(count):
    """Problems with their optima, which are infinite for the infeasible ones."""
    return [(PlaneWeber(**case), optimum(case)) for case in map(random_case, range(count))]


def free_cells(case):
    """The cells of the zones' grid whose centres are in no zone, cut to the allowed rectangles."""
    zones = np.reshape(case.get("forbidden", []), (-1, 4))
    xs, ys = (sorted({-FAR, FAR, *zones[:, axis::2].ravel()}) for axis in (0, 1))
    cells = []
    for (x0, x1), (y0, y1) in itertools.product(itertools.pairwise(xs), itertools.pairwise(ys)):
        x, y = (x0 + x1) / 2, (y0 + y1) / 2
        if not any(a < x < c and b < y < d for a, b, c, d in zones.tolist()):
            for a, b, c, d in case.get("allowed", [(-FAR, -FAR, FAR, FAR)]):
                cells.append((max(x0, a), max(y0, b), min(x1, c), min(y1, d)))
    return [(x0, y0, x1, y1) for x0, y0, x1, y1 in cells if x0 <= x1 and y0 <= y1]


def optimum(case):
    """Try every cell for any facility that the LP puts outside them all."""
    cells, program = free_cells(case), BoxProgram(case)

    def search(boxes, best):
        value, points = program.solve(boxes)
        if value >= best:
            return best
        for facility, (x, y) in enumerate(points.tolist()):
            gaps = [max(x0 - x, x - x1, y0 - y, y - y1) for x0, y0, x1, y1 in cells]
            if min(gaps, default=1) > 1e-9:
                for _, cell in sorted(zip(gaps, cells, strict=True)):
                    if value < best - 1e-9:
                        best = search([*boxes[:facility], cell, *boxes[facility + 1 :]], best)
                return best
        return value

    return search([(-FAR, -FAR, FAR, FAR)] * len(case["fixed_weights"]), math.inf)


class BoxProgram:
    """The LP with each facility in a box: x and y of each, and then the costs."""

    def __init__(self, case):
        self.highs = highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("threads", 1)
        self.size = size = 2 * len(case["fixed_weights"])
        ties, pairs = case["fixed_weights"], np.triu(case["mutual_weights"], 1)
        links = [([j], ties[j, i], case["fixed"][i]) for j, i in np.argwhere(ties)]
        links += [([j, k], pairs[j, k], (0, 0)) for j, k in np.argwhere(pairs)]
        highs.addVars(size, np.zeros(size), np.zeros(size))
        for number, (ends, weight, (x, y)) in enumerate(links):
            if number == 0 or case["criterion"] == "minisum":
                highs.addCol(1, 0, math.inf, 0, [], [])
            columns = [highs.getNumCol() - 1, *(2 * end + axis for end in ends for axis in (0, 1))]
            for a, b in itertools.product((weight, -weight), repeat=2):
                factors = [-1, a, b, -a, -b][: len(columns)]
                highs.addRow(-math.inf, a * x + b * y, len(columns), columns, factors)

    def solve(self, boxes):
        boxes, highs = np.array(boxes, dtype=float), self.highs
        limits = boxes[:, :2].ravel(), boxes[:, 2:].ravel()
        highs.changeColsBounds(self.size, np.arange(self.size), *limits)
        highs.run()
        assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        points = np.reshape(highs.getSolution().col_value[: self.size], (-1, 2))
        return highs.getObjectiveValue(), points
