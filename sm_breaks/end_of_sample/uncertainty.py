"""How far the old mean and the shift may be from their estimates.

The new mean may rest on one observation, so no central limit theorem applies to it.
Its error is read instead from the stable period's runs of the same length.
"""

from collections.abc import Callable

import numpy as np
from scipy.fft import dct
from scipy.special import ndtri, stdtr, stdtrit

from sm_breaks.numerics.long_run import autocorrelation

_FEWEST_WAVES = 2
# Overlapping runs carry half as much information again as disjoint ones.
_OVERLAP_GAIN = 1.5
_BISECTIONS = 14  # about three digits


def t_quantile(df: float, alpha: float) -> float:
    return float(-stdtrit(df, alpha / 2))


def t_pvalue(df: float, ratio: float) -> float:
    return float(2 * stdtr(df, -abs(ratio)))


def run_errors(stable: np.ndarray, length: int) -> np.ndarray:
    """For each run of ``length`` rows, its mean less the mean of the other rows."""
    sums = np.append(0.0, np.cumsum(stable - stable.mean()))
    return (sums[length:] - sums[:-length]) * (1 / length + 1 / (len(stable) - length))


def shift_margin(stable: np.ndarray, length: int, alpha: float) -> float:
    """Half the interval for the shift, were it known to have lasted ``length`` rows.

    The quantile of the runs' errors is widened as Student's t widens the normal,
    since long runs are few. That also carries it past the largest error seen.
    """
    errors = np.abs(run_errors(stable, length))
    tail = max(alpha, 1 / (len(errors) + 1))
    quantile = np.quantile(errors, 1 - tail, method="weibull")
    df = max(_OVERLAP_GAIN * (len(stable) / length - 1), 1.0)
    return float(quantile * stdtrit(df, alpha / 2) / ndtri(tail / 2))


def shift_interval(
    stable: np.ndarray, shifts: np.ndarray, plausible: np.ndarray, alpha: float
) -> tuple[float, float]:
    """Span the intervals of every ``plausible`` position, as the date is unknown."""
    margins = np.array(
        [shift_margin(stable, len(shifts) - position, alpha) for position in plausible]
    )
    return (shifts[plausible] - margins).min(), (shifts[plausible] + margins).max()


def pvalue_of_zero(
    interval: Callable[[float], tuple[float, float]], least: float
) -> float:
    """The first alpha from ``least`` on whose ``interval`` leaves out zero."""
    lower, upper = interval(least)
    if not lower <= 0 <= upper:
        return least
    inside, outside = np.log(least), 0.0
    for _ in range(_BISECTIONS):
        middle = (inside + outside) / 2
        lower, upper = interval(np.exp(middle))
        inside, outside = (middle, outside) if lower <= 0 <= upper else (inside, middle)
    return float(np.exp(outside))


def lag_one_root(values: np.ndarray) -> float:
    shifted = values - values[0]  # so that a constant leaves no rounding error
    return autocorrelation(shifted - shifted.mean())


def mean_variance(values: np.ndarray) -> tuple[float, int]:
    """The variance of the mean of a stationary series, and its degrees of df.

    The slowest cosine waves vary as the mean does, and nearly independently. The
    more persistent the series, the fewer of them are slow enough.
    """
    nobs = len(values)
    root = lag_one_root(values)
    # The first term is the rule of Lazarus, Lewis, Stock and Watson (2018).
    slow_enough = min(0.4 * nobs ** (2 / 3), nobs * (1 - root) / 8)
    count = max(int(slow_enough), _FEWEST_WAVES)
    waves = dct(values - values[0], norm="ortho")[1 : 1 + count]
    return float(np.mean(waves**2) / nobs), count
