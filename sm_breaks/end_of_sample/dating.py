"""The least-squares date in the window, and Kurozumi's (2017) test of each date.

Series are rows. A position counts the rows of the window that precede the shift,
so it runs from 0 to window - 1.
"""

import numpy as np

from sm_breaks.numerics.jit import kernel

# Sums that differ by less than this share of the noise are tied.
_TIE = 1e-6


def standardise(series: np.ndarray, window: int) -> np.ndarray:
    """Centre on the stable period and scale to a largest value of one."""
    shifted = series - series[..., :1]
    shifted -= shifted[..., :-window].mean(axis=-1, keepdims=True)
    return shifted / np.abs(shifted).max(axis=-1, keepdims=True)


def means_after(series: np.ndarray, window: int) -> np.ndarray:
    """The mean of the new regime, for each position."""
    sums = series[..., : -window - 1 : -1].cumsum(axis=-1)
    return (sums / np.arange(1, window + 1))[..., ::-1]


def shifts(series: np.ndarray, window: int) -> np.ndarray:
    """The new mean less the old, for each position."""
    nobs = series.shape[-1]
    excess = means_after(series, window) - series.mean(axis=-1, keepdims=True)
    return excess * nobs / np.arange(nobs - window, nobs)


def best_position(series: np.ndarray, window: int) -> np.ndarray:
    """The position with the least SSR; of tied ones, the first."""
    nobs = series.shape[-1]
    before = np.arange(nobs - window, nobs)
    gains = shifts(series, window) ** 2 * before * (nobs - before)
    return np.argmax(gains >= gains.max(axis=-1, keepdims=True) * (1 - 1e-12), axis=-1)


def residuals(series: np.ndarray, breakpoints: np.ndarray) -> np.ndarray:
    """Each row less the mean of each of its two regimes."""
    nobs = series.shape[1]
    old = np.arange(nobs) < breakpoints[:, None]
    before = series.sum(axis=1, where=old) / breakpoints
    after = series.sum(axis=1, where=~old) / (nobs - breakpoints)
    return series - np.where(old, before[:, None], after[:, None])


@kernel
def _largest_sums(
    sums: np.ndarray, window: int, position: int, mean: float, largest: np.ndarray
) -> None:
    """Write Kurozumi's statistic for a shift at ``position`` of each run.

    ``sums`` holds cumulative sums, and run r covers ``sums[r : r + window + 1]``. The
    statistic is the largest absolute sum of residuals between ``position`` and any
    other position. Rows before ``position`` are centred on ``mean``, and those from
    it on their own mean.
    """
    n_runs = len(largest)
    here, end = sums[position:], sums[window:]
    for run in range(n_runs):
        largest[run] = 0.0
    for other in range(position):
        there, expected = sums[other:], (position - other) * mean
        for run in range(n_runs):
            largest[run] = max(largest[run], abs(here[run] - there[run] - expected))
    for other in range(position + 1, window):
        there, share = sums[other:], (other - position) / (window - position)
        for run in range(n_runs):
            excess = there[run] - here[run] - share * (end[run] - here[run])
            largest[run] = max(largest[run], abs(excess))


@kernel
def _count_exceedances(
    sums: np.ndarray, window: int, slack: np.ndarray, counts: np.ndarray
) -> None:
    """Count the stable runs whose statistic is at least the window's.

    ``sums`` is (series, T + 1) and ``counts`` (series, window). The old mean of each
    position is that of all the rows before it. ``slack`` settles ties, by series.
    """
    n_stable = sums.shape[1] - 1 - window
    observed, stable = np.empty(1), np.empty(n_stable - window)
    for row in range(len(sums)):
        for position in range(window):
            mean = sums[row, n_stable + position] / (n_stable + position)
            _largest_sums(sums[row, n_stable:], window, position, mean, observed)
            _largest_sums(sums[row, 1:], window, position, mean, stable)
            least, count = observed[0] - slack[row], 0
            for run in range(len(stable)):
                count += stable[run] >= least
            counts[row, position] = count


def date_pvalues(series: np.ndarray, window: int) -> np.ndarray:
    """For each position, the share of stable runs that fit it no better.

    The rows must have been through `standardise`.
    """
    n_series, nobs = series.shape
    sums = np.zeros((n_series, nobs + 1))
    np.cumsum(series, axis=1, out=sums[:, 1:])
    # The second term is for a stable period with no noise at all.
    slack = _TIE * np.abs(series[:, :-window]).mean(axis=1) + 1e-14 * window
    counts = np.empty((n_series, window))
    _count_exceedances(sums, window, slack, counts)
    return counts / (nobs - 2 * window)


def accepted(pvalues: np.ndarray, alpha: float) -> np.ndarray:
    """Whether each statistic is at most the 1 - alpha quantile of the stable runs."""
    return pvalues > alpha * (1 + 1e-12)
