"""Finds the leader's best move while solving the follower's problem as seldom as it can.

A move must beat a floor. It is dropped at the first of three ever dearer tests that finds a reply
to hold it down to that: the pool of replies, swaps from the pool's best, and the exact solver.
"""

import math
from typing import NamedTuple

import numpy as np

from loclab import Ints, Words
from loclab.jit import inner_kernel, random_unit
from loclab_centroid.board import Board, set_leader
from loclab_centroid.search.moves import Moves, draw_move, is_tabu, list_moves, make_move
from loclab_centroid.search.pool import Pool, expose, remember, weigh_union
from loclab_sites import CoverSpace, max_cover
from loclab_sites.cover.bitsets import ZERO, weigh

_SLICE = 3e7
"""The work after which a kernel returns to let the run check its limits."""


class Search(NamedTuple):
    board: Board
    pool: Pool
    space: CoverSpace
    moves: Moves
    leader: Ints
    trial: Ints
    """The leader after the move under test."""
    reply: Ints
    random: Words
    total: float
    effort: float
    """The work allowed for proving one reply."""
    cautious: bool
    """Whether a move's value is what the follower's bound leaves, not what its best reply does."""


class Verdict(NamedTuple):
    """What is known of one leader."""

    value: float
    """What guides the search."""
    kept: float
    """The leader's weight against the best reply found."""
    proved: bool
    """Whether that reply is optimal."""


@inner_kernel
def judge(search: Search) -> Verdict:
    """Judge the current leader, starting from the pool's best reply to it."""
    pool, least, witness = search.pool, np.inf, ZERO
    for entry in range(min(pool.added[0], len(pool.replies))):
        kept = weigh_union(search.space.demand, pool.keeps[entry], search.leader)
        if kept < least:
            least, witness = kept, entry
    return _answer(search, search.leader, witness, -np.inf)[0]


@inner_kernel
def _answer(search: Search, leader: Ints, entry: int, floor: float) -> tuple[Verdict, int]:
    """Improve a pooled reply until it is optimal against `leader` or leaves it `floor` at most.

    The result joins the pool. Returns the verdict and its entry.
    """
    board, space, reply = search.board, search.space, search.reply
    for slot in range(len(reply)):
        reply[slot] = search.pool.replies[entry, slot]
    set_leader(board, leader)
    enough = search.total - floor - space.demand.rounding
    won, bound = max_cover(space, board.covers, reply, -np.inf, enough, search.effort)
    value = search.total - (bound if search.cautious and won < enough else won)
    entry = remember(search.pool, board, space.demand, reply, search.leader)
    return Verdict(value, search.total - won, bound <= won), entry


@inner_kernel
def begin_scan(search: Search, share: float, until: Ints, now: int, aspiration: float) -> int:
    """List a share of the moves, the tabu ones barred up to `aspiration`. Returns how many."""
    moves = search.moves
    expose_all(search)
    count = list_moves(moves, search.leader, share, search.random)
    for move in range(count):
        moves.bounds[move], moves.seen[move] = np.inf, 0
        moves.bars[move] = (
            aspiration if is_tabu(moves, move, search.leader, until, now) else -np.inf
        )
    return count


@inner_kernel
def expose_all(search: Search) -> None:
    for entry in range(min(search.pool.added[0], len(search.pool.replies))):
        expose(search.pool, search.space.demand, entry, search.leader)


@inner_kernel
def sift(search: Search, count: int, floor: float, beat: float) -> tuple[int, Verdict, float]:
    """The best listed move that beats `beat`, sought above `floor` first and then ever lower.

    After a slice of work it returns the best so far, or -1 and the floor to go on from. That floor
    is minus infinity once there is nothing left to try.
    """
    moves, spent, demand = search.moves, search.space.spent, search.space.demand
    best, found, limit = -1, Verdict(-np.inf, -np.inf, False), spent[0] + _SLICE
    descent = max(demand.step, 0.5 * search.total / len(demand.weights)) + demand.rounding
    while True:
        highest = -np.inf
        for move in range(count):
            bar = max(floor, moves.bars[move])
            if moves.bounds[move] > bar + demand.rounding:
                verdict = _test(search, move, bar)
                if verdict.value > bar + demand.rounding:
                    best, found, floor = move, verdict, verdict.value
                if spent[0] >= limit:
                    return best, found, floor
            if moves.bounds[move] > moves.bars[move] + demand.rounding:
                highest = max(highest, moves.bounds[move])
        if best >= 0 or highest <= beat + demand.rounding:
            return best, found, -np.inf
        floor = max(beat, highest - descent)


@inner_kernel
def try_at_random(
    search: Search, value: float, temperature: float, tries: int
) -> tuple[int, Verdict]:
    """Draw move 0 anew until it passes the Metropolis rule, for a slice of work at most.

    Returns the tries left and the verdict, whose value is minus infinity if none passed.
    """
    moves, move, limit = search.moves, ZERO, search.space.spent[0] + _SLICE
    expose_all(search)
    while tries > 0 and search.space.spent[0] < limit:
        tries -= 1
        if draw_move(moves, move, search.leader, search.random):
            moves.bounds[move], moves.seen[move] = np.inf, 0
            floor = value + temperature * math.log(1.0 - random_unit(search.random))
            verdict = _test(search, move, floor)
            if verdict.value > floor + search.space.demand.rounding:
                return tries, verdict
    return tries, Verdict(-np.inf, -np.inf, False)


@inner_kernel
def _test(search: Search, move: int, floor: float) -> Verdict:
    """The verdict on a move. If its value is not above `floor`, it is only an upper bound."""
    moves, above = search.moves, floor + search.space.demand.rounding
    _screen(search, move, above)
    if moves.bounds[move] <= above:
        return Verdict(moves.bounds[move], moves.bounds[move], False)
    make_move(moves, move, search.leader, search.trial)
    verdict, moves.witness[move] = _answer(search, search.trial, moves.witness[move], floor)
    moves.bounds[move] = verdict.value
    return verdict


@inner_kernel
def _screen(search: Search, move: int, floor: float) -> None:
    """Try the replies that a move has not met yet, until one holds it down to `floor`."""
    pool, moves, demand = search.pool, search.moves, search.space.demand
    slot, site, single = moves.slots[move, 0], moves.sites[move, 0], moves.parts[move] == 1
    if not single:
        make_move(moves, move, search.leader, search.trial)
    bound, capacity = moves.bounds[move], len(pool.replies)
    number = first = max(moves.seen[move], pool.added[0] - capacity)
    entry = number % capacity
    while number < pool.added[0] and bound > floor:
        if single:
            gained = weigh(demand, pool.keeps[entry, site], pool.exposed[entry, slot])
            kept = pool.secure[entry, slot] + gained
        else:
            kept = weigh_union(demand, pool.keeps[entry], search.trial)
        if kept <= bound:
            bound, moves.witness[move] = kept, entry
        number, entry = number + 1, (entry + 1 if entry + 1 < capacity else 0)
    moves.bounds[move], moves.seen[move] = bound, number
    search.space.spent[0] += 4 * (number - first) * moves.parts[move] * pool.keeps.shape[2]
