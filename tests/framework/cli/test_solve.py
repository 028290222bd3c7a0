import json
import os
import pty
import shutil
import signal
import subprocess
import sys

import pytest

import loclab
from tests import knapsack


@pytest.fixture
def packing(tmp_path, knapsacks):
    path = tmp_path / "рюкзак, a=1.json"
    document = {"problem": "knapsack", "capacity": 5, "items": [[6, 3], [5, 2], [4, 2], [1, 1]]}
    path.write_text(json.dumps(document))
    return path


def test_json_holds_the_contracted_keys(command, packing):
    outcome = command("solve", packing, "solver=bnb", "--json", "problem.capacity=4")
    result = outcome.json
    assert (outcome.status, result["status"], result["objective"]) == (0, "optimal", 9)
    assert (result["bound"], result["solution"]) == (9, {"items": [1, 2]})
    assert 0 <= result["seconds_to_best"] <= result["seconds"]


def test_the_summary_is_readable(command, packing):
    lines = command("solve", packing, "solver=tabu", "stop.iterations=50").out.splitlines()
    assert "objective  11 (maximised)" in lines and "items      0, 1" in lines


def test_a_proof_of_infeasibility_is_no_failure(command, packing):
    outcome = command("solve", packing, "solver=bnb", "problem.capacity=-1", "--json")
    assert (outcome.status, outcome.json["status"]) == (0, "infeasible")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solver=tabo"], "unknown solver 'tabo'; did you mean 'tabu'?"),
        (["problem=knapsak"], "did you mean 'knapsack'?"),
        (["solver=tabu", "solver.tenur=3"], "did you mean 'solver.tenure'?"),
        (["solver=tabu", "+solver.tenur=3"], "did you mean 'solver.tenure'?"),
        (["solver=tabu", "solver.tenure=3,4"], "must be a whole number, not '3,4'"),
        (["capacity=3"], "did you mean 'problem.capacity'?"),
        (["stop.second=3"], "did you mean 'stop.seconds'?"),
        (["stop.seconds=nan"], "stop.seconds must be a finite number"),
        (["stop=5"], "stop must hold named values"),
        (["seed=-1"], "seed must be at least 0"),
        (["seed=${nothing}"], "nothing"),
        (["solvr=tabu"], "did you mean 'solver'?"),
        (["tabu"], "expected a setting such as solver=tabu"),
        (["tracking=mlfow"], "did you mean 'mlflow'?"),
        (["stop.time=3"], "choose from stop.seconds, stop.iterations"),
        (["data.weight=pop"], "did you mean 'data.columns.weight'?"),
        (["problem.capacity=[3,4]"], "`sweep` tries several values"),
        (["--solver", "tabu"], "a setting is written as solver=VALUE"),
        (["out=a.json"], "did you mean the option --out?"),
        (["--jsno"], "did you mean '--json'?"),
        (["--out", "no/such/folder.json"], "there is no folder"),
        (["--out", "a.txt"], "must end in"),
        (["--plot", "a.png"], "has no drawing"),
        (["solver=alternating"], "needs a best response"),
    ],
)
def test_bad_settings_get_one_message(command, packing, arguments, message):
    outcome = command("solve", packing, *arguments)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert message in outcome.err


def test_a_missing_file_is_named(command):
    outcome = command("solve", "absent.json")
    assert outcome.status == 2 and "absent.json" in outcome.err


def test_an_experiment_given_as_an_instance_is_sent_to_run(command, tmp_path):
    (tmp_path / "study.yaml").write_text("instances: [a.csv]\nsolvers: [tabu, vns]\n")
    assert "give it to `loclab run`" in command("solve", tmp_path / "study.yaml").err


def test_an_input_is_never_overwritten(command, packing, instances, tmp_path):
    assert "overwrite an input" in command("solve", packing, "--out", packing).err
    sites = shutil.copy(instances / "depots.csv", tmp_path)
    settings = ["problem=p-median", "problem.p=2", f"data.sites={sites}"]
    assert "overwrite" in command("solve", instances / "towns.csv", *settings, "--out", sites).err


def test_check_rescores_with_the_settings_that_the_result_records(command, packing, tmp_path):
    saved = tmp_path / "result.json"
    command("solve", packing, "solver=bnb", "problem.capacity=8", "--out", saved)
    assert command("check", packing, saved, "--json").json["objective"] == 16
    refuted = command("check", packing, saved, "problem.capacity=5")
    assert refuted.status == 1 and "heavy" in refuted.out

    saved.write_text('{"objective": 7, "solution": {"items": [0]}}')
    assert "the file claims 7" in command("check", packing, saved).out
    saved.write_text('{"items": [0]}')
    assert command("check", packing, saved).status == 0


