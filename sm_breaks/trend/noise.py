"""The noise around a broken trend: its root and its dynamics."""

import inspect
from typing import Any

import numpy as np
from statsmodels.regression.linear_model import yule_walker

from sm_breaks.numerics.autoregression import (
    best_order,
    corrected_root,
    fit_autoregression,
    lag_penalty,
)
from sm_breaks.numerics.linear import orthonormalise
from sm_breaks.numerics.terms import TERMS
from sm_breaks.trend.perron_yabu import WaldSetting, unit_root_cutoffs

# statsmodels 0.15 warns unless it is told which form to return.
_AS_TUPLE: dict[str, Any] = {
    name: False
    for name in inspect.signature(yule_walker).parameters
    if "object" in name
}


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
