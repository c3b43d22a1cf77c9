"""Tests for breaks that allow for autocorrelated errors of changing variance.

The regression is fitted by Gaussian GLS without the breaks and with them, each time
with its own autoregression for the errors. Their likelihood ratio is shrunk for the
sample's effective size, put on the scale of a Wald statistic, and corrected for
heteroskedasticity. It is then distributed about as the classical statistic is in white
noise, so the classical table gives its p-value. Unlike a HAC Wald statistic, it
estimates no variance from a single short regime.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from sm_breaks.numerics.linear import orthonormalise
from sm_breaks.regression.noise import Autoregression
from sm_breaks.regression.statistics import (
    LEAST_SSR,
    Breaks,
    Regression,
    classical_wald,
)

# The likelihood ratio is divided by 1 + this / sqrt(q n), for n effective observations.
# Chosen from 0.6 to 1.2 so that UDmax rejects about 5% at T = 40 to 250, q = 1 and 3,
# and roots from 0 to 0.8. A date that was not searched for needs only 1 + 2 / n.
_SEARCH_SHRINKAGE, _KNOWN_SHRINKAGE = 0.9, 2.0
# Likewise for an autoregression with roots from 0.5 to 0.97, at T = 60 to 300.
_LAG_SHRINKAGE = 1.8
_FEWEST_EFFECTIVE = 2.0
# Of the Cochrane-Orcutt iteration; more change the ratio by little.
_ROUNDS = 2
_LEAST_SHARE = 1e-8

Walds = Callable[[Regression, Sequence[Breaks]], np.ndarray]


def _residuals(rows: np.ndarray, filtered: np.ndarray) -> np.ndarray:
    """Of the last of ``rows`` on the others, at the OLS fit to ``filtered``."""
    slopes = np.linalg.lstsq(filtered[:-1].T, filtered[-1], rcond=1e-11)[0]
    return rows[-1] - slopes @ rows[:-1]


@dataclass(frozen=True)
class _Fit:
    """A GLS fit: its errors' autoregression, and -2 ln L up to a constant."""

    errors: Autoregression
    deviance: float

    @classmethod
    def of(cls, rows: np.ndarray, residuals: np.ndarray, order: int) -> "_Fit":
        """Starting from the OLS ``residuals``."""
        for _ in range(_ROUNDS):
            errors = Autoregression.fit(residuals, order)
            residuals = _residuals(rows, errors.whiten(rows))
        shocks = errors.whiten(residuals)
        variance = max(float(np.mean(shocks**2)), LEAST_SSR)
        return cls(errors, len(shocks) * math.log(variance) + errors.log_determinant)


def _relative_squares(residuals: np.ndarray, leverage: np.ndarray) -> np.ndarray:
    """Each observation's variance as HC2 estimates it, over the common variance."""
    free = np.maximum(1 - leverage, _LEAST_SHARE)
    variance = max(residuals @ residuals / free.sum(), LEAST_SSR)
    return residuals**2 / free / variance


def _heteroskedasticity_factor(fit: np.ndarray, n_stable: int) -> float:
    """The robust Wald statistic over the classical one.

    ``fit`` is an orthonormal basis, the stable regressors first, above the response.
    With C the rest of the basis and g = C y, it is g'(C D C')^-1 g / g'g. The diagonal
    D averages the `_relative_squares` of the two fits: those with the breaks alone
    would reject too often, and those without them too seldom.
    """
    stable, contrasts, response = fit[:n_stable], fit[n_stable:-1], fit[-1]
    coordinates, leverage = contrasts @ response, np.sum(stable**2, axis=0)
    without = response - (stable @ response) @ stable
    profile = _relative_squares(without, leverage) + _relative_squares(
        without - coordinates @ contrasts, leverage + np.sum(contrasts**2, axis=0)
    )
    variance = contrasts * (profile / 2 + _LEAST_SHARE) @ contrasts.T
    robust = coordinates @ np.linalg.lstsq(variance, coordinates, rcond=None)[0]
    return float(robust / (coordinates @ coordinates)) if robust > 0 else 1.0


def _common_order(residuals: list[np.ndarray], parameters: list[int]) -> int:
    """The order of the autoregression in whichever model has the least BIC.

    The fit without breaks alone would mimic real ones by long lags, and a fit with
    spurious breaks would hide real lags.
    """
    nobs, models = len(residuals[0]), []
    for left, count in zip(residuals, parameters, strict=True):
        errors = Autoregression.fit(left)
        fit = nobs * math.log(max(left @ left / nobs, LEAST_SSR))
        bic = fit + errors.bic_by_order(nobs)[-1] + count * math.log(nobs)
        models.append((bic, errors.order))
    return min(models)[1]


def lag_inflation(data: Regression) -> float:
    """By how much the persistence that lags of the series carry shortens the sample."""
    return Autoregression.fit(data.lagged_series()).inflation if data.lags else 1.0


def _effective(nobs: int, inflation: float) -> float:
    return max(nobs / inflation, _FEWEST_EFFECTIVE)


def persistent_walds(data: Regression, partitions: Sequence[Breaks]) -> np.ndarray:
    """For white errors and persistent lags: the classical statistic, shrunk."""
    effective = _effective(data.nobs, lag_inflation(data))
    excess = (effective**-0.5 - data.nobs**-0.5) / math.sqrt(data.q)
    stable = data.ssr([])
    walds = [
        classical_wald(stable, data.ssr(dates), data.df_resid(len(dates)), data.nobs)
        for dates in partitions
    ]
    return np.array(walds) / (1 + _LAG_SHRINKAGE * max(excess, 0.0))


def robust_walds(
    data: Regression, partitions: Sequence[Breaks], searched: bool = True
) -> np.ndarray:
    """The statistic for no change against each partition, on the Wald scale."""
    nobs, q, models = data.nobs, data.q, [[], *partitions]
    residuals = [data.residuals(breakpoints) for breakpoints in models]
    # A date that was searched for counts as two parameters.
    per_break = q + 2 if searched else q
    order = _common_order(residuals, [per_break * len(dates) for dates in models])
    stable = _Fit.of(data.rows, residuals[0], order)
    effective = _effective(nobs, max(stable.errors.inflation, lag_inflation(data)))
    shrinkage = 1 + _KNOWN_SHRINKAGE / effective
    if searched:
        shrinkage = 1 + _SEARCH_SHRINKAGE / math.sqrt(q * effective)
    statistics = []
    for breakpoints, start in zip(partitions, residuals[1:], strict=True):
        later_regimes = data.spread_out(breakpoints)[data.p + q :]
        rows = np.vstack([data.rows[:-1], later_regimes])
        broken = _Fit.of(rows, start, order)
        ratio = max(stable.deviance - broken.deviance, 0.0) / shrinkage
        fit = broken.errors.whiten(rows)
        orthonormalise(fit[:-1], len(fit) - 1)
        factor = _heteroskedasticity_factor(fit, q + data.p)
        wald = data.df_resid(len(breakpoints)) * math.expm1(ratio / nobs)
        statistics.append(wald * factor)
    return np.array(statistics)
