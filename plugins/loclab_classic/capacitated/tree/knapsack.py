"""Knapsacks with real weights. `shares` gets how much of each item is taken."""

import numpy as np

from loclab import Floats
from loclab.jit import inner_kernel

_STATES = 1200
"""A binary knapsack that needs more gives a bound in place of its optimum."""


def scratch_for(items: int) -> Floats:
    return np.empty((6, max(items, _STATES)))


@inner_kernel
def fill(gains: Floats, weights: Floats, room: float, shares: Floats, scratch: Floats) -> float:
    """Solve the continuous knapsack, and return what a unit of room is worth.

    Gains are positive, unless the room must be filled and the weights are enough for that.
    """
    ratios, sizes, count, total = scratch[0], scratch[1], len(gains), 0.0
    for item in range(count):
        shares[item] = 1.0
        total += weights[item]
    if total <= room:
        return 0.0
    for item in range(count):
        ratios[item] = shares[item] = gains[item] / weights[item]
        sizes[item] = weights[item]
    rate, left = 0.0, room
    while count:  # Quickselect, by weight.
        rate, above, level = ratios[count // 2], 0.0, 0.0
        for item in range(count):
            above += sizes[item] * (ratios[item] > rate)
            level += sizes[item] * (ratios[item] == rate)
        side, kept = 1.0 if above > left else -1.0, 0
        if side < 0:
            if above + level > left:
                break
            left -= above + level
        for item in range(count):
            ratio = ratios[item]
            ratios[kept], sizes[kept] = ratio, sizes[item]
            kept += side * ratio > side * rate
        count = kept
    for item in range(len(gains)):
        room -= weights[item] * (shares[item] > rate)
    for item in range(len(gains)):
        if shares[item] == rate:
            shares[item] = min(max(room / weights[item], 0.0), 1.0)
            room -= weights[item]
        else:
            shares[item] = shares[item] > rate
    return rate


@inner_kernel
def make_whole(
    gains: Floats, weights: Floats, room: float, rate: float, shares: Floats, scratch: Floats
) -> float:
    """Go from `fill`'s solution to the binary optimum. Returns how much more that may be worth.

    Against the continuous optimum, taking or leaving an item the other way loses its reduced cost,
    and room left empty loses `rate`. Items are tried in the order of their losses, on a list of
    undominated changes by weight (after Pisinger), until no change can lose less than the best.
    """
    losses, items, added, gained = scratch[0], scratch[1], scratch[2], scratch[3]
    parents, flipped = scratch[4], scratch[5]
    count = len(gains)
    for item in range(count):
        shares[item] = shares[item] == 1
        room -= shares[item] * weights[item]
        losses[item], items[item] = abs(gains[item] - rate * weights[item]), item
    added[0] = gained[0] = doubt = 0.0
    best, first, end = 0, 0, 1
    while True:
        gap, kept, cheapest, loss = rate * room - gained[best], 0, 0, np.inf
        for at in range(count):
            own = losses[at]
            losses[kept], items[kept] = own, items[at]
            if own < loss:
                cheapest, loss = kept, own
            kept += own < gap
        if loss >= gap or first == end:
            break
        if end + 2 * (end - first) > len(added):
            doubt = gap - loss
            break
        item, count = int(items[cheapest]), kept - 1
        losses[cheapest], items[cheapest] = losses[count], items[count]
        sign = 1 - 2 * shares[item]
        weight, gain = sign * weights[item], sign * gains[item]

        plain, changed, new, most = first, first, end, -np.inf
        while plain < end or changed < end:
            if changed == end or (plain < end and added[plain] <= added[changed] + weight):
                size, worth, parent, flip = added[plain], gained[plain], plain, -1
                plain += 1
            else:
                size, worth = added[changed] + weight, gained[changed] + gain
                parent, flip, changed = changed, item, changed + 1
            if worth <= most:
                continue
            most, record = worth, size <= room and worth > gained[best]
            if record or rate * size - worth + loss < gap:
                if new > end and added[new - 1] == size:
                    new -= 1
                added[new], gained[new], parents[new], flipped[new] = size, worth, parent, flip
                best = new if record else best
                new += 1
        first, end = end, new
    while best:
        item = int(flipped[best])
        if item >= 0:
            shares[item] = 1 - shares[item]
        best = int(parents[best])
    return doubt
