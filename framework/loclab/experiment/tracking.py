"""The mirror of results in MLflow. It is never the only copy, so its failures are only warnings."""

import json
import logging
import math
import os
import re
import time
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal
from urllib.parse import quote, unquote

import filelock

from loclab.core.params import Params, build, param
from loclab.core.result import Result, TracePoint
from loclab.experiment.provenance import provenance

DEFAULT_DATABASE = Path("runs/mlflow.db")
ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "15",
    "MLFLOW_LOGGING_LEVEL": "WARNING",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
}
"""Defaults for MLflow, which would otherwise report usage and wait minutes for a dead server."""

_SQLITE = "sqlite:///"
_MOST_CURVE_POINTS = 100
_MOST_CHARACTERS = 5000

_log = logging.getLogger("loclab")


@dataclass(frozen=True)
class Tracking(Params):
    """The `tracking.*` settings."""

    name: Literal["mlflow", "none"] = "mlflow"
    uri: str | None = param(None, "a tracking URI or an SQLite file; else MLFLOW_TRACKING_URI")
    experiment: str | None = param(None, "the MLflow experiment; by default loclab's name for it")

    @property
    def address(self) -> str:
        given = self.uri or os.environ.get("MLFLOW_TRACKING_URI") or str(DEFAULT_DATABASE)
        if re.match(r"\w[\w+]+:|databricks$", given):
            return given
        return _SQLITE + quote(Path(given).expanduser().absolute().as_posix(), safe="/:")

    @property
    def database(self) -> Path | None:
        """The SQLite file, if the store is one."""
        path = self.address.removeprefix(_SQLITE).partition("?")[0]
        return Path(unquote(path)).absolute() if self.address.startswith(_SQLITE) else None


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


def check_tracking(settings: Mapping[str, Any]) -> Tracking:
    return build(Tracking, settings, "tracking")


def log_solve(result: Result, instance: str, settings: Mapping[str, Any]) -> None:
    """Log one result as a run of its own."""
    if (tracking := check_tracking(settings)).name == "none":
        return
    params = {"instance": instance, "problem": result.problem, "solver": result.solver}
    params |= {f"{g}.{k}": v for g, values in result.settings.items() for k, v in values.items()}
    name = f"{result.solver} on {Path(instance).name}"
    try:
        server = _Server(tracking, "solve")
        server.log(Entry.of(name, result, params, time.time()), provenance())
    except Exception as error:
        _log.warning("The run was not logged to MLflow: %s", _reason(error))
    else:
        _log.info("Logged to MLflow. To open it: %s", ui_command(tracking))


def ui_command(tracking: Tracking) -> str:
    import shlex

    shown = without_password(tracking.uri or "")
    return "loclab ui" + (f" {shlex.quote(f'tracking.uri={shown}')}" if shown else "")


