"""Null distributions that need no simulation. Each has ``sf`` and ``ppf``."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import expit, kolmogi, kolmogorov, ndtr, ndtri

from sm_breaks.stability.least_squares import Fit

# Dates at which a path's covariance is taken. Quantiles move by under 0.3% beyond 25.
_GRID, _COARSEST_GRID, _LARGEST_COVARIANCE = 25, 8, 500
# Values of 2 s w_max, among which the saddlepoint s is sought.
_SADDLEPOINTS = expit(np.arange(-7, 9, 0.25))
# The trapezoid rule on this hyperbola gives about six digits of a tail.
_STEP = 0.1
_NODES = np.arange(_STEP / 2, 5.5, _STEP)
_HYPERBOLA = 1j * np.sinh(_NODES) + (np.cosh(_NODES) - 1) / 2
_TANGENT = 1j * np.cosh(_NODES) + np.sinh(_NODES) / 2
# Where one row dominates the scores, the correction of their variance is unreliable.
_LEAST_VARIANCE_KEPT = 0.25


@dataclass(frozen=True)
class Tail:
    """A distribution given by its falling tail probability on [0, 40]."""

    sf: Callable[[float], float]

    def ppf(self, q: ArrayLike) -> np.ndarray:
        return np.vectorize(lambda p: brentq(lambda x: self.sf(x) - 1 + p, 0, 40))(q)


def _crosses_line(x: float) -> float:
    """P(|W(t)| > x (1 + 2t) for some t <= 1), by Brown, Durbin and Evans (1975)."""
    if x < 0.3:  # where the series, cut after three terms, fails
        return 1 - 0.1465 * x
    second = np.exp(-4 * x**2) * (ndtr(x) - ndtr(-5 * x))
    return 2 * (ndtr(-3 * x) + second - np.exp(-16 * x**2) * ndtr(-x))


MOTION_CROSSES_LINE = Tail(_crosses_line)


def crosses_curve(components: int) -> Tail:
    """The tail of a in Chu, Stinchcombe and White's (1996) monitoring boundary.

    It is 2 (N(-a) + a phi(a)) for one component, and Bonferroni's bound for more.
    """

    def sf(a: float) -> float:
        density = np.exp(-(a**2) / 2) / np.sqrt(2 * np.pi)
        return min(1.0, 2 * components * (ndtr(-a) + a * density))

    return Tail(sf)


def any_of(probability: ArrayLike, count: int) -> np.ndarray:
    """1 - (1 - p)^count, exact for tiny p."""
    with np.errstate(divide="ignore"):
        return -np.expm1(count * np.log1p(-np.asarray(probability)))


@dataclass(frozen=True)
class BridgeMaximum:
    """(K - shift)/scale, K the largest |B(t)| among independent Brownian bridges."""

    components: int = 1
    scale: float = 1.0
    shift: float = 0.0

    def sf(self, x: ArrayLike) -> np.ndarray:
        one = kolmogorov(np.asarray(x) * self.scale + self.shift)
        return any_of(one, self.components)

    def ppf(self, q: ArrayLike) -> np.ndarray:
        one = kolmogi(1 - np.asarray(q) ** (1 / self.components))
        return (one - self.shift) / self.scale


def squares_maximum(count: int, kurtosis: float = 3.0) -> BridgeMaximum:
    """For the CUSUM of squares of ``count`` residuals.

    With v = count/2 - 1 the shift makes the 5% point that of Edgerton and Wells
    (1994). The path's variance is proportional to kurtosis - 1.
    """
    v = count / 2 - 1
    scale = np.sqrt(2 * v / max(kurtosis - 1, 1e-6))
    return BridgeMaximum(1, scale, 0.6701218 / np.sqrt(v) + 0.8858694 / v)


@dataclass(frozen=True)
class ChiSquareSum:
    """``shift`` plus the sum of w_j times chi-squares, each with ``df`` degrees.

    The tail is the integral of M(s) exp(-sx)/(2 pi i s), M the moment generating
    function, along a hyperbola through the saddlepoint. There the integrand does not
    oscillate, so that a tiny tail is as accurate as a large one.
    """

    weights: np.ndarray
    df: int = 1
    shift: float = 0.0

    def _log_integrand(self, s: np.ndarray) -> np.ndarray:
        log_mgf = -self.df / 2 * np.log(1 - 2 * np.outer(s, self.weights)).sum(axis=1)
        return log_mgf - np.log(s)

    def _tails(self, x: np.ndarray, near: float) -> np.ndarray:
        """Before the shift, by the contour that suits the value ``near``."""
        grid = _SADDLEPOINTS / (2 * self.weights.max())
        saddle = grid[np.argmin(self._log_integrand(grid) - grid * near)]
        ratios = self.weights / (1 - 2 * saddle * self.weights)
        width = (2 * self.df * ratios @ ratios + saddle**-2) ** -0.5
        s = saddle + width * _HYPERBOLA
        integral = np.exp(self._log_integrand(s) - np.outer(x, s)) @ _TANGENT
        return np.clip(integral.imag * width * _STEP / np.pi, 0, 1)

    def sf(self, x: float) -> float:
        x -= self.shift
        return float(self._tails(np.array([x]), x)[0]) if x > 0 else 1.0

    def ppf(self, q: ArrayLike) -> np.ndarray:
        """For q from 0.75 to 0.999."""
        mean = self.df * self.weights.sum()
        std = np.sqrt(2 * self.df * self.weights @ self.weights)
        x = mean + std * np.arange(0, 7.5, 0.05)
        tails = np.maximum(self._tails(x, mean + 2 * std), 1e-6)
        return np.interp(ndtri(q), -ndtri(tails), x) + self.shift


def bridge_mean_square(components: int) -> ChiSquareSum:
    """The integral of the squared length of a Brownian bridge: weights 1/(j pi)^2."""
    weights = 1 / (np.pi * np.arange(1, 61)) ** 2
    # The weights left out are so small that only their sum matters.
    return ChiSquareSum(weights, components, components * (1 / 6 - weights.sum()))


class ScoreCovariance:
    """The covariance of the scores' partial sums, given the regressors.

    The sum S_t of q e up to row t has, for t <= u,

        Cov(S_t, S_u) = V_t - V_t M_u - M_t V_u + M_t V_n M_u,

    where M sums q q' and V sums q q' e^2/(1 - leverage). This is what Hansen's (2000)
    fixed-regressor bootstrap draws from. It is a Brownian bridge's only if the
    regressors and the variance are stationary: not with a trend or a step dummy.
    """

    def __init__(self, fit: Fit) -> None:
        basis, nobs = fit.basis, fit.nobs
        count = min(nobs, _GRID, max(_COARSEST_GRID, _LARGEST_COVARIANCE // fit.k))
        cuts = np.ceil((np.arange(count) + 0.5) * nobs / count).astype(int)
        room = np.maximum(1 - np.sum(basis**2, axis=1), 1e-8)
        scores = basis * (fit.resid / fit.std / np.sqrt(room))[:, None]
        self._blocks = np.split(scores, cuts)
        self._moments, self._variances = (
            np.cumsum([block.T @ block for block in blocks], axis=0)
            for blocks in (np.split(basis, cuts), self._blocks)
        )

    def mean_square(self, directions: np.ndarray) -> ChiSquareSum:
        """The distribution of the mean of |S_t' D|^2, for ``directions`` D (k, d).

        That is a quadratic form z'Az in multipliers z of the scores. The statistic is
        divided by the scores' own squares, so z should be random signs, and these give
        2 sum A_ii^2 less variance than normal z do. The form is shrunk about its mean
        to match. Without that a 5% test rejects 2% at T = 100, k = 3, t(5) errors.
        """
        count, d = len(self._moments) - 1, directions.shape[1]
        m = (directions.T @ self._moments[:-1]).reshape(count * d, -1)
        v = (directions.T @ self._variances[:-1]).reshape(count * d, -1)
        own = directions.T @ self._variances[:-1] @ directions
        earlier = np.minimum.outer(np.arange(count), np.arange(count))
        covariance = own[earlier].transpose(0, 2, 1, 3).reshape(count * d, -1)
        covariance += m @ self._variances[-1] @ m.T - v @ m.T - m @ v.T
        weights = np.maximum(np.linalg.eigvalsh(covariance) / count, 0)
        kept = 1 - self._squared_diagonal(directions) / (weights @ weights)
        shrink = np.sqrt(max(kept, _LEAST_VARIANCE_KEPT))
        return ChiSquareSum(shrink * weights, 1, (1 - shrink) * weights.sum())

    def _squared_diagonal(self, directions: np.ndarray) -> float:
        """sum A_ii^2, where A_ii is the mean over t of |D'(1{i <= t} - M_t) f_i|^2."""
        before = directions.T @ self._moments[:-1]
        after = directions.T - before
        form = np.einsum("tdi,tdj->ij", after, after)
        total = 0.0
        for t, block in enumerate(self._blocks):
            total += np.sum(np.sum(block @ form * block, axis=1) ** 2)
            if t < len(before):
                form += before[t].T @ before[t] - after[t].T @ after[t]
        return total / len(before) ** 2
