"""Checks of a construction against the problem's plain evaluation."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from loclab.core.construction import Construction
from loclab.core.problem import Problem
from loclab.core.run import Run
from loclab.core.stop import Stop
from loclab.registry import registry
from loclab.testing.failure import require

_GROWTH = 100
"""A partial solution with this many times the parts of a random one will never be complete."""


def check_construction(
    construction: type[Construction[Any]], problem: Problem[Any], rounds: int = 5
) -> None:
    """Take random solutions apart in every way, and complete what is left, or nothing."""
    run = Run(problem, Stop(), offers=[construction, *registry().offers(type(problem))])
    site = _Site(run.use(Construction))
    for _ in range(rounds):
        site.round()
    fault = "none of the solutions that it completed is feasible, though random ones are"
    require(site.built_feasible or not all(site.feasible_starts), site.subject, fault)


class _Site:
    def __init__(self, builder: Construction[Any]) -> None:
        self.builder, self.problem, self.rng = builder, builder.problem, builder.run.rng
        self.subject = f"construction '{builder.name}'"
        self.feasible_starts: list[bool] = []
        self.built_feasible = False

    def round(self) -> None:
        builder, problem = self.builder, self.problem
        start = problem.start(self.rng)
        encoded, parts = problem.encode(start), builder.parts(start)
        listed = isinstance(parts, list) and all(isinstance(part, Hashable) for part in parts)
        require(listed, self.subject, "parts must give a list of hashable parts")
        self.feasible_starts.append(self.check_round_trip(start))
        self.check_completion([], len(parts))
        require(builder.removals(), self.subject, "it has no way to remove parts")
        for name, removal in builder.removals().items():
            scores = self.numbers(removal(parts.copy()), len(parts), f"removal '{name}'")
            kept = [parts[at] for at in scores.argsort()[(len(parts) + 1) // 2 :]]
            self.check_completion(kept, len(parts))
        require(problem.encode(start) == encoded, self.subject, "it changed the solution given")

    def check_round_trip(self, solution: Any) -> bool:
        """Returns whether the solution is feasible."""
        before, parts = self.problem.evaluate(solution), self.builder.parts(solution)
        shuffled = [parts[at] for at in self.rng.permutation(len(parts))]
        after = self.problem.evaluate(self.builder.assemble(shuffled))
        kept = after.feasible and not self.problem.better(before.value, after.value)
        fault = (
            f"a solution scores {before.value}, and {after.value} once its parts are shuffled and "
            f"assembled. {'; '.join(after.violations)}"
        )
        require(kept or not before.feasible, self.subject, fault.strip())
        return before.feasible

    def check_completion(self, kept: list[Any], size: int) -> None:
        builder, partial = self.builder, kept.copy()
        while True:
            parts, prices = builder.extensions(given := partial.copy())
            require(given == partial, self.subject, "extensions changed the partial solution")
            if not len(parts):
                break
            partial.append(parts[self.numbers(prices, len(parts), "extensions").argmin()])
            require(len(partial) < _GROWTH * (size + 10), self.subject, "extensions never end")
        for solution in (builder.assemble(partial), builder.complete(given := kept.copy(), 2)):
            self.built_feasible |= self.check_round_trip(solution)
        require(given == kept, self.subject, "complete changed the partial solution")

    def numbers(self, given: Any, count: int, source: str) -> Any:
        numbers = np.asarray(given, dtype=np.float64)
        fault = f"{source} must give a number for each of {count} parts, not {given}"
        require(numbers.shape == (count,) and not np.isnan(numbers).any(), self.subject, fault)
        return numbers
