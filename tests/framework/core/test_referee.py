import json
import signal

import pytest

import loclab
from tests.knapsack import Knapsack

PROBLEM = Knapsack([5, 3, 9], [1, 1, 3], 2)


def result_of(behave, **options):
    class Scripted(loclab.Solver):
        name = "scripted"

        def solve(self, problem, run):
            behave(run)

    return loclab.solve(PROBLEM, Scripted(), **options)


@pytest.mark.parametrize(
    ("behave", "status", "message"),
    [
        (lambda run: None, "unknown", ""),
        (lambda run: run.report({0}, 5), "feasible", ""),
        (lambda run: (run.report({0, 1}, 8), run.prove_optimal()), "optimal", ""),
        (lambda run: run.prove_infeasible("too heavy"), "infeasible", "too heavy"),
        (lambda run: run.report({0}, 6), "invalid", "claimed 6, but its solution scores 5"),
        (lambda run: run.report({0}, 4), "invalid", "claimed 4, but its solution scores 5"),
        (lambda run: run.report({2}, 9), "invalid", "infeasible: heavy"),
        (lambda run: run.report({7}, 9), "invalid", "cannot be scored: IndexError"),
        (lambda run: (run.report({0}, 5), run.report_bound(4)), "invalid", "beats the solver's"),
        (lambda run: (run.report({0}, 5), run.prove_infeasible("")), "invalid", "yet found"),
        (lambda run: 1 / 0, "error", "ZeroDivisionError"),
    ],
)
def test_status(behave, status, message):
    result = result_of(behave)
    assert result.status == status
    assert message in result.message


def test_a_crash_keeps_the_solution_found_before_it():
    result = result_of(lambda run: (run.report({0}, 5), 1 / 0))
    assert (result.status, result.objective) == ("error", 5)


@pytest.mark.parametrize("presses", [1, 2])
def test_ctrl_c_gives_the_best_so_far(presses):
    def behave(run):
        run.report({0}, 5)
        for _ in range(presses):
            signal.raise_signal(signal.SIGINT)
        assert presses == 1 and not list(run.iterations())

    handler = signal.getsignal(signal.SIGINT)
    result = result_of(behave)
    assert (result.status, result.objective, result.stopped_by) == ("feasible", 5, "interrupt")
    assert signal.getsignal(signal.SIGINT) is handler


def test_a_start_is_the_first_incumbent():
    assert result_of(lambda run: run.report({1}, 3), start={"items": [0]}).objective == 5
    with pytest.raises(loclab.InputError, match="start: the solution is infeasible"):
        result_of(lambda run: None, start={"items": [2]})


def test_a_result_survives_strict_json():
    def behave(run):
        run.report({0}, 5)
        run.attach("curve", [1.0, float("inf")])

    result = result_of(behave)
    text = json.dumps(result.to_json(), allow_nan=False)
    assert loclab.Result.from_json(json.loads(text)) == result
    assert result.details == {"curve": [1.0, None]}
