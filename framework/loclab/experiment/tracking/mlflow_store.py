"""The calls to MLflow. Each costs milliseconds, so a run is logged in three."""

import json
import math
import os
import re
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from loclab.core.result import Result, TracePoint
from loclab.experiment.tracking.mlflow_database import artifacts_uri, fold_log, local_path, prepared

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
_PAGE = 1000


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
        own = {
            re.sub(r"[^\w\-.]|\.(?=\.)", "_", k)[:250]: float(v) for k, v in result.numbers.items()
        }
        words = ("status", "stopped_by", "message", *["late"] * result.late)
        verdict = {key: getattr(result, key) for key in words}
        return cls(
            name,
            {**params, "seed": result.seed},
            {measure: getattr(result, measure) for measure in (*measures, "overrun")} | own,
            ended,
            result.seconds,
            result.failed,
            verdict | tags,
            result.trace,
            result.solution,
        )


@contextmanager
def quiet_environment() -> Iterator[None]:
    """`ENVIRONMENT` for a block. MLflow reads it at each call, so every call belongs in one."""
    added = {name: value for name, value in ENVIRONMENT.items() if name not in os.environ}
    os.environ.update(added)
    try:
        yield
    finally:
        for name in added:
            os.environ.pop(name, None)


class MlflowStore:
    """One experiment of a tracking store. `database` is its SQLite file, if it has one."""

    def __init__(self, address: str, database: Path | None, name: str) -> None:
        from mlflow import MlflowClient

        self._database = database
        with prepared(database) if database else nullcontext():
            self._client = MlflowClient(address)
            if database:
                self._ensure_tables(address)
            self._experiment = self._experiment_named(name)

    def close(self) -> None:
        """Leave the SQLite file whole, and with no connection that would outlive a move."""
        if self._database:
            self._client._tracking_client.store.engine.dispose()
            fold_log(self._database)

    def parent(self, name: str, folder_id: str, tags: Mapping[str, str]) -> str:
        """The run that stands for an output folder. If it was deleted, it comes back."""
        from mlflow.entities import RunTag

        folder = uuid.UUID(folder_id).hex
        known = [run.info for run in self._runs("loclab.folder", folder, deleted_too=True)]
        if known:
            run = min(known, key=lambda each: each.lifecycle_stage == "deleted")
            if run.lifecycle_stage == "deleted":
                self._client.restore_run(run.run_id)
            self._client.update_run(run.run_id, "RUNNING")
            self._client.log_batch(run.run_id, tags=[RunTag(*t) for t in _named(tags).items()])
            return run.run_id
        marks = _named({**tags, "loclab.folder": folder_id})
        parent = self._client.create_run(self._experiment, tags=marks, run_name=name).info.run_id
        for orphan in self._runs("loclab.child_of", folder):  # `mlflow gc` took their parent.
            self._client.set_tag(orphan.info.run_id, "mlflow.parentRunId", parent)
        return parent

    def children(self, parent: str) -> dict[str, tuple[str, str]]:
        """The version and id of each child by key. An unfinished one has no version.

        Restoring an experiment revives the children that were replaced. They are deleted again.
        """
        children: dict[str, tuple[str, str]] = {}
        replaced = []
        for run in self._runs("mlflow.parentRunId", parent):
            tags, finished = run.data.tags, run.info.status != "RUNNING"
            if (key := tags.get("loclab.key")) in children:
                replaced.append(run.info.run_id)
            elif key:
                children[key] = tags.get("loclab.version", "") if finished else "", run.info.run_id
        for child in replaced:
            self.delete(child)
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

    def _ensure_tables(self, address: str) -> None:
        """MLflow makes them once a process, though the file may have been deleted since."""
        import sqlalchemy

        store = self._client._tracking_client.store
        store.engine.dispose()
        if not sqlalchemy.inspect(store.engine).has_table("runs"):
            type(store)(address, store.artifact_root_uri)

    def _experiment_named(self, name: str) -> str:
        found = self._client.get_experiment_by_name(name)
        if found and found.lifecycle_stage != "deleted":
            return found.experiment_id
        if found:  # It keeps its name from a new one, and can be renamed only while restored.
            old = found.experiment_id
            self._client.restore_experiment(old)
            self._client.rename_experiment(old, f"{name[:200]} (deleted {old})")
            self._client.delete_experiment(old)
        artifacts = artifacts_uri(self._database) if self._database else None
        return self._client.create_experiment(name, artifacts)

    def _runs(self, tag: str, value: str, *, deleted_too: bool = False) -> Iterator[Any]:
        """The runs with this tag, from the newest. Deleting one would shift the later pages."""
        from mlflow.entities import ViewType

        view = ViewType.ALL if deleted_too else ViewType.ACTIVE_ONLY
        query, token = f"tags.`{tag}` = '{value}'", None
        while True:
            page = self._client.search_runs([self._experiment], query, view, _PAGE, None, token)
            yield from page
            if not (token := page.token):
                return

    def _attach(self, run: Any, name: str, text: str) -> None:
        if self._database and run.artifact_uri.startswith("file:"):
            # The client would first read the whole run back, only to learn this folder.
            folder = local_path(run.artifact_uri)
            folder.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8")
        else:
            self._client.log_text(run.run_id, text, name)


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
