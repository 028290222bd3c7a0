import json
import math
from pathlib import Path
from types import SimpleNamespace

import pytest

import loclab
from loclab import InputError, Result, Sense
from loclab.config.experiment import compose_experiment
from loclab.experiment import Folder, run, tune
from loclab.experiment.tuning.losses import Losses
from loclab.experiment.tuning.planning import plan_tuning


@pytest.fixture
def study(study):
    instances = [{"generator": "line", "seeds": 9}]
    return study | {"instances": instances, "solvers": ["walk"], "trials": 15}


def test_tuning_recovers_from_poor_defaults_with_under_half_the_runs(study):
    study |= {"trials": 30, "seeds": 4}
    raced, unraced = tune(study), tune(study, "race=false", "output=unraced")
    assert raced.helped
    assert raced.verdict.startswith("Tuning helped: on 3 held-out instances")
    assert raced.interval[0] < raced.change < raced.interval[1] < 0
    assert raced.change == pytest.approx(unraced.change, abs=0.05)
    assert raced.runs <= unraced.runs / 2 == 30 * 6 * 4 / 2
    assert raced.trials[0].params == {"step": 0.01, "schedule": "flat"}
    assert raced.trials[raced.best_trial].state == "complete"


def test_the_interval_is_students_over_held_out_instances(study):
    from scipy import stats

    tuning, table = tune(study), Folder("out").table()
    assert set(table.case) == set(tuning.held_out)
    assert not set(tuning.held_out) & set(tuning.training)
    means = table[table.solver == "default"].groupby("case").objective.mean()[table.case].values
    table["loss"] = (table.objective - means) / (means + abs(table.objective - means))
    losses = table.pivot_table("loss", "case", "solver")
    interval = stats.ttest_rel(losses.tuned, losses.default).confidence_interval()
    assert tuning.interval == pytest.approx(interval, abs=1e-6)


@pytest.mark.parametrize("sense", Sense)
@pytest.mark.parametrize("default", [None, 0, 1e-12, 35, -35])
def test_a_better_value_has_a_smaller_loss_whatever_the_defaults_score(sense, default):
    def result(value):
        return Result(status="unknown" if value is None else "feasible", objective=value)

    case = SimpleNamespace(name="a", sense=sense, tolerance=1e-9)
    job = SimpleNamespace(pairing=SimpleNamespace(case=case))
    loss = Losses("quality", [(job, result(default))])
    best_first = [*(sense * value for value in (-4000, -40, -30, 0, 30, 40, 4000)), None]
    losses = [loss(job, result(value)) for value in best_first]
    assert losses == sorted(set(losses))


@pytest.mark.parametrize("sense", Sense)
def test_a_tighter_bound_has_a_smaller_loss(sense):
    def result(bound):
        return Result(status="unknown", bound=bound)

    case = SimpleNamespace(name="a", sense=sense, tolerance=1e-9)
    job = SimpleNamespace(pairing=SimpleNamespace(case=case))
    loss = Losses("bound", [(job, result(sense * 30))])
    losses = [loss(job, result(bound)) for bound in (sense * 40, sense * 30, sense * -5, None)]
    assert losses == pytest.approx([-10 / 40, 0, 35 / 65, 2])


@pytest.mark.parametrize(("aim", "seconds"), [("time", [1, 2, 50]), ("proof", [3, 50, 50])])
def test_time_counts_to_the_best_value_and_proof_to_the_end(aim, seconds):
    job = SimpleNamespace(pairing=SimpleNamespace(cell=SimpleNamespace(stop={"seconds": 5})))
    results = [
        Result(status="optimal", stopped_by="proof", seconds_to_best=1, seconds=3),
        Result(status="feasible", stopped_by="target", seconds_to_best=2, seconds=2),
        Result(status="feasible", stopped_by="seconds", seconds_to_best=1, seconds=5),
    ]
    assert [math.exp(Losses(aim, [])(job, each)) for each in results] == pytest.approx(seconds)


def test_a_tuning_resumes_to_the_same_trials_on_any_workers(study, stored):
    whole = tune(study, "output=whole", "workers=2", "batch=2")
    tune(study, "trials=11", "batch=2")
    assert tune(study, "batch=2").trials == whole.trials
    made = stored()
    assert tune(study, "batch=2").trials == whole.trials
    assert stored() == made


