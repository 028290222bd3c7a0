"""Checks of a recombination on pairs of random solutions."""

import math
from typing import Any

from loclab.core.problem import Problem
from loclab.core.recombination import PlainRecombination, Recombination
from loclab.core.run import Run
from loclab.core.stop import Stop
from loclab.registry import registry
from loclab.testing.failure import require


def check_recombination(
    recombination: type[Recombination[Any]], problem: Problem[Any], rounds: int = 5
) -> None:
    """The distance is one, paths lead to their guide, and parents stay as they are."""
    subject = f"recombination '{recombination.name}'"
    inherited = recombination.offspring, recombination.path
    defined = inherited != (Recombination.offspring, Recombination.path)
    require(defined, subject, "it defines neither offspring nor path")
    run = Run(problem, Stop(), offers=[recombination, *registry().offers(type(problem))])
    mating: Recombination[Any] = run.use(Recombination)
    feasible_parents, feasible_child = True, False
    for _ in range(rounds):
        one, other = parents = problem.start(run.rng), problem.start(run.rng)
        encoded = [problem.encode(parent) for parent in parents]
        _check_distance(mating, one, other, subject)
        _check_path(mating, one, other, subject)
        feasible_parents &= all(problem.evaluate(parent).feasible for parent in parents)
        feasible_child |= problem.evaluate(mating.offspring(one, other)).feasible
        problem.evaluate(mating.offspring(one, one))
        intact = encoded == [problem.encode(parent) for parent in parents]
        require(intact, subject, "it changed a parent")
    require(feasible_child or not feasible_parents, subject, "no offspring was feasible")


def _check_distance(mating: Recombination[Any], one: Any, other: Any, subject: str) -> None:
    there, back = mating.distance(one, other), mating.distance(other, one)
    fault = f"the distance is {there} one way, and {back} the other"
    require(0 <= there < math.inf and math.isclose(there, back), subject, fault)
    require(mating.distance(one, one) == 0, subject, "a solution is at a distance from itself")
    values = [mating.problem.evaluate(solution).value for solution in (one, other)]
    fault = f"solutions that score {values[0]} and {values[1]} are at the distance 0"
    require(there or mating.problem.same(*values), subject, fault)


def _check_path(mating: Recombination[Any], start: Any, guide: Any, subject: str) -> None:
    problem, left, passed = mating.problem, mating.distance(start, guide), []
    for step in mating.steps(start, guide) if isinstance(mating, PlainRecombination) else ():
        require(mating.distance(step, guide) < left, subject, "a step is no nearer to the guide")
    for solution, price in mating.path(start, guide):
        before, left = left, mating.distance(solution, guide)
        fault = f"the path went from the distance {before} to {left}, not nearer to the guide"
        require(left < before, subject, fault)
        require(left > 0, subject, "the path must end before the guide")
        require(not math.isnan(price), subject, "a price on the path is not a number")
        passed.append((solution, problem.encode(solution)))
    distinct = all(problem.encode(solution) == encoded for solution, encoded in passed)
    require(distinct, subject, "the path's solutions are not new objects")
