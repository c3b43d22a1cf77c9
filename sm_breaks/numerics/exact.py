"""Fits that leave no noise."""

from collections.abc import Callable, Sequence

import numpy as np

from sm_breaks.numerics.candidates import free_range

# What least squares in double precision leaves of a series' range, and of its level.
_SHARE_OF_RANGE, _SHARE_OF_LEVEL = 1e-11, 4e-16


def is_exact(residuals: np.ndarray, series: np.ndarray) -> bool:
    """Whether the residuals are no more than rounding error."""
    rounding = _SHARE_OF_RANGE * np.ptp(series) + _SHARE_OF_LEVEL * np.abs(series).max()
    return bool(residuals @ residuals <= len(residuals) * rounding**2)


def least_variance(series: np.ndarray) -> float:
    """A floor for the error variance, or zeros would be significant in an exact fit."""
    return float(_SHARE_OF_RANGE * np.ptp(series)) ** 2


def latest_exact(
    breakpoints: Sequence[int],
    candidates: np.ndarray,
    gap: int,
    fits_exactly: Callable[[list[int]], bool],
) -> list[int]:
    """The corner of an exact kink lies on both lines: count it in the old regime."""
    found = list(breakpoints)
    for i in reversed(range(len(found))):
        later = [*found[:i], found[i] + 1, *found[i + 1 :]]
        if later[i] in free_range(found, i, candidates, gap) and fits_exactly(later):
            found = later
    return found
