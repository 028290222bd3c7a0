"""The scenarios. No figure of theirs depends on the machine's speed or load."""

import functools
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import loclab
from benchmarks.tuners import synthetic
from loclab.core.params import parameters
from loclab.data.native import native_dataset
from loclab.loading import build_problem
from loclab.registry import Plugin, registry
from loclab.solving import execute

TRAINING = range(20)
UNSEEN = range(1000, 1150)


@dataclass(frozen=True, eq=False)
class Scenario:
    """A solver, tuned over the space that it declares, less the `fixed` settings."""

    name: str
    solver: str
    runs: int
    family: Mapping[str, Any] = field(default_factory=lambda: {"generator": "draw"})
    iterations: int = 1
    fixed: Mapping[str, Any] = field(default_factory=dict)
    aim: str = "quality"

    @property
    def is_synthetic(self) -> bool:
        return self.family["generator"] == "draw"

    @functools.cached_property
    def defaults(self) -> loclab.Solver:
        registry().add(Plugin("synthetic", Path(__file__).parent.name, "1", synthetic.COMPONENTS))
        return registry().find("solver", self.solver)(**self.fixed)

    @property
    def space(self) -> dict[str, dict[str, Any]]:
        """Plain data, for the peers."""
        return {
            name: {"default": each.default, "when": each.when, "integer": each.type is int}
            | (each.tune._asdict() if isinstance(each.tune, tuple) else {"choices": each.tune})
            for name, each in parameters(type(self.defaults)).items()
            if each.tune and name not in self.fixed
        }

    def experiment(self, instances: Sequence[int] = TRAINING) -> dict[str, Any]:
        return {
            "instances": [{**self.family, "seeds": list(instances)}],
            "solver": self.defaults,
            "space": dict.fromkeys(self.fixed),
            "stop": {"iterations": self.iterations},
            "aim": self.aim,
        }

    def cost(self, settings: Mapping[str, Any], instance: int, seed: int) -> float:
        """One run's value or bound, signed so that less is better."""
        solver, problem = replace(self.defaults, **settings), _problem(self, instance)
        result = execute(problem, solver, loclab.Stop(iterations=self.iterations), seed)
        return problem.sense * (-result.bound if self.aim == "bound" else result.objective)

    def score(self, settings: Mapping[str, Any], unseen: Sequence[int] = UNSEEN) -> float:
        """The exact regret, or else the mean percentage by which it is worse than the defaults."""
        if self.is_synthetic:
            return replace(self.defaults, **settings).regret()
        pairs = ((self.cost(settings, k, k), _default_cost(self, k)) for k in unseen)
        return statistics.fmean(100 * (cost - usual) / abs(usual) for cost, usual in pairs)


@functools.cache
def _problem(scenario: Scenario, instance: int) -> Any:
    sizes = {key: value for key, value in scenario.family.items() if key != "generator"}
    document = loclab.generate(scenario.family["generator"], instance, **sizes)
    return build_problem(native_dataset(document, str(instance)), None, {}).problem


@functools.cache
def _default_cost(scenario: Scenario, instance: int) -> float:
    return scenario.cost({}, instance, instance)


def _family(generator: str, n: int, p: int) -> dict[str, Any]:
    return {"generator": generator, "n": n, "p": p}


SCENARIOS = (
    Scenario("three methods", "three-methods", 1000),
    Scenario("valley", "valley", 1000),
    Scenario("switches", "switches", 500),
    Scenario("tabu", "tabu", 400, _family("p-median-hard", 60, 12), 50, {"share": 0.3}),
    Scenario("annealing", "annealing", 400, _family("max-cover-hard", 150, 12), 20, {"batch": 10}),
    Scenario("subgradient", "subgradient", 400, _family("p-median-hard", 30, 5), 15, aim="bound"),
)
