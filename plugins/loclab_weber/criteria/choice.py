"""The choice of a criterion."""

from loclab_weber.criteria.base import Criterion
from loclab_weber.criteria.minimax import Minimax
from loclab_weber.criteria.minisum import Minisum
from loclab_weber.problem import PlaneWeber


def criterion_of(problem: PlaneWeber) -> Criterion:
    return Minimax(problem) if problem.criterion == "minimax" else Minisum(problem)
