"""General methods, each written once against a capability."""

from loclab import hookimpl
from loclab_methods.acceptance import Better, Late, Metropolis, Threshold
from loclab_methods.alternating import Alternating
from loclab_methods.annealing import Annealing
from loclab_methods.bnb import BranchAndBound
from loclab_methods.descent import Descent
from loclab_methods.grasp import Grasp
from loclab_methods.ils import Ils
from loclab_methods.lns import Lns
from loclab_methods.memetic import Memetic
from loclab_methods.milp import Milp
from loclab_methods.portfolio import Portfolio
from loclab_methods.sequence import Sequence
from loclab_methods.subgradient import Subgradient
from loclab_methods.tabu import Tabu
from loclab_methods.vns import Vns

__all__ = [
    "Alternating",
    "Annealing",
    "BranchAndBound",
    "Descent",
    "Milp",
    "Subgradient",
    "Tabu",
    "Vns",
]


@hookimpl
def register_solvers() -> list[type]:
    searches = [Descent, Tabu, Vns, Annealing, Ils, Grasp, Lns, Memetic, Alternating]
    return [*searches, Subgradient, BranchAndBound, Milp, Sequence, Portfolio]


@hookimpl
def register_acceptances() -> list[type]:
    return [Better, Threshold, Metropolis, Late]
