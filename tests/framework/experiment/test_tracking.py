import json
import os
import shutil
import socket
import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
import sqlalchemy

from loclab.experiment import Folder, run, tune
from loclab.experiment.tracking import mlflow_store
from loclab.experiment.tracking.mirror import Tracking, log_solve

pytestmark = pytest.mark.xdist_group("mlflow")


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    """One store for all these tests, since making one takes seconds."""
    odd = "50%20 done" if sqlalchemy.__version__.startswith("2.0") else "50%20 done?"
    return tmp_path_factory.mktemp("store") / odd / "mlflow.db"


@pytest.fixture
def tracked(study, database, request):
    return study | {"name": request.node.name, "tracking": {"uri": str(database)}}


def logged(experiment):
    """The client, the parent run and its children."""
    from mlflow import MlflowClient

    client = MlflowClient(Tracking(**experiment["tracking"]).address)
    runs = client.search_runs([client.get_experiment_by_name(experiment["name"]).experiment_id])
    [parent] = (each for each in runs if "mlflow.parentRunId" not in each.data.tags)
    children = [each for each in runs if each is not parent]
    assert all(each.data.tags["mlflow.parentRunId"] == parent.info.run_id for each in children)
    return client, parent, children


def test_a_child_has_parameters_curve_solution_and_provenance(tracked, database):
    row = run(tracked).iloc[3]
    client, parent, children = logged(tracked)
    assert (parent.info.status, len(children), database.is_file()) == ("FINISHED", 12, True)
    [child] = (each for each in children if each.info.run_name == "long on line #0, seed 0")
    result = Folder("out").result(row.key)
    assert child.data.params["solver.step"] == "30.0"
    assert child.data.metrics["objective"] == row.objective
    curve = client.get_metric_history(child.info.run_id, "curve/objective")
    assert sorted((m.step, m.value) for m in curve) == [point[1:3] for point in result.trace]
    solution = client.download_artifacts(child.info.run_id, "solution.json", ".")
    assert json.loads(Path(solution).read_text()) == result.solution
    assert json.loads(child.data.tags["provenance"])["numpy"] == parent.data.tags["numpy"]


def test_a_resume_replaces_repeated_and_half_logged_runs_and_duplicates_none(tracked):
    tracked["solvers"] = ["faulty"]
    run(tracked)
    client, parent, children = logged(tracked)
    assert parent.info.status == "FAILED"
    half_logged = next(each.info for each in children if each.info.status == "FINISHED")
    client.update_run(half_logged.run_id, "RUNNING")
    run(tracked, "seeds=4")
    statuses = sorted(each.info.status for each in logged(tracked)[2])
    assert statuses == ["FAILED"] * 2 + ["FINISHED"] * 6


def selected(database, query):
    with closing(sqlite3.connect(database)) as connection:
        return connection.execute(query).fetchall()


@pytest.mark.parametrize("deleted", ["experiment", "restored", "parent", "collected", "child"])
def test_what_was_deleted_comes_back_once(tracked, monkeypatch, deleted):
    monkeypatch.setattr(mlflow_store, "_PAGE", 2)
    tracked["solvers"] = ["faulty"]
    run(tracked)
    run(tracked)  # The failed runs are repeated, and their first children deleted.
    client, parent, children = logged(tracked)
    if deleted in ("experiment", "restored"):
        client.delete_experiment(parent.info.experiment_id)
    else:
        client.delete_run((children[0] if deleted == "child" else parent).info.run_id)
    if deleted == "restored":
        client.restore_experiment(parent.info.experiment_id)
    if deleted == "collected":
        client._tracking_client.store._hard_delete_run(parent.info.run_id)
    run(tracked)
    names = [sorted(each.info.run_name for each in runs) for runs in (children, logged(tracked)[2])]
    assert names[0] == names[1] and len(children) == 6


def test_a_copy_of_the_file_alone_holds_the_runs_and_finds_their_artifacts(tracked, database):
    run(tracked, "seeds=1")
    tracked["tracking"] = {"uri": shutil.copy(database, "copy.db")}
    assert len(logged(tracked)[2]) == 4
    run(tracked, "seeds=2")
    client, _, children = logged(tracked)
    assert [len(client.list_artifacts(each.info.run_id)) for each in children] == [1] * 8


def test_a_moved_project_keeps_its_artifacts(tracked, database):
    run(tracked, "seeds=1")
    Path("old").mkdir()
    shutil.copy(database, "old")
    tracked |= {"name": "moved", "tracking": {"uri": "old"}}
    run(tracked, "seeds=1")
    Path("old").rename("new")
    tracked["tracking"] = {"uri": "new"}
    run(tracked, "seeds=2")
    client, _, children = logged(tracked)
    assert [len(client.list_artifacts(each.info.run_id)) for each in children] == [1] * 8
    assert not Path("old").exists()


