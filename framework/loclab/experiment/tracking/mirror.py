"""The mirror of results in MLflow. It is never the only copy, so its failures are only warnings."""

import json
import logging
import os
import re
import shlex
import shutil
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from loclab.core.errors import InputError
from loclab.core.params import Params, build, flattened, param
from loclab.core.result import Result
from loclab.experiment.stored.provenance import provenance
from loclab.experiment.tracking.mlflow_store import Entry, MlflowStore, quiet_environment

DEFAULT_DATABASE = Path("runs/mlflow.db")
_SQLITE = "sqlite:///"

_log = logging.getLogger("loclab")


@dataclass(frozen=True)
class Tracking(Params):
    """The `tracking.*` settings."""

    name: Literal["mlflow", "none"] = "mlflow"
    uri: str | None = param(None, "a URI, an SQLite file or a folder; else MLFLOW_TRACKING_URI")
    experiment: str | None = param(None, "the MLflow experiment; by default loclab's name for it")

    @property
    def address(self) -> str:
        given = self.uri or os.environ.get("MLFLOW_TRACKING_URI") or str(DEFAULT_DATABASE)
        if re.match(r"\w[\w+]+:|databricks$", given):
            return given
        path = Path(given).expanduser().absolute()
        if path.is_file() or (path.suffix and not path.is_dir() and not given.endswith("/")):
            return _sqlite_address(path)
        holds_file_store = any(path.glob("*/meta.yaml"))
        return path.as_uri() if holds_file_store else _sqlite_address(path / DEFAULT_DATABASE.name)

    @property
    def database(self) -> Path | None:
        """The SQLite file, if the store is one."""
        return _sqlite_file(self.address) if self.address.startswith(_SQLITE) else None


def _sqlite_address(file: Path) -> str:
    """SQLAlchemy quotes paths from version 2.1 on, so it is left to write and read them."""
    from sqlalchemy import URL

    address = URL.create("sqlite", database=file.as_posix()).render_as_string()
    if _sqlite_file(address) != file:
        raise InputError(f"{file}: a `?` in the path of MLflow's store needs SQLAlchemy 2.1")
    return address


def _sqlite_file(address: str) -> Path:
    from sqlalchemy import make_url

    return Path(make_url(address).database or "").absolute()


def check_tracking(settings: Mapping[str, Any]) -> Tracking:
    return build(Tracking, settings, "tracking")


def log_solve(result: Result, instance: str, tracking: Tracking) -> None:
    """Log one result as a run of its own."""
    params = {"instance": instance, "problem": result.problem, "solver": result.solver}
    for group, values in result.settings.items():
        params |= {f"{group}.{key}": value for key, value in flattened(values).items()}
    name = f"{result.solver} on {Path(instance).name}"
    try:
        with quiet_environment(), closing(_connect(tracking, "solve")) as store:
            store.log(Entry.of(name, result, params, time.time()), provenance())
    except Exception as error:
        _log.warning("The run was not logged to MLflow: %s", _reason(error))
    else:
        _log.info("Logged to MLflow. To open it: %s", ui_command(tracking))


def ui_command(tracking: Tracking) -> str:
    shown = without_password(tracking.uri or "")
    # After `make demo` the environment is not active, and the bare name would not be found.
    program = "loclab" if shutil.which("loclab") else f"{shlex.quote(sys.executable)} -m loclab"
    return f"{program} ui" + (f" {shlex.quote(f'tracking.uri={shown}')}" if shown else "")


class Mirror:
    """A parent run for an output folder, and a child for each entry.

    MLflow itself says what it already holds, so any command can catch up on what one before it
    failed to send. A child that was left unfinished, or whose run was repeated, is replaced.
    """

    def __init__(
        self, tracking: Tracking, name: str, folder_id: str, tags: Mapping[str, str]
    ) -> None:
        self._store: MlflowStore | None = None
        self._tags = {"provenance": json.dumps(tags), "loclab.child_of": folder_id}
        self._children: dict[str, tuple[str, str]] = {}
        if tracking.name != "none":
            with self._forgiving():
                _log.info("Tracking in %s", tracking.database or without_password(tracking.address))
                self._store = _connect(tracking, name)
                self._parent = self._store.parent(name, folder_id, tags)
                self._children = self._store.children(self._parent)

    @property
    def active(self) -> bool:
        return self._store is not None

    def log(self, key: str, version: str, entry: Entry) -> None:
        """Make the child `key` hold this version of an entry, unless it does."""
        held, child = self._children.get(key, ("", ""))
        if self._store is None or held == version:
            return
        with self._forgiving():
            if child:
                self._store.delete(child)
            child = self._store.log_child(self._parent, key, version, entry, self._tags)
            self._children[key] = version, child

    def close(self, status: str, metrics: Mapping[str, float | None]) -> None:
        if self._store is not None:
            with self._forgiving():
                self._store.finish(self._parent, Entry("", {}, metrics, time.time()), status)
                self._store.close()

    @contextmanager
    def _forgiving(self) -> Iterator[None]:
        try:
            with quiet_environment():
                yield
        except Exception as error:
            with suppress(Exception):
                if self._store is not None:
                    self._store.close()
            self._store = None
            _log.warning(
                "MLflow failed: %s\nNo result is lost. Repeat the command later to catch up.",
                _reason(error),
            )


def _connect(tracking: Tracking, name: str) -> MlflowStore:
    return MlflowStore(tracking.address, tracking.database, tracking.experiment or name)


def _reason(error: Exception) -> str:
    return without_password(str(error).strip().partition("\n")[0])[:300] or type(error).__name__


def without_password(text: str) -> str:
    return re.sub(r"://[^/@\s]*@", "://", text)
