"""Choosing the moves that are worth an exact trial, and trying them under each criterion."""

import math
from typing import NamedTuple

import numpy as np

from loclab import Floats, Ints, TabuList, Words
from loclab.jit import inner_kernel, kernel, random_below, random_unit
from loclab_weber.boxed.cuts import least_total
from loclab_weber.boxed.levels import Ties, least_level
from loclab_weber.boxed.links import Links
from loclab_weber.boxed.prices import Grid
from loclab_weber.moving.layouts import Layout
from loclab_weber.moving.moves import Moves, belongs, boxes_of, homes_after


class Trials(NamedTuple):
    """Moves to try, each with a lower bound and the value that it must be below."""

    move: Ints
    floor: Floats
    limit: Floats
    first_will_do: bool


@kernel
def open_trials(layout: Layout, beat: float, tabu: TabuList, share: float, random: Words) -> Trials:
    """A random share of the moves whose bounds are below their limits."""
    moves, bounds = layout.moves, layout.bounds
    found, floors = np.empty(bounds.size, np.int64), np.empty(bounds.size)
    limits, until = np.empty(bounds.size), np.empty(len(moves.regions), np.int64)
    count = 0
    for group, mover in enumerate(moves.movers):
        _set_tabu_until(until, moves, group, tabu)
        for region, floor in enumerate(bounds[group]):
            limit = min(beat, tabu.aspiration) if until[region] > tabu.now else beat
            if floor < limit and region != moves.homes[mover] and random_unit(random) < share:
                found[count] = group * len(until) + region
                floors[count], limits[count] = floor, limit
                count += 1
    return Trials(found[:count], floors[:count], limits[:count], False)


@inner_kernel
def _set_tabu_until(until: Ints, moves: Moves, group: int, tabu: TabuList) -> None:
    """For each region, until when some member may not enter it or leave its own."""
    width = len(until)
    until.fill(0)
    for member, home in enumerate(moves.homes):
        if belongs(moves, group, member):
            own = tabu.until[member * width :]
            for region in range(width):
                until[region] = max(until[region], own[region], own[home])


@kernel
def random_trials(layout: Layout, temperature: float, count: int, random: Words) -> Trials:
    """Random moves, each with the limit that the Metropolis rule draws for it."""
    moves, width = layout.moves, len(layout.moves.regions)
    drawn, floors, limits = np.empty(count, np.int64), np.empty(count), np.empty(count)
    for trial in range(count):
        group, region = random_below(random, len(moves.movers)), random_below(random, width - 1)
        region += region >= moves.homes[moves.movers[group]]
        drawn[trial], floors[trial] = group * width + region, layout.bounds[group, region]
        limits[trial] = layout.value - temperature * math.log(1 - random_unit(random))
    return Trials(drawn, floors, limits, True)


@kernel
def best_minimax_trial(
    moves: Moves, trials: Trials, order: Ints, beat: float, ties: Ties, links: Links, core: Floats
) -> tuple[int, float]:
    best = -1
    for trial in order:
        floor, limit = trials.floor[trial], min(trials.limit[trial], beat)
        if floor < limit and not (trials.first_will_do and best >= 0):
            boxes = boxes_of(moves.regions, homes_after(moves, trials.move[trial]))
            value = least_level(ties, links, boxes, core, floor, limit)[0]
            if value < limit:
                best, beat = trial, value
    return best, beat


@kernel
def best_minisum_trial(
    moves: Moves, trials: Trials, order: Ints, beat: float, grid: Grid, links: Links, mirror: Ints
) -> tuple[int, float]:
    best = -1
    for trial in order:
        limit = min(trials.limit[trial], beat)
        if trials.floor[trial] < limit and not (trials.first_will_do and best >= 0):
            boxes = boxes_of(moves.regions, homes_after(moves, trials.move[trial]))
            value = least_total(grid, links, mirror, boxes)[0]
            if value < limit:
                best, beat = trial, value
    return best, beat
