"""The conformance kit: what every plugin, built-in or not, must pass. Use small instances.

Each check raises `NonconformanceError`, an AssertionError, with what went wrong.
"""

from typing import Any

from loclab.core.construction import Construction
from loclab.core.neighborhood import Neighborhood
from loclab.core.problem import Problem
from loclab.core.recombination import Recombination
from loclab.registry import registry
from loclab.testing.constructions import check_construction
from loclab.testing.failure import NonconformanceError
from loclab.testing.neighborhoods import check_neighborhood
from loclab.testing.problems import check_problem
from loclab.testing.recombinations import check_recombination
from loclab.testing.solvers import check_capability, check_solver

__all__ = [
    "NonconformanceError",
    "check_all",
    "check_capability",
    "check_construction",
    "check_neighborhood",
    "check_problem",
    "check_recombination",
    "check_solver",
]


def check_all(problem: Problem[Any], optimum: float | None = None) -> None:
    """Check a problem with every registered capability that it has, and its default solver."""
    check_problem(problem)
    searched = problem.only_solution() is None  # Else no run ever builds a capability.
    for offer in registry().offers(type(problem)) if searched else ():
        if issubclass(offer, Neighborhood):
            check_neighborhood(offer, problem)
        if issubclass(offer, Construction):
            check_construction(offer, problem)
        if issubclass(offer, Recombination):
            check_recombination(offer, problem)
        check_capability(offer, problem, optimum)
    check_solver(problem.default_solver, problem, optimum)
