"""The GLS line through ordered minima, and the seven statistics of its fit.

Samples are rows, in ascending order, so that data and simulations share the code.
"""

from functools import lru_cache

import numpy as np

from sm_breaks.gumbel import moments as order_moments
from sm_breaks.gumbel.moments import ChainCovariance, DenseCovariance

MOMENTS = ("approx", "exact")
STATISTICS = (
    "t1",
    "t2",
    "cramer_von_mises",
    "anderson_darling",
    "kolmogorov_smirnov",
    "stabilized",
    "stabilized_blom",
)
# Further than this many dispersions from the location, exp() leaves the floats.
_FURTHEST = 600.0


class Line:
    """The GLS regression of order statistics on a constant and their means."""

    def __init__(
        self, means: np.ndarray, covariance: ChainCovariance | DenseCovariance
    ) -> None:
        self.means = means
        self.covariance = covariance
        white = covariance.whiten(np.array([np.ones(len(means)), means]))
        information = white @ white.T
        self.weights = covariance.pull_back(np.linalg.solve(information, white))
        # The generalised sum of squares that a dispersion of one explains.
        self.explained = 1 / np.linalg.inv(information)[1, 1]

    def estimate(self, ordered: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Columns of locations and of dispersions."""
        estimates = ordered @ self.weights.T
        return estimates[:, :1], estimates[:, 1:]

    def standardise(self, ordered: np.ndarray) -> np.ndarray:
        location, dispersion = self.estimate(ordered)
        return (ordered - location) / dispersion


@lru_cache(maxsize=8)
def line(nobs: int, moments: str) -> Line:
    """``moments`` is "approx", "exact" or "blom"."""
    if moments == "approx":
        means = order_moments.approximate_means(nobs)
    else:
        means = order_moments.exact_means(nobs)
    if moments == "blom":
        return Line(means, order_moments.blom_covariance(nobs))
    if moments == "exact" and nobs <= order_moments.LARGEST_EXACT:
        return Line(means, DenseCovariance.of(order_moments.exact_covariance(nobs)))
    return Line(means, order_moments.approximate_covariance(nobs))


def cumulative_hazard(standard: np.ndarray) -> np.ndarray:
    return np.exp(np.clip(standard, -_FURTHEST, _FURTHEST))


def probability(standard: np.ndarray) -> np.ndarray:
    """The distribution function of standard minima."""
    return -np.expm1(-cumulative_hazard(standard))


def stabilize(probabilities: np.ndarray) -> np.ndarray:
    """Michael's (1983) transform, which evens out the order statistics' variances."""
    return np.arcsin(np.sqrt(probabilities)) * (2 / np.pi)


def plotting_positions(nobs: int) -> np.ndarray:
    return (np.arange(nobs) + 0.5) / nobs


def _squares(rows: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", rows, rows)


def _largest(rows: np.ndarray) -> np.ndarray:
    return np.abs(rows).max(axis=1)


def statistics(ordered: np.ndarray, moments: str) -> np.ndarray:
    """A row for each sample, with a column for each of `STATISTICS`.

    ``ordered`` is (samples, n). With z the sample standardised by its GLS estimates, m
    the expected order statistics, F = 1 - exp(-exp(z)) and p = (i - 1/2) / n:

    t1                   sum (z - m)^2 / sum (z - mean z)^2
    t2                   the same ratio in the GLS metric
    cramer_von_mises     sum (F - p)^2 + 1 / (12 n)
    anderson_darling     -n - 2 sum [p ln F + (1 - p) ln(1 - F)]
    kolmogorov_smirnov   max |F - p| + 1 / (2 n)
    stabilized           max |s(F) - s(p)|, where s is `stabilize`
    stabilized_blom      the same, with z from Blom's estimates
    """
    nobs = ordered.shape[1]
    fit, positions = line(nobs, moments), plotting_positions(nobs)
    standard = fit.standardise(ordered)

    residuals = standard - fit.means
    total = _squares(standard - standard.mean(axis=1, keepdims=True))
    unexplained = _squares(fit.covariance.whiten(residuals))

    hazard = cumulative_hazard(standard)
    fitted = -np.expm1(-hazard)
    log_fitted = np.log(fitted) + np.minimum(standard + _FURTHEST, 0.0)
    distances = fitted - positions

    expected = stabilize(positions)
    fitted_by_blom = probability(line(nobs, "blom").standardise(ordered))
    return np.column_stack(
        [
            _squares(residuals) / total,
            unexplained / (unexplained + fit.explained),
            _squares(distances) + 1 / (12 * nobs),
            2 * (hazard @ (1 - positions) - log_fitted @ positions) - nobs,
            _largest(distances) + 0.5 / nobs,
            _largest(stabilize(fitted) - expected),
            _largest(stabilize(fitted_by_blom) - expected),
        ]
    )
