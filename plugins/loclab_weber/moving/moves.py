"""Moves that send a group of facilities to another region while the rest stay home."""

from typing import NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints
from loclab.jit import inner_kernel, kernel


class Moves(NamedTuple):
    """Move number `group * len(regions) + region` sends that group to that region."""

    movers: Ints
    """A facility of each group."""
    together: Bools
    """Whether the group has all who share that facility's region, or else it alone."""
    regions: Floats
    homes: Ints


@kernel
def moves_from(homes: Ints, regions: Floats, wanted: Bools) -> Moves:
    """Each wanted facility can move alone, and also with all those that share its region."""
    movers, together = np.empty(2 * len(homes), np.int64), np.empty(2 * len(homes), np.bool_)
    residents, count = np.zeros(len(regions), np.int64), 0
    for home in homes:
        residents[home] += 1
    for facility, home in enumerate(homes):
        if wanted[facility]:
            movers[count], together[count] = facility, False
            movers[count + 1], together[count + 1] = facility, True
            count += 2 if residents[home] > 1 else 1
            residents[home] = 0
    return Moves(movers[:count], together[:count], regions, homes)


@inner_kernel
def belongs(moves: Moves, group: int, facility: int) -> bool:
    mover, homes = moves.movers[group], moves.homes
    return homes[facility] == homes[mover] if moves.together[group] else facility == mover


@kernel
def homes_after(moves: Moves, move: int) -> Ints:
    group, region = divmod(move, len(moves.regions))
    homes = np.empty(len(moves.homes), np.int64)
    for facility, home in enumerate(moves.homes):
        homes[facility] = region if belongs(moves, group, facility) else home
    return homes


@kernel
def changed_attributes(moves: Moves, move: int) -> tuple[list[int], list[int]]:
    """What a move gives up and takes. Attribute `facility * len(regions) + region` is a home."""
    width, leaving, entering = len(moves.regions), [], []
    for facility, home in enumerate(moves.homes):
        if belongs(moves, move // width, facility):
            leaving.append(facility * width + home)
            entering.append(facility * width + move % width)
    return leaving, entering


@kernel
def boxes_of(regions: Floats, homes: Ints) -> Floats:
    boxes = np.empty((len(homes), 4))
    for facility, home in enumerate(homes):
        for corner in range(4):
            boxes[facility, corner] = regions[home, corner]
    return boxes
