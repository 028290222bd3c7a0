"""General methods, each written once against a capability."""

from loclab import hookimpl
from loclab_methods.alternating import Alternating
from loclab_methods.annealing import Annealing
from loclab_methods.bnb import BranchAndBound
from loclab_methods.descent import Descent
from loclab_methods.milp import Milp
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
    return [Descent, Tabu, Vns, Annealing, Alternating, Subgradient, BranchAndBound, Milp]
