"""One branch and bound on several threads, on the plain-Python knapsack."""

import threading
import time

import pytest

import loclab
from loclab.core.stop import Stop
from loclab.solving import execute
from loclab_methods import BranchAndBound
from tests.knapsack import ItemByItem, Knapsack, NegatedKnapsack

pytestmark = pytest.mark.usefixtures("knapsacks")


@pytest.fixture
def expanders():
    """Registers `dawdling`, which lets other threads in, and notes who expands each node."""
    seen = []

    @loclab.register
    class Dawdling(ItemByItem):
        name = "dawdling"
        portable_nodes = True

        def expand(self, node):
            seen.append((id(self), threading.get_ident()))
            time.sleep(1e-5 * self.run.rng.integers(20))
            return super().expand(node)

    return seen


def solve(problem, threads=3, stop=Stop(seconds=60), **settings):  # noqa: B008
    solver = BranchAndBound(**{"branching": "dawdling", **settings})
    return execute(problem, solver, stop, 0, threads=threads)


@pytest.mark.parametrize("kind", [Knapsack, NegatedKnapsack])
@pytest.mark.parametrize("strategy", ["depth-first", "best-first", "dive-then-best"])
def test_threads_agree_with_enumeration_and_every_bound_holds(expanders, kind, strategy):
    for seed in range(6):
        problem = kind.random(seed)
        result, optimum = solve(problem, strategy=strategy), problem.optimum()
        assert (result.status, result.objective) == ("optimal", optimum)
        stopped = solve(problem, stop=Stop(iterations=result.iterations // 3), strategy=strategy)
        assert stopped.iterations == result.iterations // 3
        bounds = [each.bound for each in (*result.trace, stopped) if each.bound is not None]
        assert not any(problem.better(optimum, bound) for bound in bounds)
    assert len({thread for _, thread in expanders}) > 1


def test_each_thread_has_a_branching_of_its_own(expanders):
    solve(Knapsack.random(3, n=12))
    trees, threads = map(set, zip(*expanders, strict=True))
    assert len(set(expanders)) == len(trees) == len(threads) > 2


def test_a_branching_that_has_not_opted_in_keeps_its_course():
    problem = Knapsack.random(3)
    alone, offered = (solve(problem, threads, branching="items") for threads in (1, 4))
    assert [point[1:] for point in alone.trace] == [point[1:] for point in offered.trace]


def test_a_node_that_fails_is_no_proof():
    @loclab.register
    class Failing(ItemByItem):
        name = "failing"
        portable_nodes = True

        def expand(self, node):
            if node.state == (5, frozenset()):
                raise ValueError("no such item")
            return super().expand(node)

    result = solve(Knapsack([1] * 5 + [90], [5] * 5 + [9], 9), branching="failing")
    assert (result.status, "no such item" in result.message) == ("error", True)
    assert result.bound >= 90
