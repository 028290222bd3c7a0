"""The follower's mixed strategy against a fractional leader."""

from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints, Words
from loclab.jit import inner_kernel, random_below
from loclab_centroid.board import Board
from loclab_centroid.proof.cuts import Depths, Exposure, improve_reply, make_cut
from loclab_sites.cover.tally import least_at

_STRATEGIES = 48
_ODDS_STEP = 0.02


class Lottery(NamedTuple):
    """The follower's strategies, and the odds of each."""

    replies: Ints
    cuts: Depths
    odds: Floats
    next_odds: Floats
    winnings: Floats
    """What each wins from the fractional leader."""
    chance: Floats
    """`chance[client, depth]`: the odds of all strategies that give the client this depth."""
    random: Words


def new_lottery(exposure: Exposure, random: Words) -> Lottery:
    (clients, depths), r = exposure.lost.shape, len(exposure.loss)
    odds, next_odds, winnings = np.zeros((3, _STRATEGIES))
    replies = np.zeros((_STRATEGIES, r), dtype=np.int64)
    cuts = np.zeros((_STRATEGIES, clients), dtype=np.uint32)
    return Lottery(replies, cuts, odds, next_odds, winnings, np.zeros((clients, depths)), random)


@inner_kernel
def restart(lottery: Lottery, count: int) -> None:
    """Derive the chances from the first `count` cuts and their odds."""
    lottery.chance.fill(0.0)
    for strategy in range(count):
        odds, lottery.odds[strategy] = lottery.odds[strategy], 0.0
        _set_odds(lottery, strategy, odds)


@inner_kernel
def _set_odds(lottery: Lottery, strategy: int, odds: float) -> None:
    change, cut = odds - lottery.odds[strategy], lottery.cuts[strategy]
    if change:
        lottery.odds[strategy] = odds
        for client in range(len(cut)):
            lottery.chance[client, cut[client]] += change


@inner_kernel
def breed(lottery: Lottery, exposure: Exposure, board: Board, count: int) -> int:
    """Breed a strategy from a random one, in place of the least likely if there is no room."""
    random = lottery.random
    parent, child = random_below(random, count), count
    if count == len(lottery.odds):
        for strategy in range(count):
            lottery.next_odds[strategy] = lottery.odds[strategy] + 1e-9 * lottery.winnings[strategy]
        child = least_at(lottery.next_odds)
        _set_odds(lottery, child, 0.0)
    reply, lottery.odds[child] = lottery.replies[child], 0.0
    for slot in range(len(reply)):
        reply[slot] = lottery.replies[parent, slot]
    reply[random_below(random, len(reply))] = random_below(random, len(board.place))
    improve_reply(exposure, board, reply)
    make_cut(exposure, board, reply, lottery.cuts[child])
    return max(count, child + 1)


@inner_kernel
def step_odds(lottery: Lottery, exposure: Exposure, count: int) -> float:
    """Shift the odds towards the strategies that win most. Returns what the best one wins."""
    most = 0.0
    for strategy in range(count):
        won, cut = 0.0, lottery.cuts[strategy]
        for client in range(len(cut)):
            won += exposure.lost[client, cut[client]]
        lottery.winnings[strategy], most = won, max(most, won)
        lottery.next_odds[strategy] = lottery.odds[strategy] + _ODDS_STEP * won
    project(lottery.next_odds[:count], 1.0)
    for strategy in range(count):
        _set_odds(lottery, strategy, lottery.next_odds[strategy])
    return most


@inner_kernel
def project(values: Floats, total: float) -> None:
    """Move to the nearest values from 0 to 1 with this total, by safeguarded Newton steps."""
    low, high, shift = np.inf, -np.inf, -total / len(values)
    for value in values:
        low, high, shift = min(low, value - 1), max(high, value), shift + value / len(values)
    for _ in range(100):
        excess, inside = -total, 0
        for value in values:
            excess += min(max(value - shift, 0.0), 1.0)
            inside += (value > shift) & (value < shift + 1)
        if abs(excess) < 1e-12:
            break
        low, high = (shift, high) if excess > 0 else (low, shift)
        shift += excess / max(inside, 1)
        if not low < shift < high:
            shift = (low + high) / 2
    for position, value in enumerate(values):
        values[position] = min(max(value - shift, 0.0), 1.0)