class Mirror:
    """A parent run for an output folder, and a child for each entry.

    MLflow itself says what it already holds, so any command can catch up on what one before it
    failed to send. A child that was left unfinished, or whose run was repeated, is replaced.
    """

    def __init__(
        self, tracking: Tracking, name: str, folder_id: str, tags: Mapping[str, str]
    ) -> None:
        self._server: _Server | None = None
        self._tags = tags
        self._children: dict[str, tuple[str, str]] = {}
        if tracking.name != "none":
            with self._forgiving():
                self._server = _Server(tracking, name)
                self._parent = self._server.parent(name, folder_id, tags)
                self._children = self._server.children(self._parent)

    @property
    def active(self) -> bool:
        return self._server is not None

    def log(self, key: str, version: str, entry: Entry) -> None:
        """Make the child `key` hold this version of an entry, unless it does."""
        held, child = self._children.get(key, ("", ""))
        if self._server is None or held == version:
            return
        with self._forgiving():
            if child:
                self._server.client.delete_run(child)
            marks = {"mlflow.parentRunId": self._parent, "loclab.key": key}
            child = self._server.log(entry, self._tags, marks | {"loclab.version": version})
            self._children[key] = version, child

    def close(self, status: str, metrics: Mapping[str, float | None]) -> None:
        if self._server is not None:
            with self._forgiving():
                self._server.fill(self._parent, Entry("", {}, metrics, time.time()), {})
                self._server.client.set_terminated(self._parent, status)

    @contextmanager
    def _forgiving(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self._server = None
            _log.warning(
                "MLflow failed: %s\nNo result is lost. Repeat the command later to catch up.",
                _reason(error),
            )


class _Server:
    """One experiment of a tracking store."""

    def __init__(self, tracking: Tracking, name: str) -> None:
        for variable, value in ENVIRONMENT.items():
            os.environ.setdefault(variable, value)
        from mlflow import MlflowClient

        name, database = tracking.experiment or name, tracking.database
        if database:
            database.parent.mkdir(parents=True, exist_ok=True)
            database.open("ab").close()  # MLflow retries a file that it cannot open for minutes.
        # Processes that create one database together crash.
        with filelock.FileLock(f"{database}.lock") if database else nullcontext():
            self.client = MlflowClient(tracking.address)
            if (found := self.client.get_experiment_by_name(name)) is None:
                artifacts = (database.parent / "mlflow-artifacts").as_uri() if database else None
                self.experiment = self.client.create_experiment(name, artifacts)
            else:
                self.experiment = found.experiment_id
                if found.lifecycle_stage == "deleted":
                    self.client.restore_experiment(self.experiment)

    def parent(self, name: str, folder_id: str, tags: Mapping[str, str]) -> str:
        query = f"tags.`loclab.folder` = '{uuid.UUID(folder_id).hex}'"
        for run in self.client.search_runs([self.experiment], query, max_results=1):
            self.client.update_run(run.info.run_id, "RUNNING")
            return run.info.run_id
        marks = _named(tags) | {"loclab.folder": folder_id}
        return self.client.create_run(self.experiment, tags=marks, run_name=name).info.run_id

    def children(self, parent: str) -> dict[str, tuple[str, str]]:
        """The version and id of each child by key. An unfinished one has no version."""
        children, token = {}, None
        while True:
            query = f"tags.`mlflow.parentRunId` = '{parent}'"
            page = self.client.search_runs([self.experiment], query, page_token=token)
            for run in page:
                tags, finished = run.data.tags, run.info.status != "RUNNING"
                version = tags.get("loclab.version", "") if finished else ""
                children[tags.get("loclab.key", "")] = version, run.info.run_id
            if not (token := page.token):
                return children

    def log(
        self, entry: Entry, tags: Mapping[str, str], marks: Mapping[str, str] | None = None
    ) -> str:
        started = _milliseconds(entry.ended - entry.seconds)
        run = self.client.create_run(self.experiment, started, marks, entry.name[:250]).info.run_id
        self.fill(run, entry, tags)
        if entry.solution is not None:
            self.client.log_text(run, json.dumps(entry.solution), "solution.json")
        status = "FAILED" if entry.failed else "FINISHED"
        self.client.set_terminated(run, status, _milliseconds(entry.ended))
        return run

    def fill(self, run: str, entry: Entry, tags: Mapping[str, str]) -> None:
        from mlflow.entities import Metric, Param, RunTag

        points = [(key, value, entry.ended, 0) for key, value in entry.metrics.items()]
        for point in _thinned(entry.trace):
            when = entry.ended - entry.seconds + point.seconds
            points.append(("curve/objective", point.objective, when, point.iteration))
            points.append(("curve/bound", point.bound, when, point.iteration))
        metrics = [
            Metric(_name(key), value, _milliseconds(when), step)
            for key, value, when, step in points
            if value is not None and math.isfinite(value)
        ]
        params = [Param(*pair) for pair in _named(entry.params).items()]
        labels = [RunTag(*pair) for pair in _named({**tags, **entry.tags}).items()]
        self.client.log_batch(run, metrics, params, labels)


def _thinned(trace: Sequence[TracePoint]) -> list[TracePoint]:
    stride = max(1, math.ceil(len(trace) / _MOST_CURVE_POINTS))
    return [*trace[:-1:stride], *trace[-1:]]


def _named(values: Mapping[str, Any]) -> dict[str, str]:
    present = ((key, value) for key, value in values.items() if value not in (None, ""))
    return {_name(key): str(value)[:_MOST_CHARACTERS] for key, value in present}


def _name(key: str) -> str:
    return re.sub(r"[^\w\-. /]", "_", key)


def _milliseconds(seconds: float) -> int:
    return round(seconds * 1000)


def _reason(error: Exception) -> str:
    return without_password(str(error).strip().partition("\n")[0])[:300] or type(error).__name__


def without_password(text: str) -> str:
    return re.sub(r"://[^/@\s]*@", "://", text)
