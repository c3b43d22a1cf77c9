"""The errors of a regression with breaks: checks of them, and a model for them."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_banded
from scipy.special import chdtrc, ndtr

from sm_breaks.numerics.long_run import autocorrelation

# Four lags reach a year of quarters.
_MOST_LAGS, _ROWS_PER_LAG = 4, 15
_LARGEST_PARTIAL = 0.999
# For a random walk, T (1 - root) is below about 15 in 95% of samples. Every fitted
# break and regressor takes out some of the persistence, and raises that point.
_WALK, _PER_BREAK, _PER_REGRESSOR = 15, 11, 5
_LEAST_WALK_ROOT = 0.5
# A shift in the variance is looked for in all but this share at each end.
_VARIANCE_TRIM = 0.1
# The levels at which a check fails. Mild positive correlation already makes the
# classical tests reject far too often, so that check has the largest.
_POSITIVE_LEVEL, _PORTMANTEAU_LEVEL, _VARIANCE_LEVEL = 0.025, 0.01, 0.02


@dataclass(frozen=True)
class Autoregression:
    """A stationary autoregression, as its partial autocorrelations."""

    partials: np.ndarray

    @classmethod
    def fit(cls, series: np.ndarray, order: int | None = None) -> "Autoregression":
        """By Burg's method, about zero. By default BIC chooses an order from 1 to 4."""
        nobs, forward, backward = len(series), series, series
        partials = np.zeros(order or min(max(nobs // _ROWS_PER_LAG, 1), _MOST_LAGS))
        for lag in range(len(partials)):
            later, earlier = forward[1:], backward[:-1]
            energy = later @ later + earlier @ earlier
            found = 2 * (later @ earlier) / energy if energy > 0 else 0.0
            partials[lag] = found = min(max(found, -_LARGEST_PARTIAL), _LARGEST_PARTIAL)
            forward, backward = later - found * earlier, earlier - found * later
        if order is None:
            partials = partials[: cls(partials).bic_by_order(nobs).argmin() + 1]
        return cls(partials)

    def bic_by_order(self, nobs: int) -> np.ndarray:
        """What the first 1, 2, ... lags add to the BIC of white noise."""
        return np.cumsum(nobs * np.log1p(-(self.partials**2)) + math.log(nobs))

    @classmethod
    def of_residuals(cls, residuals: np.ndarray, n_means: int) -> "Autoregression":
        """`fit`, less the first-order bias that ``n_means`` fitted means cause."""
        partials = cls.fit(residuals).partials.copy()
        partials += n_means * (1 + partials) / len(residuals)
        partials[0] += 2 * partials[0] / len(residuals)
        # Nearer to one than this, the sample cannot tell.
        return cls(np.clip(partials, -_LARGEST_PARTIAL, 1 - 2 / len(residuals)))

    @property
    def order(self) -> int:
        return len(self.partials)

    @property
    def inflation(self) -> float:
        """The long-run variance over the variance."""
        return float(np.prod((1 + self.partials) / (1 - self.partials)))

    @property
    def log_determinant(self) -> float:
        """Of the covariance matrix of a sample, when the shocks have unit variance."""
        return float(-np.arange(1, self.order + 1) @ np.log1p(-(self.partials**2)))

    def whiten(self, rows: np.ndarray) -> np.ndarray:
        """The exact GLS transform along the last axis, by the lattice recursion.

        Each value less its best prediction from those before it; the first ``order``
        of these errors are scaled down to the variance of the rest.
        """
        forward, backward = rows.copy(), rows
        for lag, partial in enumerate(self.partials, 1):
            later, earlier = forward[..., lag:], backward[..., :-1]
            backward = earlier - partial * later
            later -= partial * earlier
            forward[..., :lag] *= math.sqrt(1 - partial**2)
        return forward

    def covariance(
        self, estimator: np.ndarray, residuals: np.ndarray, leverage: np.ndarray
    ) -> np.ndarray:
        """The variance of ``estimator @ errors``, with HC2's variances for the shocks.

        That is A D A', where A is the estimator times the inverse of `whiten`'s banded
        matrix. Whitening combs whose teeth are a band apart reads off its diagonals.
        """
        width, time = self.order + 1, np.arange(len(residuals))
        combs = self.whiten(1.0 * (time % width == np.arange(width)[:, None]))
        bands = [combs[(time - lag) % width, time] for lag in reversed(range(width))]
        loadings = solve_banded((0, self.order), np.array(bands), estimator.T)
        squares = self.whiten(residuals) ** 2
        # An observation with a coefficient to itself says nothing of its variance.
        is_free = leverage < 1 - 1e-8
        variances = np.full(len(squares), squares.mean())
        np.divide(squares, 1 - leverage, out=variances, where=is_free)
        return loadings.T * variances @ loadings


@dataclass(frozen=True)
class Checks:
    """P-values of the checks that errors are uncorrelated, and of constant variance.

    ``positive`` is for a positive first autocorrelation, ``portmanteau`` for any of the
    first four, and ``variance`` for the sizes of the shocks. ``autocorrelation`` is the
    strongest of the four, at ``lag``; ``variance_sign`` says in words what moved.
    """

    positive: float
    portmanteau: float
    lag: int
    autocorrelation: float
    variance: float
    variance_sign: str

    @classmethod
    def of(cls, residuals: np.ndarray, n_breaks: int, leverage: np.ndarray) -> "Checks":
        """Autocorrelations are centred for the fitted means and dates."""
        nobs = len(residuals)
        lags = np.arange(1, min(max(nobs // 5, 1), _MOST_LAGS) + 1)
        found = np.array([autocorrelation(residuals, lag) for lag in lags.tolist()])
        ljung_box = np.sqrt(nobs * (nobs + 2) / (nobs - lags))
        scores = ljung_box * (found + (2 * n_breaks + 1) / nobs)
        strongest = int(np.abs(found).argmax())
        sizes = np.abs(Autoregression(found[:1]).whiten(residuals))
        signs = {
            "over time": _shift_pvalue(sizes),
            "with the regressors": _rising_pvalue(sizes, leverage),
            "in clusters": _rising_pvalue(sizes[1:], sizes[:-1]),
        }
        sign = min(signs, key=signs.__getitem__)
        return cls(
            float(ndtr(-scores[0])),
            float(chdtrc(len(lags), scores @ scores)),
            strongest + 1,
            float(found[strongest]),
            signs[sign],
            sign,
        )

    @property
    def is_correlated(self) -> bool:
        return self.positive < _POSITIVE_LEVEL or self.portmanteau < _PORTMANTEAU_LEVEL

    @property
    def failure(self) -> str:
        """What the residuals show, in words; empty if they pass."""
        found = []
        if self.is_correlated:
            found.append("serial correlation")
        if self.variance < _VARIANCE_LEVEL:
            found.append("changing variance")
        return " and ".join(found)


def _shift_pvalue(sizes: np.ndarray) -> float:
    """For a shift in their mean at any date, as in Miller and Siegmund (1982)."""
    nobs, spread = len(sizes), sizes.std()
    edge = math.ceil(_VARIANCE_TRIM * nobs)
    counts = np.arange(edge, nobs - edge + 1)
    sums = np.cumsum(sizes - sizes.mean())[counts - 1]
    peak = math.sqrt(np.max(sums**2 * nobs / (counts * (nobs - counts))))
    if peak <= 1.5 * spread:  # the formula is for the tail
        return 1.0
    z, span = peak / spread, 2 * math.log(nobs / edge - 1)
    density = math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
    return min(density * ((z - 1 / z) * span + 4 / z), 1.0)


def _rising_pvalue(sizes: np.ndarray, other: np.ndarray) -> float:
    """One-sided, for a positive correlation."""
    if np.ptp(other) <= 1e-9 * other.max() or not np.ptp(sizes):
        return 1.0
    left, right = sizes - sizes.mean(), other - other.mean()
    correlation = left @ right / math.sqrt((left @ left) * (right @ right))
    return float(ndtr(-correlation * math.sqrt(len(sizes))))


def root_of(series: np.ndarray) -> float:
    """The first autocorrelation about zero, in the form that is one for a trend."""
    return float(1 - np.mean(np.diff(series) ** 2) / (2 * np.mean(series**2)))


def looks_integrated(root: float, nobs: int, n_breaks: int, n_regressors: int) -> bool:
    """Whether a random walk would often leave residuals that revert this fast."""
    bound = _WALK + _PER_BREAK * n_breaks + _PER_REGRESSOR * (n_regressors - 1)
    return root > _LEAST_WALK_ROOT and nobs * (1 - root) < bound
