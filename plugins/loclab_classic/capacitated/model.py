"""The strong linear model."""

import numpy as np

from loclab import Floats, LinearModel, LinearProgram
from loclab_classic.capacitated.plan import Plan
from loclab_classic.capacitated.planner import Planner
from loclab_classic.capacitated.plant import layout_of
from loclab_classic.capacitated.problem import AllocationProblem, CapacitatedPMedian
from loclab_methods.milp import require_room

_DEAREST = 1e12
"""HiGHS fails on far larger coefficients. Capping one only relaxes the model."""


class StrongModel(LinearModel[AllocationProblem]):
    """A binary for each site, and for each pair in reach a share that is at most that binary.

    The open sites must also hold the total demand, a row from which a solver derives cuts.
    """

    name = "strong"
    fits = CapacitatedPMedian

    def program(self) -> LinearProgram:
        from scipy import sparse

        self._planner = Planner(self.problem, self.run)
        plant = self._planner.plant
        (clients, sites), reached = plant.costs.shape, plant.costs < np.inf
        require_room(self, 4 * int(reached.sum()))
        self._arcs = served, serving = reached.nonzero()
        arcs, columns = np.arange(len(served)), sites + len(served)

        def by(ends: np.ndarray, count: int, values: Floats) -> sparse.csr_array:
            self.keep_time()
            return sparse.csr_array((values, (ends, arcs)), shape=(count, len(arcs)))

        # A power of two brings the demands near 1, and leaves simple fractions simple.
        unit = 2.0 ** np.round(np.log2(plant.demands.mean() or 1))
        unit = 1.0 if 1 <= unit <= 1024 else unit
        demands, ones = plant.demands / unit, np.ones(len(arcs))
        limits = self.problem.capacities[self.problem.serving(self.problem.free)] / unit
        is_whole = not (plant.demands % 1).any()
        capacities = plant.capacities / unit if is_whole else np.minimum(limits, demands.sum())
        number = (0, sites) if plant.number < 0 else (plant.number, plant.number)
        need = demands.sum()
        blocks = [
            (None, by(served, clients, ones), 1, 1),
            (sparse.diags_array(-capacities), by(serving, sites, demands[served]), -np.inf, 0),
            (-by(serving, sites, ones).T, sparse.eye_array(len(arcs)), -np.inf, 0),
            (sparse.csr_array(capacities[None]), None, need, np.inf),
            (sparse.csr_array(np.ones((1, sites))), None, *number),
        ]
        heights = [clients, sites, len(arcs), 1, 1]
        least = np.nan_to_num(plant.costs.min(axis=1), posinf=0)
        costs = np.r_[plant.opening, plant.costs[reached] - least[served]]
        scale = float(np.quantile(costs[costs > 0], 0.1, method="lower")) if costs.any() else 1.0
        self.keep_time()
        return LinearProgram(
            costs=np.minimum(costs / scale, _DEAREST),
            matrix=sparse.block_array([block[:2] for block in blocks], format="csr"),
            row_lower=np.repeat([float(block[2]) for block in blocks], heights),
            row_upper=np.repeat([float(block[3]) for block in blocks], heights),
            lower=np.r_[plant.standing, np.zeros(len(arcs))],
            upper=np.ones(columns),
            integer=(np.arange(columns) < sites) | plant.single,
            scale=scale,
            offset=float(least.sum()),
        )

    def decode(self, values: Floats) -> Plan:
        plant, server = self._planner.plant, self._planner.server
        is_open, taken = np.split(values > 0.5, [len(plant.opening)])
        if not plant.single:
            return self._planner.plan(server.serve(is_open))
        clients, sites = (ends[taken] for ends in self._arcs)
        return self._planner.plan(layout_of(plant, is_open, clients, sites, np.ones(len(sites))))

    def why_infeasible(self) -> str:
        return self.problem.why_infeasible()
