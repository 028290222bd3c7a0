"""A fluid follower who may open anywhere: the discrete one, on a few spots that keep changing.

At the clients' prices a point scores those whose discs hold it. A quadtree finds the points that
score more than every spot, and they take the place of idle spots. Very thin cells can be missed, so
the earnings guide a search and prove nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints
from loclab.jit import inner_kernel
from loclab_centroid.annealing.fluid import Fluid, new_fluid
from loclab_centroid.board import Board, Ranks
from loclab_plane_centroid.geometry import Point
from loclab_sites.cover.bitsets import ONE, ZERO, words_for

_FINEST = 2e-3
"""A box is not split below this share of the radius of a circle that crosses it."""
_LEVELS = 24
_RING = 1e-5
_DIRECTIONS = 1024


class Rival(NamedTuple):
    xy: Floats
    spots: Floats
    """The x of every spot, and then the y."""
    board: Board
    """Its rows are the spots. A client's list holds those in its disc, in any order."""
    fluid: Fluid
    saved: Floats
    """Shares to go back to. Their spots are not idle."""
    squares: Floats
    """Those of the discs' radii."""
    boxes: Floats
    """A stack of centres, each with its level and the prices of the discs that hold its parent."""
    crossing: Ranks
    """For each level, the clients whose circles cross the box above."""
    counts: Ints
    """How many those are."""
    turns: Floats
    """For each direction from a leader's site, the change in score."""


def new_rival(xy: Floats, weights: Floats, r: int, spots: Floats) -> Rival:
    """One that has the first r spots, and no disc yet."""
    clients, unused = len(xy), np.zeros((1, 1), dtype=np.int32)
    rows, reach = np.zeros((clients, len(spots) + 1), np.int32), np.zeros(clients, np.int32)
    covers = np.zeros((len(spots), words_for(clients)), dtype=np.uint64)
    board = Board(rows, unused, unused, unused, reach, covers, reach.copy())
    fluid = new_fluid(board, weights, np.arange(r))
    tree = np.zeros((4 * _LEVELS, 4)), np.zeros((_LEVELS, clients + 1), np.int32)
    rest = fluid.shares.copy(), np.zeros(clients), *tree, np.zeros(_LEVELS, np.int64)
    return Rival(xy, spots.T.copy(), board, fluid, *rest, np.zeros(_DIRECTIONS))


@inner_kernel
def set_disc(rival: Rival, client: int, square: float) -> None:
    """Give a client's disc a radius with this square. The fluid must `recount`."""
    rows, bit = rival.board.rows[client], ONE << np.uint64(client & 63)
    column, count = rival.board.covers[:, client >> 6], ZERO
    for row in rows[: rival.board.reach[client]]:
        column[np.uint32(row)] ^= bit
    x, y, xs, ys = rival.xy[client, 0], rival.xy[client, 1], rival.spots[0], rival.spots[1]
    for row in range(len(xs)):
        rows[np.uint64(count)] = row
        count += (xs[row] - x) ** 2 + (ys[row] - y) ** 2 < square
    for row in rows[:count]:
        column[np.uint32(row)] ^= bit
    rival.board.reach[client], rival.squares[client] = count, square
    rival.fluid.spent[0] += len(xs)


@inner_kernel
def top_score(rival: Rival) -> float:
    most = 0.0
    for score in rival.fluid.scores:
        most = max(most, score)
    return most


@inner_kernel
def flank(rival: Rival, site: Point, bar: float) -> None:
    """Adopt the best point of a tiny ring about a leader's site, if it scores above `bar`.

    The circles of all the site's clients meet there, and cut cells too thin for the quadtree.
    """
    turns, score, scale = rival.turns, 0.0, _DIRECTIONS / math.tau
    turns.fill(0.0)
    for client, square in enumerate(rival.squares):
        across, up = rival.xy[client, 0] - site[0], rival.xy[client, 1] - site[1]
        apart, price = across * across + up * up, rival.fluid.prices[client]
        outside = apart + _RING**2 - square
        if outside * outside < 4 * apart * _RING**2:
            middle = math.atan2(up, across) + math.tau
            half = math.acos(outside / (2 * _RING * math.sqrt(apart)))
            enters = math.ceil((middle - half) * scale) % _DIRECTIONS
            leaves = math.ceil((middle + half) * scale) % _DIRECTIONS
            turns[enters] += price
            turns[leaves] -= price
            score += price * (leaves < enters)
    best, most = 0, bar
    for direction, change in enumerate(turns):
        score += change
        if score > most:
            best, most = direction, score
    if most > bar:
        angle = best / scale
        _adopt(rival, (site[0] + _RING * math.cos(angle), site[1] + _RING * math.sin(angle)))
    rival.fluid.spent[0] += 3 * len(rival.squares) + _DIRECTIONS


