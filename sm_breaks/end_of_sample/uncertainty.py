"""How far the old mean and the shift may be from their estimates.

The new mean may rest on one observation, so no central limit theorem applies to it.
Its error is read instead from the stable period's runs of the same length.
"""

import numpy as np
from scipy.special import ndtri, stdtrit

from sm_breaks.numerics.long_run import quadratic_spectral_variance

_LARGEST_ROOT = 0.97
# Overlapping runs carry half as much information again as disjoint ones.
_OVERLAP_GAIN = 1.5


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
    freedom = _OVERLAP_GAIN * (len(stable) / length - 1)
    return float(quantile * stdtrit(freedom, alpha / 2) / ndtri(tail / 2))


def shift_interval(
    stable: np.ndarray, shifts: np.ndarray, plausible: np.ndarray, alpha: float
) -> tuple[float, float]:
    """Span the intervals of every ``plausible`` position, as the date is unknown."""
    margins = np.array(
        [shift_margin(stable, len(shifts) - position, alpha) for position in plausible]
    )
    return (shifts[plausible] - margins).min(), (shifts[plausible] + margins).max()


def mean_variance(values: np.ndarray) -> tuple[float, float]:
    """The variance of the mean of a stationary series, and its degrees of freedom.

    An AR(1), corrected for bias, whitens the series before the kernel estimate. The
    degrees of freedom reflect the error in its root.
    """
    nobs, centred = len(values), values - values.mean()
    total = centred @ centred
    root = centred[1:] @ centred[:-1] / total if total > 0 else 0.0
    root = np.clip(root + (1 + 3 * root) / nobs, -_LARGEST_ROOT, _LARGEST_ROOT)
    white = centred[1:] - root * centred[:-1]
    variance = max(quadratic_spectral_variance(white), 0.0) / (1 - root) ** 2
    freedom = np.clip(nobs * (1 - root) / (3 + root), 2, nobs - 1)
    return float(variance / (nobs - 1)), float(freedom)
