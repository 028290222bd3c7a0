"""Solvers that only draw a value around a known function of their settings.

A run's value is 100 + regret + noise, times the size of its instance. The least regret is 0.
"""

import math
import zlib
from abc import abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np

from loclab import Evaluation, Generator, Problem, Range, Sense, Solver, param


class Draw(Problem):
    """Any number is a solution, and is its own value."""

    name = "draw"
    sense = Sense.MIN

    def __init__(self, size, slant):
        self.size, self.slant = size, slant

    @classmethod
    def from_data(cls, data, settings):
        return cls(*data.clients.xy[0].tolist())

    def start(self, rng):
        return 1e9

    def evaluate(self, solution):
        return Evaluation(solution)

    def encode(self, solution):
        return {"value": solution}

    def decode(self, solution):
        return solution["value"].number()


@dataclass(frozen=True)
class Draws(Generator):
    """Sizes from 1 to 10, and a slant from -1 to 1 that a function may respond to."""

    name = "draw"

    def generate(self, rng):
        return {"problem": "draw", "clients": [{"x": 10 ** rng.random(), "y": rng.uniform(-1, 1)}]}


@dataclass(frozen=True)
class Synthetic(Solver):
    fits = Draw

    @abstractmethod
    def regret(self):
        """The expected value above the optimum's."""

    @abstractmethod
    def noise(self, rng, slant):
        """Its mean over seeds and instances is 0."""

    def solve(self, problem, run):
        """The same seed does not give two settings the same noise."""
        rng = np.random.default_rng(zlib.crc32(f"{self} {run.seed} {problem.size}".encode()))
        value = problem.size * (100 + self.regret() + self.noise(rng, problem.slant))
        run.report(value, value)


def _unit(value, low, high):
    return math.log(value / low) / math.log(high / low)


def _for(method, default, *limits):
    return param(default, tune=Range(*limits), when={"method": [method]})


@dataclass(frozen=True)
class ThreeMethods(Synthetic):
    """Twelve parameters. The best of three methods has the narrowest optimum."""

    name = "three-methods"

    method: Literal["a", "b", "c"] = param("a", tune=["a", "b", "c"])
    a1: float = _for("a", 0.5, 0, 1)
    a2: float = _for("a", 0.1, 0.001, 10, True)
    a3: int = _for("a", 10, 1, 100, True)
    b1: float = _for("b", 0.5, 0, 1)
    b2: float = _for("b", 0.1, 0.001, 10, True)
    b3: int = _for("b", 10, 1, 100, True)
    c1: float = _for("c", 0.5, 0, 1)
    c2: float = _for("c", 0.1, 0.001, 10, True)
    c3: int = _for("c", 10, 1, 100, True)
    shared: float = param(0.2, tune=Range(0, 1))
    unread: float = param(0.5, tune=Range(0, 1))

    def regret(self):
        floor, width, optimum = {
            "a": (2.0, 0.8, (0.35, 0.03, 20)),
            "b": (1.2, 0.5, (0.7, 1.0, 4)),
            "c": (0.0, 0.27, (0.2, 0.01, 40)),
        }[self.method]
        own = [getattr(self, f"{self.method}{k}") for k in (1, 2, 3)]
        here, there = ((x, _unit(y, 0.001, 10), _unit(z, 1, 100)) for x, y, z in (own, optimum))
        away = 1 - math.exp(-((math.dist(here, there) / width) ** 2) / 2)
        return floor + (6 - floor) * away + 3 * (self.shared - 0.65) ** 2

    def noise(self, rng, slant):
        return rng.normal()


@dataclass(frozen=True)
class Valley(Synthetic):
    """Eight numbers that act in pairs, with an optimum that shifts from instance to instance."""

    name = "valley"

    x1: float = param(0.5, tune=Range(0, 1))
    x2: float = param(0.5, tune=Range(0, 1))
    x3: float = param(1.0, tune=Range(0.01, 100, log=True))
    x4: int = param(30, tune=Range(1, 1000, log=True))
    x5: float = param(0.5, tune=Range(0, 1))
    x6: int = param(10, tune=Range(0, 20))
    x7: float = param(0.5, tune=Range(0, 1))
    x8: float = param(0.5, tune=Range(0, 1))

    def regret(self):
        a, b, e, g, h = self.x1 - 0.25, self.x2 - 0.8, self.x5 - 0.7, self.x7 - 0.1, self.x8 - 0.6
        c, d, f = _unit(self.x3, 10, 1e5), _unit(self.x4, 8, 8000), (self.x6 - 4) / 20
        pairs = 20 * (a + b) ** 2 + 3 * (a - b) ** 2 + 12 * (c - d) ** 2 + 4 * (c + d) ** 2
        return pairs + 8 * (e - 2 * f * f) ** 2 + 2 * abs(f) + 2 * g * g + h * h

    def noise(self, rng, slant):
        return (1 + 0.3 * self.regret()) * rng.normal() + 2 * slant * (self.x1 - 0.25)


@dataclass(frozen=True)
class Switches(Synthetic):
    """Choices that interact, a cliff beside the optimum, and noise with a long tail."""

    name = "switches"

    order: Literal["a", "b", "c", "d", "e"] = param("a", tune=list("abcde"))
    rule: Literal["a", "b", "c", "d"] = param("a", tune=list("abcd"))
    cuts: bool = param(False, tune=[False, True])
    rounds: int = param(5, tune=Range(1, 64, log=True), when={"cuts": [True]})
    restarts: bool = param(True, tune=[False, True])
    period: int = param(100, tune=Range(10, 10000, log=True), when={"restarts": [True]})
    greed: float = param(0.3, tune=Range(0, 1))
    unread: Literal["a", "b", "c"] = param("a", tune=list("abc"))
    idle: float = param(0.5, tune=Range(0, 1))

    def regret(self):
        order, rule = "abcde".index(self.order), "abcd".index(self.rule)
        choices = (1.0, 0.6, 1.8, 0.9, 0.4)[order] + (0.5, 0.1, 0.6, 1.2)[rule]
        choices -= 1.5 * ((order, rule) == (3, 2))
        cuts = 6 * _unit(self.rounds, 16, 1024) ** 2 if self.cuts else 0.8
        restarts = 4 * _unit(self.period, 2000, 2e6) ** 2 if self.restarts else 0.5
        greed = 3 * (0.75 - self.greed) if self.greed <= 0.75 else 6
        return choices + cuts + restarts + greed

    def noise(self, rng, slant):
        return (1 + 0.3 * self.regret()) * (rng.exponential() - 1)


COMPONENTS = Draw, Draws, ThreeMethods, Valley, Switches
