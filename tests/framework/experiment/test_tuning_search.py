"""Budgets, the race, and what a tuning says of its findings."""

# ruff: noqa: B008

import json
import logging
import math
import shutil
import zlib
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import yaml

from loclab import InputError, Range, Result, Sense, param
from loclab.core.result import TracePoint
from loclab.experiment import Folder, progress, tune
from loclab.experiment.tuning.losses import Loss, Losses, settled
from loclab.experiment.tuning.search.standings import Standings
from loclab.report import write_report


@pytest.fixture
def study(study):
    return study | {"instances": [{"generator": "line", "seeds": 9}], "solvers": ["walk"]}


def report(problem, run, loss):
    """Right of all five clients, each unit costs 5."""
    point = 20 + loss
    run.report(point, problem.evaluate(point).value)


def spend(run, seconds):
    """Move the run's clock on, so that no test waits or depends on the machine's speed."""
    run._origin -= seconds
    run._deadline -= seconds


def noise(*what):
    return np.random.default_rng(zlib.crc32(repr(what).encode())).normal()


def bowl(problem, run, x=param(0.1, tune=Range(0, 1)), unread=param(0.5, tune=Range(0, 1))):
    report(problem, run, 8 * (x - 0.7) ** 2 + 0.2 * noise(x, run.seed))


def methods(
    problem,
    run,
    method=param("broad", tune=["broad", "bare", "narrow"]),
    b=param(0.5, tune=Range(0, 1), when={"method": ["broad"]}),
    n1=param(0.5, tune=Range(0, 1), when={"method": ["narrow"]}),
    n2=param(0.5, tune=Range(0, 1), when={"method": ["narrow"]}),
):
    well = math.exp(-(math.dist((n1, n2), (0.15, 0.8)) ** 2) / 0.05)
    loss = {"broad": 1.5 + (b - 0.4) ** 2, "bare": 2, "narrow": 4 - 4 * well}[method]
    report(problem, run, loss + 0.4 * noise(method, b, n1, n2, run.seed))


def journal(folder="out"):
    lines = Path(folder, "runs.jsonl").read_text().splitlines()
    return [Result.from_json(json.loads(line)["result"]) for line in lines]


@pytest.mark.parametrize("seed", range(2))
def test_the_best_method_is_found_though_it_looks_worst_at_first(study, seed):
    best = tune(study | {"solvers": [methods]}, "budget.runs=250", f"tuning_seed={seed}").best
    assert best["method"] == "narrow"
    assert math.dist((best["n1"], best["n2"]), (0.15, 0.8)) < 0.1


@pytest.mark.parametrize("runs", [1, 5, 60])
def test_a_budget_of_runs_bounds_all_but_the_held_out_check(study, stored, runs):
    tuning = tune(study, f"budget.runs={runs}")
    assert 0.8 * runs <= tuning.spent["runs"] <= runs
    assert stored() - tuning.spent["runs"] == len(set(Folder("out").table().key))


def test_a_budget_of_seconds_counts_the_runs_own_and_resumes_to_the_same_end(study, stored):
    tuning = tune(study, "budget.seconds=0.15", "solvers.walk.pause=0.003")
    made, searched = stored(), journal()[: tuning.spent["runs"]]
    assert tuning.spent["seconds"] == pytest.approx(sum(each.seconds for each in searched))
    assert tuning.spent["seconds"] <= 0.15 + max(each.seconds for each in searched)
    assert tune(study, "budget.seconds=0.15", "solvers.walk.pause=0.003") == tuning
    assert stored() == made


def test_a_larger_budget_extends_the_same_search(study, stored):
    first = tune(study, "budget.runs=80")
    longer, fresh = tune(study, "budget.runs=120"), tune(study, "budget.runs=120", "output=fresh")
    assert (longer.trials, longer.best) == (fresh.trials, fresh.best)
    assert [each.params for each in longer.trials[: len(first.trials)]] == [
        each.params for each in first.trials
    ]
    assert stored() < stored("fresh") + 40


def test_progress_is_against_the_budget(study, monkeypatch, caplog):
    monkeypatch.setattr(progress, "_LOG_SECONDS", 0)
    with caplog.at_level(logging.INFO, "loclab"):
        tune(study, "budget.runs=20")
        tune(study, "budget.seconds=0.03")
    assert " of 20 runs" in caplog.text
    assert " of 0.03 seconds" in caplog.text


@pytest.mark.parametrize("sampler", ["model", "tpe", "random", "{name:QMCSampler,scramble:false}"])
def test_no_setting_is_tried_twice_whatever_the_sampler(study, sampler):
    space = {"step": [0.01, 3, 30], "rate": None}
    tuning = tune(study | {"space": space, "seeds": 1}, "trials=20", f"sampler={sampler}")
    assert len({repr(each.params) for each in tuning.trials}) == len(tuning.trials) == 6
    assert tuning.best["step"] == 30


