"""FasterPAM from the kmedoids package as a baseline."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from loclab import InputError, Offers, Run, Solver, Stop
from loclab_classic import PMedian
from loclab_peers.extra import importing, require_installed


@dataclass(frozen=True)
class FasterPam(Solver):
    """FasterPAM (Schubert and Rousseeuw) on one thread. An iteration is a run from a random start.

    It clusters: the clients must be the sites, each at cost 0 from itself, and all within reach.
    """

    name = "fasterpam"
    fits = PMedian
    default_stop = Stop(seconds=10, stall=100)

    def check(self, problem: Any, offers: Offers) -> None:
        require_installed(self.name, "kmedoids")
        costs = problem.costs
        needs = {
            "the clients to be the sites, each at cost 0 from itself": (
                costs.shape[0] == costs.shape[1] and not costs.diagonal().any()
            ),
            "finite costs of at least 0": costs.min() >= 0 and costs.max() < np.inf,
            "no open or closed sites": len(problem.free) == len(problem.sites),
        }
        for need, met in needs.items():
            if not met:
                raise InputError(f"solver '{self.name}' needs {need}")

    def solve(self, problem: PMedian, run: Run) -> None:
        with importing():
            import kmedoids

        # It reads a site's column at a time, so column order makes it several times faster.
        costs = np.multiply(problem.costs, problem.weights[:, None], order="F")
        if problem.p == 1:
            costs = costs.T  # its shortcut for one medoid takes the rows for the sites
        for iteration in run.iterations():
            start = run.start() if iteration == 1 else problem.start(run.rng)
            found = kmedoids.fasterpam(costs, start.astype(np.uintp), n_cpu=1)
            run.report(found.medoids.astype(np.int64), found.loss)
