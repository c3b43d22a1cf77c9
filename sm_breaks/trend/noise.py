"""The noise around a broken trend: its root, its dynamics and its likely kind."""

import inspect
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.fft import dst
from statsmodels.regression.linear_model import yule_walker

from sm_breaks.numerics.autoregression import (
    best_order,
    corrected_root,
    fit_autoregression,
    lag_penalty,
)
from sm_breaks.numerics.linear import orthonormalise
from sm_breaks.numerics.terms import TERMS, quasi_difference
from sm_breaks.trend.perron_yabu import WaldSetting, unit_root_cutoffs

# statsmodels 0.15 warns unless it is told which form to return.
_AS_TUPLE: dict[str, Any] = {
    name: False
    for name in inspect.signature(yule_walker).parameters
    if "object" in name
}
_ROOTS = np.r_[np.linspace(-0.9, 0.9, 19), 0.95, 0.98, 1]
_MOVING_AVERAGES = np.linspace(-1, 0, 41)


def detrended(series: np.ndarray, design: np.ndarray) -> np.ndarray:
    """The least-squares residuals on the rows of ``design``, which has a constant."""
    rows = np.vstack([design, series - series[0]])
    orthonormalise(rows, len(design))
    return rows[-1]


def is_exact(residuals: np.ndarray, series: np.ndarray) -> bool:
    """Whether the residuals are no more than rounding error."""
    rounding = 1e-11 * np.ptp(series) + 4e-16 * np.abs(series).max()
    return bool(residuals @ residuals <= len(series) * rounding**2)


def _corrected_autoregression(
    residuals: np.ndarray, setting: WaldSetting, breakpoints: Any
) -> tuple[np.ndarray, float]:
    """The coefficients and their sum, after Roy and Fuller's correction."""
    nobs, lags = len(residuals), setting.max_lags
    order = max(1, best_order(residuals, lags, lag_penalty(setting.ic, nobs - lags)))
    coefficients, response, root, error, _ = fit_autoregression(residuals, order)
    dates = np.array([breakpoints], dtype=int)
    cutoff = unit_root_cutoffs(setting.kind, dates, nobs)[0]
    n_terms = 2 + len(TERMS[setting.kind]) * len(breakpoints)
    corrected = corrected_root(root, error, nobs, order, n_terms, cutoff)
    return coefficients + response * (corrected - root), corrected


def noise_root(residuals: np.ndarray, setting: WaldSetting, breakpoints: Any) -> float:
    """Perron and Yabu's root for feasible GLS: exactly one if it is near one."""
    root = _corrected_autoregression(residuals, setting, breakpoints)[1]
    return 1.0 if len(residuals) * (root - 1) ** 2 <= 1 else root


def whitening_filter(
    residuals: np.ndarray, max_lags: int, kind: str, date: int
) -> np.ndarray:
    """The lag polynomial (1, -a_1, ..., -a_p) that leaves the noise nearly white."""
    # BIC keeps too few lags for moving-average noise, and the sets then under-cover.
    setting = WaldSetting(kind, max_lags, "aic")
    return np.r_[1, -_corrected_autoregression(residuals, setting, [date])[0]]


def remaining_dynamics(filtered: np.ndarray, setting: WaldSetting) -> np.ndarray:
    """The stationary lag polynomial of what quasi-differencing has left."""
    penalty = lag_penalty(setting.ic, len(filtered) - setting.max_lags)
    order = best_order(filtered, setting.max_lags, penalty)
    if order == 0:
        return np.ones(1)
    coefficients = yule_walker(filtered, order, "mle", demean=False, **_AS_TUPLE)[0]
    return np.r_[1, -coefficients]


def _restricted_likelihood(columns: np.ndarray, log_determinant: float) -> float:
    """Of whitened regressors and then the series, up to a constant."""
    pivots = np.abs(np.diag(np.linalg.qr(columns, mode="r"))) + 1e-300
    spare = len(columns) - len(pivots) + 1
    return -spare * np.log(pivots[-1]) - np.log(pivots[:-1]).sum() - log_determinant / 2


@dataclass(frozen=True)
class NoisyWalk:
    """Restricted likelihoods of differences e_t + theta e_{t-1}, by theta.

    They are relative to that of the best AR(1). At theta = 0 the noise is a random
    walk, at -1 it is white, and between them it is a walk observed with error.
    """

    likelihoods: np.ndarray

    @classmethod
    def fit(cls, series: np.ndarray, design: np.ndarray) -> "NoisyWalk":
        """``design`` has a row for each regressor, the constant first."""
        columns = np.vstack([design, series - series[0]]).T
        # The sine transform makes the covariance of any MA(1) diagonal.
        waves = dst(np.diff(columns[:, 1:], axis=0), type=1, axis=0, norm="ortho")
        cosines = np.cos(np.pi * np.arange(1, len(series)) / len(series))
        walks = []
        for theta in _MOVING_AVERAGES:
            variances = 1 + theta**2 + 2 * theta * cosines
            whitened = waves / np.sqrt(variances)[:, None]
            walks.append(_restricted_likelihood(whitened, np.log(variances).sum()))
        rivals = [walks[-1]]
        for root in _ROOTS[:-1]:
            whitened = quasi_difference(columns, root)
            whitened[0] *= np.sqrt(1 - root**2)
            rivals.append(_restricted_likelihood(whitened, -np.log(1 - root**2)))
        return cls(np.array(walks) - max(rivals))

    @property
    def theta(self) -> float:
        return float(_MOVING_AVERAGES[self.likelihoods.argmax()])
