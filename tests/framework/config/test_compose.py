import re
from pathlib import Path

import hydra
import pytest

from loclab import InputError
from loclab.config.compose import compose
from loclab.config.overrides import parse, sweep_of
from loclab.config.solvers import make_solver
from loclab.config.yaml_files import read_yaml
from loclab_methods import Tabu


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("5", 5),
        ("null", None),
        ("[Омск,1.10,3,060750479.01]", ["Омск", "1.10", 3, "060750479.01"]),
        ("my data/a,b (1)=[2].csv", "my data/a,b (1)=[2].csv"),
        ("C:\\данные\\a.csv", "C:\\данные\\a.csv"),
        ("'a,b'", "a,b"),
        ("", ""),
    ],
)
def test_an_override_keeps_the_users_text(text, value):
    assert compose({}, parse([f"a.b={text}"])) == {"a": {"b": value}}


def test_sweeps_expand():
    values = [[each.value for each in sweep_of(text)] for text in ("a=5,я", "b=range(1,3)")]
    assert values == [[5, "я"], [1, 2]]
    with pytest.raises(InputError, match="a sweep must have"):
        sweep_of("a=range(1,1000000000)")


def test_a_solver_choice_brings_its_schema():
    config = compose({}, parse(["solver.tenure=7", "solver=tabu"]))
    assert make_solver(config["solver"]) == Tabu(tenure=7)
    assert config["solver"]["share"] == Tabu().share


def test_defaults_lists_compose_presets_under_the_files_own_values():
    root = {"defaults": [{"solver@solvers.a": "tabu"}, {"stop": "quick"}]}
    config = compose({**root, "solvers": {"a": {"tenure": 3}}}, parse(["stop=thorough"]))
    assert make_solver(config["solvers"]["a"]) == Tabu(tenure=3)
    assert config["stop"] == {"seconds": 60}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_preset_is_found_by_name_or_path_in_any_encoding(tmp_path, encoding):
    path = tmp_path / "conf" / "solver" / "мой, 1.yaml"
    path.parent.mkdir(parents=True)
    path.write_text("defaults: [tabu]\r\ntenure: 3\r\nshare: 1e-1\r\n", encoding=encoding)
    for name in (path.stem, str(path)):
        assert make_solver({"name": name, "tenure": 4}, base=tmp_path) == Tabu(tenure=4, share=0.1)


def test_presets_that_include_each_other_are_refused(tmp_path):
    (tmp_path / "solver").mkdir()
    (tmp_path / "solver" / "loop.yaml").write_text("defaults: [loop]")
    with pytest.raises(InputError, match="circle"):
        make_solver({"name": "loop"}, base=tmp_path)


def test_composing_inside_a_hydra_application_leaves_it_intact():
    with hydra.initialize(version_base="1.3"):
        assert compose({}, parse(["stop=quick"])) == {"stop": {"seconds": 1}}
        assert hydra.compose(overrides=["+a=1"]) == {"a": 1}


def test_yaml_keeps_ids_and_labels_as_text(tmp_path):
    (tmp_path / "a.yaml").write_text("no: [007, 060750479.01, 2026-01-02, off, 1e3, True]\n1: ~")
    values = ["007", "060750479.01", "2026-01-02", "off", 1000.0, True]
    assert read_yaml(tmp_path / "a.yaml") == {"no": values, "1": None}


_BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(30))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\na: 2", "line 2, column 1: invalid YAML: 'a' is given twice"),
        ("a: [1\nb: 2", "line 2"),
        ("- 1", "expected settings"),
        ("a: &a [*a]", "holds itself"),
        ("a: !!python/name:os.getcwd", "line 1"),
        pytest.param(_BOMB, "the limit is 1,000,000", id="aliases"),
    ],
)
def test_bad_yaml_is_placed(tmp_path, text, message):
    (tmp_path / "a.yaml").write_text(text)
    with pytest.raises(InputError, match="a.yaml.*" + re.escape(message)):
        read_yaml(Path(tmp_path / "a.yaml"))


def test_a_stop_preset_replaces_the_limits_of_the_file():
    chosen = compose({"stop": {"seconds": 2}}, parse(["stop=repeatable", "stop.stall=9"]))
    assert chosen["stop"] == {"iterations": 1000, "stall": 9}


def test_another_problem_keeps_the_settings_that_it_shares():
    root = {"problem": {"name": "centroid", "p": 5, "r": 4}}
    assert compose(root, parse(["problem=p-median"]))["problem"] == {"name": "p-median", "p": 5}
    assert compose(root, parse(["problem=centroid"])) == root


def test_a_fault_in_the_encoding_names_its_file_once(tmp_path):
    (tmp_path / "stray.yaml").write_bytes("name: Омск Тара".encode() + b"\xff")
    with pytest.raises(InputError, match="line 1") as caught:
        read_yaml(tmp_path / "stray.yaml")
    assert str(caught.value).count("stray.yaml") == 1


def test_a_command_needs_no_quotes_around_its_arguments():
    [given] = parse(["command=[./anneal,{instance},--heat={heat},-n=3,${seed}]"])
    assert given.value == ["./anneal", "{instance}", "--heat={heat}", "-n=3", "${seed}"]
    assert parse(["stop={seconds:${a},stall:2}"])[0].value == {"seconds": "${a}", "stall": 2}
