"""Trials that ran on different steps, put on one scale. A step is a case with a seed."""

from collections.abc import Mapping, Sequence

import numpy as np

from loclab.core.arrays import Floats

_SCALE_QUANTILE = 0.4
_WIDEST = 5.0
_PRIOR_NOISE = 0.3


class Standings:
    """A loss is taken as its step's level plus its trial's excess."""

    def __init__(self, losses: Sequence[Mapping[int, float]]) -> None:
        self.steps = sorted({step for each in losses for step in each})
        columns = {step: column for column, step in enumerate(self.steps)}
        table = np.full((len(losses), len(columns)), np.nan)
        for row, each in zip(table, losses, strict=True):
            row[[columns[step] for step in each]] = list(each.values())
        made = ~np.isnan(table)
        self.runs = made.sum(axis=1)
        self.shares = made / self.runs[:, None]
        """The part of each trial's runs that it made at each step."""

        self.levels = np.nanmin(table, axis=0)
        """What a good trial loses at each step."""
        gaps = (table - self.levels)[made]
        self.scale = scale_of(gaps)
        for _ in range(2):
            self.levels += _shifts(table[self.runs > 1] - self.levels, self.scale)
        excess = np.nan_to_num(table - self.levels)
        self.means: Floats = (self.shares * excess).sum(axis=1)

        squashed = squash(excess / self.scale)
        self.scores: Floats = (self.shares * squashed).sum(axis=1)
        """The mean excess in units of `scale`, squashed."""
        squares = ((squashed - self.scores[:, None])[made] ** 2).sum()
        freedom = max(0, int(self.runs.sum()) - len(losses) - len(columns) + 1)
        self.noise = float(squares + _PRIOR_NOISE) / (freedom + 1)
        """The variance of one run's score."""


def scale_of(gaps: Floats) -> float:
    """A gap to the best that is small among these."""
    return float(np.quantile(gaps[gaps > 0], _SCALE_QUANTILE)) if (gaps > 0).any() else 1.0


def squash(excess: Floats) -> Floats:
    """Linear near the best and logarithmic beyond, so that awful settings do not drown the rest."""
    return np.clip(np.arcsinh(excess), -_WIDEST, _WIDEST)


def _shifts(excess: Floats, scale: float) -> Floats:
    """Least squares for the levels, with the trials' means solved out. Poor runs weigh little."""
    weights = np.nan_to_num(1 / (1 + np.minimum(abs(excess) / scale, 1e6) ** 2))
    excess, totals = np.nan_to_num(excess), weights.sum(axis=1, keepdims=True)
    centred = excess - (weights * excess).sum(axis=1, keepdims=True) / totals
    normal = np.diag(weights.sum(axis=0) + 1e-6) - weights.T @ (weights / totals)
    return np.linalg.solve(normal, (weights * centred).sum(axis=0))
