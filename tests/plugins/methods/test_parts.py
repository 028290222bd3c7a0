"""Solvers as settings of solvers, on the plain-Python knapsack."""

import threading
from dataclasses import dataclass

import pytest

import loclab
from loclab.core.run import Run
from loclab.testing import check_solver
from tests.knapsack import Flip, Knapsack, NegatedKnapsack

pytestmark = pytest.mark.usefixtures("knapsacks")
HARD = Knapsack.random(3, n=14)
COMPOSED = [
    {"name": "sequence", "stages": [{"name": "descent", "stop": {"iterations": 1}}, "tabu", "bnb"]},
    {"name": "portfolio", "members": ["vns", {"name": "ils", "improve": "tabu"}, "bnb"]},
    {"name": "bnb", "warm_start": {"name": "portfolio", "members": ["vns", "annealing"]}},
    {"name": "ils", "improve": {"name": "sequence", "stages": ["descent", "tabu"]}},
]


@pytest.fixture
def calls():
    """Registers `counter`, which notes for each call its tag, iterations, start and thread."""
    made = []

    @loclab.register
    @dataclass(frozen=True)
    class Counter(loclab.Solver):
        name = "counter"
        tag: str = ""

        def solve(self, problem, run):
            start = run.start()
            run.report(start, problem.evaluate(start).value)
            made.append((self.tag, len(list(run.iterations())), start, threading.get_ident()))

    return made


def counter(tag, **stop):
    return {"name": "counter", "tag": tag, "stop": stop}


@pytest.mark.parametrize("kind", [Knapsack, NegatedKnapsack])
@pytest.mark.parametrize("settings", COMPOSED, ids=lambda each: each["name"])
def test_composed_solvers_conform_and_reach_the_optimum(kind, settings):
    problem = kind.random(1, n=7)
    check_solver(loclab.solver(**settings), problem, problem.optimum())
    result = loclab.solve(problem, settings, stop={"iterations": 500, "target": problem.optimum()})
    assert result.objective == problem.optimum()


def test_a_stage_has_its_own_limit_or_its_share_of_what_is_left(calls):
    stages = [counter("a", iterations=10), counter("b", share=0.1), counter("c"), counter("d")]
    result = loclab.solve(HARD, "sequence", stages=stages, stop={"iterations": 110})
    assert [(tag, count) for tag, count, *_ in calls] == [
        ("a", 10),
        ("b", 10),
        ("c", 45),
        ("d", 45),
    ]
    assert len({start for _, _, start, _ in calls}) == 1
    assert result.iterations == 110


def test_a_target_of_a_stage_ends_that_stage_alone():
    stages = [{"name": "tabu", "stop": {"target": 1}}, "bnb"]
    result = loclab.solve(HARD, "sequence", stages=stages)
    assert (result.status, result.objective) == ("optimal", HARD.optimum())
    assert result.found_by[0] == "stages.0 (tabu)"
    assert set(result.found_by[1:]) == {"stages.1 (bnb)"}
    assert len(result.found_by) == len(result.trace)
    assert loclab.Result.from_json(result.to_json()) == result


def test_members_take_growing_turns_on_one_thread_within_their_own_limits(calls):
    members = [counter("a"), counter("b", iterations=20), counter("c")]
    loclab.solve(HARD, "portfolio", members=members, stop={"iterations": 400})
    turns = {tag: [count for own, count, *_ in calls if own == tag] for tag in "abc"}
    assert turns == {"a": [8, 16, 32, 134], "b": [8, 12], "c": [8, 16, 32, 134]}
    assert {thread for *_, thread in calls} == {threading.get_ident()}


def test_threads_work_at_once_and_share_the_incumbent_and_the_bound():
    met = threading.Barrier(2, timeout=30)

    def finder(problem, run):
        run.report(frozenset(), 0)
        met.wait()
        met.wait()

    def prover(problem, run):
        met.wait()
        assert run.best == frozenset()
        run.prove_optimal()
        met.wait()

    nothing_fits = Knapsack([5], [3], 2)
    result = loclab.solve(nothing_fits, "portfolio", members=[finder, prover], threads=2)
    assert (result.status, result.found_by) == (
        "optimal",
        ("members.0 (finder)", "members.1 (prover)"),
    )


def test_threads_divide_the_iterations_and_a_failure_ends_them_all(calls):
    members = [counter("a"), counter("b")]
    result = loclab.solve(HARD, "portfolio", members=members, threads=2, stop={"iterations": 41})
    assert (sorted(count for _, count, *_ in calls), result.iterations) == ([20, 21], 41)

    def failing(problem, run):
        raise RuntimeError("out of ideas")

    members = [counter("a"), failing]
    result = loclab.solve(HARD, "portfolio", members=members, threads=2, stop={"seconds": 600})
    assert (result.status, "out of ideas" in result.message) == ("error", True)


def test_an_improvement_step_starts_where_it_is_told_and_builds_its_neighborhood_once():
    built = []

    class Counted(Flip):
        def prepare(self):
            built.append(super().prepare())

    run, step = Run(HARD, loclab.Stop(iterations=1), offers=[Counted]), loclab.solver("ils").improve
    run.report(frozenset(), 10_000)
    for _ in range(3):
        solution, value = step.solve_from(frozenset(), run)
        assert 0 < value == HARD.evaluate(solution).value
    assert (len(built), run.iteration, run.best_value) == (1, 0, 10_000)


