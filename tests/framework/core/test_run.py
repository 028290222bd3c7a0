import time

import pytest

from loclab import Run, Stop, off_clock
from tests.knapsack import Knapsack

PROBLEM = Knapsack([5, 3], [1, 1], 2)


def test_the_iteration_limit_is_exact():
    run = Run(PROBLEM, Stop(iterations=4))
    assert list(run.iterations()) == [1, 2, 3, 4]
    assert run.stopped_by == "iterations"


def test_stall_counts_from_the_last_improvement():
    run = Run(PROBLEM, Stop(stall=3))
    for iteration in run.iterations():
        run.report({0}, min(iteration, 5))
    assert (run.iteration, run.stopped_by) == (8, "stall")


def test_the_target_stops_the_run_when_met():
    run = Run(PROBLEM, Stop(iterations=100, target=6))
    for iteration in run.iterations():
        run.report({0}, iteration)
    assert (run.best_value, run.stopped_by) == (6, "target")


def test_the_time_limit_stops_the_run():
    run = Run(PROBLEM, Stop(seconds=0.001))
    time.sleep(0.002)
    assert (list(run.iterations()), run.stopped_by, run.expired) == ([], "seconds", True)


def test_the_clock_stands_still_off_the_clock():
    run = Run(PROBLEM, Stop())
    with off_clock():
        before = run.seconds
        with off_clock():
            time.sleep(0.002)
        assert run.seconds == before


def test_a_whole_valued_bound_is_rounded_into_a_proof():
    run = Run(PROBLEM, Stop())
    run.report({0, 1}, 8)
    run.report_bound(9.0000000001)
    assert (run.bound, run.stopped_by) == (9, "")
    run.report_bound(8.9)
    assert (run.bound, run.stopped_by) == (8, "proof")


def test_a_phase_spends_the_runs_iterations_and_shares_its_best():
    run = Run(PROBLEM, Stop(iterations=10))
    phase = run.phase(iterations=4)
    assert len(list(phase.iterations())) == 4
    phase.report({0}, 5)
    assert run.start() == {0}
    assert len(list(run.phase(iterations=50).iterations())) == 6


def test_a_reported_solution_is_copied():
    run, solution = Run(PROBLEM, Stop()), {0}
    run.report(solution, 5)
    solution.add(1)
    assert run.best == {0}


@pytest.mark.parametrize(
    ("given", "used"),
    [
        (Stop(), Stop(seconds=10, stall=50)),
        (Stop(target=3), Stop(seconds=10, target=3)),
        (Stop(iterations=7), Stop(iterations=7)),
    ],
)
def test_the_default_rule_fills_in_only_where_no_limit_is_given(given, used):
    assert given.or_default(Stop(seconds=10, stall=50)) == used
