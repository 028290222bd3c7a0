"""A choice of regions under each criterion: its best points, and quick bounds on its moves."""

from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints
from loclab.jit import inner_kernel, kernel
from loclab_weber.boxed.cuts import least_total
from loclab_weber.boxed.levels import Ties, least_level
from loclab_weber.boxed.links import Linkage, Links, link_costs
from loclab_weber.boxed.prices import Grid, Pairs, priced_optima
from loclab_weber.moving.moves import Moves, belongs, boxes_of, moves_from
from loclab_weber.plane.boxes import distance


class Layout(NamedTuple):
    """The best points in the facilities' home regions, and the moves from there."""

    value: float
    points: Floats
    moves: Moves
    bounds: Floats
    """`bounds[group, region]` is a lower bound on the value after that move."""


@inner_kernel
def just_below(value: float, tolerance: float) -> float:
    """Less than `value` by more than rounding, yet above all that counts as better than it."""
    return min(value * (1 - 0.9e-9), value - 0.9 * tolerance)


@kernel
def minimax_layout(
    homes: Ints,
    floor: float,
    regions: Floats,
    ties: Ties,
    linkage: Linkage,
    core: Floats,
    alone: Floats,
    tolerance: float,
) -> Layout:
    """Only the facilities on critical links may move: no other move can gain."""
    points = least_level(ties, linkage.mutual, boxes_of(regions, homes), core, floor, np.inf)[1]
    strains, value, _ = link_costs(points, linkage)
    critical = np.empty(len(homes), np.bool_)
    for facility, cost in enumerate(strains):
        critical[facility] = cost >= just_below(value, tolerance)
    moves = moves_from(homes, regions, critical)
    bounds = np.zeros((len(moves.movers), len(regions)))
    for group in range(len(bounds)):
        _set_costliest(bounds[group], moves, group, linkage.mutual, alone)
    return Layout(value, points, moves, bounds)


@inner_kernel
def _set_costliest(bounds: Floats, moves: Moves, group: int, links: Links, alone: Floats) -> None:
    """For each region, the most that some link of a member must cost there."""
    for member in range(len(moves.homes)):
        if not belongs(moves, group, member):
            continue
        for region in range(len(bounds)):
            bounds[region] = max(bounds[region], alone[member, region])
        for link in range(links.first[member], links.first[member + 1]):
            if not belongs(moves, group, links.other[link]):
                home, weight = moves.homes[links.other[link]], links.weight[link]
                for region in range(len(bounds)):
                    cost = weight * distance(moves.regions, region, home)
                    bounds[region] = max(bounds[region], cost)


@kernel
def minisum_layout(
    homes: Ints, regions: Floats, grid: Grid, linkage: Linkage, mirror: Ints, pairs: Pairs
) -> Layout:
    """The flows that prove the points optimal serve as prices for the bounds."""
    _, points, flows = least_total(grid, linkage.mutual, mirror, boxes_of(regions, homes))
    everywhere = np.ones((len(homes), len(regions)), np.bool_)
    priced = priced_optima(grid, pairs, flows, everywhere)[0]
    moves = moves_from(homes, regions, np.ones(len(homes), np.bool_))
    bounds = np.zeros((len(moves.movers), len(regions)))
    for group in range(len(bounds)):
        _set_priced(bounds[group], moves, group, priced)
        _add_unpriced(bounds[group], moves, group, pairs, flows)
    return Layout(link_costs(points, linkage)[2], points, moves, bounds)


@inner_kernel
def _set_priced(bounds: Floats, moves: Moves, group: int, priced: Floats) -> None:
    """For each region, everyone's priced cost if the group moves there."""
    staying = 0.0
    for facility, home in enumerate(moves.homes):
        if belongs(moves, group, facility):
            for region in range(len(bounds)):
                bounds[region] += priced[facility, region]
        else:
            staying += priced[facility, home]
    for region in range(len(bounds)):
        bounds[region] += staying


@inner_kernel
def _add_unpriced(bounds: Floats, moves: Moves, group: int, pairs: Pairs, flows: Floats) -> None:
    """Add what the links out of the group must cost beyond their flows."""
    regions = moves.regions
    for link, weight in enumerate(pairs.weight):
        tail_moves = belongs(moves, group, pairs.tail[link])
        if tail_moves == belongs(moves, group, pairs.head[link]):
            continue
        home = moves.homes[pairs.head[link] if tail_moves else pairs.tail[link]]
        for axis in range(2):
            flow = flows[axis, link] if tail_moves else -flows[axis, link]
            low, high = regions[home, axis], regions[home, axis + 2]
            for region in range(len(bounds)):
                above, below = regions[region, axis] - high, low - regions[region, axis + 2]
                bounds[region] += max((weight - flow) * above, (weight + flow) * below, 0.0)
