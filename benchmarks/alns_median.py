"""The p-median for the `alns` package, with vectorised operators, as a loclab solver."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

import loclab
from loclab import Floats, Ints


@dataclass
class State:
    sites: Ints
    value: float = math.nan

    def objective(self) -> float:
        return self.value


class Operators:
    """They work on `costs[site, client]`, so that a site's costs lie together."""

    def __init__(self, problem: Any, run: loclab.Run, most: int, swaps: bool) -> None:
        self.costs = np.ascontiguousarray((problem.costs * problem.weights[:, None]).T)
        self.by_client = np.ascontiguousarray(self.costs.T)
        self.dearest, self.p, self.run = self.costs.max(axis=0), problem.p, run
        self.most, self.swaps = min(most, problem.p), swaps

    def random(self, state: State, rng: np.random.Generator) -> State:
        return self._without(state, rng.random(self.p), rng)

    def worst(self, state: State, rng: np.random.Generator) -> State:
        nearest, first, second = self._assignment(state.sites)
        losses = np.bincount(nearest, second - first, self.p)
        return self._without(state, losses * rng.uniform(0.5, 1.5, self.p), rng)

    def related(self, state: State, rng: np.random.Generator) -> State:
        return self._without(state, rng.choice(self.by_client)[state.sites], rng)

    def greedy(self, state: State, rng: np.random.Generator) -> State:
        return self._completed(state.sites, 1.0)

    def noisy(self, state: State, rng: np.random.Generator) -> State:
        return self._completed(state.sites, rng.uniform(0.8, 1, len(self.costs)))

    def _without(self, state: State, scores: Floats, rng: np.random.Generator) -> State:
        return State(state.sites[scores.argsort()[rng.integers(self.most) + 1 :]])

    def _completed(self, sites: Ints, noise: Floats | float) -> State:
        """After each addition, only the clients that it serves are priced again."""
        paid = np.minimum(self.dearest, self.costs[sites].min(axis=0, initial=np.inf))
        gains = paid.sum() - np.minimum(self.costs, paid).sum(axis=1)
        gains[sites], chosen = -np.inf, sites.tolist()
        while len(chosen) < self.p:
            chosen.append(site := (gains * noise).argmax())
            served = np.flatnonzero(self.costs[site] < paid)
            rows, new = self.by_client[served], self.costs[site, served, None]
            gains -= (paid[served, None] - rows.clip(new, paid[served, None])).sum(axis=0)
            gains[site], paid[served] = -np.inf, new[:, 0]
        sites = self._descended(np.array(chosen)) if self.swaps else np.array(chosen)
        state = State(sites, float(self.costs[sites].min(axis=0).sum()))
        self.run.report(sites, state.value)
        return state

    def _descended(self, sites: Ints) -> Ints:
        """Whitaker's fast interchange, with every swap priced from the pairs that matter."""
        count = len(self.costs)
        while not self.run.expired:
            nearest, first, second = self._assignment(sites)
            site, client = np.divmod(np.flatnonzero(self.costs < second), len(second))
            cost = self.costs[site, client]
            gains = np.bincount(site, (first[client] - cost).clip(0), count)
            saved = second[client] - np.maximum(cost, first[client])
            rebates = np.bincount(site * self.p + nearest[client], saved, count * self.p)
            losses = np.bincount(nearest, second - first, self.p)
            changes = losses - gains[:, None] - rebates.reshape(count, self.p)
            entering, slot = divmod(changes.argmin(), self.p)
            if changes[entering, slot] > -1e-9 * first.sum():
                break
            sites[slot] = entering
        return sites

    def _assignment(self, sites: Ints) -> tuple[Ints, Floats, Floats]:
        costs, clients = self.costs[sites], np.arange(len(self.dearest))
        nearest = costs.argmin(axis=0)
        first, costs[nearest, clients] = costs[nearest, clients], self.dearest
        return nearest, first, costs.min(axis=0)


@dataclass(frozen=True)
class Alns(loclab.Solver):
    """Three removals and two repairs on a roulette wheel, with annealing that cools on time."""

    name = "alns"

    most: int = loclab.param(15, "the most sites removed")
    swaps: bool = loclab.param(False, "end each repair with a descent by swaps")

    def solve(self, problem: Any, run: loclab.Run) -> None:
        with loclab.off_clock():
            from alns import ALNS
            from alns.select import RouletteWheel

        search, operators = ALNS(run.rng), Operators(problem, run, self.most, self.swaps)
        for removal in (operators.random, operators.worst, operators.related):
            search.add_destroy_operator(removal)
        for repair in (operators.greedy, operators.noisy):
            search.add_repair_operator(repair)
        seconds = run.seconds_left

        def accept(rng: np.random.Generator, best: State, current: State, new: State) -> bool:
            temperature = 0.05 * best.value / problem.p * 0.05 ** (1 - run.seconds_left / seconds)
            return new.value - current.value <= temperature * rng.exponential()

        first = operators.greedy(State(np.empty(0, np.int64)), run.rng)
        wheel = RouletteWheel([25, 5, 1, 0.5], 0.9, 3, 2)
        search.iterate(first, wheel, accept, lambda *_: not run.advance())
