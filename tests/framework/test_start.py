"""A small solve imports little, and knows the same as if it had imported everything."""

import itertools
import json
import subprocess
import sys

import pytest

import loclab.registry
from loclab.config.compose import compose
from loclab.config.overrides import _parsed, parse, plain_settings
from loclab.config.solvers import make_solver
from loclab.registry import Registry


def imported_by_a_warm_solve(*arguments):
    script = (
        "import sys, json; from loclab.cli import main; main(['solve', *sys.argv[1:]]);"
        "print(json.dumps(list(sys.modules)))"
    )
    for _ in range(2):
        done = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True)
    assert b"optimal" in done.stdout and done.stderr == b""
    return set(json.loads(done.stdout.splitlines()[-1]))


@pytest.mark.parametrize("name", ["maxisum-random.json", "minimax-random.json"])
def test_a_small_network_is_solved_without_scipy(instances, name):
    assert "scipy.sparse" not in imported_by_a_warm_solve(instances / name)


def test_a_warm_p_median_imports_no_other_problem_and_no_compiler(instances):
    modules = imported_by_a_warm_solve(instances / "towns.csv", "problem=p-median", "problem.p=4")
    plugins = {each.partition(".")[0] for each in modules if each.startswith("loclab_")}
    assert plugins == {"loclab_classic", "loclab_formats", "loclab_methods", "loclab_sites"}
    parts = {each.split(".")[1] for each in modules if each.startswith("loclab_classic.")}
    assert not parts & {"capacitated", "center", "fixed_charge", "large", "max_cover", "set_cover"}
    assert not modules & {"loclab_classic.components", "hydra", "scipy.linalg"}


def discovered():
    known = Registry()
    known.discover()
    return known


def test_remembered_plugins_equal_those_whose_hooks_are_called(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    called, remembered = discovered(), discovered()
    assert all(entry.listing.held for entry in called.entries["problem"])
    assert not any(entry.listing.held for entry in remembered.entries["problem"])
    assert called.entries == remembered.entries
    assert [p.components for p in called.plugins] == [p.components for p in remembered.plugins]
    for problem in (entry.component for entry in called.entries["problem"]):
        derived = type("Derived", (problem,), {})
        assert called.offers(derived) == remembered.offers(derived)
        assert called.plugin_of(problem) == remembered.plugin_of(problem) != None  # noqa: E711

    monkeypatch.setattr(loclab.registry, "sources_stamp", lambda _: "after an edit")
    assert all(entry.listing.held for entry in discovered().entries["problem"])


def test_the_stamp_follows_every_source_file(tmp_path):
    (tmp_path / "below").mkdir()
    stamps = []
    for name, text in [("a.py", "1"), ("below/b.py", "1"), ("below/b.py", "2"), ("notes", "3")]:
        (tmp_path / name).write_text(text)
        stamps.append(loclab.registry.sources_stamp([tmp_path]))
    assert len(set(stamps[:3])) == 3 and stamps[3] == stamps[2]


def test_plain_values_are_read_as_hydra_reads_them():
    pieces = ["", "0", "1", "05", ".", "-", "e", "a", "_", "/", "inf", "null", "true", "nan"]
    for raw in {"".join(each) for each in itertools.product(pieces, repeat=3)}:
        [quick], [slow] = parse([f"key={raw}"]), _parsed("key", raw, sweep=False)
        assert repr(quick) == repr(slow)


@pytest.mark.parametrize(
    "texts",
    [
        "solver.tenure=3 solver=vns solver=tabu seed=2 stop.seconds=0.5 problem=centroid",
        "solver=grasp solver.improve=tabu problem.p=3 problem.p=4 data.format=csv",
    ],
)
def test_plain_settings_mean_what_hydra_composes(texts):
    plain, composed = plain_settings(parse(texts.split())), compose({}, parse(texts.split()))
    assert make_solver(plain.pop("solver")) == make_solver(composed.pop("solver"))
    assert plain == composed


@pytest.mark.parametrize("text", ["stop=quick", "solver=paper-tabu", "~seed", "seed=${threads}"])
def test_presets_removals_and_references_are_left_to_hydra(text):
    assert plain_settings(parse([text])) is None
