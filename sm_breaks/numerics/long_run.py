"""Long-run variance of one series."""

from typing import Any

import numpy as np

from sm_breaks.numerics.jit import IN_PLACE, kernel
from sm_breaks.numerics.linear import dot

# The weights fall as 1/lag^2. Lags beyond both limits change the sum by about 1e-6.
_ALWAYS_SUMMED = 1000
_BANDWIDTHS_SUMMED = 200


def andrews_bandwidth(root: Any, nobs: Any) -> Any:
    """Andrews' (1991) quadratic-spectral bandwidth for an AR(1) coefficient."""
    return 1.3221 * (4 * nobs * root**2 / (1 - root) ** 4) ** 0.2


_bandwidth = kernel(andrews_bandwidth)


@kernel(**IN_PLACE)
def quadratic_spectral_variance(values: np.ndarray) -> float:
    """The long-run variance of ``values``, which are demeaned in place."""
    nobs = len(values)
    earlier = dot(values[:-1], values)
    root = dot(values[1:], values) / earlier if earlier > 0 else 0.0
    bandwidth = min(_bandwidth(root, nobs), 1e3 * nobs)
    mean = 0.0
    for t in range(nobs):
        mean += values[t] / nobs
    for t in range(nobs):
        values[t] -= mean
    total = dot(values, values)
    if bandwidth < 1e-8:
        return total / nobs
    # Turning (cos, sin) by one step a lag is far cheaper than calling them.
    step = 1.2 * np.pi / bandwidth
    turn_cos, turn_sin = np.cos(step), np.sin(step)
    cos, sin = 1.0, 0.0
    reach = max(_ALWAYS_SUMMED, int(_BANDWIDTHS_SUMMED * bandwidth))
    for lag in range(1, min(nobs, reach)):
        cos, sin = cos * turn_cos - sin * turn_sin, sin * turn_cos + cos * turn_sin
        z = step * lag
        total += 6 * (sin - z * cos) / z**3 * dot(values[lag:], values)
    return total / nobs


def autocorrelation(series: np.ndarray, lag: int = 1) -> float:
    """About zero, so centre the series first; zero if the series is."""
    total = series @ series
    return float(series[lag:] @ series[:-lag] / total) if total > 0 else 0.0
