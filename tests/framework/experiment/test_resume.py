import json
import resource
import signal
from pathlib import Path

import psutil
import pytest

from loclab import InputError
from loclab.experiment import run

LOCLAB = ("-c", "import sys, loclab.cli; sys.exit(loclab.cli.main())")
OUTCOME = ["instance", "solver", "seed", "status", "objective", "iterations"]


def test_only_what_is_new_or_changed_is_run(study, stored):
    first = run(study)
    assert run(study).equals(first)
    assert stored() == 12
    run(study, "seeds=4")
    assert stored() == 16
    run(study, "solvers.third=walk")
    assert stored() == 22
    run(study, "solvers.long.step=31")
    assert stored() == 28
    study["solvers"] = {"renamed": study["solvers"]["long"]}
    assert set(run(study).solver) == {"renamed"}
    assert stored() == 28


def test_an_edited_instance_is_run_again_and_a_renamed_one_is_not(study, stored):
    def write(name, x):
        Path(name).write_text(json.dumps({"problem": "line", "clients": [{"x": x, "y": 0}]}))

    study["instances"] = ["*.json"]
    write("a.json", 1), write("b.json", 2)
    run(study)
    Path("a.json").rename("c.json"), write("b.json", 3)
    assert set(run(study).instance) == {"b.json", "c.json"}
    assert stored() == 12 + 6


SOLVER = """
import loclab

def place():
    return {place}

class Fixed(loclab.Solver):
    name = "fixed"

    def solve(self, problem, run):
        run.report(place(), problem.evaluate(place()).value)
"""


def test_an_edited_plugin_file_is_run_again(study, stored):
    study["plugins"].append("mine.py")
    study["solvers"]["fixed"] = None
    for place in (0.5, 50.0):
        Path("mine.py").write_text(SOLVER.format(place=place))
        table = run(study)
    assert table[table.solver == "fixed"].objective.min() > 200
    assert stored() == 18 + 6


def test_a_class_from_a_script_reaches_workers_and_is_run_again_when_edited(study, stored, started):
    def script(place, seeds, workers):
        changes = f"dict(solvers=[Fixed()], seeds={seeds}, workers={workers})"
        call = f"run({study} | {changes}).objective.min()"
        text = SOLVER.format(place=place) + f"from loclab.experiment import run\nprint({call})"
        return float(started("-c", text).communicate()[0]), stored()

    near, _ = script(0.5, 1, workers=1)
    assert script(0.5, 2, workers=0) == (near, 4)
    far, count = script(50.0, 2, workers=0)
    assert (far > 200 > near, count) == (True, 8)


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_command_resumes_to_the_same_results(study, saved, stored, started, until, stop):
    study["solvers"]["long"]["pause"] = 0.15
    process = started(*LOCLAB, "run", saved(study), "workers=1")
    until(lambda: stored() >= 3)
    process.send_signal(signal.SIGSTOP)
    workers = psutil.Process(process.pid).children()
    with pytest.raises(InputError, match="another loclab command"):
        run(study)
    process.send_signal(stop), process.send_signal(signal.SIGCONT)
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode != 0
    assert 3 <= stored() < 12
    until(lambda: not any(w.is_running() and w.status() != "zombie" for w in workers))

    resumed = run(study)
    assert stored() == 12
    assert resumed[OUTCOME].equals(run(study, "output=fresh", "solvers.long.pause=0")[OUTCOME])


def test_a_full_disk_loses_only_the_line_that_it_tears(study, saved, stored, started):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (6000, 6000))

    process = started(*LOCLAB, "run", saved(study), preexec_fn=limit_file_size)
    assert "The stored runs are safe" in process.communicate()[1]
    assert process.returncode == 1
    assert 0 < stored() < 12
    assert run(study)[OUTCOME].equals(run(study, "output=fresh")[OUTCOME])
    assert stored() == 12 + 1


def test_a_folder_of_something_else_or_of_a_newer_format_is_left_alone(study):
    Path("results.csv").write_text("mine")
    with pytest.raises(InputError, match="not loclab's"):
        run(study, "output=.")
    assert Path("results.csv").read_text() == "mine"
    Path("out").mkdir()
    Path("out/experiment.json").write_text('{"format": 3}')
    with pytest.raises(InputError, match="needs a newer loclab"):
        run(study)