def test_the_chosen_sampler_makes_the_proposals(study):
    def first(sampler):
        return tune(study | {"seeds": 1}, "trials=3", f"sampler={sampler}").trials[1].params

    assert first("tpe") == first("tpe") != first("model")


def test_the_elites_meet_on_seeds_that_no_other_trial_saw(study):
    tuning = tune(study | {"solvers": [bowl]}, "budget.runs=150", "ablation=false", "elites=3")
    runs = journal()[: tuning.spent["runs"]]
    searched, final = runs[: math.ceil(0.88 * 150)], runs[math.ceil(0.88 * 150) :]
    elites = {each.settings["solver"]["x"] for each in final}
    assert len(elites) == 3 and tuning.best["x"] in elites
    assert not {each.seed for each in searched} & {each.seed for each in final}


def test_trials_on_different_steps_are_put_on_one_scale():
    rng = np.random.default_rng(0)
    levels, excess = rng.normal(size=8) * 100, rng.random(20)
    steps = [range(8), *(rng.choice(8, rng.integers(1, 5), replace=False) for _ in range(19))]
    losses = [{k: levels[k] + own for k in each} for own, each in zip(excess, steps, strict=True)]
    means = Standings(losses).means
    assert means - means[0] == pytest.approx(excess - excess[0], abs=1e-4)


def test_an_unread_parameter_has_no_importance_and_no_effect(study):
    tuning = tune(study | {"solvers": [bowl]}, "budget.runs=200")
    shares, intervals = tuning.importance(), tuning.importance_intervals()
    assert shares["x"] > 0.95
    assert intervals["unread"][0] == 0 < intervals["x"][0] < shares["x"]
    read, unread = tuning.ablation
    assert (read.settings, unread.settings) == (
        {"x": tuning.best["x"]},
        {"unread": tuning.best["unread"]},
    )
    assert read.interval[1] < 0 == unread.change
    assert Folder("out").tuning == tuning


def test_pure_noise_has_no_importance(study):
    def luck(problem, run, x=param(0.1, tune=Range(0, 1)), y=param(0.1, tune=Range(0, 1))):
        report(problem, run, noise(x, y, run.seed))

    assert tune(study | {"solvers": [luck]}, "budget.runs=100").importance() == {}


@pytest.mark.parametrize(
    ("effects", "finding", "opening", "taken"),
    [
        ([-1, -1.1, -0.9], "better", "Tuning helped", True),
        ([1, 1.1, 0.9], "worse", "Tuning made things worse", False),
        ([-2, -2, 1], "unclear", "Too few instances to tell", True),
        ([2, 2, -1], "unclear", "Too few instances to tell", False),
        ([0, 0, 0], "same", "Tuning did not help", False),
    ],
)
def test_best_yaml_holds_what_the_verdict_recommends(study, effects, finding, opening, taken):
    def fickle(problem, run, bold=param(False, tune=[False, True])):
        report(problem, run, bold * [-1, *effects][len(problem.xs) - 5])

    tests = [{"generator": "line", "n": n} for n in (6, 7, 8)]
    tuning = tune(study | {"solvers": [fickle], "test_instances": tests, "seeds": 1})
    assert (len(tuning.training), len(tuning.held_out)) == (9, 3)
    assert (tuning.finding, tuning.winner, tuning.best_trial) == (finding, 1, taken)
    assert tuning.verdict.startswith(opening)
    assert ("Keep the defaults" in tuning.verdict) == Path("out/rejected.yaml").exists() != taken
    assert yaml.safe_load(Path("out/best.yaml").read_text()) == tuning.best
    assert tuning.best == {"name": "fickle", "bold": taken}


def test_a_test_instance_is_never_tuned_on(study):
    tuning = tune(study | {"test_instances": [{"generator": "line", "seeds": [2, 40]}]}, "trials=1")
    assert (tuning.held_out, len(tuning.training)) == (["line #2", "line #40"], 8)
    with pytest.raises(InputError, match="none is left to tune on"):
        tune(study | {"test_instances": study["instances"]})


def job_with(**stop):
    case = SimpleNamespace(name="a", sense=Sense.MIN, tolerance=1e-9)
    return SimpleNamespace(pairing=SimpleNamespace(case=case, cell=SimpleNamespace(stop=stop)))


@pytest.mark.parametrize("aim", ["quality", "anytime", "time"])
def test_a_late_solution_is_no_answer(aim):
    job, loss = job_with(seconds=1), Losses(aim)
    late = Result(status="feasible", objective=0, late=True, seconds=1, stopped_by="target")
    assert loss(job, late) == loss(job, Result(status="unknown", seconds=1))


