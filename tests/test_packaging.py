"""What users install, and the names that they may rely on."""

import subprocess
import sys
import zipfile
from pathlib import Path

import loclab

ROOT = Path(__file__).parents[1]
PUBLIC = """
Acceptance BestResponse Bools Branching Capability Case Companion Construction CostSource CostTable
Costs DataSettings Dataset Discs Drawing Evaluation Field Floats Folder Generator InputError Ints
Layer LinearModel LinearProgram ListedCosts Markers MeasuredCosts Move Neighborhood Network Node
Offers Params Part PlainConstruction PlainNeighborhood PlainRecombination Points Problem Projection
Range Reader Recombination Record Rectangles Relaxation Result Run Segments Sense Solver Source Stop
TabuList Tuning Words build choose embed generate hookimpl listing load native_dataset
network_layout off_clock param register require_memory run solve solver supply_columns tune unknown
"""


def test_the_public_names_change_only_on_purpose():
    assert sorted(loclab.__all__) == PUBLIC.split()
    assert all(getattr(loclab, name) for name in loclab.__all__)


def test_the_wheel_holds_every_package_and_its_data(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(tmp_path)]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        names = set(wheel.namelist())
    packages = {name.split("/")[0] for name in names if ".dist-info" not in name}
    assert packages == {"loclab", *(folder.name for folder in (ROOT / "plugins").glob("loclab_*"))}
    assert names >= {
        "loclab/bundled/conf/experiment/demo.yaml",
        "loclab/bundled/instances/towns.csv",
        "loclab/report/page.html.jinja",
        "loclab/scaffold/templates/solver.py.in",
    }
