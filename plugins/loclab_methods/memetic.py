"""A memetic algorithm."""

import itertools
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

from loclab import (
    Construction,
    Offers,
    Part,
    Problem,
    Range,
    Recombination,
    Run,
    Stop,
    choose,
    param,
)
from loclab_methods.improving import Improving, Scored


@dataclass(frozen=True)
class Memetic(Improving):
    """A population of improved solutions (after Moscato), with path relinking (after Glover).

    An iteration makes one solution and improves it: a founder until the population is full, then
    a child of two members. A child that is near a member competes with that one, and any other
    with the worst, so the population stays diverse. Once it stagnates, only its best member stays.
    """

    name = "memetic"
    needs = (Recombination,)
    default_stop = Stop(seconds=10, stall=500)

    improve: Part | None = param(
        {"name": "tabu", "share": 1}, "the improvement step, or null for none"
    )
    recombination: str | None = param(None, "by default the problem's first")
    population: int = param(10, "how many members", least=2, tune=Range(3, 60, log=True))
    candidates: int = param(
        5,
        "how loosely founders are constructed, as in grasp; 0 for random ones",
        least=0,
        tune=Range(2, 50, log=True),
    )
    relinking: float = param(
        0.12, "the share of children taken from a path", least=0, most=1, tune=Range(0, 1)
    )
    spacing: float = param(
        0.2, "what is near, in mean distances of the founders", least=0, tune=Range(0, 0.8)
    )
    patience: int = param(
        5, "idle children for each member before a restart", least=1, tune=Range(1, 50, log=True)
    )

    def check(self, problem: Problem[Any], offers: Offers) -> None:
        choose(offers, Recombination, self.recombination, problem.name)

    def solve(self, problem: Problem[Any], run: Run) -> None:
        members = [self.improved(run.start(), run)]
        if run.expired:
            return
        mating: Recombination[Any] = run.use(Recombination, self.recombination)
        founders = self._founders(run)
        while not run.stopped_by:
            while len(members) < self.population and run.advance():
                members.append(self.improved(next(founders), run))
            near, idle = self.spacing * _mean_distance(members, mating), 0
            while idle < self.patience * self.population and run.advance():
                one, other = (members[at].solution for at in run.rng.permutation(len(members))[:2])
                child = self.improved(self._child(one, other, mating), run)
                idle = 0 if _admit(child, members, near, mating) else idle + 1
            members = [min(members, key=itemgetter(1))]

    def _founders(self, run: Run) -> Iterator[Any]:
        builder = run.use(Construction) if self.candidates and run.offers(Construction) else None
        while True:
            built = builder.complete([], self.candidates) if builder else None
            yield run.problem.start(run.rng) if built is None else built

    def _child(self, one: Any, other: Any, mating: Recombination[Any]) -> Any:
        """Near its ends a path leads back to the parents, so only its middle counts."""
        if mating.run.rng.random() < self.relinking and (path := list(mating.walk(one, other))):
            margin = len(path) // 3
            return min(path[margin : len(path) - margin], key=itemgetter(1))[0]
        return mating.offspring(one, other)


def _mean_distance(members: list[Scored], mating: Recombination[Any]) -> float:
    pairs = itertools.pairwise(member.solution for member in members)
    return statistics.fmean([mating.distance(*pair) for pair in pairs] or [0])


def _admit(child: Scored, members: list[Scored], near: float, mating: Recombination[Any]) -> bool:
    """Put the child in its rival's place unless it is worse. Returns whether it is better."""
    if child.cost > max(member.cost for member in members):
        return False
    away = [mating.distance(child.solution, member.solution) for member in members]
    close = [at for at, distance in enumerate(away) if distance <= near]
    if any(members[at].cost < child.cost for at in close):
        return False
    rival = max(close or range(len(members)), key=lambda at: members[at].cost)
    beaten, members[rival] = members[rival], child
    return child.cost < beaten.cost and not mating.problem.same(child.cost, beaten.cost)
