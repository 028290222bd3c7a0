"""A plugin file with a tiny problem, and solvers that misbehave on seed 1."""

import ctypes
import os
import re
import signal
import sys
import time
from dataclasses import dataclass
from typing import Literal

from loclab import Evaluation, Generator, Params, Problem, Range, Sense, Solver, off_clock, param


@dataclass(frozen=True)
class LineSettings(Params):
    base: float = param(1.0, "added to every value")


class Line(Problem):
    """The point on a line that is nearest to the clients."""

    name = "line"
    sense = Sense.MIN
    Settings = LineSettings

    def __init__(self, xs, base):
        self.xs, self.base = xs, base

    @classmethod
    def from_data(cls, data, settings):
        return cls(data.clients.xy[:, 0].tolist(), settings.base)

    def start(self, rng):
        return float(rng.uniform(-100, 100))

    def evaluate(self, solution):
        return Evaluation(self.base + sum(abs(x - solution) for x in self.xs))

    def encode(self, solution):
        return {"x": solution}

    def decode(self, solution):
        return solution["x"].number()


@dataclass(frozen=True)
class Clients(Generator):
    name = "line"

    n: int = param(5, least=1)

    def generate(self, rng):
        return {"problem": "line", "clients": [{"x": x, "y": 0} for x in rng.random(self.n)]}


@dataclass(frozen=True)
class Walk(Solver):
    """Random steps from the best point. The default step is far too short."""

    name = "walk"

    step: float = param(0.01, above=0, tune=Range(0.001, 1000, log=True))
    schedule: Literal["flat", "shrinking"] = param("flat", tune=["flat", "shrinking"])
    rate: float = param(0.9, tune=Range(0.5, 1), when={"schedule": ["shrinking"]})
    pause: float = 0.0

    def solve(self, problem, run):
        time.sleep(self.pause)
        point = run.start()
        run.report(point, problem.evaluate(point).value)
        for iteration in run.iterations():
            scale = self.rate**iteration if self.schedule == "shrinking" else 1
            point = run.best + self.step * scale * run.rng.normal()
            run.report(point, problem.evaluate(point).value)


@dataclass(frozen=True)
class Faulty(Solver):
    name = "faulty"

    fault: str = "raise"

    def solve(self, problem, run):
        point = run.start()
        run.report(point, problem.evaluate(point).value)
        run.attach("threads", os.environ.get("OMP_NUM_THREADS"))
        if run.rng.bit_generator.seed_seq.entropy != 1:
            return
        match self.fault:
            case "raise":
                raise RuntimeError("out of ideas")
            case "exit":
                sys.exit(3)
            case "lie":
                run.report(point, -1)
            case "spoil":
                problem.base += 1
            case "kill":
                os.kill(os.getpid(), signal.SIGKILL)
            case "segfault":
                ctypes.string_at(0)
            case "sleep":
                time.sleep(100)
            case "hold the GIL":
                re.match("(a+)+$", "a" * 64 + "b")
            case "compile":
                with off_clock():
                    time.sleep(2)
            case "print":
                print('{"status": "optimal"}')