@inner_kernel
def scout(rival: Rival, centre: Point, half: float, parts: int, bar: float) -> None:
    """Halve a square `parts` times, and adopt each part's best point if it scores above `bar`."""
    boxes = rival.boxes
    rival.counts[0] = 0
    for client, price in enumerate(rival.fluid.prices):
        rival.crossing[0, rival.counts[0]] = client
        rival.counts[0] += (price > 0) & (rival.squares[client] > 0)
    boxes[0, 0], boxes[0, 1], boxes[0, 2], boxes[0, 3] = centre[0], centre[1], 0, 0.0
    top, most, best = 1, bar, centre
    while top:
        top -= 1
        x, y, level = boxes[top, 0], boxes[top, 1], int(boxes[top, 2])
        size = half / (1 << level)
        held, there, crossed = _survey(rival, (x, y), size, level)
        held += boxes[top, 3]
        if held + there > most:
            most, best = held + there, (x, y)
        coarse = (size / _FINEST) ** 2 > rival.squares[rival.crossing[level + 1, 0]]
        if held + crossed > most and coarse and level + 2 < _LEVELS:
            for corner in range(4):
                boxes[top, 0] = x + size * ((corner & 1) - 0.5)
                boxes[top, 1] = y + size * ((corner >> 1) - 0.5)
                boxes[top, 2], boxes[top, 3] = level + 1, held
                top += 1
        if most > bar and (top == 0 or boxes[top - 1, 2] <= parts):
            _adopt(rival, best)
            most = bar


@inner_kernel
def _survey(rival: Rival, centre: Point, half: float, level: int) -> tuple[float, float, float]:
    """List the circles that cross a box.

    Returns the prices of the discs that hold the box, of the crossing ones that hold its centre,
    and of all the crossing ones.
    """
    held = there = crossed = 0.0
    inner, count = rival.crossing[level + 1], ZERO
    for each in rival.crossing[level, : rival.counts[level]]:
        client = np.uint32(each)
        across, up = abs(rival.xy[client, 0] - centre[0]), abs(rival.xy[client, 1] - centre[1])
        square, price = rival.squares[client], rival.fluid.prices[client]
        holds = (across + half) ** 2 + (up + half) ** 2 < square
        meets = max(across - half, 0.0) ** 2 + max(up - half, 0.0) ** 2 < square
        held += price * holds
        there += price * (across * across + up * up < square)
        crossed += price * meets
        inner[np.uint64(count)] = each
        count += meets ^ holds
    rival.counts[level + 1] = count
    rival.fluid.spent[0] += 20 + 2 * rival.counts[level]
    return held, there - held, crossed - held


@inner_kernel
def _adopt(rival: Rival, spot: Point) -> None:
    """Put a spot in the place of the idle one that scores least, if there is one."""
    board, fluid, row, least = rival.board, rival.fluid, -1, math.inf
    for each, score in enumerate(fluid.scores):
        if score < least and fluid.shares[each] == 0 and rival.saved[each] == 0:
            row, least = each, score
    if row < 0:
        return
    rival.spots[0, row], rival.spots[1, row] = x, y = spot
    cover, score = board.covers[row], 0.0
    for client, square in enumerate(rival.squares):
        inside = (rival.xy[client, 0] - x) ** 2 + (rival.xy[client, 1] - y) ** 2 < square
        bit = ONE << np.uint64(client & 63)
        score += fluid.prices[client] * inside
        if inside != bool(cover[client >> 6] & bit):
            cover[client >> 6] ^= bit
            rows, last = board.rows[client], board.reach[client] - 1
            if inside:
                rows[last + 1] = row
            else:
                for place in range(last):
                    rows[place] = rows[last] if rows[place] == row else rows[place]
            board.reach[client] += 1 if inside else -1
    fluid.scores[row] = score
    fluid.spent[0] += 3 * len(rival.squares) + len(fluid.scores)
