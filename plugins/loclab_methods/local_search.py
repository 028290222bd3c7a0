"""What the local searches share: the choice of a neighbourhood."""

from dataclasses import dataclass, fields
from typing import Any, ClassVar

from loclab import (
    InputError,
    Neighborhood,
    Offers,
    Problem,
    Run,
    Solver,
    build,
    choose,
    param,
    unknown,
)
from loclab_methods.chain import Chain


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
        moves = self._moves(run)
        moves.reset(run.start())
        moves.report()
        return moves

    def _moves(self, run: Run) -> Neighborhood[Any]:
        return run.use(Neighborhood, self.neighborhood, self.moves)


@dataclass(frozen=True)
class ChainedSearch(LocalSearch):
    """One that only shakes and descends, and so can take a list of neighbourhoods."""

    neighborhood: str | tuple[str, ...] | None = param(  # type: ignore[assignment]
        None, "the move set, or a list to use in order; by default the problem's first"
    )

    def check(self, problem: Problem[Any], offers: Offers) -> None:
        if not isinstance(self.neighborhood, tuple):
            return super().check(problem, offers)
        if not self.neighborhood:
            raise InputError("solver.neighborhood is an empty list")
        shares = [self._share(offers, name, problem) for name in self.neighborhood]
        for key in self.moves.keys() - {key for _, known in shares for key in known}:
            raise unknown("setting", key, [k for _, known in shares for k in known], "solver.moves")
        for settings, known in shares:
            build(settings, self._among(known), "solver.moves")
        return None

    def _moves(self, run: Run) -> Neighborhood[Any]:
        if not isinstance(self.neighborhood, tuple):
            return super()._moves(run)
        members: list[Neighborhood[Any]] = []
        for name in self.neighborhood:
            _, known = self._share(run.capabilities, name, run.problem)
            members.append(run.use(Neighborhood, name, self._among(known)))
        return Chain(members) if len(members) > 1 else members[0]

    def _share(self, offers: Offers, name: str, problem: Problem[Any]) -> tuple[type, list[str]]:
        """A neighbourhood's class of settings, and their names. It takes those of `moves`."""
        settings = choose(offers, Neighborhood, name, problem.name).Settings
        return settings, [each.name for each in fields(settings)]

    def _among(self, known: list[str]) -> dict[str, Any]:
        return {key: value for key, value in self.moves.items() if key in known}
