"""Checks of a neighbourhood against the problem's plain evaluation."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from loclab.core.neighborhood import Move, Neighborhood, TabuList
from loclab.core.problem import Problem
from loclab.core.referee import honest
from loclab.core.run import Run
from loclab.core.stop import Stop
from loclab.registry import registry
from loclab.testing.failure import require


def check_neighborhood(
    neighborhood: type[Neighborhood[Any]],
    problem: Problem[Any],
    settings: Mapping[str, Any] | None = None,
    rounds: int = 5,
) -> None:
    """Walk at random through every operation, comparing values with full evaluation."""
    fault = "the instance leaves nothing to choose, so it has no moves to check"
    require(problem.only_solution() is None, f"neighborhood '{neighborhood.name}'", fault)
    run = Run(problem, Stop(), offers=[neighborhood, *registry().offers(type(problem))])
    walk = _Walk(run.use(Neighborhood, settings=settings), run)
    for _ in range(rounds):
        walk.round()


class _Walk:
    def __init__(self, moves: Neighborhood[Any], run: Run) -> None:
        self.moves, self.run, self.problem = moves, run, run.problem
        self.subject = f"neighborhood '{moves.name}'"
        self.was_feasible = False

    def round(self) -> None:
        moves, worst = self.moves, self.problem.sense.worst
        self.was_feasible = False
        moves.reset(self.problem.start(self.run.rng))
        self.verify("reset")
        self.was_feasible = False
        moves.restart()
        self.verify("restart")
        for share in (1.0, 0.5):
            self.make(moves.sample(), "sample")
            self.make(moves.scan(worst, share=share), "scan")
        self.check_threshold()
        self.check_tabu()
        self.check_checkpoint()
        moves.anneal(abs(moves.value) / 20 if np.isfinite(moves.value) else 1.0, 10)
        self.verify("anneal")
        before = moves.value
        moves.descend()
        self.verify("descend")
        fell_back = self.problem.better(before, moves.value)
        require(not fell_back, self.subject, f"descend went from {before} to {moves.value}")

    def make(self, move: Move | None, origin: str) -> None:
        if move is None:
            return
        moves, attributes = self.moves, (*move.leaving, *move.entering)
        in_range = all(0 <= attribute < moves.attributes for attribute in attributes)
        require(in_range, self.subject, f"attributes {attributes} exceed {moves.attributes - 1}")
        moves.apply(move)
        kept = not moves.exact or self.problem.same(move.value, moves.value)
        require(kept, self.subject, f"{origin} promised {move.value}, and apply gave {moves.value}")
        self.verify(f"a move from {origin}")

    def verify(self, after: str) -> None:
        moves, problem, run = self.moves, self.problem, self.run
        if moves.exact:
            scored = problem.evaluate(moves.solution())
            broken = "; ".join(scored.violations)
            stays = scored.feasible or not self.was_feasible
            require(stays, self.subject, f"{after} made the solution infeasible: {broken}")
            agrees = not scored.feasible or honest(problem, moves.value, scored)
            fault = f"after {after} its value is {moves.value}, and evaluate gives {scored.value}"
            require(agrees, self.subject, fault)
            self.was_feasible = scored.feasible
        moves.report()
        if run.best is not None:
            scored = problem.evaluate(run.best)
            require(scored.feasible, self.subject, f"{after} reported an infeasible solution")
            fault = f"{after} reported {run.best_value}, and evaluate gives {scored.value}"
            require(honest(problem, run.best_value, scored), self.subject, fault)

    def check_threshold(self) -> None:
        beat = self.moves.value
        if move := self.moves.scan(beat):
            worse = self.problem.better(beat, move.value)
            require(not worse, self.subject, f"scan gave {move.value} when asked to beat {beat}")

    def check_tabu(self) -> None:
        moves, worst = self.moves, self.problem.sense.worst
        if not (free := moves.scan(worst)):
            return
        until = np.zeros(moves.attributes, dtype=np.int64)
        until[[*free.leaving, *free.entering]] = 2
        if move := moves.scan(worst, TabuList(until, 1, -worst)):
            tabu = until[[*move.leaving, *move.entering]].any()
            require(not tabu, self.subject, "scan returned a tabu move")

    def check_checkpoint(self) -> None:
        moves, problem = self.moves, self.problem
        held = moves.solution()
        checkpoint, value, encoded = moves.save(), moves.value, problem.encode(held)
        for _ in range(2):
            moves.shake(moves.size)
            self.verify("shake")
            require(problem.encode(held) == encoded, self.subject, "solution() is not a copy")
            self.was_feasible = False
            moves.restore(checkpoint)
            back = not moves.exact or problem.same(value, moves.value)
            require(back, self.subject, f"restore gave {moves.value} in place of {value}")
            self.verify("restore")
