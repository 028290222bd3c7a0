import signal
import threading

import pytest

import loclab
from loclab import Neighborhood, Run, Stop
from loclab.jit import CompiledNeighborhood
from loclab.registry import registry
from loclab_methods import Annealing, Descent, Tabu, Vns


@pytest.fixture(scope="module")
def problem():
    return loclab.load(loclab.generate("max-cover-hard", n=60, p=6))


def course(result):
    steps = [(point.iteration, point.objective) for point in result.trace]
    return result.status, result.stopped_by, result.iterations, result.solution, steps


@pytest.mark.parametrize("solver", [Tabu(patience=5), Vns(patience=5), Annealing(), Descent()])
@pytest.mark.parametrize("stop", [Stop(iterations=40), Stop(stall=7), Stop(target=1)])
def test_a_method_takes_the_same_course_compiled_and_in_python(problem, solver, stop, monkeypatch):
    compiled = loclab.solve(problem, solver, stop=stop)
    monkeypatch.setattr(CompiledNeighborhood, "drive", Neighborhood.drive)
    assert compiled.status == "feasible"
    assert course(compiled) == course(loclab.solve(problem, solver, stop=stop))


def test_a_phase_keeps_its_own_limit_and_counts_in_the_run(problem):
    run = Run(problem, Stop(iterations=30), offers=registry().offers(type(problem)))
    counts = []
    for _ in range(3):
        Tabu().solve(problem, run.phase(iterations=12))
        counts.append(run.iteration)
    assert counts == [12, 24, 30]


def test_a_compiled_loop_sees_the_time_limit(problem):
    assert loclab.solve(problem, Tabu(), stop=Stop(seconds=0.03)).stopped_by == "seconds"


def test_ctrl_c_ends_a_compiled_loop_with_the_best_solution_so_far(problem):
    class Interrupted(Tabu):
        def solve(self, problem, run):
            super().solve(problem, run.phase(iterations=1))
            threading.Timer(0.03, signal.raise_signal, [signal.SIGINT]).start()
            super().solve(problem, run)

    result = loclab.solve(problem, Interrupted(), stop=Stop(seconds=60))
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")
