"""Long-run variances with the quadratic-spectral window of Andrews (1991).

At bandwidth b, lag j has the weight w(z) = 3 (sin z - z cos z) / z^3, z = 1.2 pi j / b,
and the long-run variance is the sum of weight times autocovariance over lags of either
sign. `quadratic_spectral` is NumPy, for batches; the kernels are for other kernels.
"""

import math
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from sm_breaks.numerics.jit import IN_PLACE, kernel
from sm_breaks.numerics.linear import add_multiple, dot

_Values = TypeVar("_Values", float, np.ndarray)

# A root of one has an infinite bandwidth. At this many times T every weight is one.
_WIDEST = 1e3
# At this bandwidth every lag has a weight below 1e-12.
_NARROWEST = 1e-6
# The weights fall as 1/lag^2. Lags beyond both limits change the sum by about 1e-6.
_ALWAYS_SUMMED = 1000
_BANDWIDTHS_SUMMED = 200


def _window(z: _Values, cos: _Values, sin: _Values) -> _Values:
    return 3 * (sin - z * cos) / (z * z * z)


def plug_in_bandwidth(curvature: _Values, nobs: float) -> _Values:
    """The bandwidth for Andrews' alpha(2), the spectrum's squared curvature."""
    return 1.3221 * (curvature * nobs) ** 0.2


def andrews_bandwidth(root: _Values, nobs: float) -> _Values:
    """The bandwidth for an AR(1), whose alpha(2) is 4 root^2 / (1 - root)^4."""
    ratio = root / ((1 - root) * (1 - root))
    return plug_in_bandwidth(4 * ratio * ratio, nobs)


window = _window
_window_at = kernel(_window, **IN_PLACE)
_bandwidth_at = kernel(plug_in_bandwidth, **IN_PLACE)


def autocovariances(values: np.ndarray) -> np.ndarray:
    """At lags 0 to T - 1 along the last axis: about zero, and each divided by T."""
    nobs = values.shape[-1]
    size = 1 << (2 * nobs - 1).bit_length()
    spectrum = np.fft.rfft(values, size)
    return np.fft.irfft(spectrum.real**2 + spectrum.imag**2, size)[..., :nobs] / nobs


def quadratic_spectral(values: np.ndarray, bandwidth: ArrayLike) -> np.ndarray:
    """The long-run variance about zero along the last axis, from all T - 1 lags.

    ``bandwidth`` is one number, or one for each series.
    """
    nobs, covariances = values.shape[-1], autocovariances(values)
    bandwidth = np.clip(np.asarray(bandwidth, float), _NARROWEST, _WIDEST * nobs)
    z = 1.2 * np.pi * np.arange(1, nobs) / bandwidth[..., None]
    weighted = _window(z, np.cos(z), np.sin(z)) * covariances[..., 1:]
    return covariances[..., 0] + 2 * weighted.sum(axis=-1)


@kernel
def automatic_weights(
    series: np.ndarray, always_summed: int, bandwidths_summed: int
) -> np.ndarray:
    """Weights by lag from 0, at Andrews' bandwidth for AR(1) fits to each row.

    With a row's coefficient r and residual variance s, alpha(2) is the sum over rows
    of 4 r^2 s^2 / (1 - r)^8 over that of s^2 / (1 - r)^4 (his equation 6.4). Lags are
    left out beyond both ``always_summed`` and ``bandwidths_summed`` bandwidths.
    """
    nobs = series.shape[1]
    above, below = 0.0, 0.0
    for j in range(len(series)):
        row = series[j]
        earlier, cross = dot(row[:-1], row), dot(row[1:], row)
        root = cross / earlier if earlier > 0 else 0.0
        # A single row's variance cancels, and is left out lest it be zero.
        variance = dot(row[1:], row[1:]) - root * cross if len(series) > 1 else 1.0
        gap = max((1 - root) * (1 - root), 1e-12)
        level = variance / gap
        above += 4 * (root * level / gap) * (root * level / gap)
        below += level * level
    bandwidth = _bandwidth_at(above / below, float(nobs)) if below > 0 else 0.0
    bandwidth = min(max(bandwidth, _NARROWEST), _WIDEST * nobs)
    reach = max(always_summed, int(bandwidths_summed * bandwidth))
    weights = np.ones(min(nobs, reach))
    # Turning (cos, sin) by one step a lag is far cheaper than calling them.
    step = 1.2 * math.pi / bandwidth
    turn_cos, turn_sin = math.cos(step), math.sin(step)
    cos, sin = 1.0, 0.0
    for lag in range(1, len(weights)):
        cos, sin = cos * turn_cos - sin * turn_sin, sin * turn_cos + cos * turn_sin
        weights[lag] = _window_at(step * lag, cos, sin)
    return weights


@kernel
def weighted_moments(series: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The sum over t and s of ``weights[|t - s|] * series[i, t] * series[j, s]``.

    That is T times the long-run covariance of the rows, about zero.
    """
    size, nobs = series.shape
    moments = np.zeros((size, size))
    for i in range(size):
        smooth = np.zeros(nobs)
        for lag in range(min(len(weights), nobs)):
            weight = weights[lag] if lag else weights[0] / 2
            add_multiple(smooth[lag:], weight, series[i])
        for j in range(size):
            product = dot(smooth, series[j])
            moments[i, j] += product
            moments[j, i] += product
    return moments


@kernel
def quadratic_spectral_variance(values: np.ndarray) -> float:
    """The long-run variance of one series, which is demeaned in place.

    The bandwidth is chosen before that, as in Perron and Yabu's program.
    """
    nobs = len(values)
    series = np.empty((1, nobs))
    mean = 0.0
    for t in range(nobs):
        series[0, t] = values[t]
        mean += values[t] / nobs
    weights = automatic_weights(series, _ALWAYS_SUMMED, _BANDWIDTHS_SUMMED)
    for t in range(nobs):
        values[t] -= mean
        series[0, t] = values[t]
    return weighted_moments(series, weights)[0, 0] / nobs


def autocorrelation(series: np.ndarray, lag: int = 1) -> float:
    """About zero, so centre the series first; zero if the series is."""
    total = series @ series
    return float(series[lag:] @ series[:-lag] / total) if total > 0 else 0.0
