"""A test for shifts in the mean of |e| that allows for volatility clustering.

Clustering gives |e| small autocorrelations that fade slowly, so bandwidth rules that
read the first few lags choose far too few. Here the window is a fixed share of the
sample (Kiefer and Vogelsang 2005), and the null distribution allows for its noise.
Every function takes a batch of series, as (draws, T).
"""

from collections.abc import Sequence

import numpy as np

from sm_breaks.numerics.long_run import autocovariances

_MOST_SPLITS = 5
# Both were chosen by simulation at T = 200 and 500. A wider window costs power and
# gains no size under GARCH(0.1, 0.8). A larger weight on several breaks finds more
# humps, and mistakes more clusters for them.
_WINDOW_SHARE, _WEIGHT_OF_SEVERAL = 1 / 8, 0.6
# Of the series' own variance: keeps the statistic of an exact fit finite.
_LEAST_SHARE = 1e-12


def bartlett_variance(residuals: np.ndarray, bandwidth: float) -> np.ndarray:
    """The long-run variance about zero, with the weight 1 - j/bandwidth at lag j."""
    covariances = autocovariances(residuals)[..., : int(bandwidth) + 1]
    weights = 1 - np.arange(covariances.shape[-1]) / bandwidth
    return 2 * covariances @ weights - covariances[..., 0]


def regime_means(values: np.ndarray, breakpoints: Sequence[int]) -> np.ndarray:
    """Each value replaced by the mean of its regime, along the last axis."""
    lengths = np.diff([0, *breakpoints, values.shape[-1]])
    means = np.add.reduceat(values, [0, *breakpoints], axis=-1) / lengths
    return np.repeat(means, lengths, axis=-1)


def _ratio(total: np.ndarray, residuals: np.ndarray, breaks: int) -> np.ndarray:
    """The fall in the SSR from ``total``, per break, over the long-run variance."""
    nobs = residuals.shape[1]
    variance = bartlett_variance(residuals, max(_WINDOW_SHARE * nobs, 1))
    floor = _LEAST_SHARE * total / nobs + 1e-24
    fall = np.maximum(total - np.sum(residuals**2, axis=1), 0)
    return fall / breaks / np.maximum(variance, floor)


def at_dates(values: np.ndarray, breakpoints: Sequence[int]) -> np.ndarray:
    total = np.var(values, axis=1) * values.shape[1]
    return _ratio(total, values - regime_means(values, breakpoints), len(breakpoints))


def searched(values: np.ndarray, shortest: int) -> np.ndarray:
    """The largest weighted ratio as up to five splits are added, best first.

    A second break that was left in the residuals would swell their long-run variance
    and hide the first, which is why one split is not enough.
    """
    residuals = values - values.mean(axis=1, keepdims=True)
    total, nobs = np.sum(residuals**2, axis=1), values.shape[1]
    date, best = np.arange(1, nobs + 1), np.zeros(len(values))
    # For each row, the breakpoints on either side of its regime.
    start, stop = np.zeros(values.shape, int), np.full(values.shape, nobs)
    for count in range(1, min(_MOST_SPLITS, nobs // shortest - 1) + 1):
        # Residuals sum to zero in each regime, so their running sum restarts there.
        sums, before, after = np.cumsum(residuals, axis=1), date - start, stop - date
        allowed = np.minimum(before, after) >= shortest
        falls = allowed * sums**2 * (stop - start) / np.maximum(before * after, 1)
        chosen = falls.argmax(axis=1)[:, None]
        fall, shift, n_before, n_after = (
            np.take_along_axis(a, chosen, axis=1) for a in (falls, sums, before, after)
        )
        split = chosen + 1
        left = (fall > 0) & (date > split - n_before) & (date <= split)
        right = (fall > 0) & (date > split) & (date <= split + n_after)
        residuals = residuals + shift * (
            right / np.maximum(n_after, 1) - left / n_before
        )
        start, stop = np.where(right, split, start), np.where(left, split, stop)
        weight = 1.0 if count == 1 else _WEIGHT_OF_SEVERAL
        best = np.maximum(best, weight * _ratio(total, residuals, count))
    return best
