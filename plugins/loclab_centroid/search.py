"""Finds the leader's best move while solving the follower's problem as seldom as it can.

A move must beat a floor. It is dropped at the first of three ever dearer tests that shows a reply
holding it down to that: the pool of replies, swaps from the pool's best, and the exact solver.
"""

from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints, Words
from loclab.jit import inner_kernel, random_below, random_unit
from loclab_centroid.board import Board, set_leader
from loclab_centroid.pool import Pool, expose, remember, weigh_union
from loclab_sites import CoverSpace, improve_cover, max_cover
from loclab_sites.bitsets import weigh
from loclab_sites.tally import holds


class Search(NamedTuple):
    board: Board
    pool: Pool
    space: CoverSpace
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


class Moves(NamedTuple):
    """Move i puts `sites[i, k]` in `slots[i, k]`, for every k."""

    slots: Ints
    sites: Ints
    bars: Floats
    """The value that each must beat to be allowed."""
    bounds: Floats
    """The least that a reply has left it so far."""
    witness: Ints
    """The pool's entry with that reply."""
    seen: Ints
    """The number of the first reply that it has not been tried against."""


def new_moves(most: int, parts: int) -> Moves:
    slots, sites = np.zeros((2, most, parts), dtype=np.int64)
    witness, seen = np.zeros((2, most), dtype=np.int64)
    return Moves(slots, sites, np.zeros(most), np.zeros(most), witness, seen)


class Verdict(NamedTuple):
    value: float
    """What guides the search."""
    kept: float
    """The leader's weight against the best reply found."""
    proved: bool


@inner_kernel
def judge(search: Search, floor: float) -> Verdict:
    """Improve `reply` against the board's leader, until it is optimal or leaves at most `floor`."""
    space, enough = search.space, search.total - floor - search.space.demand.rounding
    won, bound = max_cover(space, search.board.covers, search.reply, -np.inf, enough, search.effort)
    kept = search.total - won
    value = search.total - bound if search.cautious and won < enough else kept
    return Verdict(value, kept, bound <= won)


@inner_kernel
def stand(search: Search) -> Verdict:
    """Judge the current leader from scratch, starting with the pool's best reply to it."""
    pool, demand, least = search.pool, search.space.demand, np.inf
    for entry in range(min(pool.added[0], len(pool.replies))):
        kept = weigh_union(demand, pool.keeps[entry], search.leader)
        if kept < least:
            least = kept
            _recall(search, entry)
    set_leader(search.board, search.leader)
    verdict = judge(search, -np.inf)
    remember(pool, search.board, demand, search.reply, search.leader)
    return verdict


@inner_kernel
def _recall(search: Search, entry: int) -> None:
    for slot in range(len(search.reply)):
        search.reply[slot] = search.pool.replies[entry, slot]


@inner_kernel
def begin_scan(search: Search, moves: Moves, count: int) -> None:
    pool = search.pool
    for entry in range(min(pool.added[0], len(pool.replies))):
        expose(pool, search.space.demand, entry, search.leader)
    for move in range(count):
        moves.bounds[move], moves.seen[move] = np.inf, 0


@inner_kernel
def sift(
    search: Search, moves: Moves, count: int, floor: float, beat: float, work: float
) -> tuple[int, Verdict, float]:
    """The best move that beats `beat`, sought above `floor` first and then ever lower.

    After `work` it returns the best so far, or -1 and the floor to go on from. That floor is
    minus infinity once there is nothing left to try.
    """
    space = search.space
    best, found, limit = -1, Verdict(-np.inf, -np.inf, False), space.spent[0] + work
    margin = max(space.demand.step, 0.5 * search.total / len(space.demand.weights))
    while True:
        highest = -np.inf
        for move in range(count):
            bar = max(floor, moves.bars[move])
            if _screen(search, moves, move, bar):
                verdict = _challenge(search, moves, move, bar)
                if verdict.value > bar + space.demand.rounding:
                    best, found, floor = move, verdict, verdict.value
                if space.spent[0] >= limit:
                    return best, found, floor
            if moves.bounds[move] > moves.bars[move] + space.demand.rounding:
                highest = max(highest, moves.bounds[move])
        if best >= 0 or highest <= beat + space.demand.rounding:
            return best, found, -np.inf
        floor = max(beat, highest - margin - space.demand.rounding)


@inner_kernel
def _screen(search: Search, moves: Moves, move: int, floor: float) -> bool:
    """Whether the move stays above `floor` against the replies that it has not met yet."""
    pool, demand = search.pool, search.space.demand
    bound, floor = moves.bounds[move], floor + demand.rounding
    if bound <= floor:
        return False
    slot, site, capacity = moves.slots[move, 0], moves.sites[move, 0], len(pool.replies)
    single = moves.slots.shape[1] == 1
    if not single:
        _try_on(search, moves, move)
    number = max(moves.seen[move], pool.added[0] - capacity)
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
    return bound > floor


@inner_kernel
def _try_on(search: Search, moves: Moves, move: int) -> None:
    for slot in range(len(search.leader)):
        search.trial[slot] = search.leader[slot]
    for part in range(moves.slots.shape[1]):
        search.trial[moves.slots[move, part]] = moves.sites[move, part]


@inner_kernel
def _challenge(search: Search, moves: Moves, move: int, floor: float) -> Verdict:
    """Judge a move, starting from its witness, and add the reply to the pool."""
    _try_on(search, moves, move)
    set_leader(search.board, search.trial)
    _recall(search, moves.witness[move])
    verdict = judge(search, floor)
    entry = remember(search.pool, search.board, search.space.demand, search.reply, search.leader)
    moves.bounds[move], moves.witness[move] = verdict.value, entry
    return verdict


@inner_kernel
def list_swaps(search: Search, moves: Moves, share: float) -> int:
    """List a random share of the swaps, in random order. Returns how many."""
    count = 0
    for site in range(len(search.board.ahead)):
        if holds(search.leader, site):
            continue
        for slot in range(len(search.leader)):
            if random_unit(search.random) < share:
                place = random_below(search.random, count + 1)
                moves.slots[count, 0], moves.sites[count, 0] = moves.slots[place, 0], moves.sites[place, 0]
                moves.slots[place, 0], moves.sites[place, 0] = slot, site
                count += 1
    return count


@inner_kernel
def bar_tabu(
    search: Search, moves: Moves, count: int, until: Ints, now: int, aspiration: float
) -> None:
    """Make the tabu moves beat `aspiration`."""
    for move in range(count):
        moves.bars[move] = -np.inf
        for part in range(moves.slots.shape[1]):
            leaving, entering = search.leader[moves.slots[move, part]], moves.sites[move, part]
            if until[leaving] > now or until[entering] > now:
                moves.bars[move] = aspiration
