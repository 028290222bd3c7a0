import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from loclab import InputError, Sense, native_dataset
from loclab.config.experiment import compose_experiment
from loclab.experiment import Folder, run
from loclab.experiment.plan import make_plan
from loclab.experiment.stored.snapshot import Snapshot


def line(path, *xs):
    Path(path).parent.mkdir(exist_ok=True, parents=True)
    clients = [{"x": x, "y": 0} for x in xs]
    Path(path).write_text(json.dumps({"problem": "line", "clients": clients}))


def test_a_row_for_each_instance_setting_solver_and_seed(study):
    table = run(study | {"problem": [{"base": 1}, {"base": 5}]})
    assert len(table) == 2 * 2 * 2 * 3
    assert not table.duplicated(["instance", "problem.base", "solver", "seed"]).any()
    assert set(table.case[table.instance == "line #0"]) == {
        "line #0 (base=1.0)",
        "line #0 (base=5.0)",
    }
    low, high = (table[table["problem.base"] == base].objective.to_numpy() for base in (1, 5))
    assert high == pytest.approx(low + 4)
    assert set(table.status) == {"feasible"}
    assert set(table.iterations) == {20}


def test_a_sweep_marks_only_the_solvers_that_it_changes(study):
    table = run(study, "solvers.short.step=2,3", "problem.base=1,2", "seeds=4,7")
    assert set(table.solver) == {"short (step=2.0)", "short (step=3.0)", "long"}
    assert set(table.seed) == {4, 7}
    assert len(table) == 2 * 2 * 3 * 2


def test_a_sweep_in_the_file_yields_to_the_command_line(study):
    study |= {"solver": "long", "sweep": {"stop.iterations": [1, 2]}}
    assert set(run(study).solver) == {"long (stop.iterations=1)", "long (stop.iterations=2)"}
    assert set(run(study, "stop.iterations=5").iterations) == {5}


def test_limits_of_a_solver_beat_those_of_an_instance_and_of_the_experiment(study):
    study["instances"].append({"generator": "line", "n": 2, "stop": {"iterations": 7}})
    study["solvers"]["long"]["stop"] = {"iterations": 3}
    iterations = run(study).groupby(["instance", "solver"]).iterations.max()
    assert iterations["line #0", "short"] == 20
    assert iterations["line n=2 #0", "short"] == 7
    assert iterations["line n=2 #0", "long"] == 3


def test_paths_are_relative_to_the_file_and_equal_names_are_told_apart(study, saved):
    for place, x in (("east/a.json", 1), ("west/a.json", 2), ("west/Омск, [1].json", 3)):
        line(f"my study/{place}", x)
    study["instances"] = ["*/a.json", {"path": "west/Омск, [1].json", "problem": {"base": 9}}]
    table = run(saved(study, "my study/s.yaml"))
    bases = dict(zip(table.instance, table["problem.base"], strict=True))
    assert bases == {"east/a.json": 1, "west/a.json": 1, "Омск, [1].json": 9}
    assert Path("my study/out/results.csv").is_file()


def test_a_companion_file_is_found_beside_the_experiment_or_else_here(study, saved):
    line("far/a.json", 1), line("far/beside.json", 2), line("beside.json", 3), line("here.json", 4)
    file = saved(study | {"instances": ["a.json"]}, "far/s.yaml")
    plan = make_plan(compose_experiment(file, ["data.sites=beside.json,here.json"]))
    assert [each.dataset().sites.xy[0, 0] for each in plan.snapshots.values()] == [2, 4]


def test_a_plan_shows_what_was_assumed_and_warns_before_any_run(study, saved, command):
    Path("wide.csv").write_text("lon,lat\n0,10\n80,70\n40,20\n")
    wide = {"instances": ["wide.csv"], "problem": "plane-weber", "solvers": ["vns"]}
    outcome = command("run", saved(study | wide), "--dry-run")
    assert "projected to a local plane" in outcome.out
    assert re.search(r"Warning: the area is wide.*\(wide\.csv\)", outcome.err)


