import json
import signal

import pytest

import loclab
from loclab.core.clock import thread_clock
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


def wait(seconds):
    """Let time pass on the run's clock alone."""
    with loclab.off_clock():
        thread_clock().catch_up(thread_clock().now() + seconds)


def test_only_what_is_reported_within_the_limit_and_its_grace_counts():
    def overrunning(run):
        run.report({1}, 3), run.report_bound(20)
        wait(101)
        run.report({0}, 5)
        wait(2)
        run.report({0, 1}, 8), run.prove_optimal()

    result = result_of(overrunning, stop={"seconds": 100})
    assert (result.status, result.objective, result.bound) == ("feasible", 5, 20)
    assert (result.late, result.stopped_by, round(result.overrun)) == (False, "seconds", 3)
    assert [point.objective for point in result.trace] == [3, 3, 5]
    assert result_of(lambda run: wait(101), stop={"seconds": 100}).overrun == 0


def test_a_run_with_nothing_in_time_keeps_its_first_late_solution_and_no_late_proof():
    def tardy(run):
        run.report_bound(8), wait(200)
        run.report({0}, 5), run.report({0, 1}, 8)

    result = result_of(tardy, stop={"seconds": 100})
    assert (result.status, result.objective, result.late) == ("feasible", 5, True)
    late_proof = result_of(lambda run: (wait(200), run.prove_infeasible("")), stop={"seconds": 100})
    assert late_proof.status == "unknown"


def test_a_result_of_format_1_learns_whether_it_was_late():
    stop = {"stop": {"seconds": 1}}
    old = {"format": 1, "status": "feasible", "seconds": 3, "seconds_to_best": 2, "settings": stop}
    assert (loclab.Result.from_json(old).overrun, loclab.Result.from_json(old).late) == (2, True)
    assert not loclab.Result.from_json(old | {"seconds_to_best": 1}).late
