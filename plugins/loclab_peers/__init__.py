"""Other people's solvers as baselines. Each library is imported only when its solver runs."""

from loclab import hookimpl
from loclab_peers.cpsat import Clauses, CpSat, CpSatModel
from loclab_peers.fasterpam import FasterPam
from loclab_peers.spopt import Spopt

__all__ = ["CpSat", "CpSatModel", "FasterPam", "Spopt"]


@hookimpl
def register_solvers() -> list[type]:
    return [Spopt, FasterPam, CpSat]


@hookimpl
def register_capabilities() -> list[type]:
    return [Clauses]