def test_it_says_plainly_when_tuning_did_not_help(study):
    useless = {"step": None, "schedule": None, "rate": {"low": 0.5, "high": 1, "when": {}}}
    tuning = tune(study | {"space": useless})
    assert (tuning.helped, tuning.best_trial) == (False, 0)
    assert tuning.verdict.startswith("Tuning did not help: every trial found the same values")
    worse = tune(study | {"space": {"step": [0.001], "schedule": None}}, "trials=2")
    assert worse.verdict.startswith("Tuning did not help: no trial beat")
    assert "not known whether" in tune(study, "holdout=0").verdict
    assert "too few to judge" in tune(study, "instances.0.seeds=2").verdict


def test_the_space_takes_ranges_choices_and_conditions(study):
    tuning = tune(study | {"space": {"step": [5, 50], "rate": {"low": 0.7}}})
    trials = [trial.params for trial in tuning.trials[1:]]
    assert {each["step"] for each in trials} == {5, 50}
    assert {("rate" in each, each["schedule"]) for each in trials} == {
        (False, "flat"),
        (True, "shrinking"),
    }
    assert min(each.get("rate", 1) for each in trials) >= 0.7
    restored = Folder("out").tuning
    assert restored.study().best_trial.number == tuning.best_trial


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("space.stpe=[1,2]", "did you mean 'space.step'"),
        ("space.step={lo:1}", "did you mean 'space.step.low'"),
        ("space.step={low:9,high:1}", "space.step needs"),
        ("space.step={low:0,high:1}", "log range must start above 0"),
        ("space.step=[1,-1]", "space.step must be above 0"),
        ("space.schedule=[flta]", "did you mean 'flat'"),
        ("space.schedule={when:{rate:[1]}}", "form a circle"),
        ("solver=faulty", "nothing to tune"),
        ("aim=speed", "unknown aim"),
    ],
)
def test_a_bad_space_is_refused_before_any_run(study, override, message):
    with pytest.raises(InputError, match=message):
        tune(study, override)
    assert not Path("out").exists()


def test_a_neighborhoods_settings_are_tuned_where_it_is_the_one_in_use(study):
    def space(*overrides):
        market = {"instances": [{"generator": "centroid", "n": 12}], "solvers": ["tabu"]}
        return plan_tuning(compose_experiment(study | market, overrides)).space

    assert "moves.k" not in space()
    assert "moves.k" in space("solvers.tabu.neighborhood=kl-swap")
    chosen = space("space.neighborhood=[swap,kl-swap]", "space.moves.k.high=3")["moves.k"]
    assert (chosen.high, chosen.integer, chosen.when) == (3, True, {"neighborhood": ["kl-swap"]})


def test_settings_that_fail_never_win(study):
    study["solvers"] = [{"name": "faulty", "fault": "none"}]
    tuning = tune(study | {"space": {"fault": ["lie", "raise"]}}, "trials=4", "race=false")
    assert [trial.state for trial in tuning.trials] == ["complete", *["failed"] * 2]
    assert tuning.best["fault"] == "none"


def test_aiming_at_time_picks_the_setting_that_reaches_the_same_value_sooner(study):
    study["solvers"] = [{"name": "walk", "pause": 0.05}]
    space = {"step": None, "schedule": None, "rate": None, "pause": [0]}
    tuning = tune(study | {"space": space}, "aim=time", "trials=2", "seeds=1")
    assert tuning.best["pause"] == 0
    assert tuning.change < -math.log(2)
    targets = Folder("out").table().groupby("case")["stop.target"]
    assert list(targets.nunique()) == [1, 1, 1]


def test_best_yaml_serves_in_solve_and_run(study, saved, command):
    outcome = command("tune", saved(study), "solver=walk", "report=true")
    assert (outcome.status, "Tuning helped" in outcome.out) == (0, True)
    step = Folder("out").tuning.best["step"]
    table = run(study | {"solvers": {"tuned": "out/best.yaml"}, "output": "again"})
    assert set(table["solver.step"]) == {step}
    assert set(run(study, "solver=out/best.yaml", "output=again").solver) == {"best"}
    Path("a.json").write_text(json.dumps(loclab.generate("line")))
    solved = command("solve", "a.json", "solver=out/best.yaml", "stop.iterations=5", "--json")
    assert solved.json["settings"]["solver"]["step"] == step


def test_a_tuning_and_an_experiment_never_replace_each_other(study):
    study |= {"solvers": {"a": "walk", "b": "walk"}, "trials": 2}
    run(study)
    with pytest.raises(InputError, match="out: it holds an experiment's results"):
        tune(study, "solver=a")
    tune(study, "solver=a", "output=tuned")
    for again in (run, tune):
        with pytest.raises(InputError, match="tuned: it holds the tuning of a"):
            again(study, "solver=b", "output=tuned")
    assert set(Folder("out").table().solver) == {"a", "b"}
    assert Folder("tuned").tuning
