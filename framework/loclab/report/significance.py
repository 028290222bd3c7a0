"""Tests between solvers. The unit is the instance: seeds and settings are averaged first."""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from loclab.core.arrays import Floats

LEVEL = 0.05


class Pair(NamedTuple):
    """A Wilcoxon signed-rank test. Lower values are better."""

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    effect: float
    """The matched-pairs rank-biserial correlation: 1 if `first` wins on every untied instance."""
    p: float
    holm_p: float = math.nan

    @property
    def significant(self) -> bool:
        return self.holm_p < LEVEL


@dataclass(frozen=True)
class Comparison:
    instances: int
    ranks: dict[str, float]
    """Mean ranks, best first."""
    friedman_p: float | None
    """None with two solvers, which need no omnibus test."""
    pairs: list[Pair]

    @property
    def instances_needed(self) -> int:
        """With fewer, even a win on every instance is not significant after Holm's correction."""
        return math.floor(math.log2(2 * len(self.pairs) / LEVEL)) + 1

    def groups(self) -> list[list[str]]:
        """The longest runs of solvers, in rank order, with no significant difference among them."""
        order = list(self.ranks)
        apart = {(pair.first, pair.second) for pair in self.pairs if pair.significant}
        groups, reached = [], 0
        for first in range(len(order)):
            end = first + 1
            while end < len(order) and not any((a, order[end]) in apart for a in order[first:end]):
                end += 1
            if end > max(reached, first + 1):
                groups.append(order[first:end])
            reached = max(reached, end)
        return groups


def compare(values: pd.DataFrame) -> Comparison:
    """`values` has a row an instance and a column a solver, and lower is better."""
    values = values.round(9)  # rounding noise must not break a tie
    ranks = values.rank(axis=1).mean().sort_values(kind="stable")
    pairs = [
        _pair(first, second, (values[second] - values[first]).round(9).to_numpy())
        for first, second in itertools.combinations(ranks.index, 2)
    ]
    corrected = holm(np.array([pair.p for pair in pairs]))
    pairs = [pair._replace(holm_p=p) for pair, p in zip(pairs, corrected.tolist(), strict=True)]
    return Comparison(len(values), ranks.to_dict(), _friedman(values), pairs)


def holm(p_values: Floats) -> Floats:
    order = np.argsort(p_values)
    scaled = p_values[order] * np.arange(len(order), 0, -1)
    return np.maximum.accumulate(scaled).clip(max=1)[np.argsort(order)]


def _pair(first: str, second: str, leads: Floats) -> Pair:
    untied = leads[leads != 0]
    counts = int((leads > 0).sum()), len(leads) - len(untied), int((leads < 0).sum())
    if not len(untied):
        return Pair(first, second, *counts, effect=0.0, p=1.0)
    ranks = stats.rankdata(np.abs(untied))
    effect = float(ranks @ np.sign(untied) / ranks.sum())
    p = stats.wilcoxon(untied).pvalue if len(untied) > 1 else 1.0
    return Pair(first, second, *counts, effect=effect, p=float(p))


def _friedman(values: pd.DataFrame) -> float | None:
    if values.shape[1] < 3:
        return None
    if len(values) < 2 or (values.nunique(axis=1) == 1).all():
        return 1.0
    return float(stats.friedmanchisquare(*values.to_numpy().T).pvalue)
