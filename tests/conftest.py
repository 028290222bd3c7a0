import csv
import gc
import json
import os
from pathlib import Path
from typing import NamedTuple

import pytest

import loclab
from loclab import local_plugins
from loclab.cli import main
from loclab.registry import registry
from tests import knapsack

os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
os.environ.pop("MLFLOW_TRACKING_URI", None)
gc.set_threshold(50_000)  # As the command line does: numba and imports make many lasting objects.

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def instances():
    """The folder of small instances made for this project."""
    return ROOT / "instances"


@pytest.fixture(scope="session")
def optima(instances):
    """The optimum of each file in that folder, or None for an infeasible one."""
    with (instances / "expected.csv").open() as table:
        rows = list(csv.DictReader(table))
    return {r["file"]: None if r["optimum"] == "infeasible" else float(r["optimum"]) for r in rows}


@pytest.fixture(scope="session")
def public_data():
    """The folder of public benchmark sets, which are not part of the project."""
    folder = Path(os.environ.get("LOCLAB_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("set LOCLAB_DATA to the folder of public benchmark sets")
    return folder


@pytest.fixture
def scratch_registry():
    """The registry, restored after the test to what it was."""
    known, local = registry(), dict(local_plugins._registered)
    before = list(known.plugins)
    yield known
    for plugin in [each for each in known.plugins if each not in before]:
        known.remove(plugin)
    local_plugins._registered.clear()
    local_plugins._registered.update(local)


@pytest.fixture
def knapsacks(scratch_registry):
    """Registers the problem of tests/knapsack.py, with its capabilities."""
    for component in knapsack.COMPONENTS:
        loclab.register(component)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def command(capsys):
    """Runs the command line in this process: `command("solve", path).status`."""

    def call(*arguments):
        capsys.readouterr()
        return Outcome(main([str(argument) for argument in arguments]), *capsys.readouterr())

    return call


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep a plugin's tests on one worker, or each worker would compile the same kernels."""
    for item in items:
        folder = item.path.parent
        if folder.parent.name == "plugins":
            item.add_marker(pytest.mark.xdist_group(folder.name))
