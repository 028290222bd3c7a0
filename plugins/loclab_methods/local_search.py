"""What the local searches share: the choice of a neighbourhood."""

from dataclasses import dataclass
from typing import Any, ClassVar

from loclab import Neighborhood, Offers, Problem, Run, Solver, build, choose, param


@dataclass(frozen=True)
class LocalSearch(Solver):
    needs: ClassVar[tuple[type, ...]] = (Neighborhood,)

    neighborhood: str | None = param(None, "the move set; by default the problem's first")
    moves: dict[str, Any] = param({}, "settings of the move set, as in solver.moves.k=2")

    def check(self, problem: Problem[Any], offers: Offers) -> None:
        chosen = choose(offers, Neighborhood, self.neighborhood, problem.name)
        build(chosen.Settings, self.moves, "solver.moves")

    def begin(self, run: Run) -> Neighborhood[Any]:
        """The chosen neighbourhood, standing at the run's start solution."""
        moves: Neighborhood[Any] = run.use(Neighborhood, self.neighborhood, self.moves)
        moves.reset(run.start())
        moves.report()
        return moves
