"""The leader's random walk, by the Metropolis rule."""

import math
from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints, Words
from loclab.jit import inner_kernel, random_below, random_unit
from loclab_centroid.annealing.fluid import Fluid, foresee, recount, rescore, settle
from loclab_centroid.board import Board, Ranks, set_leader
from loclab_centroid.problem import Centroid
from loclab_sites.cover.bitsets import ONE, ZERO
from loclab_sites.cover.tally import holds

SETTLED = 0.004
"""The gain of a pour, as a share of the temperature, at which the follower has caught up."""
_FAR = 0.05
"""The share of moves that go to any site."""
_NOWHERE = 2**31 - 1
_BLOCK = 64
_DEAREST = 1e30


class Walk(NamedTuple):
    board: Board
    fluid: Fluid
    homes: Ints
    leader: Ints
    without: Ranks
    """`without[slot, client]`: the client's reach if that slot were empty."""
    reach: Ranks
    """The clients' reach after the move under test."""
    changed: Ints
    """The clients for whom that differs from the board's."""
    covers: Floats
    saved: Floats
    """The fluid's state before the move."""
    best: Ints
    random: Words


def new_walk(board: Board, fluid: Fluid, homes: Ints, p: int, random: Words) -> Walk:
    clients = len(board.reach)
    leader, best = np.zeros((2, p), dtype=np.int64)
    without, reach = np.zeros((p, clients), dtype=np.int32), np.zeros(clients, dtype=np.int32)
    scratch = np.zeros(clients, dtype=np.int64), np.zeros(clients), fluid.state.copy()
    return Walk(board, fluid, homes, leader, without, reach, *scratch, best, random)


@inner_kernel
def _copy(source: Floats | Ints, target: Floats | Ints) -> None:
    for position in range(len(source)):
        target[position] = source[position]


@inner_kernel
def _set_without(walk: Walk) -> None:
    first, second = walk.board.scratch, walk.reach
    first.fill(_NOWHERE)
    second.fill(_NOWHERE)
    for site in walk.leader:
        own = walk.board.ahead[site]
        for client in range(len(own)):
            second[client] = min(second[client], max(first[client], own[client]))
            first[client] = min(first[client], own[client])
    for slot, site in enumerate(walk.leader):
        own, without = walk.board.ahead[site], walk.without[slot]
        for client in range(len(own)):
            least, next_least = first[client], second[client]
            without[client] = next_least if own[client] == least else least
    walk.fluid.spent[0] += walk.without.size // 4


@inner_kernel
def _draw(walk: Walk) -> tuple[int, int]:
    """A slot and a site for it, mostly a near one: each doubling of the rank is as likely."""
    random, sites = walk.random, len(walk.homes)
    slot = random_below(random, len(walk.leader))
    walk.fluid.spent[0] += 200
    if random_unit(random) < _FAR:
        return slot, random_below(random, sites)
    rank = int(2 * (3 + 3 * math.sqrt(sites / len(walk.leader))) ** random_unit(random)) - 2
    return slot, ZERO + walk.board.sites[walk.homes[walk.leader[slot]], min(rank, sites - 1)]


def cost_bits(problem: Centroid) -> Ranks:
    """`[site, client]`: the cost above the client's least, as the bits of a finite float32.

    They compare as the costs do, so they can stand in for ranks.
    """
    costs, standing = problem.costs, problem.standing()[:, None]
    table = np.empty((len(problem.free), len(costs)), dtype=np.float32)
    for first in range(0, len(costs), _BLOCK):
        block = slice(first, first + _BLOCK)
        own = np.minimum(costs[block].take(problem.free, axis=1), standing[block])
        own -= own.min(axis=1, keepdims=True, initial=_DEAREST)
        penalty = 2 * own.max(initial=0.0, where=own < _DEAREST) or 1.0
        table[:, block] = np.abs(np.minimum(own, penalty, out=own), out=own).T  # Never minus zero.
    return table.view(np.int32)


