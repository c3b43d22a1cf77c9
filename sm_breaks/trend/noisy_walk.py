"""Could the series be a random walk observed with noise, and have no break?

Its differences are then e_t + theta e_{t-1}: a plain walk at theta = 0, and white
noise at -1. In between, Exp-W mistakes the walk's wandering for a break.
"""

import numpy as np
from scipy.fft import dst

from sm_breaks.numerics.terms import quasi_difference

_THETAS = np.linspace(-1, 0, 41)
_HARMLESS_FROM = -0.15
_ROOTS = np.r_[np.linspace(-0.9, 0.9, 19), 0.95, 0.98]
# How far the log-likelihood may trail that of the best AR(1). A wider margin gives
# fewer false breaks in noisy walks, and less power against small real ones.
_MARGIN = 2.5


def _restricted_likelihood(columns: np.ndarray, log_determinant: float) -> float:
    """Of whitened regressors and then the series, up to a constant."""
    pivots = np.abs(np.diag(np.linalg.qr(columns, mode="r"))) + 1e-300
    spare = len(columns) - len(pivots) + 1
    return -spare * np.log(pivots[-1]) - np.log(pivots[:-1]).sum() - log_determinant / 2


def _walk_likelihoods(columns: np.ndarray, thetas: np.ndarray) -> np.ndarray:
    # The sine transform makes the covariance of any MA(1) diagonal.
    waves = dst(np.diff(columns[:, 1:], axis=0), type=1, axis=0, norm="ortho")
    cosines = np.cos(np.pi * np.arange(1, len(columns)) / len(columns))
    variances = (1 + theta**2 + 2 * theta * cosines for theta in thetas)
    return np.array(
        [
            _restricted_likelihood(waves / np.sqrt(v)[:, None], np.log(v).sum())
            for v in variances
        ]
    )


def _autoregression_likelihood(columns: np.ndarray, root: float) -> float:
    whitened = quasi_difference(columns, root)
    whitened[0] *= np.sqrt(1 - root**2)
    return _restricted_likelihood(whitened, -np.log(1 - root**2))


def noisy_walk(
    series: np.ndarray, stable: np.ndarray, design: np.ndarray
) -> float | None:
    """The theta that fits best with no break, if it stays plausible given the breaks.

    ``stable`` and ``design`` have a row for each regressor, the constant first.
    """
    unbroken, broken = (np.vstack([x, series - series[0]]).T for x in (stable, design))
    theta = _THETAS[_walk_likelihoods(unbroken, _THETAS).argmax()]
    if not -1 < theta < _HARMLESS_FROM:
        return None
    noisy, plain = _walk_likelihoods(broken, np.array([theta, 0.0]))
    best = max(plain, *(_autoregression_likelihood(broken, root) for root in _ROOTS))
    return float(theta) if noisy > best - _MARGIN else None
