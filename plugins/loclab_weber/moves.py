"""Moves that send a group of facilities to another region while the rest stay home."""

from typing import NamedTuple

import numpy as np

from loclab import Bools, Floats, Ints, TabuList, Words
from loclab.jit import inner_kernel, kernel, random_unit


class Moves(NamedTuple):
    """Move number `group * len(regions) + region` sends that group to that region."""

    groups: Bools
    regions: Floats
    homes: Ints


@kernel
def groups_of(homes: Ints, regions: int) -> Bools:
    """Who can move as one: each facility alone, and then all those that share a region."""
    count = rows = len(homes)
    residents, row = np.zeros(regions, np.int64), np.zeros(regions, np.int64)
    for home in homes:
        residents[home] += 1
        if residents[home] == 2:
            row[home], rows = rows, rows + 1
    groups = np.zeros((rows, count), np.bool_)
    for facility in range(count):
        groups[facility, facility] = True
        if residents[homes[facility]] > 1:
            groups[row[homes[facility]], facility] = True
    return groups


@inner_kernel
def strike_stays(bounds: Floats, moves: Moves) -> None:
    """Going to one's own region is not a move."""
    for group in range(len(bounds)):
        for facility in range(len(moves.homes)):
            if moves.groups[group, facility]:
                bounds[group, moves.homes[facility]] = np.inf


@kernel
def open_moves(
    moves: Moves, bounds: Floats, beat: float, tabu: TabuList, share: float, random: Words
) -> tuple[Ints, Floats]:
    """A random share of the moves whose bounds are below their limits, and those limits."""
    groups, regions, homes = moves
    width, count = len(regions), 0
    found, limits = np.empty(bounds.size, np.int64), np.empty(bounds.size)
    members = np.empty(len(homes), np.int64)
    for group in range(len(groups)):
        size = 0
        for facility in range(len(homes)):
            members[size] = facility
            size += groups[group, facility]
        for region in range(width):
            if bounds[group, region] >= beat or random_unit(random) >= share:
                continue
            limit = beat
            for member in members[:size]:
                entering, leaving = member * width + region, member * width + homes[member]
                if max(tabu.until[entering], tabu.until[leaving]) > tabu.now:
                    limit = min(beat, tabu.aspiration)
            if bounds[group, region] < limit:
                found[count], limits[count] = group * width + region, limit
                count += 1
    return found[:count], limits[:count]


@kernel
def boxes_after(moves: Moves, move: int) -> Floats:
    group, region = move // len(moves.regions), move % len(moves.regions)
    boxes = np.empty((len(moves.homes), 4))
    for facility in range(len(boxes)):
        home = region if moves.groups[group, facility] else moves.homes[facility]
        for corner in range(4):
            boxes[facility, corner] = moves.regions[home, corner]
    return boxes
