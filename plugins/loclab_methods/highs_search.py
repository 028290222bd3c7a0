"""The calls to HiGHS. As a script, it makes them in a process of its own, so it needs no loclab.

A search sends pairs: ("solution", values), ("progress", (nodes, bound)), and at its end
("optimal", value) or ("infeasible", None) if it has a proof, or ("error", message).
"""

import os
import pickle
import sys
import threading
from collections.abc import Callable, Mapping
from typing import Any

import highspy
import numpy as np

_Status = highspy.HighsModelStatus
_AT_A_LIMIT = (_Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit)


def search(job: Mapping[str, Any], send: Callable[[Any], bool]) -> None:
    """Minimise. HiGHS ties its number of threads to the calling thread, so give it a new one."""
    highs, told = _loaded(**job), None

    def progress(event: Any) -> None:
        nonlocal told
        state = event.data_out.mip_node_count, event.data_out.mip_dual_bound
        if not send(None if state == told else ("progress", state)):
            event.interrupt()
        told = state

    def improved(event: Any) -> None:
        send(("solution", np.array(event.data_out.mip_solution)))

    highs.cbMipImprovingSolution += improved
    highs.cbMipInterrupt += progress
    outcome = highs.run()

    status, info = highs.getModelStatus(), highs.getInfo()
    solved = status in (_Status.kOptimal, _Status.kModelEmpty)
    known = solved or status in (_Status.kInfeasible, *_AT_A_LIMIT)
    if outcome == highspy.HighsStatus.kError or not known:
        raise RuntimeError(f"HiGHS failed, with the status '{highs.modelStatusToString(status)}'")
    if solved or info.primal_solution_status == highspy.kSolutionStatusFeasible:
        send(("solution", np.array(highs.getSolution().col_value)))
    if solved:
        send(("optimal", info.objective_function_value))
    elif status == _Status.kInfeasible:
        send(("infeasible", None))
    elif job["integer"].any():
        send(("progress", (info.mip_node_count, info.mip_dual_bound)))


def _loaded(
    options: Mapping[str, Any], costs: Any, bounds: Any, integer: Any, limits: Any, rows: Any
) -> Any:
    """`rows` is the row starts, columns and values of the matrix."""

    def require(status: Any, what: str) -> None:
        if status == highspy.HighsStatus.kError:
            raise RuntimeError(f"HiGHS refused {what}")

    highs, columns, (starts, indices, values) = highspy.Highs(), np.arange(len(costs)), rows
    if not (np.isfinite(costs).all() and np.isfinite(values).all()):
        raise RuntimeError("the linear model has a cost or a coefficient that is not finite")
    for option, value in {"output_flag": False, "threads": 1, **options}.items():
        require(highs.setOptionValue(option, value), f"the option {option}={value}")
    require(highs.addVars(len(columns), *bounds), "the bounds of the variables")
    require(highs.changeColsCost(len(columns), columns, costs), "the costs")
    whole = integer.astype(np.uint8)
    require(highs.changeColsIntegrality(len(columns), columns, whole), "the integer variables")
    largest = np.abs(values).max(initial=0)
    require(
        highs.addRows(len(starts) - 1, *limits, len(values), starts[:-1], indices, values),
        f"the constraints, whose largest coefficient is {largest:g}",
    )
    return highs


def _serve() -> None:
    """Say that all is imported, read one job, and end no later than the parent does."""
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever HiGHS prints must stay out of the findings.

    def send(finding: Any) -> bool:
        if finding is not None:
            pickle.dump(finding, output)
            output.flush()
        return True

    def work(job: Mapping[str, Any]) -> None:
        try:
            search(job, send)
        except Exception as error:
            send(("error", str(error) or type(error).__name__))
        finally:
            os._exit(0)

    try:
        send(("ready", None))
        threading.Thread(target=work, args=[pickle.load(sys.stdin.buffer)]).start()
        sys.stdin.buffer.read()
    finally:
        os._exit(1)


if __name__ == "__main__":
    _serve()