@inner_kernel
def spread(walk: Walk, heat: float, work: int) -> None:
    """Walk as for a p-median, on a board that has `cost_bits` for its `ahead`.

    `heat` is the temperature as a share of a site's mean cost.
    """
    weights, ahead, spent = walk.fluid.weights, walk.board.ahead, walk.fluid.spent
    end = spent[0] + work
    _set_without(walk)
    cost = _spread_cost(weights, ahead[walk.leader[0]], walk.without[0], walk.covers)
    while spent[0] < end:
        slot, site = _draw(walk)
        if not holds(walk.leader, site):
            spent[0] += len(weights)
            new = _spread_cost(weights, ahead[site], walk.without[slot], walk.covers)
            if new < cost * (1 - heat / len(walk.leader) * math.log(1 - random_unit(walk.random))):
                walk.leader[slot], cost = site, new
                _set_without(walk)


@inner_kernel
def _spread_cost(weights: Floats, own: Ranks, others: Ranks, terms: Floats) -> float:
    for client in range(len(terms)):
        bits = np.int32(min(own[client], others[client]))
        terms[client] = weights[client] * bits.view(np.float32)
    size = len(terms)
    while size > 1:  # Folding in halves runs in vector registers, unlike a running sum.
        half = size // 2
        low, high = terms[:half], terms[size - half : size]
        for position in range(half):
            low[position] += high[position]
        size -= half
    return terms[0]


@inner_kernel
def stand(walk: Walk) -> float:
    """Catch up with a change to `leader`. Returns what the shares earn, as they are."""
    set_leader(walk.board, walk.leader)
    _set_without(walk)
    return recount(walk.fluid, walk.board)


@inner_kernel
def _exchange_reach(board: Board, clients: Ints, reach: Ranks) -> None:
    """Give the board this reach, and keep its own in return, so that a second call undoes it."""
    for client in clients:
        old, new = board.reach[client], reach[client]
        board.reach[client], reach[client] = new, old
        bit, column = ONE << np.uint64(client & 63), board.covers[:, client >> 6]
        for row in board.rows[client, min(old, new) : max(old, new)]:
            column[np.uint32(row)] ^= bit


@inner_kernel
def _list_changed(walk: Walk, slot: int, site: int) -> int:
    own, others, count = walk.board.ahead[site], walk.without[slot], ZERO
    for client in range(len(own)):
        walk.reach[client] = min(own[client], others[client])
    for client in range(len(own)):
        walk.changed[np.uint64(count)] = client
        count += walk.reach[client] != walk.board.reach[client]
    walk.fluid.spent[0] += len(own)
    return count


@inner_kernel
def roam(walk: Walk, earned: float, record: float, heat: float, work: int) -> float:
    """Walk for some work at the temperature `heat`, from where the follower has `earned` so much.

    Returns the least that it earns on the way, against `best`, unless the `record` is less.
    """
    board, fluid, end = walk.board, walk.fluid, walk.fluid.spent[0] + work
    _copy(fluid.state, walk.saved)
    if earned < record:
        record = earned
        _copy(walk.leader, walk.best)
    while fluid.spent[0] < end:
        slot, site = _draw(walk)
        if holds(walk.leader, site):
            continue
        limit = earned - heat * math.log(1 - random_unit(walk.random))
        clients = walk.changed[: _list_changed(walk, slot, site)]
        trial = earned + foresee(fluid, board, clients, walk.reach, walk.covers)
        if trial > limit:
            continue
        rescore(fluid, board, clients, walk.reach, walk.covers)
        _exchange_reach(board, clients, walk.reach)
        trial = settle(fluid, board, trial, limit, SETTLED * heat)
        if trial > limit:
            _exchange_reach(board, clients, walk.reach)
            _copy(walk.saved, fluid.state)
            continue
        walk.leader[slot], earned = site, trial
        _set_without(walk)
        _copy(fluid.state, walk.saved)
        if earned < record:
            record = earned
            _copy(walk.leader, walk.best)
    return record
