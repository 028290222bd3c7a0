"""Making costs equal where they differ by rounding alone."""

from typing import NamedTuple

import numpy as np

from loclab.core.arrays import Floats
from loclab.data.geography import EARTH_RADIUS
from loclab.data.network import Network
from loclab.data.points import Points

_EPSILON = float(np.finfo(np.float64).eps)
_BLOCK = 1 << 18


class Blur(NamedTuple):
    """How far apart rounding can leave two costs that are equal on paper."""

    absolute: Floats | float = 0.0
    """For all rows of costs, or as a column with an entry for each."""
    relative: float = 0.0

    def at(self, costs: Floats | float, rows: slice = slice(None)) -> Floats:
        absolute = self.absolute[rows] if isinstance(self.absolute, np.ndarray) else self.absolute
        return absolute + self.relative * np.abs(costs)


BLUR_OF_FRACTIONS = Blur(relative=1e-13)
"""Another program has computed them, and perhaps written them with fifteen digits."""


def blur_of_points(origins: Points) -> Blur:
    """A coordinate is off by half its last place, however short the distance from it."""
    xy, geographic = origins.ground()
    size = 8 * EARTH_RADIUS if geographic else np.abs(xy).max(axis=1, keepdims=True)
    return Blur(4 * _EPSILON * size, 12 * _EPSILON)


def blur_of_paths(network: Network) -> Blur:
    """Each edge of a path adds an error: that of its ends too, if it was measured between them."""
    if _whole(network.lengths):
        return Blur()
    if network.vertices.xy is None:
        return Blur(relative=1e-12)
    shortest = network.lengths[network.lengths > 0].min()
    ends = np.max(blur_of_points(network.vertices).absolute)
    return Blur(min(8 * ends, 1e-6 * shortest), 1e-12)


def blur_of_table(costs: Floats) -> Blur:
    return Blur() if all(map(_whole, costs)) else BLUR_OF_FRACTIONS


def tied(costs: Floats, blur: Blur) -> Floats:
    """The costs, with each run of near-equal ones in a row set to its least."""
    if not blur.relative:
        return costs
    result, step = costs, max(1, _BLOCK // costs.shape[1])
    for start in range(0, len(costs), step):
        ordered = np.sort(costs[start : start + step], axis=1)
        with np.errstate(invalid="ignore"):  # Infinity less infinity is no gap.
            gaps = np.diff(ordered, axis=1)
            near = (gaps <= blur.at(ordered[:, :-1], slice(start, start + step))) & (gaps < np.inf)
        if len(rows := np.flatnonzero((near & (gaps > 0)).any(axis=1))):
            result = costs.copy() if result is costs else result
            firsts = np.where(near[rows], 0, np.arange(1, costs.shape[1]))
            firsts = np.maximum.accumulate(np.pad(firsts, ((0, 0), (1, 0))), axis=1)
            order = np.argsort(costs[start + rows], axis=1)
            result[start + rows[:, None], order] = ordered[rows[:, None], firsts]
    return result


def tied_with(costs: Floats, blur: Blur, level: float) -> Floats:
    """The costs, with those that are near a level, such as a radius, set to it."""
    near = (costs >= level - blur.at(level)) & (costs <= level + blur.at(level)) & (costs != level)
    return np.where(near, level, costs) if near.any() else costs


def _whole(numbers: Floats) -> bool:
    """Whether all are whole numbers small enough for their sums to be exact."""
    finite = numbers[np.isfinite(numbers)]
    return bool((finite == finite.round()).all() and np.abs(finite).max(initial=0) <= 2**53)
