"""The best value as a function of the budget: the upper envelope of what each edge offers.

A curve is an array with a row for each linear stretch, which lasts until the next row's budget.
It never falls, may jump, and ends flat. Along a stretch the facility slides on one edge.
"""

import math

import numpy as np

from loclab import Floats
from loclab.jit import inner_kernel, kernel
from loclab_maxisum.exact.edges import Profile
from loclab_maxisum.paths.distances import Graph

BUDGET, VALUE, SLOPE, EDGE, OFFSET, PACE = range(6)
"""A curve's columns. `SLOPE` and `PACE` are the value and the offset gained a unit of budget."""
_COLUMNS = PACE + 1
_ROUNDING = 1e-14


def empty_curve() -> Floats:
    return np.empty((0, _COLUMNS))


@kernel
def raise_curve(graph: Graph, curve: Floats, profile: Profile, edge: int) -> Floats:
    """The curve once this edge is open to the facility too."""
    rounding = graph.resolution * graph.total_repulsion
    for knot, step in ((0, 1), (len(profile.offsets) - 1, -1)):
        if not _beaten(curve, profile, knot, step):
            curve = _envelope(curve, _climb(profile, edge, knot, step), rounding)
    return curve


@inner_kernel
def _beaten(curve: Floats, profile: Profile, knot: int, step: int) -> bool:
    """A quick test that a walk from one end adds nothing, as most do not.

    What the cost at a knot buys elsewhere must match the value of the walk up to the next knot.
    """
    level = -math.inf
    while True:
        ahead = min(knot, knot + step)
        rises = 0 <= ahead < len(profile.value_slopes) and step * profile.value_slopes[ahead] > 0
        value = profile.values[knot + step * rises]
        if value > level:
            level = _extended(curve, _row_at(curve, profile.costs[knot]), profile.costs[knot])
        if value > level or not rises or step * profile.cost_slopes[ahead] < 0:
            return value <= level
        knot += step


@inner_kernel
def _row_at(curve: Floats, budget: float) -> int:
    """The stretch that holds a budget, or -1 before the first."""
    low, high = -1, len(curve)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if curve[middle, BUDGET] <= budget else (low, middle)
    return low


@inner_kernel
def _extended(curve: Floats, row: int, budget: float) -> float:
    """The value of one stretch's line. Before the first stretch nothing is feasible."""
    if row < 0:
        return -math.inf
    if curve[row, SLOPE] == 0:
        return curve[row, VALUE]
    return curve[row, VALUE] + curve[row, SLOPE] * (budget - curve[row, BUDGET])


@kernel
def _climb(profile: Profile, edge: int, knot: int, step: int) -> Floats:
    """The curve of a walk from one end, for as long as value rises and cost does not fall.

    Every other point of the edge is beaten or matched on both counts by an end of such a walk.
    """
    curve, size = np.empty((len(profile.offsets), _COLUMNS)), 0
    while True:
        stretch, ahead = curve[size], min(knot, knot + step)
        stretch[BUDGET], stretch[VALUE] = profile.costs[knot], profile.values[knot]
        stretch[EDGE], stretch[OFFSET] = edge, profile.offsets[knot]
        stretch[SLOPE] = stretch[PACE] = 0.0
        if not 0 <= ahead < len(profile.value_slopes):
            break
        rise, expense = step * profile.value_slopes[ahead], step * profile.cost_slopes[ahead]
        if rise <= 0 or expense < 0:
            break
        if expense > 0 and profile.costs[knot + step] > profile.costs[knot]:
            stretch[SLOPE], stretch[PACE] = rise / expense, step / expense
            size += 1
        knot += step
    return curve[: size + 1]


@kernel
def _envelope(old: Floats, new: Floats, rounding: float) -> Floats:
    """The higher of two curves at every budget. The old one keeps what it loses by rounding.

    They can differ only from where the new one begins until the old one has reached its top.
    """
    end, top = new[0, BUDGET], new[-1, VALUE]
    first = old_row = _row_at(old, end)
    if _extended(old, first, end) >= top:
        return old
    window, size = np.empty((2 * (len(old) - first + len(new)), _COLUMNS)), 0
    new_row, raised = _row_at(new, end), False
    while end < math.inf:
        start = end
        while _next_budget(old, old_row) <= start:
            old_row += 1
        while _next_budget(new, new_row) <= start:
            new_row += 1
        end = min(_next_budget(old, old_row), _next_budget(new, new_row))
        lead = _extended(new, new_row, start) - _extended(old, old_row, start)
        last_lead = _extended(new, new_row, end) - _extended(old, old_row, end)
        if max(lead, last_lead) <= rounding:
            size = _append(window, size, old[old_row], start)
            if _extended(old, old_row, start) >= top:
                break
            continue
        raised = True
        size = _append(window, size, new[new_row] if lead >= -rounding else old[old_row], start)
        if min(lead, last_lead) < -rounding:
            crossing = start + (end - start) * lead / (lead - last_lead)
            size = _append(window, size, old[old_row] if lead > 0 else new[new_row], crossing)
    return _joined(old[: first + 1], window[:size], old[old_row + 1 :]) if raised else old


@kernel
def _joined(before: Floats, window: Floats, after: Floats) -> Floats:
    """Only at the seams can rows merge. The others are copied as they are."""
    curve = np.empty((len(before) + len(window) + len(after), _COLUMNS))
    size = _copy(before, curve, 0)
    for part in (window, after[:1]):
        for row in range(len(part)):
            size = _append(curve, size, part[row], part[row, BUDGET])
    return curve[: _copy(after[1:], curve, size)]


@inner_kernel
def _copy(part: Floats, curve: Floats, size: int) -> int:
    for row in range(len(part)):
        for column in range(_COLUMNS):
            curve[size + row, column] = part[row, column]
    return size + len(part)


@inner_kernel
def _next_budget(curve: Floats, row: int) -> float:
    return curve[row + 1, BUDGET] if row + 1 < len(curve) else math.inf


@inner_kernel
def _append(curve: Floats, size: int, stretch: Floats, budget: float) -> int:
    """Go on from `budget` along a stretch, unless that is the one which the curve is on."""
    if size and curve[size - 1, BUDGET] >= budget:
        size -= 1  # that row would have no width
    if size and _continues(curve[size - 1], stretch):
        return size
    spent = budget - stretch[BUDGET]
    for column in range(_COLUMNS):
        curve[size, column] = stretch[column]
    curve[size, BUDGET] = budget
    curve[size, VALUE] += spent * stretch[SLOPE]
    curve[size, OFFSET] += spent * stretch[PACE]
    return size + 1


@inner_kernel
def _continues(last: Floats, stretch: Floats) -> bool:
    """Whether two stretches move the facility alike, but for rounding."""
    shift = (last[BUDGET] - stretch[BUDGET]) * stretch[PACE]
    same_line = last[SLOPE] == stretch[SLOPE] and last[PACE] == stretch[PACE]
    drift = abs(stretch[OFFSET] + shift - last[OFFSET])
    scale = abs(shift) + stretch[OFFSET] + abs(stretch[BUDGET] * stretch[PACE])
    return same_line and last[EDGE] == stretch[EDGE] and drift <= _ROUNDING * scale
