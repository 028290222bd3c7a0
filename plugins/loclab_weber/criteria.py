"""The choice of a criterion."""

from loclab_weber.criterion import Criterion
from loclab_weber.minimax import Minimax
from loclab_weber.minisum import Minisum
from loclab_weber.problem import PlaneWeber


def criterion_of(problem: PlaneWeber) -> Criterion:
    return Minimax(problem) if problem.criterion == "minimax" else Minisum(problem)
