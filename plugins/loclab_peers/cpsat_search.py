"""One call of CP-SAT within the limits of a run."""

import itertools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from loclab import Capability, Ints, Run
from loclab_methods.relay import Send, relayed

_ANSWERS = (cp_model.OPTIMAL, cp_model.FEASIBLE, cp_model.INFEASIBLE, cp_model.UNKNOWN)


def search(
    model: Any,
    owner: Capability[Any],
    decode: Callable[[Ints], Any],
    parameters: Mapping[str, Any],
    on_bound: Callable[[float], None] = lambda _: None,
) -> Any:
    """Submit each solution that CP-SAT finds for `owner`'s model, and return its status."""
    run, solver = owner.run, cp_model.CpSolver()
    for name, value in {**_limits(run), **parameters}.items():
        setattr(solver.parameters, name, value)

    def work(send: Send) -> None:
        class Collector(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
            def on_solution_callback(self) -> None:
                send(("solution", np.array(list(self.response_proto.solution), dtype=np.int64)))

        def bounded(bound: float) -> None:
            send(("bound", bound))

        solver.best_bound_callback = bounded
        solver.solve(model, Collector())
        response = solver.response_proto
        if response.status not in _ANSWERS:
            raise RuntimeError(f"CP-SAT refused the model: {response.solution_info}")
        if response.status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            bounded(response.best_objective_bound)
        send(("end", response))

    with relayed(run, work, solver.stop_search) as findings:
        for kind, content in findings:
            if kind == "solution":
                owner.submit(decode(content))
            elif kind == "bound":
                on_bound(content)
            else:
                for _ in itertools.islice(run.iterations(), content.num_conflicts):
                    continue
                return content.status
    return cp_model.UNKNOWN


def _limits(run: Run) -> dict[str, Any]:
    return {
        "num_workers": 1,
        "catch_sigint_signal": False,
        "random_seed": int(run.rng.integers(2**31 - 1)),
        "max_time_in_seconds": run.seconds_left,
        "max_number_of_conflicts": int(min(run.iterations_left, 2**62)),
    }