def test_an_overrun_is_charged_for_and_a_habit_of_it_voids_the_answers():
    job, loss = job_with(seconds=1), Losses("quality")
    punctual, slow = (
        loss.charged(job, Result(status="feasible", objective=0, overrun=each)) for each in (0, 0.5)
    )
    assert settled([punctual] * 3 + [slow]) == [0, 0, 0, 0.0005]
    assert settled([punctual, slow, Loss(0.1)]) == [0, 2.0005, 0.1]


@pytest.mark.parametrize("tardy_by_default", [False, True])
@pytest.mark.parametrize("answers_first", [False, True])
def test_a_setting_that_overruns_never_beats_its_punctual_twin(
    study, tardy_by_default, answers_first
):
    def twins(problem, run, tardy=param(tardy_by_default, tune=[False, True])):
        """Luck is on the side of the tardy one."""
        if answers_first or not tardy:
            report(problem, run, 1 - 0.1 * tardy)
        spend(run, 100 * tardy)
        report(problem, run, 1 - tardy)

    tuning = tune(study | {"solvers": [twins], "stop": {"seconds": 10}, "seeds": 1})
    assert tuning.best["tardy"] is False
    assert tuning.helped == tardy_by_default == ("3 default and 0 tuned runs" in tuning.verdict)


def test_the_anytime_loss_is_the_mean_gap_over_the_limit():
    job = job_with(seconds=10)
    loss = Losses("anytime", [(job, Result(status="feasible", objective=100))])
    trace = [TracePoint(1, 0, 200, None), TracePoint(2, 0, None, 5), TracePoint(5, 0, 100, None)]
    assert loss(job, Result(status="feasible", objective=100, trace=trace)) == pytest.approx(0.3)


def test_aiming_at_anytime_prefers_early_gains_to_a_better_end(study):
    def pace(problem, run, early=param(False, tune=[False, True])):
        report(problem, run, 9)
        for iteration in run.iterations():
            if iteration == (2 if early else 19):
                report(problem, run, early)

    study |= {"solvers": [pace], "seeds": 1}
    assert not tune(study).best["early"]
    assert tune(study, "aim=anytime").best["early"]
    with pytest.raises(InputError, match=r"anytime needs stop\.seconds or"):
        tune(study | {"stop": {"stall": 5}}, "aim=anytime")


def test_capping_finds_the_same_in_far_less_solver_time(study):
    def sprint(problem, run, x=param(0.5, tune=Range(0, 1))):
        needed = 100 * math.exp(12 * abs(x - 0.7) + 0.2 * noise(x, run.seed))
        spend(run, min(needed, run.seconds_left))
        report(problem, run, 0 if run.seconds_left else 50)

    study |= {"solvers": [sprint], "stop": {"seconds": 50_000, "target": 150}, "aim": "time"}
    capped, whole = (tune(study, "trials=25", f"capping={each}") for each in ("true", "false"))
    assert capped.best["x"] == pytest.approx(0.7, abs=0.03) == whole.best["x"]
    assert capped.spent["seconds"] < whole.spent["seconds"] / 2
    assert set(Folder("out").table()["stop.seconds"]) == {50_000}


def test_the_targets_are_found_out_of_the_budget(study):
    assert tune(study, "aim=time", "budget.runs=50").spent["runs"] <= 50
    assert sum(each.settings["stop"]["target"] is None for each in journal()[:50]) == 18
    with pytest.raises(InputError, match="finding the targets takes 18 runs"):
        tune(study, "aim=time", "budget.runs=30")


def test_a_tuning_on_dask_is_the_same(study):
    pytest.importorskip("distributed")
    on_dask = tune(study, "budget.runs=30", "executor=dask", "output=dask")
    assert on_dask.trials == tune(study, "budget.runs=30").trials


def test_a_released_tuning_folder_opens_and_can_be_tuned_further(study):
    """It was written by the released loclab. Never regenerate it."""
    shutil.copytree(Path(__file__).parent / "stored" / "tuning-format-1", "out")
    tuning = Folder("out").tuning
    assert tuning.best == {
        "name": "walk",
        "step": 224.2,
        "schedule": "flat",
        "rate": 0.9,
        "pause": 0,
    }
    assert (tuning.best_trial, tuning.winner, tuning.finding) == (3, 3, "better")
    assert (tuning.runs, len(Folder("out").table())) == (18, 4)
    assert tuning.study().best_trial.number == 3
    assert "Tuning helped" in write_report("out").read_text(encoding="utf-8")
    assert len(tune(study, "trials=3").trials) == 3
