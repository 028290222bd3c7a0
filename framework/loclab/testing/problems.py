"""Checks of a problem on its own."""

import json
from typing import Any

import cloudpickle
import numpy as np

from loclab.core.fields import Field
from loclab.core.problem import Problem
from loclab.testing.failure import NonconformanceError, require


def check_problem(problem: Problem[Any], samples: int = 5) -> None:
    """Starts follow the seed, solutions survive JSON, and the problem survives pickling."""
    subject = f"problem '{problem.name}'"
    copy = cloudpickle.loads(cloudpickle.dumps(problem))
    for seed in range(samples):
        solution, twin = (problem.start(np.random.default_rng(seed)) for _ in range(2))
        text = _as_json(problem, solution)
        require(text == _as_json(problem, twin), subject, "the same seed gives another start")

        scored = problem.evaluate(solution)
        decoded = problem.decode(Field(json.loads(text)))
        for change, again in (
            ("a round trip through JSON", problem.evaluate(decoded)),
            ("pickling the problem", copy.evaluate(solution)),
        ):
            same = problem.same(scored.value, again.value) and scored.feasible == again.feasible
            require(
                same, subject, f"{text} scores {scored.value}, and {again.value} after {change}"
            )
        if type(problem).draw is not Problem.draw:
            require(problem.draw(solution).layers, subject, "the drawing is empty")
        if type(problem).records is not Problem.records:
            require(problem.records(solution), subject, "there are no records to export")


def _as_json(problem: Problem[Any], solution: Any) -> str:
    encoded = problem.encode(solution)
    try:
        return json.dumps(encoded, allow_nan=False)
    except (TypeError, ValueError) as error:
        fault = f"problem '{problem.name}': an encoded solution is not plain JSON: {error}"
        raise NonconformanceError(fault) from None