def test_slips_in_writing_an_experiment_are_explained(study, saved, command):
    saved(study | {"solvers": [{"walk": {"step": 3}}]})
    assert "a solver in a list needs a name" in command("run", "study.yaml").err
    assert "did you mean 'study.yaml'" in command("run", "study").err


def test_presets_compose_into_an_experiment(study, saved):
    saved({"name": "walk", "step": 8}, "solver/mine.yaml")
    del study["stop"]
    study["defaults"] = [{"stop": "repeatable"}, {"solver@solvers.preset": "mine"}]
    table = run(saved(study), "solver=preset", "seeds=1")
    assert set(zip(table["solver.step"], table.iterations, strict=True)) == {(8, 1000)}


@pytest.mark.parametrize(
    ("content", "setting"),
    [
        ("instance,base,best_known\na,1,500\na,2,7\nb,1,\n", "known.csv"),
        ("\ufeffFile;Optimum\r\n\r\na.json;500,0\r\n", "known.csv"),
        ("code,cost\na,500\n", {"path": "known.csv", "column": "cost", "instance": "{code}.json"}),
        ("Our records\n\nInstance;Best known\na;500\nb;1 234,5\nc;infeasible\n", "known.csv"),
        ("", {"a": 500}),
    ],
)
def test_best_known_values_become_targets(study, content, setting):
    line("a.json", 1)
    Path("known.csv").write_text(content)
    table = run(study | {"instances": "a.json", "best_known": setting}, "stop.target=best_known")
    assert set(table.best_known) == set(table["stop.target"]) == {500}
    assert set(table.stopped_by) == {"target"}


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("sedes=2", "did you mean 'seeds'"),
        ("base=2", "did you mean 'problem.base'"),
        ("step=2", "did you mean 'solvers.LABEL.step'"),
        ("solvers.shrot.step=2", "unknown solver 'shrot'; did you mean 'short'"),
        ("seeds=0", "seeds must be at least 1"),
        ("seeds=9999999", "the limit is 10,000,000"),
        ("solvers.long.stpe=2", "did you mean 'solvers.long.step'"),
        ("solvers.long.step=1,-1", "solvers.long.step must be above 0"),
        ("solvers.other=tabu", "other on line #0: solver 'tabu' needs a neighborhood"),
        ("solver=wlak", "did you mean 'walk'"),
        ("problem.bsae=2", "did you mean 'problem.base'"),
        ("instances=[none*.json]", r"no instance file matches none\*.json"),
        ("instances=[{paht:a}]", "did you mean 'instances.0.path'"),
        ("instances.0.m=3", "generator.m"),
        ("instances=[]", "no instances"),
        ("stop.target=best_known", "has no best-known value"),
        ("workers=1,2", "workers cannot be swept"),
        ("executor.address=tcp://127.0.0.1:1", "needs executor=dask"),
        ("tracking.url=x", "did you mean 'tracking.uri'"),
    ],
)
def test_a_fault_anywhere_in_the_plan_is_refused_before_any_run(study, override, message):
    with pytest.raises(InputError, match=message):
        run(study, override)
    assert not Path("out").exists()


def test_a_dry_run_shows_what_is_missing_and_writes_nothing(study, saved, command):
    shown = command("run", saved(study), "--dry-run")
    assert (shown.status, Path("out").exists()) == (0, False)
    assert "step=30" in shown.out
    run(study, "seeds=1")
    assert "12 runs in out, 8 to make" in command("run", "study.yaml", "--dry-run").out


