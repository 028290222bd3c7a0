"""Solvers, parts and rules as a search space."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pytest
import yaml

import loclab
from loclab import InputError, Part, Range, Solver, param
from loclab.config.experiment import compose_experiment
from loclab.core.params import as_setting
from loclab.experiment import run, tune
from loclab.experiment.tuning.planning import plan_tuning


@dataclass(frozen=True)
class Free(Solver):
    name = "free"

    settings: dict[str, Any] = param({"heat": 1, "laps": 3, "mip.gap": 0.5, "cuts": {"depth": 2}})
    low: int = param(1, tune=Range(1, 4))
    high: int = param(3, tune=Range(1, 4))

    def __post_init__(self):
        super().__post_init__()
        if self.low > self.high:
            raise ValueError("low is above high")

    def check(self, problem, offers):
        if self.high == 2:
            raise InputError("high cannot be 2 here")

    def solve(self, problem, run):
        point = 2 + abs(self.settings["heat"] - 5) + self.high - self.low
        run.report(point, problem.evaluate(point).value)


@dataclass(frozen=True)
class Twice(Solver):
    """Improve a start twice."""

    name = "twice"

    improve: Part = param("walk", "the step")

    def solve(self, problem, run):
        self.improve.solve_from(self.improve.solve_from(run.start(), run)[0], run)


@pytest.fixture
def study(study):
    return study | {"instances": [{"generator": "line", "seeds": 5}], "seeds": 1, "solvers": [Free]}


@pytest.fixture
def space_of(study, monkeypatch):
    """The space of an experiment with the built-in methods."""
    monkeypatch.delenv("LOCLAB_DISABLE_PLUGINS")

    def space(*overrides, **keys):
        market = {"instances": [{"generator": "p-median", "n": 12, "p": 3}], "solvers": ["ils"]}
        return plan_tuning(compose_experiment(study | market | keys, overrides)).points

    return space


def tried(tuning, *names):
    return sorted(tuple(trial.params.get(name) for name in names) for trial in tuning.trials)


def test_settings_that_the_solver_refuses_are_no_trials(study):
    allowed = [(low, high) for low in range(1, 5) for high in (1, 3, 4) if low <= high]
    assert tried(tune(study, "trials=20"), "low", "high") == allowed


@pytest.mark.parametrize(
    "rule",
    [
        [{"low": [2, 3], "high": 4}, {"low": 4}],
        {"low": {"low": 2}, "high": 4},
        "low > 1 and high == 4",
        "2 <= low <= high-0 and not high in [1, 3]",
        "high * 2 > 7 and (low != 1 or settings.heat < 0)",
    ],
)
def test_a_forbidden_combination_is_never_run(study, rule):
    tuning = tune(study | {"forbidden": rule})
    assert tried(tuning, "low", "high") == [(1, 1), (1, 3), (1, 4), (2, 3), (3, 3)]


def test_rules_reach_into_the_chosen_solvers_and_parts(space_of):
    rules = [
        "solver == ils and improve == tabu and improve.tenure > 9",
        {"tabu.kick": {"low": 0.5}},
    ]
    space = space_of("solvers=[ils,tabu]", "space.improve=[descent,tabu]", forbidden=rules)

    def forbidden(values):
        return bool(space.objection(space.point(values)))

    assert forbidden({"ils.improve": "tabu"})
    assert not forbidden({"ils.improve": "tabu", "ils.improve.tabu.tenure": 9})
    assert forbidden({"solver": "tabu", "tabu.kick": 0.5})
    assert not forbidden({"solver": "tabu"})


def test_starts_come_right_after_the_defaults(study):
    study |= {"solvers": {"free": Free, "w": "walk"}, "trials": 5}
    Path("old.yaml").write_text("name: walk\nstep: 7\npause: 0.0")
    tuning = tune(study | {"try_first": [{"low": 3}, "old.yaml", {"low": 1}]})
    assert [each.params for each in tuning.trials[:4]] == [
        {"solver": "free", "free.low": 1, "free.high": 3},
        {"solver": "free", "free.low": 3, "free.high": 3},
        {"solver": "w", "w.step": 7, "w.schedule": "flat"},
        {"solver": "w", "w.step": 0.01, "w.schedule": "flat"},
    ]


@pytest.mark.parametrize(
    ("keys", "overrides"),
    [
        ({"space": {"settings.heat": {"low": 0.01, "high": 10, "log": True}}}, ()),
        ({"space": {"settings": {"heat": {"low": 0.01, "high": 10, "log": True}}}}, ()),
        ({"space": {"settings.heat": {"low": 0.01, "log": True}}}, ["space.settings.heat.high=10"]),
        ({}, ["space.settings.heat={low:1e-2,high:10,log:true}"]),
    ],
)
def test_a_key_of_a_free_mapping_is_tuned(study, keys, overrides):
    tuning = tune(study | keys, *overrides, "space.low=null", "space.high=null", "trials=20")
    assert list(tuning.space) == ["settings.heat"]
    assert tuning.best["settings"] == Free().settings | {"heat": pytest.approx(5, abs=1.5)}


def test_a_free_key_is_whole_only_if_told_or_all_is_whole(study):
    space = {
        "settings.heat": {"low": 1, "high": 9.0},
        "settings.laps": {"low": 1, "high": 9},
        "settings.mip.gap": {"low": 0, "high": 1},
        "settings.cuts.depth": {"low": 1, "high": 9, "integer": False},
        "settings.extra": {"low": 1, "high": 9, "integer": True},
    }
    points = plan_tuning(compose_experiment(study | {"space": space})).points
    assert [points.dimensions[name].integer for name in space] == [False, True, False, False, True]
    solver = points.solver({"settings.mip.gap": 0.1, "settings.cuts.depth": 4.5})
    assert solver.settings == {"heat": 1, "laps": 3, "mip.gap": 0.1, "cuts": {"depth": 4.5}}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"space": {"settings.haet": [1, 2]}}, "did you mean 'space.settings.heat'"),
        ({"space": {"settings": [1, 2]}}, "space.settings holds other settings"),
        ({"space": {"low": {"low": 1.5}}}, "space.low must be a whole number"),
        ({"forbidden": {"lwo": 1}}, "did you mean 'forbidden.0.low'"),
        ({"forbidden": ["low > hihg"]}, "forbidden.0: unknown setting or choice 'hihg'"),
        ({"forbidden": ["low(2)"]}, "forbidden.0: cannot read"),
        ({"forbidden": [3]}, "forbidden.0 must be settings with values"),
        ({"forbidden": {"low": 1}}, "the defaults: these settings are ruled out by forbidden.0"),
        ({"solvers": ["walk"], "forbidden": {"schedule": "flta"}}, "did you mean 'flat'"),
        ({"try_first": [{"low": 4}]}, "try_first.0: low is above high"),
        ({"try_first": [{"lwo": 4}]}, "did you mean 'try_first.0.low'"),
        ({"try_first": [{"settings.heat": 4}]}, "try_first.0: settings.heat is not tuned"),
        ({"try_first": [{"name": "walk"}]}, "try_first.0: unknown solver 'walk'"),
        ({"budget": {"run": 4}}, "did you mean 'budget.runs'"),
        ({"budget": {"seconds": 0}}, "budget.seconds must be above 0"),
        ({"sampler": "tpee"}, "did you mean 'tpe'"),
        ({"sampler": {"name": "tpe", "n_startup": 3}}, "did you mean 'sampler.n_startup_trials'"),
        ({"solvers": [Twice], "space": {"improve": ["wlak"]}}, "did you mean 'walk'"),
    ],
)
def test_bad_tuning_settings_are_refused_before_any_run(study, keys, message):
    with pytest.raises(InputError, match=message):
        tune(study | keys)
    assert not Path("out").exists()


def test_parts_are_tuned_to_the_stated_depth_and_by_path_to_any(space_of):
    team = {"team": {"name": "portfolio", "members": ["vns", {"name": "ils", "improve": "tabu"}]}}
    assert "members.1.improve.tenure" in space_of(solvers=team)
    shallow = space_of("depth=1", solvers=team).dimensions
    assert list(shallow) == ["members.0.strength", "members.0.patience", "members.1.strength"]
    reach = (
        "space.solvers.team.members.1.improve.tenure.high=7",
        "space.members.0.stop.share=[0.2]",
    )
    space = space_of("depth=0", *reach, solvers=team)
    assert space.dimensions["members.1.improve.tenure"].ends == (1, 7)
    first, second = space.solver(
        {"members.1.improve.tenure": 4, "members.0.stop.share": 0.2}
    ).members
    assert (first.stop.share, second.solver.improve.solver.tenure) == (0.2, 4)


def test_a_part_may_be_left_out_and_other_solvers_entries_are_passed_over(space_of):
    wishes = {"grasp.improve": [None, {"name": "descent"}, "descent"], "tabu.tenure": [1, 2]}
    space = space_of("solvers=[tabu,grasp]", "solver=grasp", space=wishes)
    assert space.dimensions["improve"].choices == [None, "descent"]
    assert space.solver({"improve": None}).improve is None


def test_each_choice_of_a_part_brings_its_own_settings(space_of):
    choices = ["descent", "vns", {"name": "tabu", "stop": {"iterations": 9}}]
    wishes = {"improve": choices, "improve.patience": {"high": 99}, "improve.vns.patience": None}
    space = space_of(space=wishes)
    assert space.dimensions["improve.tabu.patience"].ends == (10, 99)
    assert space.dimensions["improve.tabu.patience"].when == {"improve": ["tabu"]}
    assert "improve.vns.patience" not in space and "improve.tabu.stop.stall" not in space
    assert "improve.vns.stop.stall" in space
    step = as_setting(space.solver({"improve": "tabu", "improve.tabu.tenure": 3}))["improve"]
    assert (step["name"], step["tenure"], step["stop"]) == ("tabu", 3, {"iterations": 9})


def test_the_design_preset_offers_all_that_fits_a_plugins_parts_included(space_of):
    Path("mine.py").write_text("def polish(problem, run):\n    return run.start()\n")
    overrides = ["instances=[{generator:p-median,n:12,p:3}]", "plugins=[mine.py]"]
    space = plan_tuning(compose_experiment("design", overrides)).space
    solvers, steps = space["solver"].choices, space["ils.improve"].choices
    assert solvers[0] == "median-search"
    assert {"polish", "tabu", "memetic", "bnb"} <= set(solvers)
    assert not {"milp", "alternating", "sequence"} & set(solvers)
    assert {"polish", "tabu", "descent"} <= set(steps)
    assert not {"bnb", "ils", "memetic"} & set(steps)
    assert "memetic" in space_of("design=true", "depth=2").dimensions["ils.improve"].choices


def test_a_designed_method_is_written_to_be_read_and_run(study):
    Path("twice.py").write_text(
        "from dataclasses import dataclass\nimport loclab\n"
        "@dataclass(frozen=True)\nclass Twice(loclab.Solver):\n"
        '    """Improve a start twice."""\n'
        "    name = 'twice'\n    improve: loclab.Part = loclab.param('faulty', 'the step')\n"
        "    def solve(self, problem, run):\n"
        "        self.improve.solve_from(self.improve.solve_from(run.start(), run)[0], run)\n"
    )
    study |= {"plugins": [*study["plugins"], "twice.py"], "solvers": ["walk"]}
    others = [name for name in loclab.registry.registry().names("solver") if name != "walk"]
    study |= {"stop": {"iterations": 2}, "without": others, "design": True}
    tuning = tune(study, "budget.runs=120", "space.improve.walk.stop.iterations=[30]")
    assert (tuning.best["name"], tuning.best["improve"]["name"]) == ("twice", "walk")
    text = Path("out/best.yaml").read_text()
    assert yaml.safe_load(text) == tuning.best
    assert ["name:", "twice", "#", "Improve", "a", "start", "twice"] in map(
        str.split, text.split("\n")
    )
    table = run(study | {"solvers": ["out/best.yaml"], "output": "again"})
    assert set(table["solver.improve.step"]) == {tuning.best["improve"]["step"]}
