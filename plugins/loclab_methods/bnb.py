"""Branch and bound."""

from dataclasses import dataclass
from typing import Any, Literal

from loclab import (
    Branching,
    Neighborhood,
    Offers,
    Part,
    Problem,
    Run,
    Solver,
    Stop,
    build,
    choose,
    param,
)
from loclab_methods.frontier import Frontier
from loclab_methods.tabu import Tabu

_WARM_SHARE = 0.25


@dataclass(frozen=True)
class BranchAndBound(Solver):
    """Prove the optimum by branch and bound; stopped early, give a solution and a valid bound.

    An iteration expands one node, or one small subtree. `dive-then-best` goes depth-first until a
    branch ends, and then on from the best open bound.
    """

    name = "bnb"
    needs = (Branching,)
    default_stop = Stop(seconds=600)

    branching: str | None = param(None, "the branching scheme; by default the problem's first")
    tree: dict[str, Any] = param({}, "settings of the scheme, as in solver.tree.bound=lp")
    strategy: Literal["depth-first", "best-first", "dive-then-best"] | None = param(
        None,
        "the order of nodes; by default the scheme's choice",
        tune=["depth-first", "best-first", "dive-then-best"],
    )
    warm_start: int | Part | None = param(
        None,
        "a solver to run first, or iterations of tabu search; by default the scheme's choice",
        least=0,
    )
    open_nodes: int = param(50_000, "past this many open nodes, go depth-first", least=1)

    def check(self, problem: Problem[Any], offers: Offers) -> None:
        chosen = choose(offers, Branching, self.branching, problem.name)
        build(chosen.Settings, self.tree, "solver.tree")

    def solve(self, problem: Problem[Any], run: Run) -> None:
        tree: Branching[Any] = run.use(Branching, self.branching, self.tree)
        warm_start = tree.warm_start if self.warm_start is None else self.warm_start
        if isinstance(warm_start, Part):
            stall = warm_start.default_stop.stall
            warm_start.or_stop(share=_WARM_SHARE, stall=stall).solve(problem, run)
        elif warm_start and run.offers(Neighborhood):
            Tabu().solve(problem, run.phase(iterations=warm_start, share=_WARM_SHARE))

        frontier = Frontier(problem.sense)
        if root := tree.root():
            frontier.push([root])
        self._search(tree, frontier, run)
        if run.best is None and not frontier:
            run.prove_infeasible(tree.why_infeasible())

    def _search(self, tree: Branching[Any], frontier: Frontier, run: Run) -> None:
        strategy, problem = self.strategy or tree.strategy, run.problem

        def promising(bound: float) -> bool:
            return run.improves(problem.tighten(bound))

        while promising(frontier.bound):
            run.report_bound(frontier.bound)
            if not run.advance():
                return
            while not promising((node := frontier.pop()).bound):
                continue
            children = [child for child in tree.expand(node) if promising(child.bound)]
            frontier.push(children)
            diving = strategy == "depth-first" or (strategy == "dive-then-best" and children)
            if not diving and len(frontier) < self.open_nodes:
                frontier.order_by_bound()
        frontier.clear()
        if run.best is not None:
            run.prove_optimal()
