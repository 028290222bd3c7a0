"""HiGHS's errors and limits, in a thread and in a process."""

import dataclasses
import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import psutil
import pytest
from scipy.sparse import csr_array

import loclab
from loclab import Run, Stop
from loclab.core.referee import conduct
from loclab_methods import Milp, highs
from loclab_methods.relay import relayed, unless_expired
from tests.knapsack import Knapsack, OneRow


@pytest.fixture(params=["thread", "process"])
def everywhere(request, monkeypatch):
    if request.param == "process":
        monkeypatch.setattr(highs, "_MOST_ENTRIES_IN_A_THREAD", 0)
    before = set(psutil.Process().children())
    yield
    assert set(psutil.Process().children()) <= before


def altered(**changes):
    class Altered(OneRow):
        def program(self):
            return dataclasses.replace(super().program(), **changes)

    return Altered


def solved(model=OneRow, seed=0, run=None):
    return conduct(Milp(), run or Run(Knapsack.random(seed), Stop(), offers=[model]), 0)


def market_split(then=lambda run: None):
    """A model that HiGHS needs hours for. `then` is called at its first bound."""
    rows = np.random.default_rng(0).integers(100, size=(7, 60)).astype(float)
    halves, zeros = rows.sum(axis=1) // 2, np.zeros(60)
    program = {"costs": zeros, "lower": zeros, "upper": zeros + 1, "integer": zeros == 0}
    model = altered(matrix=csr_array(rows), row_lower=halves, row_upper=halves, **program)

    class Watched(Run):
        def report_bound(self, bound):
            super().report_bound(bound)
            then(self)

    return Watched(Knapsack.random(0), Stop(), offers=[model])


def test_proves_the_optimum(everywhere):
    result = solved()
    assert (result.status, result.objective) == ("optimal", Knapsack.random(0).optimum())


def test_an_interrupt_ends_the_search(everywhere):
    result = solved(run=market_split(then=Run.interrupt))
    assert (result.status, result.stopped_by, result.bound) == ("unknown", "interrupt", 0)


def test_a_refused_model_is_an_error_and_no_bound(everywhere):
    result = solved(altered(matrix=csr_array(np.full((1, 9), 1e16))))
    assert (result.status, result.bound) == ("error", None)
    assert "HiGHS refused the constraints" in result.message


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"costs": np.full(9, np.nan)}, "not finite"),
        ({"upper": np.full(9, np.inf), "row_upper": np.array([np.inf])}, "nbounded"),
    ],
)
def test_other_faults_of_a_model_are_errors(changes, message):
    result = solved(altered(**changes))
    assert (result.status, message in result.message) == ("error", True)


def test_a_process_that_dies_is_an_error(monkeypatch):
    monkeypatch.setattr(highs, "_MOST_ENTRIES_IN_A_THREAD", 0)
    before = set(psutil.Process().children())

    def kill(_):
        for child in set(psutil.Process().children()) - before:
            child.kill()

    assert "process died" in solved(run=market_split(then=kill)).message


@pytest.mark.parametrize("ours_first", [True, False])
def test_the_callers_highs_keeps_its_threads_whoever_solves_first(ours_first):
    def callers():
        own = highspy.Highs()
        own.silent()
        own.setOptionValue("threads", 2)
        own.addVar(0, 1)
        return own.run() == highspy.HighsStatus.kOk

    def ours():
        return solved().status == "optimal"

    turns = [ours, callers] * 2 if ours_first else [callers, ours] * 2
    with ThreadPoolExecutor(1) as new_thread:
        assert all(new_thread.map(lambda turn: turn(), turns))


def test_several_threads_solve_at_once():
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda seed: solved(seed=seed), range(8)))
    assert [r.objective for r in results] == [Knapsack.random(s).optimum() for s in range(8)]


def test_a_phase_counts_its_own_nodes():
    run = market_split()
    for _ in range(100):
        run.advance()
    Milp().solve(run.problem, run.phase(iterations=3))
    assert run.iteration == 103


def test_infeasibility_is_not_claimed_against_an_incumbent():
    run = Run(Knapsack.random(0), Stop(), offers=[altered(row_upper=np.array([-1.0]))])
    run.report(frozenset(), 0)
    result = solved(run=run)
    assert (result.status, "no proof" in result.notes[0]) == ("feasible", True)


def test_building_is_broken_off_for_a_solver_alone():
    class Slow(OneRow):
        def program(self):
            self.run.interrupt()
            self.keep_time()
            self.run.note("built")
            return super().program()

    assert solved(Slow).notes == ()
    run = Run(Knapsack.random(0), Stop(), offers=[Slow])
    assert len(run.use(loclab.LinearModel).program().costs) == 9


def test_work_that_will_not_stop_does_not_hold_the_run():
    run, released, halted = Run(Knapsack.random(0), Stop()), threading.Event(), threading.Event()

    def work(send):
        send(math.pi)
        released.wait(60)

    with relayed(run, work, halted.set) as findings:
        assert next(findings) == math.pi
        run.interrupt()
        assert list(findings) == []
    assert halted.wait(60) and not released.is_set()
    released.set()


def test_a_python_call_without_a_hook_is_broken_off():
    run, ended = Run(Knapsack.random(0), Stop()), threading.Event()

    def endless():
        try:
            run.interrupt()
            for _ in range(60_000):
                time.sleep(0.001)
        finally:
            ended.set()

    assert unless_expired(run, endless) is None
    assert ended.wait(30)
