"""Which breakpoints a search may try."""

from collections.abc import Sequence

import numpy as np

from sm_breaks import _checks


def candidate_dates(
    trim: int | float, nobs: int, before: int = 1, after: int = 1
) -> np.ndarray:
    """Those that ``trim`` allows, with at least so many rows before and after."""
    first = max(_checks.shortest_regime(trim, nobs), before)
    last = min(_checks.last_candidate(trim, nobs), nobs - after)
    return np.arange(first, last + 1)


def free_range(
    breakpoints: Sequence[int], i: int, candidates: np.ndarray, gap: int
) -> np.ndarray:
    """Where break ``i`` could lie, at least ``gap`` rows from its neighbours."""
    is_last = i + 1 == len(breakpoints)
    first = breakpoints[i - 1] + gap if i else candidates[0]
    last = candidates[-1] if is_last else breakpoints[i + 1] - gap
    return np.arange(first, last + 1)
