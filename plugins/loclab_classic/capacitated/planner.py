"""The way from a problem to the methods' arrays, and back."""

import numpy as np

from loclab import Bools, Run
from loclab_classic.capacitated.plan import Plan
from loclab_classic.capacitated.plant import Layout, plant_of
from loclab_classic.capacitated.problem import AllocationProblem
from loclab_classic.capacitated.serving.server import Server


class Planner:
    """The plant's clients are the needy ones. Its sites are the free ones, then the open ones."""

    def __init__(self, problem: AllocationProblem, run: Run) -> None:
        self._problem, self._run = problem, run
        self._clients, self._sites = problem.needy.nonzero()[0], problem.serving(problem.free)
        costs = problem.paid
        if len(self._clients) < len(costs) or len(problem.free) < len(problem.sites):
            costs = costs[np.ix_(self._clients, self._sites)]
        self.plant = plant_of(
            costs,
            problem.demands[self._clients],
            problem.capacities[self._sites],
            problem.opening[self._sites],
            standing=np.arange(len(self._sites)) >= len(problem.free),
            number=-1 if problem.p is None else problem.p + len(problem.opened),
            single=bool(problem.single_source),
        )
        self.server = Server(self.plant, run)
        self._columns = np.full(len(problem.sites) + 1, -1)
        self._columns[self._sites] = np.arange(len(self._sites))

    def plan(self, layout: Layout) -> Plan:
        new = self._sites[layout.is_open & ~self.plant.standing]
        return Plan(new, self._clients[layout.clients], self._sites[layout.sites], layout.shares)

    def layout(self, plan: Plan, is_open: Bools | None = None) -> Layout:
        """One that is no worse than the plan, or else one for other sites that starts from it."""
        if is_open is None:
            is_open = self.plant.standing.copy()
            is_open[self._columns[plan.sites]] = True
        sources = plan.main_sources(len(self._problem.clients))[self._clients]
        return self.server.serve(is_open, self._columns[sources])

    def report(self, layout: Layout) -> None:
        if self._run.improves(layout.value):
            self._run.report(self.plan(layout), layout.value)
