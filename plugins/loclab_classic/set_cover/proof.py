"""HiGHS on what is left of a cover, asked only for solutions that beat the best one."""

import math
from typing import Any

from loclab import Run
from loclab_classic.set_cover.incidence import Incidence, simplified
from loclab_classic.set_cover.models import covering_program
from loclab_methods.highs import EXACT, minimised

_AGREEMENT = 1e-6
"""How far HiGHS's values may stray from the true ones, in the program's units."""


def prove(left: Incidence, run: Run) -> None:
    """`left` must hold an optimum, unless the run's best solution is one."""
    problem: Any = run.problem
    if not left.spare and not left.matrix.sum(axis=1).all():
        return run.prove_optimal()
    left = simplified(left, run)
    program = covering_program(left, float(problem.opening[left.taken].sum()))

    def submit(columns: Any) -> None:
        if (scored := problem.evaluate(sites := left.solution(columns))).feasible:
            run.report(sites, scored.value)

    def bound(minimum: float, sign: int) -> float:
        slack = _AGREEMENT * max(1.0, abs(minimum))
        return program.scale * (minimum + sign * slack) + program.offset

    if not left.matrix.nnz:
        submit([])
        return run.prove_optimal()
    cutoff, nodes = (run.best_value - 0.5 * problem.integral - program.offset) / program.scale, 0
    with minimised(program, 1, run, objective_bound=cutoff, **EXACT) as findings:
        for kind, content in findings:
            if kind == "solution":
                submit(content[: len(left.costs)] > 0.5)
            elif kind == "progress":
                while nodes < content[0] and run.advance():
                    nodes += 1
                if math.isfinite(content[1]):
                    run.report_bound(min(run.best_value, bound(min(cutoff, content[1]), -1)))
            elif kind == "infeasible" or not run.improves(bound(content, 1)):
                run.prove_optimal()
            if run.stopped_by:
                break
    return None
