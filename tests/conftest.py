import csv
import os
from pathlib import Path

import pytest

os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
os.environ.pop("MLFLOW_TRACKING_URI", None)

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
