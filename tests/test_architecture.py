"""Imports run one way, and each heavy library has one home."""

import ast
import subprocess
import sys
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import loclab

ROOT = Path(__file__).parents[1]
LAYERS = ["core", "data", "config", "experiment", "report", "cli"]
HOMES = {
    ("hydra", "omegaconf"): "loclab.config",
    ("mlflow",): "loclab.experiment.tracking.mlflow_store",
    ("optuna",): "loclab.experiment.tuning",
    ("dask", "distributed"): "loclab.experiment",
    ("matplotlib",): "loclab.report",
}


def imports(folder):
    """(importing module, imported module, imported names) for all the sources in a folder."""
    for path in (ROOT / folder).rglob("*.py"):
        module = ".".join(path.relative_to(ROOT / folder).with_suffix("").parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield module, node.module, [alias.name for alias in node.names]
            elif isinstance(node, ast.Import):
                yield from ((module, alias.name, []) for alias in node.names)


def test_the_framework_imports_no_plugin():
    assert not [each for each in imports("framework") if each[1].startswith("loclab_")]


def test_the_core_imports_nothing_else_of_the_framework():
    from_core = [each for each in imports("framework") if each[0].startswith("loclab.core")]
    ours = {imported for _, imported, _ in from_core if imported.startswith("loclab")}
    assert ours and all(imported.startswith("loclab.core.") for imported in ours)


def test_layers_import_only_downwards():
    def layer(module):
        name = [*module.split("."), ""][1] if module.startswith("loclab.") else ""
        return LAYERS.index(name) if name in LAYERS else None

    upwards = {
        (module, imported)
        for module, imported, _ in imports("framework")
        if None not in (layer(module), layer(imported)) and layer(imported) > layer(module)
    }
    assert not upwards


def test_no_files_import_each_other_in_a_circle():
    """An import within a function, or for type checking alone, counts too."""
    needs = defaultdict(set)
    for module, imported, names in [*imports("framework"), *imports("plugins")]:
        needs[module.removesuffix(".__init__")].add((imported, tuple(names) or ("",)))
    graph = {
        module: {
            f"{imported}.{name}" if f"{imported}.{name}" in needs else imported
            for imported, names in wanted
            for name in names
        }
        for module, wanted in needs.items()
    }
    assert len(list(TopologicalSorter(graph).static_order())) > len(needs)


def test_plugins_use_the_public_api_alone():
    for module, imported, names in imports("plugins"):
        if imported == "loclab":
            assert set(names) <= set(loclab.__all__), module
        elif imported.startswith("loclab."):
            assert imported == "loclab.jit", module


@pytest.mark.parametrize(("libraries", "home"), HOMES.items())
def test_each_library_stays_in_its_place(libraries, home):
    every = [*imports("framework"), *imports("plugins")]
    users = {module for module, imported, _ in every if imported.split(".")[0] in libraries}
    assert users and all(module.startswith(home) for module in users), users


def test_listing_plugins_compiles_nothing_and_loads_no_heavy_library():
    script = """
import sys
from numba.core import event
from loclab.cli import main

with event.install_recorder("numba:compile") as recorder:
    main(["list"])
heavy = {"mlflow", "optuna", "dask", "matplotlib", "pandas", "networkx", "scipy.optimize"}
sys.exit(f"{heavy & set(sys.modules) or ''}{'compiled' if recorder.buffer else ''}" or None)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
