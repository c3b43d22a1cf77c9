"""Signs that the residuals are too persistent for the tests to be believed."""

import numpy as np
from scipy.special import chdtrc

from sm_breaks.numerics.long_run import autocorrelation

# Each of the two portmanteau tests gets half of a 1% chance of a false alarm.
_LEVEL = 0.005
_LAGS = 4
# For a random walk, T (1 - root) is below about 15 in 95% of samples. Every fitted
# break and regressor takes out some of the persistence, and raises that point.
_WALK, _PER_BREAK, _PER_REGRESSOR = 15, 11, 5
_LEAST_WALK_ROOT = 0.5


def strongest_autocorrelation(series: np.ndarray) -> tuple[int, float]:
    """The lag, of those tested, with the largest autocorrelation, and its value."""
    lags = range(1, min(_LAGS + 1, len(series)))
    found = [(lag, autocorrelation(series, lag)) for lag in lags]
    return max(found, key=lambda pair: abs(pair[1]))


def serially_correlated(residuals: np.ndarray, n_breaks: int) -> bool:
    """Ljung-Box tests at one lag and at four, centred for the fitted means."""
    nobs = len(residuals)
    lags = np.arange(1, min(_LAGS, nobs // 5) + 1)
    found = np.array([autocorrelation(residuals, int(lag)) for lag in lags])
    terms = nobs * (nobs + 2) * (found + (2 * n_breaks + 1) / nobs) ** 2 / (nobs - lags)
    pvalues = chdtrc(lags, terms.cumsum())
    return len(lags) > 0 and bool(min(pvalues[0], pvalues[-1]) < _LEVEL)


def looks_integrated(residuals: np.ndarray, n_breaks: int, n_regressors: int) -> bool:
    """Whether a random walk would often leave residuals that revert this fast."""
    root = 1 - np.mean(np.diff(residuals) ** 2) / (2 * np.mean(residuals**2))
    bound = _WALK + _PER_BREAK * n_breaks + _PER_REGRESSOR * (n_regressors - 1)
    return bool(root > _LEAST_WALK_ROOT and len(residuals) * (1 - root) < bound)
