"""Means and covariances of the order statistics of standard Gumbel minima.

Such a variable is the logarithm of a standard exponential. Each exact moment is an
integral of a smooth bump on that scale, where the trapezoid rule is accurate to
rounding error.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

# Exact covariances cost n^2.5 operations and fill an n x n matrix.
LARGEST_EXACT = 500
_STANDARD_NODES = np.linspace(-30, 30, 301)
_RANKS_AT_ONCE = 500
# Keeps exp() clear of subnormal numbers, which are slow.
_NEGLIGIBLE_LOG = -100.0


@dataclass(frozen=True, eq=False)
class ChainCovariance:
    """A covariance under which each value depends on the later ones through the next.

    That is, x[i] = pull[i] x[i + 1] + e[i], with uncorrelated e whose standard
    deviations are 1 / ``precision``. Its inverse is tridiagonal, so whitening takes
    O(n).
    """

    pull: np.ndarray
    precision: np.ndarray

    @classmethod
    def of(cls, variances: np.ndarray, lower_factor: np.ndarray) -> "ChainCovariance":
        """For i < j, the covariance is ``lower_factor[i]`` times a function of j."""
        pull = lower_factor[:-1] / lower_factor[1:]
        unexplained = variances - np.append(pull**2 * variances[1:], 0.0)
        return cls(pull, unexplained**-0.5)

    def whiten(self, values: np.ndarray) -> np.ndarray:
        """W x along the last axis, where W'W is the inverse covariance."""
        white = values.copy()
        white[..., :-1] -= self.pull * values[..., 1:]
        white *= self.precision
        return white

    def pull_back(self, white: np.ndarray) -> np.ndarray:
        """W'x along the last axis."""
        values = white * self.precision
        values[..., 1:] -= self.pull * values[..., :-1]
        return values


@dataclass(frozen=True, eq=False)
class DenseCovariance:
    """The same operations for any covariance matrix."""

    whitener: np.ndarray

    @classmethod
    def of(cls, matrix: np.ndarray) -> "DenseCovariance":
        return cls(np.linalg.inv(np.linalg.cholesky(matrix)))

    def whiten(self, values: np.ndarray) -> np.ndarray:
        return values @ self.whitener.T

    def pull_back(self, white: np.ndarray) -> np.ndarray:
        return white @ self.whitener


def approximate_means(nobs: int) -> np.ndarray:
    """Equation (7) of Pirouzi Fard and Holmquist (2008)."""
    ranks = np.arange(1, nobs + 1)
    means = np.log(-np.log1p(-(ranks - 0.4866) / (nobs + 0.184)))
    means[0] = -np.log(nobs) - np.euler_gamma
    return means


def _approximate_factors(nobs: int) -> tuple[np.ndarray, np.ndarray]:
    ranks = np.arange(1, nobs + 1)
    lower = (ranks - 0.469) / ((nobs + 0.831 - ranks) * (nobs + 0.073))
    lower /= -np.log1p((0.475 - ranks) / (nobs + 0.356))
    variances = lower / -np.log1p((0.423 - ranks) / (nobs + 0.356))
    variances[0] = np.pi**2 / 6
    return variances, lower


def approximate_covariance(nobs: int) -> ChainCovariance:
    """Equation (8) of Pirouzi Fard and Holmquist (2008)."""
    return ChainCovariance.of(*_approximate_factors(nobs))


def blom_covariance(nobs: int) -> ChainCovariance:
    """The large-sample covariance of sample quantiles, up to a factor."""
    below = np.arange(1, nobs + 1) / (nobs + 1)
    density = -(1 - below) * np.log1p(-below)
    return ChainCovariance.of(below * (1 - below) / density**2, below / density)


def _weights(nodes: np.ndarray, ranks: np.ndarray, nobs: int) -> np.ndarray:
    """A row of probabilities over evenly spaced ``nodes`` for each rank."""
    hazard, ranks = np.exp(nodes), ranks[:, None]
    logs = (ranks - 1) * np.log(-np.expm1(-hazard)) - (nobs - ranks + 1) * hazard
    logs += nodes
    logs -= logs.max(axis=1, keepdims=True)
    weights = np.exp(np.maximum(logs, _NEGLIGIBLE_LOG, out=logs), out=logs)
    weights /= weights.sum(axis=1, keepdims=True)
    return weights


@lru_cache(maxsize=4)
def exact_means(nobs: int) -> np.ndarray:
    """By integration, on a grid around each approximate mean. Read-only."""
    means = approximate_means(nobs)
    spreads = np.sqrt(_approximate_factors(nobs)[0])
    for start in range(0, nobs, _RANKS_AT_ONCE):
        rows = np.arange(start, min(start + _RANKS_AT_ONCE, nobs))
        offsets = spreads[rows, None] * _STANDARD_NODES
        weights = _weights(means[rows, None] + offsets, rows + 1, nobs)
        means[rows] += np.einsum("ij,ij->i", weights, offsets)
    means.flags.writeable = False
    return means


def exact_covariance(nobs: int) -> np.ndarray:
    """The whole matrix, by integration.

    The j-th of n exponentials is the i-th plus an independent (j - i)-th of n - i,
    so each covariance is a double integral against a product of two densities.
    """
    step = min(0.2, 0.6 / np.sqrt(nobs))
    nodes = np.arange(-36 - np.log(nobs), np.log(40 + np.log(nobs)), step)
    weights = _weights(nodes, np.arange(1, nobs + 1), nobs)
    deviations = nodes - (weights @ nodes)[:, None]
    given_gap = (weights * deviations) @ np.logaddexp.outer(nodes, nodes)
    matrix = np.diag((weights * deviations**2).sum(axis=1))
    for i in range(1, nobs):
        gaps = _weights(nodes, np.arange(1, nobs - i + 1), nobs - i)
        matrix[i - 1, i:] = matrix[i:, i - 1] = gaps @ given_gap[i - 1]
    return matrix
