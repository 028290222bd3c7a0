"""The calls to MLflow. Each costs milliseconds, so a run is logged in three."""

import functools
import json
import math
import os
import re
import sqlite3
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

import filelock

from loclab.core.result import Result, TracePoint

ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "15",
    "MLFLOW_LOGGING_LEVEL": "WARNING",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
}
"""Defaults for MLflow, which would otherwise report usage and wait minutes for a dead server."""

_MOST_CURVE_POINTS = 40
_MOST_CHARACTERS = 5000


@dataclass(frozen=True)
class Entry:
    """One MLflow run."""

    name: str
    params: Mapping[str, Any]
    metrics: Mapping[str, float | None]
    ended: float
    seconds: float = 0.0
    failed: bool = False
    tags: Mapping[str, Any] = field(default_factory=dict)
    trace: Sequence[TracePoint] = ()
    solution: Mapping[str, Any] | None = None

    @classmethod
    def of(
        cls, name: str, result: Result, params: Mapping[str, Any], ended: float, **tags: str
    ) -> "Entry":
        measures = ("objective", "bound", "gap", "seconds", "seconds_to_best", "iterations")
        verdict = {key: getattr(result, key) for key in ("status", "stopped_by", "message")}
        return cls(
            name,
            {**params, "seed": result.seed},
            {measure: getattr(result, measure) for measure in measures},
            ended,
            result.seconds,
            result.failed,
            verdict | tags,
            result.trace,
            result.solution,
        )


class MlflowStore:
    """One experiment of a tracking store. `database` is its SQLite file, if it has one."""

    def __init__(self, address: str, database: Path | None, name: str) -> None:
        for variable, value in ENVIRONMENT.items():
            os.environ.setdefault(variable, value)
        from mlflow import MlflowClient

        self._embedded = database is not None
        with _prepared(database):
            self._client = MlflowClient(address)
            if (found := self._client.get_experiment_by_name(name)) is None:
                artifacts = (database.parent / "mlflow-artifacts").as_uri() if database else None
                self._experiment = self._client.create_experiment(name, artifacts)
            else:
                self._experiment = found.experiment_id
                if found.lifecycle_stage == "deleted":
                    self._client.restore_experiment(self._experiment)

    def parent(self, name: str, folder_id: str, tags: Mapping[str, str]) -> str:
        """The run that stands for an output folder."""
        query = f"tags.`loclab.folder` = '{uuid.UUID(folder_id).hex}'"
        for run in self._client.search_runs([self._experiment], query, max_results=1):
            self._client.update_run(run.info.run_id, "RUNNING")
            return run.info.run_id
        marks = _named({**tags, "loclab.folder": folder_id})
        return self._client.create_run(self._experiment, tags=marks, run_name=name).info.run_id

    def children(self, parent: str) -> dict[str, tuple[str, str]]:
        """The version and id of each child by key. An unfinished one has no version."""
        children, token = {}, None
        query = f"tags.`mlflow.parentRunId` = '{parent}'"
        while True:
            page = self._client.search_runs([self._experiment], query, page_token=token)
            for run in page:
                tags, finished = run.data.tags, run.info.status != "RUNNING"
                version = tags.get("loclab.version", "") if finished else ""
                children[tags.get("loclab.key", "")] = version, run.info.run_id
            if not (token := page.token):
                return children

    def log_child(
        self, parent: str, key: str, version: str, entry: Entry, tags: Mapping[str, str]
    ) -> str:
        marks = {"mlflow.parentRunId": parent, "loclab.key": key, "loclab.version": version}
        return self.log(entry, {**tags, **marks})

    def log(self, entry: Entry, tags: Mapping[str, str]) -> str:
        started, labels = _milliseconds(entry.ended - entry.seconds), _named({**tags, **entry.tags})
        run = self._client.create_run(self._experiment, started, labels, entry.name[:250]).info
        if entry.solution is not None:
            self._attach(run, "solution.json", json.dumps(entry.solution))
        self.finish(run.run_id, entry, "FAILED" if entry.failed else "FINISHED")
        return run.run_id

    def finish(self, run: str, entry: Entry, status: str) -> None:
        from mlflow.entities import Metric, Param

        metrics = [
            Metric(key, value, _milliseconds(when), step)
            for key, value, when, step in _points(entry)
            if value is not None and math.isfinite(value)
        ]
        params = [Param(*pair) for pair in _named(entry.params).items()]
        self._client.log_batch(run, metrics, params, synchronous=True)
        self._client.set_terminated(run, status, _milliseconds(entry.ended))

    def delete(self, run: str) -> None:
        self._client.delete_run(run)

    def _attach(self, run: Any, name: str, text: str) -> None:
        if self._embedded and run.artifact_uri.startswith("file:"):
            # The client would first read the whole run back, only to learn this folder.
            folder = Path(url2pathname(urlsplit(run.artifact_uri).path))
            folder.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8")
        else:
            self._client.log_text(run.run_id, text, name)


@contextmanager
def _prepared(database: Path | None) -> Iterator[None]:
    """Processes that create one SQLite store together crash, so they take turns."""
    if database is None:
        yield
        return
    database.parent.mkdir(parents=True, exist_ok=True)
    with filelock.FileLock(f"{database}.lock"):
        new = not database.exists()
        # This fails at once on a file that MLflow would retry for minutes.
        with closing(sqlite3.connect(database)) as connection:
            connection.execute("PRAGMA journal_mode" + "=WAL" * new)
        _spare_syncs(database.resolve())
        yield


@functools.cache
def _spare_syncs(database: Path) -> None:
    """MLflow commits six times a run. With a write-ahead log, a commit need not wait for the disk.

    A power cut can then lose the last few runs, which the next command logs again.
    """
    from sqlalchemy import event, pool

    @event.listens_for(pool.Pool, "connect")
    def relax(connection: Any, _: Any) -> None:
        if isinstance(connection, sqlite3.Connection):
            _, _, file = connection.execute("PRAGMA database_list").fetchone()
            [mode] = connection.execute("PRAGMA journal_mode").fetchone()
            if Path(file) == database and mode == "wal":
                connection.execute("PRAGMA synchronous=NORMAL")


def _points(entry: Entry) -> Iterator[tuple[str, float | None, float, int]]:
    """The metrics as name, value, time and step. A curve keeps a share of its changes."""
    yield from ((key, value, entry.ended, 0) for key, value in entry.metrics.items())
    for measure in ("objective", "bound"):
        changes = list({getattr(point, measure): point for point in entry.trace[::-1]}.items())
        stride = max(1, math.ceil(len(changes) / _MOST_CURVE_POINTS))
        for value, point in changes[::stride]:
            when = entry.ended - entry.seconds + point.seconds
            yield f"curve/{measure}", value, when, point.iteration


def _named(values: Mapping[str, Any]) -> dict[str, str]:
    """Text under names that MLflow accepts."""
    present = ((key, value) for key, value in values.items() if value not in (None, ""))
    return {re.sub(r"[^\w\-. /]", "_", key): str(v)[:_MOST_CHARACTERS] for key, v in present}


def _milliseconds(seconds: float) -> int:
    return round(seconds * 1000)