def test_a_store_that_was_removed_is_made_again(tracked, database):
    run(tracked, "seeds=1")
    shutil.rmtree(database.parent)
    run(tracked, "seeds=1")
    assert selected(database, "SELECT COUNT(*) FROM runs") == [(5,)]


def test_a_store_on_a_network_has_no_write_ahead_log(tracked, database, tmp_path, monkeypatch):
    run(tracked, "seeds=1")
    tracked["tracking"] = {"uri": shutil.copy(database, "shared.db")}
    selected("shared.db", "PRAGMA journal_mode=WAL")
    mount = SimpleNamespace(mountpoint=str(tmp_path), fstype="nfs4", opts="rw")
    mounts = [*psutil.disk_partitions(all=True), mount]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: mounts)
    run(tracked, "seeds=2")
    assert selected("shared.db", "PRAGMA journal_mode") == [("delete",)]
    assert len(logged(tracked)[2]) == 8


def test_a_path_is_a_file_or_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plain").touch()
    Path("v1.0").mkdir()
    Path("files/0").mkdir(parents=True)
    Path("files/0/meta.yaml").touch()
    stores = {"./mlruns": "mlruns/mlflow.db", "v1.0": "v1.0/mlflow.db", "plain": "plain"}
    for given, file in (stores | {"a b/c%20.db": "a b/c%20.db"}).items():
        monkeypatch.setenv("MLFLOW_TRACKING_URI", given)
        assert Path(sqlalchemy.make_url(Tracking().address).database) == tmp_path / file
    assert Tracking(uri="files").address == (tmp_path / "files").as_uri()


def test_the_environment_is_left_as_it_was_and_telemetry_is_off(tracked, monkeypatch):
    from mlflow import MlflowClient

    for name in mlflow_store.ENVIRONMENT:
        monkeypatch.delenv(name, raising=False)
    before, seen, create = dict(os.environ), set(), MlflowClient.create_run

    def spy(*arguments, **keywords):
        seen.add(os.environ.get("MLFLOW_DISABLE_TELEMETRY"))
        return create(*arguments, **keywords)

    monkeypatch.setattr(MlflowClient, "create_run", spy)
    run(tracked, "seeds=1")
    assert (dict(os.environ), seen) == (before, {"true"})


def test_an_unreachable_server_loses_nothing(tracked, saved, command, stored):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        uri = f"http://me:secret@127.0.0.1:{silent.getsockname()[1]}"
        outcome = command("run", saved(tracked), f"tracking.uri={uri}")
    assert (outcome.status, stored()) == (0, 12)
    assert "No result is lost" in outcome.err
    assert "secret" not in outcome.err + outcome.out
    run(tracked)
    assert (len(logged(tracked)[2]), stored()) == (12, 12)


def test_each_trial_is_logged_once(tracked):
    tune(tracked, "solver=short", "trials=3")
    tuning = tune(tracked, "solver=short", "trials=5")
    children = logged(tracked | {"name": tracked["name"] + "-tune-short"})[2]
    trials = [each for each in children if each.info.run_name.startswith("trial")]
    assert sorted(each.data.metrics["score"] for each in trials) == sorted(
        trial.score for trial in tuning.trials
    )


def test_a_single_solve_is_a_run_of_its_own(study, database):
    key = run(study).key[0]
    result = Folder("out").result(key)
    log_solve(result, "a.json", Tracking(uri=str(database), experiment="single"))
    _, only, _ = logged({"name": "single", "tracking": {"uri": str(database)}})
    assert only.data.metrics["objective"] == result.objective
    assert only.data.params["stop.iterations"] == "20"


def test_ui_serves_the_store_until_it_is_stopped(tracked, database, started):
    run(tracked, "seeds=1")
    ui = started("-m", "loclab", "ui", f"tracking.uri={database}")
    served = tracked | {"tracking": {"uri": ui.stdout.readline().split()[1]}}
    try:
        servers = psutil.Process(ui.pid).children(recursive=True)
        assert len(logged(served)[2]) == 4
    finally:
        ui.terminate()
    assert ui.wait() == 0
    assert not [each for each in psutil.wait_procs(servers, 20)[1] if each.status() != "zombie"]


def test_ui_says_when_there_is_nothing_to_serve(study, command):
    outcome = command("ui")
    assert (outcome.status, "no runs are logged here" in outcome.err) == (2, True)
    assert "Open http://127.0.0.1:9" in command("ui", "tracking.uri=http://127.0.0.1:9").out


def test_a_first_run_in_this_process_leaves_the_environment_as_it_was(study, monkeypatch):
    monkeypatch.delitem(sys.modules, "threadpoolctl", raising=False)
    monkeypatch.delenv("KMP_DUPLICATE_LIB_OK", raising=False)
    before = dict(os.environ)
    run(study, "seeds=1")
    assert dict(os.environ) == before
