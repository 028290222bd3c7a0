import contextlib
import os
import subprocess
import sys
from dataclasses import dataclass

import pytest
from hatchling.build import build_wheel

import loclab
from loclab.registry import Registry

SOLVER = """
import loclab

class Idle(loclab.Solver):
    name = "{name}"
    def solve(self, problem, run):
        run.note("{note}")

@loclab.hookimpl
def register_solvers():
    return [Idle]
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Lays a package out as pip would, and returns a registry that has discovered it."""

    def installed(package, source):
        info = tmp_path / f"{package}-1.0.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Name: {package}\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[loclab]\n{package} = {package}\n")
        (tmp_path / f"{package}.py").write_text(source)
        monkeypatch.syspath_prepend(tmp_path)
        known = Registry()
        known.discover()
        return known

    return installed


@pytest.mark.parametrize(
    ("package", "source", "reason"),
    [
        ("lacks_a_module", "import absent_module", "No module named 'absent_module'"),
        ("exits", "raise SystemExit(3)", "SystemExit"),
        ("misspells", SOLVER.replace("register_solvers", "register_solver"), "register_solver"),
        ("unfinished", SOLVER.replace("def solve", "def run"), "does not define solve"),
    ],
)
def test_a_broken_plugin_is_named_and_the_rest_work(install, package, source, reason):
    known = install(package, source)
    assert reason in known.failures[package]
    assert known.find("solver", "tabu").name == "tabu"
    with pytest.raises(loclab.InputError, match=f"not loaded: {package}"):
        known.find("solver", "idle")


def test_a_clash_names_both_packages_and_either_can_be_switched_off(install, monkeypatch):
    known = install("rival", SOLVER.format(name="tabu", note=""))
    with pytest.raises(loclab.InputError, match=r"'methods' \(loclab .*'rival' \(rival 1.0\)"):
        known.find("solver", "tabu")
    assert known.find("solver", "vns").name == "vns"

    monkeypatch.setenv("LOCLAB_DISABLE_PLUGINS", "rival")
    known = Registry()
    known.discover()
    assert known.find("solver", "tabu").__module__ == "loclab_methods.tabu"


def test_a_local_file_registers_again_after_an_edit(tmp_path, knapsacks):
    problem = loclab.load({"items": [[1, 1]]}, "knapsack")
    for note in ("first", "second"):
        (tmp_path / "mine.py").write_text(SOLVER.format(name="idle", note=note))
        loclab.register(tmp_path / "mine.py")
        assert loclab.solve(problem, "idle").notes == (note,)


def test_a_local_file_can_add_readers_generators_and_presets(tmp_path, knapsacks, command):
    (tmp_path / "conf" / "solver").mkdir(parents=True)
    (tmp_path / "conf" / "solver" / "mine.yaml").write_text("name: bnb\nstrategy: best-first")
    (tmp_path / "extras.py").write_text("""
from pathlib import Path
import loclab

class Pairs(loclab.Reader):
    name = "pairs"
    def recognises(self, source):
        return source.suffix == ".pairs"
    def read(self, source, settings):
        items = [list(map(int, line.split())) for line in source.text.splitlines()]
        return loclab.native_dataset({"problem": "knapsack", "items": items}, str(source.path))

class One(loclab.Generator):
    name = "one"
    def generate(self, rng):
        return {"problem": "knapsack", "items": [[1, 1]]}

@loclab.hookimpl
def register_presets():
    return [Path(__file__).parent / "conf"]
""")
    (tmp_path / "a.pairs").write_text("3 1\n4 1\n")
    plugins = f"plugins=[{tmp_path / 'extras.py'}]"
    result = command("solve", tmp_path / "a.pairs", plugins, "solver=mine", "--json").json
    assert (result["objective"], result["settings"]["solver"]["strategy"]) == (7, "best-first")
    assert command("generate", "one", plugins).json["items"] == [[1, 1]]


def test_a_fault_in_a_local_file_has_its_line(tmp_path):
    (tmp_path / "bad.py").write_text("x = 1\ny = x / 0\n")
    with pytest.raises(loclab.InputError, match=r"bad\.py, line 2: .*ZeroDivisionError"):
        loclab.register(tmp_path / "bad.py")


def test_a_solver_with_parameters_must_be_a_dataclass(scratch_registry):
    class Forgetful(loclab.Solver):
        name = "forgetful"
        size: int = loclab.param(1)

        def solve(self, problem, run):
            run.note("ran")

    with pytest.raises(loclab.InputError, match="needs @dataclass"):
        loclab.register(Forgetful)
    assert loclab.register(dataclass(frozen=True)(Forgetful))().size == 1


def test_new_plugins_install_pass_their_tests_and_work_in_experiments(tmp_path, command):
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}

    def python(*arguments):
        done = subprocess.run(
            [sys.executable, "-m", *arguments],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    kinds = {"my-solver": "solver", "my-problem": "problem", "my-moves": "neighborhood"}
    for name, kind in kinds.items():
        assert command("new-plugin", tmp_path / name, "--kind", kind).status == 0
    assert command("new-plugin", tmp_path / "my-solver").status == 2
    assert (tmp_path / "my-solver/src/my_solver/__init__.py").read_text().count("\n") < 60

    folders = [f"./{name}" for name in kinds]
    wheels = []
    for folder in folders:  # The backend that pip would call, twice and each time in a process.
        with contextlib.chdir(tmp_path / folder):
            wheels.append(build_wheel(str(tmp_path)))
    python("pip", "install", "--no-deps", "--no-index", "--target", "site", *wheels)
    assert "6 passed" in python("pytest", *folders)
    (tmp_path / "e.yaml").write_text("""
instances: [{generator: p-median, seeds: 2, n: 20, p: 3}]
solvers: {mine: my-solver, moves: {name: tabu, neighborhood: my-moves}}
stop: {iterations: 5}
""")
    python("loclab", "run", "e.yaml", "workers=1", "tracking=none", "report=false", "output=out")
    assert loclab.Folder(tmp_path / "out").table()["status"].eq("feasible").all()


def test_a_local_file_is_switched_off_as_a_clash_advises(tmp_path, scratch_registry, monkeypatch):
    (tmp_path / "rival.py").write_text(SOLVER.format(name="tabu", note=""))
    monkeypatch.setenv("LOCLAB_DISABLE_PLUGINS", "rival")
    monkeypatch.setattr(scratch_registry, "disabled", [])
    loclab.register(tmp_path / "rival.py")
    assert scratch_registry.find("solver", "tabu").__module__ == "loclab_methods.tabu"
    assert scratch_registry.disabled == ["rival"]
