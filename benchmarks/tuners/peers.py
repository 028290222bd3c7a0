"""Each tuner as a function from a scenario, a number of runs and a seed to its chosen settings."""

import json
import math
import os
import random
import shutil
import statistics
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import loclab
from benchmarks.tuners.scenarios import TRAINING, Scenario

Tuner = Callable[[Scenario, int, int], dict[str, Any]]
HERE = Path(__file__).parent


def tuned(experiment: Mapping[str, Any], *overrides: str) -> loclab.Tuning:
    quiet = {"workers": 0, "tracking": "none", "report": False}
    with tempfile.TemporaryDirectory() as folder:
        return loclab.tune({**quiet, **experiment, "output": folder}, *overrides)


def ours(scenario: Scenario, runs: int, seed: int, **settings: Any) -> dict[str, Any]:
    given = {"budget": {"runs": runs}, "tuning_seed": seed, "holdout": 0, **settings}
    best = tuned(scenario.experiment() | given).best
    return {name: best[name] for name in scenario.space}


def random_search(scenario: Scenario, runs: int, seed: int) -> dict[str, Any]:
    """The defaults and random settings, each run once on every training instance."""
    rng = random.Random(seed)
    seeds = {instance: rng.randrange(2**30) for instance in TRAINING}

    def drawn(each: Mapping[str, Any]) -> Any:
        if "choices" in each:
            return rng.choice(each["choices"])
        there, back = (math.log, math.exp) if each["log"] else (float, float)
        value = back(rng.uniform(there(each["low"]), there(each["high"])))
        return round(value) if each["integer"] else value

    def cost(settings: Mapping[str, Any]) -> float:
        costs = (scenario.cost(settings, *step) for step in seeds.items())
        return statistics.fmean(math.copysign(math.log1p(abs(each)), each) for each in costs)

    others = range(runs // len(seeds) - 1)
    tried = [{name: drawn(each) for name, each in scenario.space.items()} for _ in others]
    return min([{}, *tried], key=cost)


def has_irace() -> bool:
    probe = ["Rscript", "-e", "library(irace)"]
    return (
        bool(shutil.which("Rscript")) and not subprocess.run(probe, capture_output=True).returncode
    )


def smac_python() -> str | None:
    """LOCLAB_SMAC names the Python of an environment that has SMAC3."""
    return os.environ.get("LOCLAB_SMAC")


def irace() -> Any:
    return _served(["Rscript", str(HERE / "irace.R")], _irace_request)


def smac() -> Any:
    return _served([str(smac_python()), "-I", str(HERE / "smac3.py")], _smac_request)


def remembered(name: str, tuner: Tuner) -> Tuner:
    """If LOCLAB_PEER_CACHE names a folder, a peer's choices are kept there and not made twice."""
    if not (folder := os.environ.get("LOCLAB_PEER_CACHE")):
        return tuner

    def tune(scenario: Scenario, runs: int, seed: int) -> dict[str, Any]:
        file = Path(folder, f"{name}-{scenario.solver}-{runs}-{seed}.json")
        if not file.exists():
            file.parent.mkdir(exist_ok=True)
            file.write_text(json.dumps(tuner(scenario, runs, seed)))
        return json.loads(file.read_text())

    return tune


@contextmanager
def _served(command: Sequence[str], request: Callable[..., str]) -> Iterator[Tuner]:
    """A tuner in one long-lived process, which asks this one for its runs."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with subprocess.Popen(command, **pipes) as peer:

        def tune(scenario: Scenario, runs: int, seed: int) -> dict[str, Any]:
            print(request(scenario, runs, seed), file=peer.stdin)
            space = scenario.space
            for line in filter(lambda line: line.startswith("@ "), peer.stdout):
                _, word, instance, run_seed, *pairs = line.split()
                texts = dict(pair.split("=") for pair in pairs)
                settings = {name: _value(space[name], text) for name, text in texts.items()}
                if word == "best":
                    return settings
                print(scenario.cost(settings, int(instance), int(run_seed)), file=peer.stdin)
            raise RuntimeError(f"{command[-1]} ended without an answer")

        yield tune


def _value(dimension: Mapping[str, Any], text: str) -> Any:
    if "choices" in dimension:
        return next(each for each in dimension["choices"] if str(each) == text)
    return round(float(text)) if dimension["integer"] else float(text)


def _irace_request(scenario: Scenario, runs: int, seed: int) -> str:
    def listed(values: Any) -> str:
        return ", ".join(f'"{value}"' for value in values)

    lines, first, space = [], [], scenario.space
    for name, each in space.items():
        if "choices" in each:
            domain = f"c ({listed(each['choices'])})"
        else:
            kind = ("i" if each["integer"] else "r") + ",log" * each["log"]
            domain = f"{kind} ({each['low']}, {each['high']})"
        when = " & ".join(f"{key} %in% c({listed(own)})" for key, own in each["when"].items())
        lines.append(f'{name} "" {domain}' + f" | {when}" * bool(when))
        applies = all(space[key]["default"] in own for key, own in each["when"].items())
        first.append(str(each["default"]) if applies else "NA")
    texts = json.dumps("\n".join(lines)), json.dumps(f"{' '.join(space)}\n{' '.join(first)}")
    return (
        f"list(space = {texts[0]}, defaults = {texts[1]}, instances = c({listed(TRAINING)}), "
        f"runs = {runs}, seed = {seed + 1})"
    )


def _smac_request(scenario: Scenario, runs: int, seed: int) -> str:
    """An instance's feature is the defaults' cost on it, which SMAC3 gets for nothing."""
    features = {str(k): [scenario.cost({}, k, 0)] for k in TRAINING}
    return json.dumps({"space": scenario.space, "features": features, "runs": runs, "seed": seed})
