"""Autoregressions without an intercept, and the bias of their largest root."""

import math

import numpy as np

from sm_breaks.numerics.jit import kernel
from sm_breaks.numerics.linear import back_substitute, cholesky, dot


def schwert_lags(nobs: int) -> int:
    """floor(12 (T/100)^(1/4)), the usual largest lag."""
    return int(12 * (nobs / 100) ** 0.25)


def lag_penalty(ic: str, nobs: int) -> float:
    """What one more lag adds to n ln(SSR)."""
    return float(np.log(nobs)) if ic == "bic" else 2.0


def stationary_ar1(shocks: np.ndarray, root: float) -> np.ndarray:
    """An AR(1) along the last axis, started from its stationary distribution."""
    from scipy.signal import lfilter

    shocks = shocks.copy()
    shocks[..., 0] /= np.sqrt(1 - root**2)
    return lfilter([1], [1, -root], shocks)


@kernel
def lag_factor(values: np.ndarray, lags: int) -> np.ndarray:
    """The Cholesky factor of the moments of (x_{t-1}, ..., x_{t-lags}, x_t).

    The sums run over t from ``lags`` on. The last row holds every shorter
    autoregression on those rows too: the SSR of order k is the sum of the squares of
    its entries from k on.
    """
    nobs = len(values)
    factor = np.zeros((lags + 1, lags + 1))
    for apart in range(lags + 1):
        moment = dot(values[lags:], values[lags - apart :])
        factor[lags, apart - 1 if apart else lags] = moment
        # One lag further back, the sum gains a row at the start and loses the last.
        for lag in range(1, lags - apart + 1):
            moment += values[lags - lag] * values[lags - lag - apart]
            moment -= values[nobs - lag] * values[nobs - lag - apart]
            factor[lag + apart - 1, lag - 1] = moment
    cholesky(factor, lags + 1)
    return factor


@kernel
def best_order(values: np.ndarray, max_lags: int, penalty: float) -> int:
    """The order from 0 to ``max_lags`` that minimises n ln(SSR) + order * penalty."""
    last = lag_factor(values, max_lags)[max_lags]
    rows = len(values) - max_lags
    ssr, best, least = 0.0, 0, np.inf
    for order in range(max_lags, -1, -1):
        ssr += last[order] * last[order]
        criterion = ssr * math.exp(order * penalty / rows)
        if criterion <= least:
            best, least = order, criterion
    return best


@kernel
def fit_autoregression(
    values: np.ndarray, order: int
) -> tuple[np.ndarray, np.ndarray, float, float, float]:
    """Least squares on ``order`` lags.

    Returns the coefficients a; how they move when their sum is forced up by one, which
    is M^-1 1 / (1'M^-1 1) for the lags' moments M; that sum (the root); its standard
    error, sqrt(1'M^-1 1 SSR / rows); and the SSR.
    """
    factor = lag_factor(values, order)
    coefficients, response = np.zeros(order), np.zeros(order)
    root, spread = 0.0, 0.0
    for i in range(order):
        coefficients[i] = factor[order, i]
        if factor[i, i] > 0:
            response[i] = (1 - dot(factor[i, :i], response)) / factor[i, i]
        root += response[i] * coefficients[i]
        spread += response[i] * response[i]
    for i in range(order):
        response[i] = response[i] / spread if spread > 0 else 0.0
    back_substitute(factor, coefficients, order)
    back_substitute(factor, response, order)
    ssr = factor[order, order] * factor[order, order]
    error = np.sqrt(spread * ssr / (len(values) - order))
    return coefficients, response, root, error, ssr


@kernel
def corrected_root(
    root: float, error: float, nobs: int, order: int, n_terms: int, cutoff: float
) -> float:
    """Roy and Fuller's (2001) upward correction of a root, kept in [-0.99, 1].

    ``n_terms`` deterministic terms were removed first. A unit-root t-ratio above
    ``cutoff``, which is negative, gives a root of exactly one. Otherwise the root gains
    ``error * C``. With tau that ratio, r = ``n_terms`` and I = (order + 1) // 2::

        C = I tau / T - (1 + r) / (tau + c (tau + 10))    for tau above -10
        C = I tau / T - (1 + r) / tau                     down to -sqrt((1 + r) T)

    and C is zero below. The constant c makes the root one at ``cutoff``.
    """
    if error > 0:
        tau = (root - 1) / error
        half, terms = (order + 1) // 2, 1 + n_terms
        if tau > cutoff:
            return 1.0
        if tau > -10:
            bend = (terms * nobs - cutoff * cutoff * (half + nobs)) / (
                cutoff * (10 + cutoff) * (half + nobs)
            )
            root += error * (half * tau / nobs - terms / (tau + bend * (tau + 10)))
        elif tau > -np.sqrt(terms * nobs):
            root += error * (half * tau / nobs - terms / tau)
    return -0.99 if root <= -1 else min(root, 1.0)