def test_a_saved_result_is_a_start(command, packing, tmp_path):
    (tmp_path / "start.json").write_text('{"items": [0, 1]}')
    settings = ["solver=tabu", "stop.target=11", f"start={tmp_path / 'start.json'}"]
    assert command("solve", packing, *settings, "--json").json["iterations"] == 0


def test_generate_writes_what_python_generates(command):
    written = command("generate", "centroid", "generator.n=12", "seed=3").json
    assert written == loclab.generate("centroid", 3, n=12) != loclab.generate("centroid", 4, n=12)


def test_list_shows_origins_parameters_and_fits(command, knapsacks):
    assert "solver.tenure=" in command("list", "tabu").out
    assert "neighborhood flip" in command("list", "knapsack").out
    overview = command("list").out
    assert "[methods]" in overview and "local class" in overview


def test_help_loads_no_heavy_library():
    script = (
        "import sys, loclab.cli; loclab.cli.main(['--help']); assert 'numpy' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


def test_a_terminal_shows_progress_and_ctrl_c_gives_the_best_so_far(tmp_path):
    (tmp_path / "a.json").write_text('{"problem": "knapsack", "items": [[6, 3], [5, 2]]}')
    plugin = knapsack.__file__
    screen, terminal = pty.openpty()
    arguments = ["solve", "a.json", f"plugins=[{plugin}]", "stop.seconds=100", "--json"]
    with subprocess.Popen(
        [sys.executable, "-m", "loclab", *arguments],
        cwd=tmp_path,
        env=os.environ | {"TERM": "xterm"},
        stdout=subprocess.PIPE,
        stderr=terminal,
    ) as process:
        os.close(terminal)
        shown = b""
        while b"best 11" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.stdout.read())
    os.close(screen)
    assert (process.returncode, result["objective"], result["stopped_by"]) == (0, 11, "interrupt")


def test_every_output_that_is_asked_for_is_written(command, instances, tmp_path):
    towns, files = instances / "towns.csv", [tmp_path / name for name in ("a.json", "a.csv")]
    outs = [word for file in files for word in ("--out", file)]
    command("solve", towns, "problem=p-median", "problem.p=2", *outs)
    assert command("check", towns, files[0]).status == 0
    assert files[1].read_text().startswith("role,id,")
    assert "expected a result in JSON" in command("check", towns, files[1]).err
    assert "must end in .json" in command("generate", "p-median", "--out", files[1]).err

    as_center = command("check", towns, files[0], "problem=p-center", "problem.p=2", "--json")
    assert (as_center.status, as_center.json["status"]) == (0, "feasible")


def test_a_neighborhood_is_listed_by_its_own_name(command, knapsacks):
    assert "neighborhood flip for knapsack, negated-knapsack, from" in command("list", "flip").out
    assert ["knapsack", "flip"] in map(str.split, command("list").out.replace(",", "").split("\n"))


def test_the_overview_fits_two_screens_and_leaves_out_the_tunings_of_defaults(command):
    overview = command("list").out
    assert len(overview.splitlines()) <= 80 and "paper-weber" in overview
    assert "defaults-plane" not in overview and "defaults-plane" in command("list", "presets").out


@pytest.mark.parametrize("paper", ["centroid", "maxisum", "minimax", "weber"])
def test_each_paper_has_an_experiment(command, paper):
    outcome = command("run", f"paper-{paper}", "--dry-run")
    assert outcome.status == 0 and f"runs in runs/paper-{paper}," in outcome.out


def test_the_samples_are_found_outside_a_clone_but_never_shadow_a_folder(
    command, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sites.csv").touch()
    given = "problem=plane-weber", "data.zones=instances/reserves.csv", "--out", "sites.csv"
    solved = command("solve", "instances/towns.csv", *given)
    assert solved.status == 0 and "instances/towns.csv is loclab's own sample" in solved.err
    planned = command(
        "run",
        "demo",
        "instances=[instances/centroid-small.json]",
        "problem.p=2",
        "problem.r=2",
        "--dry-run",
    )
    assert planned.status == 0 and "centroid-small.json" in planned.out
    assert command("inspect", "instances/towns.csv").status == 0

    (tmp_path / "instances").mkdir()
    assert "No such file" in command("inspect", "instances/towns.csv").err