@pytest.mark.parametrize(
    ("part", "fault"),
    [
        ({"improve": {"name": "tabu", "tenur": 1}}, "'solver.members.1.improve.tenur'; did you"),
        ({"improve": "tabou"}, "solver.members.1.improve: unknown solver 'tabou'"),
        ({"improve": "alternating"}, "solver.members.1.improve: solver 'alternating' needs a"),
        ({"improve": {"moves": {"k": 1}}}, "setting 'solver.members.1.improve.moves.k'"),
        ({"improve": {"stop": {"share": 2}}}, "solver.members.1.improve.stop.share must be at"),
        ({"improve": 3}, "solver.members.1.improve must be the name or the settings of a solver"),
        ({"acceptance": "tabu"}, "solver.members.1.acceptance: unknown acceptance 'tabu'"),
        ({"neighborhood": ["flip", "flop"]}, "solver.members.1: unknown knapsack neighborhood"),
    ],
)
def test_a_fault_in_a_part_is_refused_with_its_path(part, fault):
    with pytest.raises(loclab.InputError) as caught:
        loclab.solve(HARD, "portfolio", members=["vns", {"name": "ils", **part}])
    assert fault in str(caught.value)


def test_overrides_reach_into_presets_lists_and_default_parts(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "team.yaml").write_text("name: portfolio\nmembers: [vns, ils]")
    (tmp_path / "pack.json").write_text('{"problem": "knapsack", "items": [[3, 1], [4, 2]]}')
    changes = ["solver.members.0.strength=2", "solver.members.1.improve.stop.iterations=3"]
    outcome = command("solve", "pack.json", "solver=team.yaml", *changes, "stop.stall=5", "--json")
    vns, ils = outcome.json["settings"]["solver"]["members"]
    assert (vns["strength"], ils["improve"]["name"]) == (2, "descent")
    assert ils["improve"]["stop"] == {"iterations": 3}
    again = loclab.solver("team.yaml", members={"1": {"improve": {"stop": {"iterations": 3}}}})
    assert again.members[1].solver.improve.stop.iterations == 3


def test_a_preset_that_holds_itself_is_refused(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "loop.yaml").write_text("name: ils\nimprove: loop.yaml")
    with pytest.raises(loclab.InputError, match="in a circle"):
        loclab.solver("loop.yaml")


def test_a_list_of_neighborhoods_descends_until_none_improves():
    @loclab.register
    class Exchange(Flip):
        name = "exchange"

        def neighbors(self, solution):
            others = set(range(self.size)) - solution
            return ((solution ^ {a, b}, [a], [b]) for a in solution for b in others)

    gains = 0
    for seed in range(10):
        problem, options = Knapsack.random(seed, n=10), {"stop": {"iterations": 1}, "seed": seed}
        both = loclab.solve(problem, "descent", neighborhood=["flip", "exchange"], **options)
        gains += both.objective > loclab.solve(problem, "descent", **options).objective
        for kind in (Flip, Exchange):
            moves = Run(problem, loclab.Stop(), offers=[kind]).use(loclab.Neighborhood)
            moves.reset(frozenset(both.solution["items"]))
            assert moves.scan(moves.value) is None
    assert gains


@pytest.mark.parametrize(
    ("rule", "verdicts"),
    [
        ({"name": "better"}, [False, True, True, False]),
        ({"name": "better", "ties": False}, [False, True, False, False]),
        ({"name": "threshold", "within": 0.5}, [False, True, True, True]),
        ({"name": "late", "memory": 3}, [False, True, True, True]),
        ({"name": "late", "memory": 1}, [False, True, True, False]),
        ({"name": "annealing", "heat": 1e-9}, [False, True, True, False]),
        ({"name": "annealing", "heat": 1e9}, [True, True, True, True]),
    ],
)
def test_acceptance_rules(rule, verdicts):
    accepts = loclab.solver("ils", acceptance=rule).acceptance.begin(Run(HARD, loclab.Stop()))
    assert [accepts(*pair) for pair in [(20, 10), (8, 10), (8, 8), (9, 8)]] == verdicts


def test_a_plugin_adds_an_acceptance_rule_and_a_solver_with_a_part(calls):
    asked = []

    @loclab.register
    class Always(loclab.Acceptance):
        name = "always"

        def begin(self, run):
            return lambda new, current: not asked.append(new)

    loclab.solve(HARD, "ils", acceptance="always", stop={"iterations": 4})
    assert len(asked) == 4

    @dataclass(frozen=True)
    class Twice(loclab.Solver):
        name = "twice"
        inner: loclab.Solver = loclab.param("tabu")

        def solve(self, problem, run):
            self.inner.solve(problem, run), self.inner.solve(problem, run)

    result = loclab.solve(HARD, Twice(inner=counter("x", iterations=2)))
    assert (result.iterations, set(result.found_by)) == (4, {"inner (counter)"})
