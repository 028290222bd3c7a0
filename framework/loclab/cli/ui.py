"""Serve MLflow's pages for the logged runs on this machine, until Ctrl-C.

settings:
  tracking.uri=URI   the store; by default MLFLOW_TRACKING_URI, or else runs/mlflow.db
"""

import argparse
import logging
import os
import signal
import socket
import sqlite3
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from loclab.cli import settings
from loclab.core.errors import InputError
from loclab.core.params import Parameter
from loclab.experiment.tracking.mirror import check_tracking, without_password
from loclab.experiment.tracking.mlflow_database import fold_log, settle
from loclab.experiment.tracking.mlflow_store import ENVIRONMENT

_HOST = "127.0.0.1"
_USUAL_PORT = 5000

_log = logging.getLogger("loclab")


def configure(parser: argparse.ArgumentParser) -> None:
    settings.add_overrides(parser, "settings, as above")
    parser.add_argument("--port", type=int, help=f"by default {_USUAL_PORT}, or else a free one")


def main(arguments: argparse.Namespace) -> int:
    config = settings.composed(arguments.overrides, ("tracking",))
    tracking = check_tracking(config["tracking"])
    if tracking.address.startswith(("http:", "https:")):
        print(f"The runs are on an MLflow server. Open {without_password(tracking.address)}")
        return 0
    database = tracking.database
    if database and not database.is_file():
        raise InputError(
            f"{database}: no runs are logged here; "
            "run an experiment from this folder first, or give tracking.uri="
        )
    port = _port(arguments.port)
    if database:
        _tend(settle, database)
    _log.info("Starting MLflow.")
    with suppress(KeyboardInterrupt), _server(tracking.address, port) as server:
        while server.poll() is None and not _answers(port):
            time.sleep(0.2)
        if server.poll() is None:
            print(f"Open http://{_HOST}:{port}  (Ctrl-C stops it)", flush=True)
        server.wait()
    if database:
        _tend(fold_log, database)
    return 0


def _tend(chore: Callable[[Path], None], database: Path) -> None:
    """A store that cannot be written can still be shown."""
    try:
        chore(database)
    except sqlite3.OperationalError as error:
        _log.warning("%s: %s", database, error)
    except sqlite3.DatabaseError as error:
        raise InputError(f"{database}: {error}") from None


@contextmanager
def _server(address: str, port: int) -> Iterator[Any]:
    """MLflow's server, whose log is shown only if it fails."""
    options = ["--host", _HOST, "--port", str(port), "--workers", "1"]
    # In the environment, unlike the arguments, a password is hidden from other users.
    store = {"MLFLOW_BACKEND_STORE_URI": address, "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "0"}
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        command = [sys.executable, "-m", "mlflow", "server", *options]
        server = psutil.Popen(command, env=ENVIRONMENT | os.environ | store, stdout=log, stderr=log)
        try:
            yield server
        finally:
            signal.signal(signal.SIGTERM, previous)
            with suppress(psutil.NoSuchProcess):
                for process in [*server.children(recursive=True), server]:
                    process.terminate()
            server.wait()
        log.seek(0)
        raise OSError("MLflow stopped:\n" + without_password("".join(log.readlines()[-10:])))


def _answers(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((_HOST, port)) == 0


def _port(asked: int | None) -> int:
    checked = Parameter("--port", int | None, least=1, most=65535).checked(asked)
    for port in [checked] if checked else [_USUAL_PORT, 0]:
        try:
            with socket.create_server((_HOST, port)) as probe:
                return probe.getsockname()[1]
        except OSError:
            continue
    raise InputError(f"port {asked} is in use: choose another with --port")
