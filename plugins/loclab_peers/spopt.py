"""PySAL's spopt as a baseline."""

import math
import tempfile
import warnings
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from loclab import Floats, InputError, LinearProgram, Offers, Run, Solver, Stop, param
from loclab_classic import MaxCover, PCenter, PMedian, SetCover
from loclab_classic.set_cover.incidence import incidence_of
from loclab_methods.highs import minimised
from loclab_methods.relay import unless_expired
from loclab_peers.extra import importing, require_installed

Classic = PMedian | PCenter | MaxCover | SetCover

_LARGEST_COST = 1e12
_CBC_SHARE = 0.9
"""CBC tells of its solution only when it ends, so it must end before the run does."""


@dataclass(frozen=True)
class Spopt(Solver):
    """spopt's integer programmes through PuLP, on one thread and with no gap allowed.

    The whole solve is one iteration.
    """

    name = "spopt"
    fits = (PMedian, PCenter, MaxCover, SetCover)
    default_stop = Stop(seconds=600)

    engine: Literal["highs", "cbc"] = param("highs", "the MILP solver behind PuLP")

    def check(self, problem: Any, offers: Offers) -> None:
        require_installed(self.name, "spopt", "pulp")
        if isinstance(problem, SetCover):
            if problem.spare or np.ptp(problem.opening[problem.free]):
                raise InputError(f"solver '{self.name}' covers every client, at equal costs alone")
        elif not isinstance(problem, MaxCover) and problem.largest_cost > _LARGEST_COST:
            raise InputError(f"solver '{self.name}' needs finite costs within {_LARGEST_COST:g}")

    def solve(self, problem: Classic, run: Run) -> None:
        with importing():
            from spopt import locate

        if not run.advance():
            return
        if isinstance(problem, SetCover) and (reason := problem.obstacle()):
            run.prove_infeasible(reason)
            return
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            seconds = run.seconds
            model = unless_expired(run, partial(_model, locate, problem))
            if model is not None and self.engine == "highs":
                _by_highs(model, problem, run)
            elif model is not None:
                _by_cbc(model, problem, run, building=run.seconds - seconds)


def _by_highs(model: Any, problem: Classic, run: Run) -> None:
    """PuLP's own call would ignore HiGHS's errors, and hold back its solutions until the end."""
    if (program := unless_expired(run, partial(_program, model.problem))) is None:
        return
    columns, chosen = [site.index for site in model.fac_vars], np.zeros(0)
    with minimised(program, 1, run, mip_rel_gap=0.0) as findings:
        for kind, content in findings:
            if kind == "solution":
                _report(problem, run, chosen := content[columns], proved=False)
            elif kind == "optimal":
                _report(problem, run, chosen, proved=True)
            elif kind == "infeasible":
                raise RuntimeError("HiGHS calls spopt's model infeasible, which it is not")


def _by_cbc(model: Any, problem: Classic, run: Run, building: float) -> None:
    """Writing the model for CBC takes no longer than `building` it did."""
    import pulp

    seconds = max(_CBC_SHARE * run.seconds_left - building, run.seconds_left / 2)
    limit = seconds if seconds < math.inf else None
    engine = pulp.PULP_CBC_CMD(msg=False, threads=1, gapRel=0, timeLimit=limit)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as engine.tmpDir:
        solve, kill = partial(model.problem.solve, engine), partial(_kill_users, engine.tmpDir)
        if unless_expired(run, solve, kill) is None:
            return
    status = model.problem.sol_status
    if status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
        chosen = np.array([site.value() or 0 for site in model.fac_vars])
        _report(problem, run, chosen, proved=status == pulp.LpSolutionOptimal)
    else:
        run.note(f"CBC ended with the status '{pulp.LpSolution[status]}'.")


def _report(problem: Classic, run: Run, chosen: Floats, *, proved: bool) -> None:
    sites = problem.free[chosen > 0.5]
    scored = problem.evaluate(sites)
    if scored.feasible:
        run.report(sites, scored.value)
        if proved:
            run.prove_optimal()
    elif proved and isinstance(problem, PMedian | PCenter) and len(sites) == problem.p:
        run.prove_infeasible(problem.why_infeasible())


def _kill_users(folder: str) -> None:
    """End the processes of ours that were given a file in this folder."""
    import psutil

    for child in psutil.Process().children():
        with suppress(psutil.Error):
            if any(word.startswith(folder) for word in child.cmdline()):
                child.kill()


def _program(model: Any) -> LinearProgram:
    """The minimisation that PuLP hands to HiGHS. Each variable learns its column as `index`."""
    import pulp
    from scipy import sparse

    engine = pulp.HiGHS(msg=False)
    engine.createAndConfigureSolver(model)
    engine.buildSolverModel(model)
    handed = model.solverModel.getLp()
    entries = handed.a_matrix_
    layout = sparse.csr_array if entries.format_.name == "kRowwise" else sparse.csc_array
    shape = handed.num_row_, handed.num_col_
    return LinearProgram(
        costs=np.array(handed.col_cost_),
        matrix=layout((entries.value_, entries.index_, entries.start_), shape),
        row_lower=np.array(handed.row_lower_),
        row_upper=np.array(handed.row_upper_),
        lower=np.array(handed.col_lower_),
        upper=np.array(handed.col_upper_),
        integer=np.array([kind.name == "kInteger" for kind in handed.integrality_]),
    )


def _model(locate: Any, problem: Classic) -> Any:
    """spopt's model of the choice among the free sites, with the open ones folded into the data."""
    if isinstance(problem, MaxCover):
        members, weights, _ = problem.remainder()
        return locate.MCLP.from_cost_matrix(1.0 - members.T, _near_one(weights), 0.5, problem.p)
    if isinstance(problem, SetCover):
        return locate.LSCP.from_cost_matrix(1.0 - incidence_of(problem).matrix.toarray(), 0.5)
    charges = problem.charges()
    costs = _near_one(np.minimum(charges.costs, charges.fallback[:, None]) - charges.least.min())
    if isinstance(problem, PCenter):
        return locate.PCenter.from_cost_matrix(costs, problem.p)
    return locate.PMedian.from_cost_matrix(costs, np.ones(len(costs)), problem.p)


def _near_one(values: Floats) -> Floats:
    """Scale tiny values up, or the engine's absolute tolerances would swallow them."""
    return values / min(1.0, np.median(values[values > 0])) if values.any() else values
