"""Branch and bound."""

import math
from dataclasses import dataclass
from functools import partial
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
_IDLE_SECONDS = 0.02
"""How long a thread without a node waits before it looks at its limits again."""


@dataclass(frozen=True)
class BranchAndBound(Solver):
    """Prove the optimum by branch and bound; stopped early, give a solution and a valid bound.

    An iteration expands one node, or one small subtree. `dive-then-best` goes depth-first until a
    branch ends, and then on from the best open bound. Where the scheme allows it, the run's threads
    all take from the same open nodes.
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
        shared = run.threads > 1 and tree.portable_nodes
        self._search(tree, frontier, run, run.threads if shared else math.inf)
        if shared and _promising(run, frontier.bound) and not run.stopped_by:
            run.together([partial(self._join, frontier)] * run.threads)
        if _promising(run, frontier.bound):
            return
        if run.best is None:
            run.prove_infeasible(tree.why_infeasible())
        else:
            run.prove_optimal()

    def _join(self, frontier: Frontier, run: Run) -> None:
        self._search(run.use(Branching, self.branching, self.tree), frontier, run, math.inf)

    def _search(self, tree: Branching[Any], frontier: Frontier, run: Run, most: float) -> None:
        """Expand nodes until none is promising, `most` are waiting or the run stops."""
        strategy, promising = self.strategy or tree.strategy, partial(_promising, run)
        with frontier.turn:
            while promising(bound := frontier.bound) and len(frontier) < most:
                run.report_bound(bound)
                if (node := frontier.pop(promising)) is None:
                    if run.stopped_by:
                        return
                    frontier.turn.wait(_IDLE_SECONDS)
                    continue
                if not run.advance():
                    frontier.push([node])
                    return
                children = [each for each in frontier.expand(node, tree) if promising(each.bound)]
                frontier.push(children)
                diving = strategy == "depth-first" or (strategy == "dive-then-best" and children)
                if not diving and len(frontier) < self.open_nodes:
                    frontier.order_by_bound()


def _promising(run: Run, bound: float) -> bool:
    return run.improves(run.problem.tighten(bound))
