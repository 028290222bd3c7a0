"""Lists of the leader's moves."""

from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints, Words
from loclab.jit import inner_kernel, random_below, random_unit
from loclab_centroid.board import Board, Ranks
from loclab_sites.cover.bitsets import ZERO
from loclab_sites.cover.tally import holds


class Moves(NamedTuple):
    """Move i puts `sites[i, k]` in the leader's `slots[i, k]`, for each k below `parts[i]`."""

    targets: Ranks
    """`targets[site]`: where a facility may go from there."""
    slots: Ints
    sites: Ints
    parts: Ints
    bars: Floats
    """The value that each move must beat to be allowed."""
    bounds: Floats
    """The least that a reply has left it so far."""
    witness: Ints
    """The pool's entry with that reply."""
    seen: Ints
    """The number of the first reply that it has not been tried against."""


def new_moves(board: Board, homes: Ints, p: int, k: int, l: int) -> Moves:
    """Room for moving up to k sites, each to the l next choices of its client in `homes`."""
    targets = np.ascontiguousarray(board.sites[homes, : l + 1])
    most = 2 * p * targets.shape[1]
    slots, sites = np.zeros((2, most, min(k, p)), dtype=np.int64)
    parts, witness, seen = np.zeros((3, most), dtype=np.int64)
    return Moves(targets, slots, sites, parts, np.zeros(most), np.zeros(most), witness, seen)


@inner_kernel
def list_moves(moves: Moves, leader: Ints, share: float, random: Words) -> int:
    """List a share of the single swaps, shuffled, and as many random moves of several sites.

    Returns how many there are.
    """
    count = ZERO
    for slot in range(len(leader)):
        for site in moves.targets[leader[slot]]:
            if random_unit(random) < share and not holds(leader, site):
                place = random_below(random, count + 1)
                moves.slots[count, 0], moves.slots[place, 0] = moves.slots[place, 0], slot
                moves.sites[count, 0], moves.sites[place, 0] = moves.sites[place, 0], site
                moves.parts[count] = 1
                count += 1
    for _ in range(count if moves.slots.shape[1] > 1 else 0):
        count += draw_move(moves, count, leader, random) > 1
    return count


@inner_kernel
def draw_move(moves: Moves, move: int, leader: Ints, random: Words) -> int:
    """Make `move` a random one, leaving out the parts that clash. Returns how many remain."""
    slots, sites, parts = moves.slots[move], moves.sites[move], ZERO
    for _ in range(len(slots)):
        slot = random_below(random, len(leader))
        site = moves.targets[leader[slot], random_below(random, moves.targets.shape[1])]
        if not (holds(leader, site) or holds(sites[:parts], site) or holds(slots[:parts], slot)):
            slots[parts], sites[parts] = slot, site
            parts += 1
    moves.parts[move] = parts
    return parts


@inner_kernel
def make_move(moves: Moves, move: int, leader: Ints, moved: Ints) -> None:
    """Set `moved`, which may be `leader` itself, to the leader after the move."""
    for slot in range(len(leader)):
        moved[slot] = leader[slot]
    for part in range(moves.parts[move]):
        moved[moves.slots[move, part]] = moves.sites[move, part]


@inner_kernel
def is_tabu(moves: Moves, move: int, leader: Ints, until: Ints, now: int) -> bool:
    tabu = False
    for part in range(moves.parts[move]):
        leaving, entering = leader[moves.slots[move, part]], moves.sites[move, part]
        tabu |= max(until[leaving], until[entering]) > now
    return tabu


@inner_kernel
def jump(moves: Moves, leader: Ints, strength: int, random: Words) -> None:
    """Move about `strength` of the leader's sites at random."""
    for _ in range(100 * strength):
        if strength > 0:
            strength -= draw_move(moves, ZERO, leader, random)
            make_move(moves, ZERO, leader, leader)
