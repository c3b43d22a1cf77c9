"""Whether a series has a seasonal pattern, and whether that pattern drifts."""

from dataclasses import replace

import numpy as np
from scipy.special import betainc

from sm_breaks.noise.fits import Fits, Regression, independent
from sm_breaks.noise.models import NoiseModels
from sm_breaks.noise.shocks import on_grid, typical_size

# Of each F test. Two are made, so about 1% of series get seasons that they lack.
_LEVEL, _DRIFT_LEVEL = 0.005, 0.001
# In median sizes, so about 3.4 standard deviations: larger shocks are damped.
_DAMPED_FROM = 5.0
_MOST_DRIFT_TERMS, _CYCLES_PER_DRIFT_TERM = 4, 3


def new_columns(regression: Regression, columns: np.ndarray) -> np.ndarray:
    """Which of ``columns`` the regressors do not cover already."""
    together = np.vstack([regression.stable, columns])[:, regression.observed]
    return independent(together)[len(regression.stable) :]


def _pvalue(regression: Regression, columns: np.ndarray, models: NoiseModels) -> float:
    """Of the F test of ``columns``, under the noise that fits best with them."""
    columns = columns[new_columns(regression, columns)]
    df = regression.df_resid - len(columns)
    if len(columns) == 0 or df < 8:
        return 1.0
    fits = Fits(regression.plus(columns), models)
    shocks = fits.shocks[regression.observed]
    excess = np.abs(shocks) / (_DAMPED_FROM * typical_size(shocks))
    if excess.max() > 1:  # or one jump would hide the pattern
        damping = on_grid(np.maximum(excess, 1) ** 2, regression.observed)
        regression = replace(regression, variances=regression.variances * damping)
        fits = Fits(regression.plus(columns), models)
    explained = Fits(regression, models[[fits.best]]).explained(columns)[0]
    return float(betainc(df / 2, len(columns) / 2, 1 - explained))


def _first_harmonic(columns: np.ndarray, period: int) -> np.ndarray:
    """From dummies for all seasons but the first, or from Fourier pairs."""
    if len(columns) != period - 1:
        return columns[:2]
    angles = 2 * np.pi * np.arange(1, period) / period
    return np.array([np.sin(angles), np.cos(angles) - 1]) @ columns


def is_seasonal(
    regression: Regression, columns: np.ndarray, period: int, models: NoiseModels
) -> bool:
    """By a test of any pattern, and by one of a smooth wave, which needs less data."""
    if _pvalue(regression, columns, models) < _LEVEL:
        return True
    wave = _first_harmonic(columns, period)
    return period > 4 and _pvalue(regression, wave, models) < _LEVEL


def drifting(
    columns: np.ndarray, order: int, time: np.ndarray, length: int
) -> np.ndarray:
    """The seasons times a cosine of ``order`` half-turns over ``length`` rows, counted
    from 0. It levels off at the end, and after the sample it stays there."""
    return columns * np.cos(np.pi * order * np.minimum(time / (length - 1), 1))


def drift_order(
    regression: Regression, columns: np.ndarray, period: int, models: NoiseModels
) -> int:
    """How many orders of `drifting` a regression that has the seasons needs."""
    length = regression.length
    most = min(_MOST_DRIFT_TERMS, length // (period * _CYCLES_PER_DRIFT_TERM) - 1)
    for order in range(1, most + 1):
        terms = drifting(columns, order, np.arange(length), length)
        if _pvalue(regression, terms, models) >= _DRIFT_LEVEL:
            return order - 1
        regression = regression.plus(terms)
    return max(most, 0)
