"""The last race, among the elites and on seeds that no trial has seen."""

import itertools

import numpy as np

from loclab.core.arrays import Bools, Floats, Ints
from loclab.experiment.tuning.search.race import Belief, Course, Turn

FRESH = 10**6
"""Steps from this many rounds of the cases on are kept for the final race."""
_BLOCK = 4
_SURE = 2.0


def final_race(
    course: Course, belief: Belief, elites: int, steps: float, until: float
) -> list[int]:
    """The elites, the winner first. One is dropped once it is well behind.

    The fresh runs correct the model's belief, and overrule it as far as they are consistent.
    """
    trials, first = belief.trials[:elites], FRESH * course.cases
    racing, dropped = list(range(len(trials))), list[int]()
    for start in itertools.count(0, _BLOCK):
        if len(racing) < 2 or start >= steps:
            break
        block = range(first + start, first + int(min(start + _BLOCK, steps)))
        finished = course.run([Turn(trials[k], step) for step in block for k in racing], until)
        racing = [k for k in racing if trials[k] not in course.faults or not trials[k]]
        if not racing:
            break
        losses = [course.losses(trials[k]) for k in racing]
        common = [step for step in range(first, block.stop) if all(step in each for each in losses)]
        if len(common) > 1 and len(racing) > 1:
            table = np.array([[each[step] for step in common] for each in losses])
            order, behind = _judged(table, belief, racing)
            dropped[:0] = [racing[k] for k in order if behind[k]]
            racing = [racing[k] for k in order if not behind[k]]
            if len(common) >= max(course.cases, 2 * _BLOCK) and not np.ptp(table, axis=0).any():
                break
        if not finished:
            break
    return [trials[k] for k in racing + dropped]


def _judged(table: Floats, belief: Belief, racing: list[int]) -> tuple[Ints, Bools]:
    """The order of the rows, and which are surely behind the first."""
    count, steps = table.shape
    centre = np.eye(count) - 1 / count
    excess = centre @ table
    measured = excess.mean(axis=1)
    noise = ((excess - measured[:, None]) ** 2).sum() / ((count - 1) * (steps - 1) * steps)
    means = centre @ belief.means[racing]
    prior = centre @ belief.covariance[np.ix_(racing, racing)] @ centre
    if excess.any():
        gain = prior @ np.linalg.pinv(prior + noise * centre, hermitian=True, rcond=1e-10)
        means, prior = means + gain @ (measured - means), prior - gain @ prior
    order = np.argsort(means, kind="stable")
    best = order[0]
    doubts = np.sqrt(np.maximum(np.diag(prior) + prior[best, best] - 2 * prior[best], 0))
    return order, (means - means[best] > _SURE * doubts) & (steps >= 2 * _BLOCK)