def test_a_moved_folder_gives_results_and_problems_without_the_instance_files(study):
    line("data/a.json", 1, 4)
    before = run(study | {"instances": ["data/a.json"]})
    shutil.rmtree("data")
    folder = Folder(shutil.move("out", "elsewhere"))
    assert folder.table().equals(before)
    assert folder.cases["a.json"].sense is Sense.MIN
    result = folder.result(before.key[0])
    assert result.trace[-1].objective == result.objective
    assert folder.problem("a.json").evaluate(result.solution["x"]).value == result.objective


def test_a_snapshot_restores_a_dataset_whatever_its_file_was_called(instances):
    document = json.loads((instances / "maxisum-random.json").read_text())
    dataset = native_dataset(document, "one")
    snapshot = Snapshot.of(dataset)
    assert snapshot == Snapshot.of(native_dataset(document, "another"))
    restored = snapshot.dataset()
    assert restored.network.vertices.ids == dataset.network.vertices.ids
    assert np.array_equal(restored.network.lengths, dataset.network.lengths)
    assert restored.document.value == document


def test_labels_stay_text_and_passwords_stay_out_of_the_folder(study):
    study["solvers"] = {"=1+1": "walk"}
    run(study, "tracking.uri=http://me:secret@127.0.0.1")
    assert ",'=1+1," in Path("out/results.csv").read_text()
    assert not any(b"secret" in file.read_bytes() for file in Path("out").glob("*.*"))


def test_thousands_in_best_known_values_are_never_taken_for_a_fraction(study, command, saved):
    line("a.json", 1)
    line("b.json", 2)
    Path("known.csv").write_text('instance,optimum\na,"5,819"\n')
    path = saved(study | {"instances": "*.json", "best_known": "known.csv"})
    assert "line 2, column 'optimum': '5,819' may be" in command("run", path, "--dry-run").err
    planned = command("run", path, "data.decimal=point", "--dry-run")
    assert "best_known=5819" in planned.out
    assert "best_known has no value for b.json" in planned.err


def test_a_problem_setting_goes_to_each_problem_of_a_list(study):
    table = run(study | {"problem": ["line", {"name": "line", "base": 7}]}, "problem.base=2,3")
    assert set(table["problem.base"]) == {2, 3}


def test_a_label_with_a_dot_is_overridden_and_saved_for_spreadsheets(study):
    table = run(study | {"solvers": {"шаг 0.5": "walk"}}, "solvers.шаг 0.5.step=4")
    assert set(zip(table.solver, table["solver.step"], strict=True)) == {("шаг 0.5", 4)}
    assert Path("out/results.csv").read_text(encoding="utf-8").startswith("\ufeffinstance,")


def test_a_limit_may_be_a_formula_in_the_size_and_the_problems_settings(study):
    study["instances"] = [{"generator": "line", "n": n} for n in (4, 9)]
    study |= {"stop": {"iterations": "sqrt(n) * base", "seconds": "max(n / 2, 3)"}, "seeds": 1}
    table = run(study, "solver=long", "problem.base=2.5")
    assert (list(table.iterations), list(table["stop.seconds"])) == ([5, 8], [3, 4.5])
    for formula, fault in [("k", "unknown size 'k'"), ("n/0", "by zero"), ("n.real", "a formula")]:
        with pytest.raises(InputError, match=fault):
            run(study, f"stop.seconds={formula}")


def test_runs_begin_from_a_start_that_is_checked_and_is_part_of_their_key(study, stored):
    Path("a.json").write_text(json.dumps({"problem": "line", "clients": [{"x": 7, "y": 0}]}))
    Path("a-start.json").write_text('{"status": "feasible", "solution": {"x": 7}}')
    study |= {"instances": ["a.json"], "seeds": 1, "solver": "short"}
    assert run(study, "start={instance}-start.json").objective[0] == 1
    assert run(study | {"instances": [{"path": "a.json", "start": {"x": 7}}]}).objective[0] == 1
    assert (run(study).objective[0] > 1, stored()) == (True, 2)
    with pytest.raises(InputError, match=r"the start of a\.json: start: 'x' is missing"):
        run(study, "start.y=1")
