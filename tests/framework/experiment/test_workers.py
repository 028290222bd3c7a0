import json
from pathlib import Path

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


def test_a_scheduler_with_two_workers_gives_the_same_results(study, started, until, tmp_path):
    loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    (far := tmp_path / "far").mkdir()
    file = far / "scheduler.json"
    started("-m", "dask", "scheduler", *loopback, "--port", "0", "--scheduler-file", file, cwd=far)
    until(lambda: file.exists() and file.read_text().endswith("}"))
    address = json.loads(file.read_text())["address"]
    for _ in range(2):
        started("-m", "dask", "worker", address, *loopback, "--nthreads=1", "--no-nanny", cwd=far)

    from distributed import Client

    with Client(address) as client:
        client.wait_for_workers(2, timeout=90)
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
