"""The limit distribution of the error in a least-squares break date."""

import math

from scipy.optimize import brentq
from scipy.special import log_ndtr, ndtr

# Beyond this ratio between two regimes, Bai's formula loses its digits.
MOST_UNEQUAL = 1e6


def _tail(z: float, f: float) -> float:
    """The chance of missing by more than z, in that side's units, on one side."""
    r, weight = math.sqrt(z), (1 + 2 * f) / (f * (1 + f))
    return float(
        -r * math.exp(-z / 8) / math.sqrt(2 * math.pi)
        - weight * math.exp(f * (1 + f) * z / 2 + log_ndtr(-(0.5 + f) * r))
        + (weight * (1 + 2 * f) - 2 + z / 2) * ndtr(-r / 2)
    )


def dating_error_quantile(probability: float, xi: float = 1, phi: float = 1) -> float:
    """A quantile of Bai's (1997) limit for the scaled error in a date.

    ``xi`` and ``phi`` are the break's size after the date over its size before, as
    measured by the regressors' moments and by the long-run variance.
    """
    f = min(max(xi / phi, 1 / MOST_UNEQUAL), MOST_UNEQUAL)
    if probability <= _tail(0, f):
        return -brentq(lambda z: _tail(z, f) - probability, 0, 1e4, xtol=1e-12)
    beyond = min(1 - probability, _tail(0, 1 / f))
    return brentq(lambda z: _tail(z, 1 / f) - beyond, 0, 1e4, xtol=1e-12) * phi / xi**2
