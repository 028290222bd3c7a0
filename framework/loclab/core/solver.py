"""Solvers and instance generators: frozen dataclasses of parameters with one method each."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from loclab.core.offers import Offers
from loclab.core.params import Component, Params
from loclab.core.problem import Problem
from loclab.core.run import Run
from loclab.core.stop import Stop


@dataclass(frozen=True)
class Solver(Component, ABC):
    """A method with its parameters. It keeps no state: what it finds goes to the run."""

    needs: ClassVar[tuple[type, ...]] = ()
    """The kinds of capability that it uses, such as Neighborhood."""
    fits: ClassVar[type | tuple[type, ...]] = Problem
    """The problem classes that it is written for."""
    default_stop: ClassVar[Stop] = Stop(seconds=10, stall=1000)
    """The rule when the user gives none. An exact method sets a time limit alone."""
    step_stop: ClassVar[Stop] = Stop(stall=20)
    """The rule when it is another solver's improvement step, and is given none."""

    @abstractmethod
    def solve(self, problem: Any, run: Run) -> None:
        """Work until `run` says stop, reporting solutions and bounds as they are found."""

    def check(self, problem: Problem[Any], offers: Offers) -> None:
        """Raise InputError if these parameters cannot work on this instance. Called before runs."""

    @classmethod
    def misfit(cls, problem: type[Problem[Any]], offers: Offers) -> str:
        """Why this solver cannot run on that kind of problem, or an empty string."""
        if not issubclass(problem, cls.fits):
            return f"solver '{cls.name}' is not written for problem '{problem.name}'"
        needs: tuple[Any, ...] = cls.needs
        for kind in needs:
            if not any(issubclass(offer, kind) for offer in offers):
                return f"solver '{cls.name}' needs a {kind.kind}, and '{problem.name}' offers none"
        return ""


@dataclass(frozen=True)
class Acceptance(Component, ABC):
    """A rule for when a search goes on from a new solution, and when from the one that it had."""

    @abstractmethod
    def begin(self, run: Run) -> Callable[[float, float], bool]:
        """The rule for one search, as `accepts(new, current)`. It may keep state between calls.

        Both are finite costs: objective values times `problem.sense`, so that less is better.
        """


@dataclass(frozen=True)
class Generator(Params, ABC):
    """A family of random instances."""

    name: ClassVar[str]

    @abstractmethod
    def generate(self, rng: np.random.Generator) -> dict[str, Any]:
        """One instance in the native JSON format, `problem` key included."""
