"""The alternating heuristic for leader-follower problems."""

from dataclasses import dataclass
from typing import Any

from loclab import BestResponse, Problem, Range, Run, Solver, Stop, param


@dataclass(frozen=True)
class Alternating(Solver):
    """Leader and follower take turns at answering each other as well as they can.

    An iteration is one round. The turns soon go in circles, so they restart at random.
    """

    name = "alternating"
    needs = (BestResponse,)
    default_stop = Stop(seconds=10, stall=500)

    refine: bool = param(True, "recentre each leader site among its clients", tune=[True, False])
    patience: int = param(
        20, "idle rounds before a random restart", least=1, tune=Range(2, 500, log=True)
    )

    def solve(self, problem: Problem[Any], run: Run) -> None:
        players: BestResponse[Any] = run.use(BestResponse)
        leader, best, idle = run.start(), problem.sense.worst, 0
        for _ in run.iterations():
            follower, value = players.follow(leader)
            run.report(leader, value)
            best, idle = (value, 0) if problem.better(value, best) else (best, idle + 1)
            if idle >= self.patience:
                leader, best = problem.start(run.rng), problem.sense.worst
            elif not run.stopped_by:
                leader = players.lead(follower)
                if self.refine:
                    leader = players.refine(leader)
