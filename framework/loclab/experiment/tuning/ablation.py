"""The path from the defaults to the winner, one setting at a time."""

import itertools
import statistics
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from loclab.experiment.tuning.course import Track
from loclab.experiment.tuning.losses import margin
from loclab.experiment.tuning.outcome import Change
from loclab.experiment.tuning.search.final import FRESH
from loclab.experiment.tuning.search.race import Turn
from loclab.experiment.tuning.space.space import Space

_MOST_CHANGES = 8
_FEWEST_STEPS = 4
_MOST_STEPS = 30

Params = Mapping[str, Any]


def ablation(
    track: Track, space: Space, winner: int, guess: Callable[[Sequence[Params]], Sequence[float]]
) -> list[Change]:
    """The model orders the changes, and what is left of the budget measures them.

    They all run on the same fresh seeds, so a setting that is never read changes exactly nothing.
    """
    goal, left = track.params[winner], track.purse.affordable()
    most = int(min(_MOST_CHANGES, max(1, left / _FEWEST_STEPS)))
    between = itertools.islice(_greedy(space, track.params[0], goal, guess), most - 1)
    path = [0, *map(track.enter, between), winner]
    count = _MOST_STEPS if left < float("inf") else max(2, min(track.planned, 2 * _FEWEST_STEPS))
    steps = range(FRESH * track.cases, FRESH * track.cases + count)
    track.run([Turn(trial, step) for step in steps for trial in path], 1.0)

    made = [step for step in steps if all(step in track.losses(trial) for trial in path)]
    changes = []
    for before, after in itertools.pairwise(path if len(made) > 1 else ()):
        differences = [track.losses(after)[step] - track.losses(before)[step] for step in made]
        mean, reach = statistics.fmean(differences), margin(differences, 0.975)
        was = {**space.defaults, **track.params[before]}
        settings = {name: v for name, v in track.params[after].items() if v != was[name]}
        changes.append(Change(settings, mean, [mean - reach, mean + reach], len(made)))
    return changes


def _greedy(
    space: Space, at: Params, goal: Params, guess: Callable[[Sequence[Params]], Sequence[float]]
) -> Iterator[Params]:
    """The settings on the way, each with the allowed change that seems to gain the most."""
    while True:
        differing = (name for name in goal if name in at and at[name] != goal[name])
        moves = [space.point({**at, name: goal[name]}) for name in differing]
        moves = [each for each in moves if each != goal and not space.objection(each)]
        if not moves:
            return
        at = min(zip(guess(moves), range(len(moves)), moves, strict=True))[2]
        yield at
