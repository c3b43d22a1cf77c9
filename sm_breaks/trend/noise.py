"""The noise around a broken trend: its root and its dynamics."""

import inspect
from typing import Any

import numpy as np
from scipy.signal import lfilter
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
    rows = np.ascontiguousarray(np.vstack([design, series - series[0]]))
    orthonormalise(rows, len(design))
    return rows[-1]


def chosen_order(values: np.ndarray, max_lags: int, ic: str) -> int:
    return best_order(values, max_lags, lag_penalty(ic, len(values) - max_lags))


def unbiased_root(
    residuals: np.ndarray, order: int, kind: str, breakpoints: Any
) -> float:
    """The sum of the autoregressive coefficients, after Roy and Fuller's correction
    for having fitted a trend with these breaks."""
    nobs, order = len(residuals), max(order, 1)
    _, _, root, error, _ = fit_autoregression(residuals, order)
    cutoff = unit_root_cutoffs(kind, np.array([breakpoints], dtype=int), nobs)[0]
    n_terms = 2 + len(TERMS[kind]) * len(breakpoints)
    return corrected_root(root, error, nobs, order, n_terms, cutoff)


def noise_root(residuals: np.ndarray, setting: WaldSetting, breakpoints: Any) -> float:
    """Perron and Yabu's root for feasible GLS: exactly one if it is near one."""
    order = chosen_order(residuals, setting.max_lags, setting.ic)
    root = unbiased_root(residuals, order, setting.kind, breakpoints)
    return 1.0 if len(residuals) * (root - 1) ** 2 <= 1 else root


def gls_residuals(residuals: np.ndarray, design: np.ndarray, root: float) -> np.ndarray:
    """In levels, from least-squares residuals.

    Least squares fits a large step to persistent noise, and so leaves a jump in its
    residuals that hides their short-run dynamics. These have none.
    """
    rows = lfilter([1, -root], 1, np.vstack([design, residuals]))
    rows = np.ascontiguousarray(rows)
    orthonormalise(rows, len(design))
    return lfilter([1], [1, -root], rows[-1])


def polynomial_with_root(values: np.ndarray, order: int, root: float) -> np.ndarray:
    """(1, -a_1, ..., -a_p) by least squares, given that the a's sum to ``root``."""
    coefficients, response, fitted, _, _ = fit_autoregression(values, order)
    return np.append(1, response * (fitted - root) - coefficients)


def remaining_dynamics(filtered: np.ndarray, setting: WaldSetting) -> np.ndarray:
    """The stationary lag polynomial of what quasi-differencing has left."""
    order = chosen_order(filtered, setting.max_lags, setting.ic)
    if order == 0:
        return np.ones(1)
    coefficients = yule_walker(filtered, order, "mle", demean=False, **_AS_TUPLE)[0]
    return np.r_[1, -coefficients]
