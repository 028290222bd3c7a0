"""A Gaussian process of the trials' scores, through which every run informs every setting."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve, cholesky, lapack, solve_triangular
from scipy.optimize import minimize

from loclab.core.arrays import Floats, Ints
from loclab.experiment.tuning.search.cube import Cube

_MOST_FITTED = 200
_FIT_STEPS = 12
_VARIANCES = np.log([0.5, 0.3, 0.02, 0.02])
"""The prior medians for: the smooth part, the trend, a trial's own quirk, a step's level."""
_LEAST_VARIANCE = np.log(2e-3)
_SPREAD = 1.0
_LENGTH = 0.35


class Evidence(NamedTuple):
    rows: Floats
    scores: Floats
    noises: Floats
    """The variance of each score."""
    shares: Floats
    """The part of each trial's runs at each step, whose level may be off."""

    def among(self, chosen: Ints) -> "Evidence":
        return Evidence(*(each[chosen] for each in self))


class Model:
    """A Matern 5/2 kernel with a length for each dimension, over a trend of parabolas.

    `shape` holds the logarithms of the lengths and then of the variances. Without `refit`, it is
    taken as it is.
    """

    def __init__(
        self, cube: Cube, evidence: Evidence, shape: Floats | None = None, refit: bool = True
    ) -> None:
        self._cube, self._centre = cube, evidence.scores.mean()
        evidence = evidence._replace(scores=evidence.scores - self._centre)
        applying = max(1.0, (~np.isnan(evidence.rows)).sum(axis=1).mean())
        length = np.log(_LENGTH * np.sqrt(applying))
        self._prior = np.r_[np.full(len(cube.sizes), length), _VARIANCES]
        self.shape = self._prior if shape is None else shape
        if refit:
            self.shape = self._fitted(evidence, _FIT_STEPS * (1 if shape is not None else 3))

        self._features = cube.features(evidence.rows)
        quirk, level = np.exp(self.shape[-2:])
        own = self._kernel(self._features, self._features) + quirk * np.eye(len(evidence.rows))
        whole = own + level * evidence.shares @ evidence.shares.T + np.diag(evidence.noises)
        self._own, self._factor = own, cholesky(whole, lower=True, check_finite=False)
        self._weights = cho_solve((self._factor, True), evidence.scores, check_finite=False)

    def trials(self) -> tuple[Floats, Floats]:
        """The trials' true scores, quirks included: their means and their covariance."""
        explained = solve_triangular(self._factor, self._own, lower=True, check_finite=False)
        return self._centre + self._own @ self._weights, self._own - explained.T @ explained

    def likeness(self) -> Floats:
        """For each column of choices, the correlation between two of them."""
        lengths = np.exp(self.shape[:-4, None])
        return _matern(np.sqrt(0.5) / lengths, np.zeros((1, 1)))[0].ravel()

    def means(self, rows: Floats) -> Floats:
        return self._centre + self._against(rows) @ self._weights

    def belief(self, rows: Floats) -> tuple[Floats, Floats]:
        """The means at new settings, and a factor that turns white noise into joint errors."""
        features, against = self._cube.features(rows), self._against(rows)
        explained = solve_triangular(self._factor, against.T, lower=True, check_finite=False)
        left = self._kernel(features, features) - explained.T @ explained
        left[np.diag_indices_from(left)] += 1e-6
        return self._centre + against @ self._weights, cholesky(left, True, check_finite=False)

    def unseen(self, rows: Floats) -> Floats:
        """For each trial, the mean at that one of `rows`, had the trial not been known."""
        inverse, against = _inverse(self._factor), self._against(rows)
        own = (against * inverse).sum(axis=1) * self._weights / np.diag(inverse)
        return self._centre + against @ self._weights - own

    def _against(self, rows: Floats) -> Floats:
        return self._kernel(self._cube.features(rows), self._features)

    def _kernel(self, these: Floats, those: Floats) -> Floats:
        smooth, trend = np.exp(self.shape[-4:-2])
        lengths = np.exp(self.shape[self._cube.owners])
        near = _matern(these / lengths, those / lengths)[0]
        return smooth * near + trend * (_parabolas(these) @ _parabolas(those).T) + 1

    def _fitted(self, evidence: Evidence, steps: int) -> Floats:
        count = len(evidence.rows)
        some = evidence.among(np.linspace(0, count - 1, min(count, _MOST_FITTED)).astype(int))
        features, owners = self._cube.features(some.rows), self._cube.owners
        parabolas = _parabolas(features)
        fixed = parabolas @ parabolas.T, np.eye(len(features)), some.shares @ some.shares.T

        def surprise(shape: Floats) -> tuple[float, Floats]:
            """The negative log posterior, and its gradient."""
            variances, scaled = np.exp(shape[-4:]), features / np.exp(shape[owners])
            near, slope = _matern(scaled, scaled)
            terms = near, *fixed
            whole = sum(v * term for v, term in zip(variances, terms, strict=True)) + 1
            factor = cholesky(whole + np.diag(some.noises), lower=True, check_finite=False)
            inverse = _inverse(factor)
            weights = inverse @ some.scores
            pull = inverse - np.outer(weights, weights)
            by_variance = 0.5 * variances * [np.vdot(pull, term) for term in terms]
            pull *= variances[0] * slope
            by_feature = pull.sum(axis=0) @ scaled**2 - (scaled * (pull @ scaled)).sum(axis=0)
            off = (shape - self._prior) / _SPREAD
            value = 0.5 * (some.scores @ weights + off @ off) + np.log(np.diag(factor)).sum()
            return value, np.r_[np.bincount(owners, by_feature), by_variance] + off / _SPREAD

        bounds = [(-3.5, 4.0)] * len(self._cube.sizes) + [(_LEAST_VARIANCE, 3.0)] * 4
        limits = {"maxfun": steps, "maxiter": steps, "ftol": 1e-4}
        found = minimize(surprise, self.shape, jac=True, bounds=bounds, options=limits)
        return found.x.round(2)  # So that the last digits of a machine's sums decide nothing.


def _matern(these: Floats, those: Floats) -> tuple[Floats, Floats]:
    """The kernel, and minus twice its derivative by the squared distance."""
    squares = (these**2).sum(axis=1)[:, None] + (those**2).sum(axis=1) - 2 * these @ those.T
    far = np.sqrt(5 * np.maximum(squares, 0))
    decay = np.exp(-far)
    near = (1 + far) * decay
    return near + far * far * decay / 3, near * (5 / 3)


def _parabolas(features: Floats) -> Floats:
    return np.hstack([features, 2 * features**2])


def _inverse(factor: Floats) -> Floats:
    lower = lapack.dpotri(factor, lower=True)[0]
    return lower + np.tril(lower, -1).T
