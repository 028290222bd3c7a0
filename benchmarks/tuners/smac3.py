"""Runs SMAC3's facade for algorithm configuration, once for each request on standard input.

It needs an environment of its own, so it imports nothing of loclab. It speaks as irace.R does.
"""

import json
import sys
import tempfile
from pathlib import Path

from ConfigSpace import Categorical, ConfigurationSpace, Float, InCondition, Integer
from smac import AlgorithmConfigurationFacade, Scenario


def say(word, instance, seed, configuration):
    values = (f"{name}={value}" for name, value in dict(configuration).items())
    print("@", word, instance, seed, *values, flush=True)


def target(configuration, instance, seed):
    say("run", instance, seed, configuration)
    return float(sys.stdin.readline())


def configuration_space(dimensions):
    space = ConfigurationSpace()
    for name, each in dimensions.items():
        if "choices" in each:
            choices = list(map(str, each["choices"]))
            space.add(Categorical(name, choices, default=str(each["default"])))
        else:
            kind = Integer if each["integer"] else Float
            ends = each["low"], each["high"]
            space.add(kind(name, ends, default=each["default"], log=each["log"]))
        for parent, values in each["when"].items():
            space.add(InCondition(space[name], space[parent], list(map(str, values))))
    return space


if __name__ == "__main__":
    while line := sys.stdin.readline():
        request = json.loads(line)
        with tempfile.TemporaryDirectory() as folder:
            scenario = Scenario(
                configuration_space(request["space"]),
                output_directory=Path(folder),
                instances=list(request["features"]),
                instance_features=request["features"],
                n_trials=request["runs"],
                seed=request["seed"],
            )
            facade = AlgorithmConfigurationFacade(scenario, target, logging_level=False)
            say("best", 0, 0, facade.optimize())
