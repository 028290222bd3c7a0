"""The minisum optimum within boxes. The axes part, and each is a series of minimum cuts."""

from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints
from loclab.jit import kernel


class Axis(NamedTuple):
    """The coordinates of fixed points and of borders. Some optimum uses no others."""

    marks: Floats
    cost: Floats
    """`cost[facility, mark]` of the links to fixed points, along this axis."""
    slope: Floats
    """The slope of that cost just above the mark."""


def axis_of(fixed: Floats, borders: Floats, weights: Floats) -> Axis:
    marks, order = np.unique(np.append(fixed, borders)), fixed.argsort()
    passed = fixed[order].searchsorted(marks, side="right")

    def below_less_above(terms: Floats) -> Floats:
        sums = np.zeros((len(weights), len(fixed) + 1))
        terms.take(order, axis=1).cumsum(axis=1, out=sums[:, 1:])
        return 2 * sums.take(passed, axis=1) - sums[:, -1:]

    slope = below_less_above(weights)
    return Axis(marks, slope * marks - below_less_above(weights * fixed), slope)


@kernel
def best_marks(axis: Axis, weights: Floats, spans: Ints) -> tuple[Ints, Floats]:
    """The best mark of each facility within its span, and the flows on the links that prove it.

    Every round halves each facility's bracket of marks: those that belong above the middle are one
    side of a minimum cut among the facilities that share the bracket. Links between brackets stay
    saturated, so one flow serves all the rounds.
    """
    count, spare = len(weights), weights.copy()
    low, high, push = np.zeros(count, np.int64), np.zeros(count, np.int64), np.zeros(count)
    for facility in range(count):
        high[facility] = len(axis.marks) - 1
    width = len(axis.marks)
    while width > 1:
        for facility in range(count):
            middle = (low[facility] + high[facility]) // 2
            if low[facility] == high[facility]:
                push[facility] = 0.0
            elif not spans[facility, 0] <= middle < spans[facility, 1]:
                push[facility] = np.inf if middle < spans[facility, 0] else -np.inf
            else:
                push[facility] = -axis.slope[facility, middle]
                for other in range(count):
                    push[facility] -= weights[facility, other] - spare[facility, other]
        rising = _upper_side(push, spare, low)
        for facility in range(count):
            middle = (low[facility] + high[facility]) // 2
            if rising[facility]:
                low[facility] = middle + 1
            else:
                high[facility] = middle
        width = (width + 1) // 2
    return low, spare


@kernel
def _upper_side(push: Floats, spare: Floats, bracket: Ints) -> Ints:
    """Route upward pushes to downward ones. Returns 1 for those that a push left over reaches."""
    count = len(push)
    rising, seen = np.zeros(count, np.int64), np.zeros(count, np.int64)
    queue, parent = np.zeros(count, np.int64), np.zeros(count, np.int64)
    search = 0
    for source in range(count):
        while push[source] > 0 and not rising[source]:
            search += 1
            queue[0], seen[source] = source, search
            head, tail = 0, 1
            while head < tail:
                facility, head = queue[head], head + 1
                for other in range(count):
                    near = spare[facility, other] > 0 and bracket[other] == bracket[source]
                    if near and seen[other] != search and not rising[other]:
                        queue[tail], seen[other], parent[other] = other, search, facility
                        tail += 1
                        if push[other] < 0:
                            _augment(push, spare, parent, source, other)
                            head = count + 1
            if head == tail:
                for position in range(tail):
                    rising[queue[position]] = 1
    return rising


@kernel
def _augment(push: Floats, spare: Floats, parent: Ints, source: int, sink: int) -> None:
    amount, facility = min(push[source], -push[sink]), sink
    while facility != source:
        amount, facility = min(amount, spare[parent[facility], facility]), parent[facility]
    push[source] -= amount
    push[sink] += amount
    facility = sink
    while facility != source:
        spare[parent[facility], facility] -= amount
        spare[facility, parent[facility]] += amount
        facility = parent[facility]


@kernel
def priced_optima(axis: Axis, prices: Floats, spans: Ints) -> tuple[Floats, Ints]:
    """For each facility and span, the least of its cost plus its price times its coordinate."""
    shape = len(prices), len(spans)
    least, where = np.empty(shape), np.empty(shape, np.int64)
    for facility in range(len(prices)):
        low, high = 0, len(axis.marks) - 1
        while low < high:
            middle = (low + high) // 2
            if axis.slope[facility, middle] + prices[facility] < 0:
                low = middle + 1
            else:
                high = middle
        for span in range(len(spans)):
            mark = where[facility, span] = min(max(low, spans[span, 0]), spans[span, 1])
            least[facility, span] = axis.cost[facility, mark] + prices[facility] * axis.marks[mark]
    return least, where
