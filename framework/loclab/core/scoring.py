"""A problem whose settings leave nothing to choose needs no solver."""

from loclab.core.errors import listing
from loclab.core.run import Run


def score_only_solution(run: Run) -> bool:
    """Report the problem's only solution with its proof. Returns whether it has just one."""
    problem = run.problem
    if (solution := problem.only_solution()) is None:
        return False
    run.note("There is nothing to choose, so the given solution is scored.")
    evaluation = problem.evaluate(solution)
    if evaluation.feasible:
        run.report(solution, evaluation.value)
        values = evaluation.claimable or [evaluation.value]
        run.report_bound(min(values, key=lambda value: problem.sense * value))
    else:
        run.prove_infeasible(listing(evaluation.violations, 3))
    return True
