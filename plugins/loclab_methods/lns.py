"""Adaptive large neighbourhood search."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from loclab import Acceptance, Construction, Offers, Problem, Range, Run, Stop, choose, param
from loclab_methods.improving import RULES, Improving, moves_on

_IDLE, _MOVED, _GAINED, _RECORD = 1, 4, 10, 25
"""What a removal earns: for nothing new, an accepted loss, a gain, and a new best solution."""


@dataclass(frozen=True)
class Lns(Improving):
    """Adaptive large neighbourhood search (after Shaw, and Ropke and Pisinger).

    An iteration removes some parts of the current solution, completes it greedily and improves it.
    The ways to remove parts are drawn in proportion to their recent success.
    """

    name = "lns"
    needs = (Construction,)
    default_stop = Stop(seconds=10, stall=1000)

    acceptance: Acceptance = param("annealing", "when to go on from the new solution", tune=RULES)
    construction: str | None = param(None, "by default the problem's first")
    strength: int = param(24, "the most parts removed", least=1, tune=Range(2, 50, log=True))
    noise: float = param(
        1.0, "how far a removal strays from its order", least=0, tune=Range(0.1, 4, log=True)
    )
    barred: float = param(
        0.94, "the share of those removed that may not return", least=0, most=1, tune=Range(0, 1)
    )
    candidates: int = param(
        1, "the most parts that a choice is made among", least=1, tune=Range(1, 10, log=True)
    )
    reaction: float = param(
        0.05,
        "the last outcome's share in a removal's weight",
        least=0,
        most=1,
        tune=Range(0.005, 0.5, log=True),
    )

    def check(self, problem: Problem[Any], offers: Offers) -> None:
        choose(offers, Construction, self.construction, problem.name)

    def solve(self, problem: Problem[Any], run: Run) -> None:
        afresh, current = run.best is None, self.scored(run.start(), run)
        if run.expired:
            return
        builder: Construction[Any] = run.use(Construction, self.construction)
        if afresh:
            current = min(current, self.scored(builder.complete([], 1), run), key=itemgetter(1))
        current = self.improved(current.solution, run)
        removals, accepts, rng = builder.removals(), self.acceptance.begin(run), run.rng
        wheel = _Wheel(removals, self.reaction)
        for _ in run.iterations():
            way, record, parts = wheel.spin(rng), run.best_value, builder.parts(current.solution)
            removed, kept = self._split(parts, removals[way](parts), rng)
            barred = set(removed[: math.ceil(self.barred * len(removed))])
            candidates = int(rng.integers(self.candidates)) + 1
            new = self.improved(builder.complete(kept, candidates, barred), run)
            if new.solution is None:
                break
            reward = _IDLE
            if moves_on(accepts, new, current):
                if not problem.same(new.cost, current.cost):
                    reward = _GAINED if new.cost < current.cost else _MOVED
                current = new
            wheel.reward(way, _RECORD if problem.better(run.best_value, record) else reward)
        run.attach("removals", wheel.table())

    def _split(
        self, parts: list[Any], scores: ArrayLike, rng: np.random.Generator
    ) -> tuple[list[Any], list[Any]]:
        """The parts to remove and those to keep. Each one's rank is scaled by a random factor."""
        order = np.lexsort((rng.random(len(parts)), np.asarray(scores)))
        ranks = np.log1p(np.arange(len(parts))) + self.noise * rng.standard_normal(len(parts))
        ordered = [parts[at] for at in order[ranks.argsort()].tolist()]
        count = int(rng.random() * min(self.strength, len(parts))) + 1
        return ordered[:count], ordered[count:]


class _Wheel:
    """A roulette wheel whose weights follow the rewards."""

    def __init__(self, names: Iterable[str], reaction: float) -> None:
        self._weights, self._reaction = dict.fromkeys(names, float(_MOVED)), reaction
        self._uses = dict.fromkeys(self._weights, 0)

    def spin(self, rng: np.random.Generator) -> str:
        return min(self._weights, key=lambda name: rng.exponential() / self._weights[name])

    def reward(self, name: str, amount: float) -> None:
        self._weights[name] += self._reaction * (amount - self._weights[name])
        self._uses[name] += 1

    def table(self) -> list[dict[str, Any]]:
        return [
            {"removal": name, "uses": self._uses[name], "weight": round(weight, 2)}
            for name, weight in self._weights.items()
        ]
