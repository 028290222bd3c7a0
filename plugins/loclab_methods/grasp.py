"""The greedy randomised adaptive search procedure."""

from dataclasses import dataclass
from typing import Any

from loclab import Construction, Offers, Problem, Range, Run, Stop, choose, param
from loclab_methods.improving import Improving


@dataclass(frozen=True)
class Grasp(Improving):
    """Greedy randomised adaptive search (after Feo and Resende).

    An iteration builds a solution from nothing and improves it. It draws how many of the cheapest
    parts each choice is made among, so that greedy constructions come first and looser ones follow.
    """

    name = "grasp"
    needs = (Construction,)
    default_stop = Stop(seconds=10, stall=200)
    step_stop = Stop(iterations=1)

    construction: str | None = param(None, "by default the problem's first")
    candidates: int = param(
        5, "the most parts that a choice is made among", least=1, tune=Range(2, 100, log=True)
    )

    def check(self, problem: Problem[Any], offers: Offers) -> None:
        choose(offers, Construction, self.construction, problem.name)

    def solve(self, problem: Problem[Any], run: Run) -> None:
        self.scored(run.start(), run)  # A construction may outlast the time limit.
        if run.expired:
            return
        builder: Construction[Any] = run.use(Construction, self.construction)
        for count in run.iterations():
            candidates = int(run.rng.integers(min(count, self.candidates))) + 1
            self.improved(builder.complete([], candidates), run)
