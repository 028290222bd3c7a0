"""Serve MLflow's pages for the logged runs on this machine, until Ctrl-C.

settings:
  tracking.uri=URI   the store; by default MLFLOW_TRACKING_URI, or else runs/mlflow.db
"""

import argparse
import os
import socket
import sys

from loclab.cli import settings
from loclab.core.errors import InputError
from loclab.core.params import Parameter
from loclab.experiment.mlflow_store import ENVIRONMENT
from loclab.experiment.tracking import check_tracking, without_password

_HOST = "127.0.0.1"
_USUAL_PORT = 5000


def configure(parser: argparse.ArgumentParser) -> None:
    settings.add_overrides(parser, "settings, as above")
    parser.add_argument("--port", type=int, help=f"by default {_USUAL_PORT}, or else a free one")


def main(arguments: argparse.Namespace) -> int:
    config = settings.composed(arguments.overrides, ("tracking",))
    tracking = check_tracking(settings.section(config, "tracking"))
    if tracking.address.startswith(("http:", "https:")):
        print(f"The runs are on an MLflow server. Open {without_password(tracking.address)}")
        return 0
    if tracking.database and not tracking.database.is_file():
        raise InputError(
            f"{tracking.database}: no runs are logged here; "
            "run an experiment from this folder first, or give tracking.uri="
        )
    port = _port(arguments.port)
    print(f"MLflow is starting at http://{_HOST}:{port}  (Ctrl-C stops it)", flush=True)
    options = ["--host", _HOST, "--port", str(port), "--workers", "1", "--no-serve-artifacts"]
    store = {
        "MLFLOW_BACKEND_STORE_URI": tracking.address,
        "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "0",
    }
    command = [sys.executable, "-m", "mlflow", "server", *options]
    return os.execve(sys.executable, command, ENVIRONMENT | os.environ | store)


def _port(asked: int | None) -> int:
    checked = Parameter("--port", int | None, least=1, most=65535).checked(asked)
    for port in [checked] if checked else [_USUAL_PORT, 0]:
        try:
            with socket.create_server((_HOST, port)) as probe:
                return probe.getsockname()[1]
        except OSError:
            continue
    raise InputError(f"port {asked} is in use: choose another with --port")
