"""The autoregressive filter that takes serial correlation out of a regression."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.linalg import solve_toeplitz

from sm_breaks.stability.least_squares import Fit, best_split, project_out

_MOST_LAGS = 12
_ROWS_FOR_A_LAG = 20
_MOST_BREAKS = 4
# One-sided 5%. BIC alone overlooks AR(0.2) at T = 100 half of the time, and even
# that much correlation doubles the size of the tests.
_POSITIVE_CORRELATION = 1.645
# Residuals below this share of the unbroken fit's are rounding error.
_ROUNDING = 1e-7


@dataclass(frozen=True)
class Noise:
    """Autoregressive coefficients, perhaps none, and how they were estimated.

    ``breakpoints`` were taken out first; ``is_exact`` says that they left no noise.
    """

    ar: np.ndarray
    breakpoints: list[int]
    is_exact: bool = False


def largest_root(nobs: int) -> float:
    """The filter stops short of a unit root, which would remove the constant."""
    return max(0.97, 1 - 3 / nobs)


def is_near_unit_root(ar: np.ndarray, nobs: int, n_breaks: int = 0) -> bool:
    """Whether a random walk, with that many breaks fitted, could have given ``ar``."""
    # The 5% points of n (1 - rho) are about 14 with no break and 27 with one.
    return bool(ar.sum() > 0.5 and nobs * (1 - ar.sum()) < 13 * (1 + n_breaks))


def apply_filter(values: np.ndarray, ar: np.ndarray) -> np.ndarray:
    """v_t - ar_1 v_{t-1} - ... - ar_p v_{t-p} down the rows, less the first p."""
    order, filtered = len(ar), values[len(ar) :]
    for lag, coefficient in enumerate(ar, 1):
        filtered = filtered - coefficient * values[order - lag : len(values) - lag]
    return filtered


def smoothness(basis: np.ndarray) -> float:
    """The sum of the first autocorrelations of an orthonormal basis.

    About 1 for a constant, 2 with a trend, and no more for white regressors.
    """
    return float(np.sum(basis[1:] * basis[:-1]))


def first_order_root(resid: np.ndarray, smooth: float) -> np.ndarray:
    """The AR(1) coefficient of residuals, down axis 0, less its bias.

    Least squares gives r, too low by (smooth (1 + r) + 2 r)/n. That is Kendall's
    (1 + 3r)/n for a mean, and (2 + 4r)/n with a trend: see `smoothness`.
    """
    r = np.sum(resid[1:] * resid[:-1], axis=0) / np.sum(resid[:-1] ** 2, axis=0)
    bias = (smooth * (1 + r) + 2 * r) / len(resid)
    return np.clip(r + bias, -0.97, largest_root(len(resid)))


def _autoregression(resid: np.ndarray, most: int) -> tuple[np.ndarray, float]:
    """The Yule-Walker coefficients of the order that BIC prefers, and that BIC."""
    nobs = len(resid)
    moments = np.array([resid[lag:] @ resid[: nobs - lag] for lag in range(most + 1)])
    fits = [np.empty(0)]
    fits += [
        solve_toeplitz(moments[:p], moments[1 : p + 1]) for p in range(1, most + 1)
    ]
    criteria = [
        nobs * np.log(moments[0] - ar @ moments[1 : len(ar) + 1])
        + len(ar) * np.log(nobs)
        for ar in fits
    ]
    return fits[int(np.argmin(criteria))], min(criteria)


def _less_bias(ar: np.ndarray, resid: np.ndarray, smooth: float) -> np.ndarray:
    """`first_order_root`, or its correction applied to the sum of several lags."""
    if len(ar) <= 1:
        return np.atleast_1d(first_order_root(resid, smooth))
    # Each further lag lowers the sum by about as much as the first.
    total = ar.sum()
    bias = (smooth * (1 + total) + 2 * total + len(ar) - 1) / len(resid)
    return ar + min(bias, largest_root(len(resid)) - total) / len(ar)


def _segmentations(fit: Fit) -> list[tuple[list[int], np.ndarray, float]]:
    """Breakpoints, residuals and smoothness after 0, 1, ... greedy splits."""
    shortest = max(2 * fit.k, fit.nobs // 20, 3)
    edges, resid = [0, fit.nobs], fit.resid / fit.std
    smooth = {0: smoothness(fit.basis)}
    found: list[tuple[list[int], np.ndarray, float]] = [([], resid, smooth[0])]
    splits: dict[tuple[int, int], tuple[int, float]] = {}
    while len(found) <= _MOST_BREAKS:
        for a, b in pairwise(edges):
            if (a, b) not in splits and b - a >= 2 * shortest:
                last = b - a - shortest
                splits[a, b] = best_split(fit.basis[a:b], resid[a:b], shortest, last)
        if not splits:
            break
        start, stop = max(splits, key=lambda regime: splits[regime][1])
        middle = start + splits.pop((start, stop))[0]
        edges, resid = sorted([*edges, middle]), resid.copy()
        for a, b in ((start, middle), (middle, stop)):
            basis, resid[a:b] = project_out(fit.basis[a:b], resid[a:b])
            smooth[a] = smoothness(basis)
        found.append((edges[1:-1], resid, sum(smooth.values())))
    return found


def estimate_noise(fit: Fit, *, always: bool) -> Noise:
    """Choose the filter; ``always`` asks for at least one lag.

    A break makes residuals look persistent, and a filter fitted to them would erase
    it: the larger the break, the lower the power. So breaks that are beyond doubt are
    taken out first. Their number minimises the BIC of the residuals' autoregression
    plus (k + 2) log n a break, which counts a date as two coefficients, as Hall,
    Osborn and Sakkas (2013) do. Under stability that is nearly always none.
    """
    nobs = fit.nobs
    most = int(np.clip((nobs - fit.k) // _ROWS_FOR_A_LAG, 1, _MOST_LAGS))
    candidates = []
    for breakpoints, resid, smooth in _segmentations(fit):
        if np.abs(resid).max() < _ROUNDING:
            return Noise(np.empty(0), breakpoints, is_exact=True)
        ar, criterion = _autoregression(resid, most)
        criterion += len(breakpoints) * (fit.k + 2) * np.log(nobs)
        candidates.append((criterion, breakpoints, ar, resid, smooth))
    _, breakpoints, ar, resid, smooth = min(candidates, key=lambda each: each[0])
    corrected = _less_bias(ar, resid, smooth)
    if always or len(ar) or corrected[0] * np.sqrt(nobs) > _POSITIVE_CORRELATION:
        return Noise(corrected, breakpoints)
    return Noise(np.empty(0), breakpoints)
