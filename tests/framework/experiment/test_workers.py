import json
import os
import signal
import time
from pathlib import Path

import psutil
import pytest

from loclab.experiment import Folder, run
from loclab.experiment.progress import Progress

OUTCOME = ["instance", "solver", "seed", "status", "objective", "iterations"]
FAULTS = {
    "raise": ("error", "RuntimeError: out of ideas"),
    "exit": ("error", "SystemExit: 3"),
    "lie": ("invalid", "the solver claimed -1"),
    "spoil": ("invalid", "the solver claimed"),
    "kill": ("error", "killed by signal 9"),
    "segfault": ("error", "killed by signal 11"),
    "sleep": ("error", "still running after 0.5 s, and was killed ("),
    "hold the GIL": ("error", "still running after 0.5 s"),
    "compile": ("feasible", ""),
    "print": ("feasible", ""),
}


@pytest.mark.parametrize(
    "overrides", [["workers=1"], ["workers=2"], ["workers=2", "executor=dask"]]
)
def test_results_do_not_depend_on_the_workers(study, overrides):
    assert run(study, *overrides)[OUTCOME].equals(run(study, "output=here")[OUTCOME])


@pytest.fixture
def scheduler(started, until, tmp_path):
    """Starts a Dask scheduler with some workers in another folder, and gives its address."""

    def start(workers, **environment):
        loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        (far := tmp_path / "far").mkdir()
        file, place = far / "scheduler.json", {"cwd": far, "env": os.environ | environment}
        started("-m", "dask", "scheduler", *loopback, "--port=0", "--scheduler-file", file, **place)
        until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        for _ in range(workers):
            started(
                "-m", "dask", "worker", address, *loopback, "--nthreads=1", "--no-nanny", cwd=far
            )

        from distributed import Client

        with Client(address) as client:
            client.wait_for_workers(workers, timeout=90)
        return address

    return start


def test_a_run_that_loses_dask_workers_fails_alone(study, scheduler):
    def fatal(problem, run):
        os.kill(os.getppid(), signal.SIGKILL)
        time.sleep(100)

    address = scheduler(2, DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES="0")
    study |= {"solvers": [fatal, "walk"], "instances": [{"generator": "line"}], "seeds": 1}
    table = run(study, "executor=dask", f"executor.address={address}")
    assert list(table.status) == ["error", "feasible"]
    assert "Dask workers were lost" in table.message[0]


def test_a_scheduler_gives_the_same_results_and_drops_a_killed_commands_program(
    study, scheduler, saved, started, until
):
    address = scheduler(2)
    command = ["sh", "-c", "echo $$ > new; mv new pid; exec sleep 600"]
    waiting = study | {"solvers": [{"name": "program", "command": command}], "seeds": 1}
    waiting |= {
        "instances": [{"generator": "line"}],
        "executor": {"name": "dask", "address": address},
    }
    process = started("-m", "loclab", "run", saved(waiting), "output=killed")
    until(Path("pid").exists)
    process.kill()
    until(lambda: not psutil.pid_exists(int(Path("pid").read_text())))

    study["solvers"]["killer"] = {"name": "faulty", "fault": "kill"}
    table = run(study, "executor=dask", f"executor.address={address}")
    assert list(table[table.status == "error"].seed) == [1, 1]
    expected = run(study, "output=here", "~solvers.killer")[OUTCOME]
    assert table[table.solver != "killer"][OUTCOME].reset_index(drop=True).equals(expected)


def test_a_faulty_solver_costs_its_own_run_alone(study, saved, command):
    study["instances"] = [{"generator": "line"}]
    study["solvers"] = {fault: {"name": "faulty", "fault": fault} for fault in FAULTS}
    outcome = command("run", saved(study), "workers=2", "timeout=0.5")
    assert outcome.status == 1
    assert "8 of 30 runs failed" in outcome.out

    folder = Folder("out")
    table = folder.table()
    for row in table[table.seed == 1].itertuples():
        status, reason = FAULTS[row.solver]
        assert (row.status, reason in row.message) == (status, True), row.message
    kept = table[(table.seed == 1) & (table.solver != "exit")]
    assert kept.objective.notna().all()
    others = table[table.seed != 1]
    assert set(others.status) == {"feasible"}
    assert set(others.groupby("seed").objective.nunique()) == {1}
    assert folder.result(others.key[0]).details["threads"] == "1"


def test_a_failed_run_is_made_again(study, stored):
    study["solvers"] = ["faulty"]
    run(study), run(study)
    assert stored() == 6 + 2


def test_a_command_that_succeeds_says_where_the_results_are(study, saved, command):
    outcome = command("run", saved(study), "report=true")
    assert outcome.status == 0
    assert "out/report.html" in outcome.out
    assert "long" in Path("out/report.html").read_text()


def test_time_left_leaves_out_the_slow_first_step(monkeypatch):
    times = iter([0, 100, 102, 104, 104])
    with monkeypatch.context() as patch:
        patch.setattr("loclab.experiment.progress._LOG_SECONDS", 1000)
        patch.setattr("time.monotonic", lambda: next(times))
        progress = Progress(33, "runs")
        for failed in (False, True, False):
            progress.advance(failed=failed)
        assert progress.line() == "3 of 33 runs, 1 failed, 0:01:00 left"


def test_a_run_that_is_killed_after_its_limit_counts_with_what_it_had_reported(study, stored):
    def stubborn(problem, run):
        run.attach("tries", 7)
        run.report(5.0, problem.evaluate(5.0).value)
        run.report_bound(0.5)
        time.sleep(0.5)
        run.report(0.5, problem.evaluate(0.5).value)
        time.sleep(100)

    study |= {"solvers": [stubborn], "instances": [{"generator": "line"}], "seeds": 1}
    for _ in range(2):
        [row] = run(study, "workers=1", "stop.seconds=0.3", "timeout=0.7").to_dict("records")
    assert (row["status"], row["stopped_by"], row["bound"]) == ("feasible", "timeout", 0.5)
    assert (row["overrun"], row["details.tries"], stored()) == (pytest.approx(0.4), 7, 1)
    assert Folder("out").result(row["key"]).solution == {"x": 5}
