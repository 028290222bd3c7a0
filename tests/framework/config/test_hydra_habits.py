"""What people who know Hydra write without thinking."""

import os
from pathlib import Path

import hydra
import pytest
from hydra import version
from hydra.core.utils import JobRuntime
from omegaconf import OmegaConf

from loclab.config.experiment import compose_experiment

FILES = {
    "base.yaml": "solvers: [tabu, {name: vns, strength: 2}]\nstop: quick\nseeds: 4",
    "swept.yaml": "plugins: [mine.py]\nsweep: {stop.stall: [1, 2]}",
    "mine.py": "def mine(problem, run, depth=3): ...",
    "conf/experiment/fast.yaml": "# @package _global_\nseeds: 2\nsolvers: [descent]",
    "conf/size/big.yaml": "# Large.\n# @package _global_\ndefaults: [{/stop: thorough}]\nseeds: 9",
    "conf/solver/global.yaml": "# @package _global_\nsolver: {name: tabu, tenure: 3}",
    "conf/data/latin.yaml": "encoding: latin-1",
}


@pytest.fixture
def variants(tmp_path, monkeypatch, scratch_registry):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)

    def composed(text, *overrides):
        Path("study.yaml").write_text(text)
        return compose_experiment("study.yaml", overrides).variants

    return composed


@pytest.mark.parametrize(
    ("text", "overrides", "labels"),
    [
        ("defaults: [base]", [], ["tabu", "vns"]),
        ("defaults: [base.yaml, _self_]\nsolvers: [bnb]", [], ["bnb"]),
        ("defaults: [base]\nsolvers: {exact: bnb}", [], ["tabu", "vns", "exact"]),
        ("defaults: [{solver@solvers.x: tabu}]\nsolvers: [bnb]", [], ["x", "bnb"]),
        ("defaults: [{experiment: fast}]", [], ["descent"]),
        ("defaults: [experiment/fast]", [], ["descent"]),
        ("solvers: [bnb]", ["+experiment=fast"], ["descent"]),
        ("solvers: [bnb]", ["+solver@solvers.x=vns"], ["bnb", "x"]),
        ("defaults: [{solver@solvers.x: tabu}]\nsolvers: [bnb]", ["~solver@solvers.x"], ["bnb"]),
        ("defaults: [{optional local: mine}, base]", [], ["tabu", "vns"]),
        ("defaults: [{optional solver@solvers.x: absent}, base]", [], ["tabu", "vns"]),
        ("defaults: [{optional solver@solvers.x: bnb}]", [], ["x"]),
    ],
)
def test_solvers_are_inherited_replaced_and_added(variants, text, overrides, labels):
    [experiment] = variants(text, *overrides)
    assert list(experiment.solvers) == labels


def test_an_inherited_file_keeps_its_presets_plugins_and_sweep(variants):
    [one] = variants("defaults: [base]\nstop: {stall: 5}", "solvers.vns.patience=7")
    assert (one.stop, one.seeds) == ({"seconds": 1, "stall": 5}, 4)
    assert one.solvers["vns"] == {"name": "vns", "strength": 2, "patience": 7}
    assert variants("defaults: [base]", "stop=repeatable")[0].stop == {"iterations": 1000}
    swept = variants("defaults: [swept, {solver@solvers.m: mine}]")
    assert [(each.stop["stall"], each.solvers["m"]["depth"]) for each in swept] == [(1, 3), (2, 3)]


def test_a_global_package_sets_keys_of_the_whole(variants):
    [big] = variants("defaults: [_self_, {size: big}]\nseeds: 1")
    assert (big.seeds, list(big.stop)) == (9, ["seconds"])
    assert variants("defaults: [{size: big}]", "stop=repeatable")[0].stop == {"iterations": 1000}
    assert variants("defaults: [{solver: global}]")[0].solver == {"name": "tabu", "tenure": 3}
    assert variants("seeds: 1", "data=latin")[0].data == {"encoding": "latin-1"}


def test_sweeps_in_hydras_ways(variants, command, instances):
    chosen = variants("solvers: {x: {name: tabu, tenure: 2}}", "-m", "solver@solvers.x=vns,bnb")
    assert [each.solvers["x"]["name"] for each in chosen] == ["vns", "bnb"]
    assert not any("tenure" in each.solvers["x"] for each in chosen)
    in_file = variants("hydra: {sweeper: {params: {+stop.stall: '3,4'}}}")
    assert [each.stop for each in in_file] == [{"stall": 3}, {"stall": 4}]
    given = f"instances=[{instances / 'weber-random.json'}]"
    outcome = command("run", "base.yaml", "--multirun", given, "stop.stall=1,2", "--dry-run")
    assert (outcome.status, "16 runs" in outcome.out) == (0, True)


def test_a_dict_config_may_list_its_solvers():
    config = OmegaConf.create(
        {"seeds": 3, "solvers": ["tabu", {"name": "vns", "strength": "${seeds}"}]}
    )
    solvers = compose_experiment(config).common.solvers
    assert solvers == {"tabu": "tabu", "vns": {"name": "vns", "strength": 3}}


def test_the_callers_hydra_and_environment_are_left_as_they_were():
    with hydra.initialize(version_base="1.2", job_name="theirs"):
        OmegaConf.register_new_resolver("now", lambda: "theirs", replace=True)
        environment = dict(os.environ)
        assert compose_experiment({"name": "${now:%Y}"}).common.name.isdigit()
        assert (str(version.getbase()), JobRuntime().get("name")) == ("1.2", "theirs")
        assert OmegaConf.create({"a": "${now:}"}).a == "theirs"
        assert os.environ == environment
