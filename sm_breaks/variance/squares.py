"""Cumulative sums of squares: Inclan and Tiao's test, the two kappas, and ICSS."""

import numpy as np

from sm_breaks.numerics.long_run import (
    autocovariances,
    plug_in_bandwidth,
    quadratic_spectral,
)

STATISTICS = ("inclan_tiao", "kappa1", "kappa2")
_SHORTEST_STRETCH = 8
# Inclan and Tiao take dates that move by two rows or fewer as settled. Nothing makes
# them settle, so the passes are limited.
_SETTLED_WITHIN, _MOST_PASSES = 2, 20


def _newey_west_variance(centred: np.ndarray) -> np.ndarray:
    """Quadratic spectral, with Newey and West's (1994) bandwidth, unrounded."""
    nobs = centred.shape[-1]
    lags = np.arange(1, int(4 * (nobs / 100) ** (2 / 25)) + 1)
    covariances = autocovariances(centred)
    level = covariances[..., 0] + 2 * covariances[..., lags].sum(axis=-1)
    curvature = (
        2 * covariances[..., lags] @ lags**2 / np.where(level == 0, np.inf, level)
    )
    return quadratic_spectral(
        centred, np.minimum(plug_in_bandwidth(curvature**2, nobs), nobs)
    )


def cusum_path(residuals: np.ndarray, statistic: str) -> np.ndarray:
    """|v_1 + ... + v_b| / sqrt(T w) along the last axis, where v = e^2 / mean e^2 - 1.

    w is 2 for "inclan_tiao", the variance of v for "kappa1", and its long-run variance
    for "kappa2" (Sanso, Arago and Carrion 2004). The statistic is the path's maximum.
    """
    squares = residuals**2
    mean = squares.mean(axis=-1, keepdims=True)
    centred = (squares - mean) / np.where(mean > 0, mean, 1.0)
    if statistic == "inclan_tiao":
        variance = np.full(centred.shape[:-1], 2.0)
    elif statistic == "kappa1":
        variance = np.mean(centred**2, axis=-1)
    else:
        variance = _newey_west_variance(centred)
    # Squares that are all alike leave only rounding error, which is no evidence.
    scale = np.sqrt(centred.shape[-1] * np.maximum(variance, 1e-16))
    return np.abs(np.cumsum(centred, axis=-1)) / scale[..., None]


def icss(
    residuals: np.ndarray, statistic: str, critical: float
) -> tuple[list[int], bool]:
    """Inclan and Tiao's iterated search: the breakpoints, and whether they settled.

    It closes in from both ends on the first and last break, repeats between those two,
    and then tests each date again between its neighbours.
    """

    def break_in(start: int, stop: int) -> int | None:
        if stop - start < _SHORTEST_STRETCH:
            return None
        path = cusum_path(residuals[start:stop], statistic)[:-1]
        return start + int(path.argmax()) + 1 if path.max() > critical else None

    found: set[int] = set()
    start, stop = 0, len(residuals)
    while (date := break_in(start, stop)) is not None:
        first = last = date
        while (earlier := break_in(start, first)) is not None:
            first = earlier
        while (later := break_in(last, stop)) is not None:
            last = later
        found |= {first, last}
        start, stop = first, last
    dates = sorted(found)
    for _ in range(_MOST_PASSES):
        edges = [0, *dates, len(residuals)]
        retested = {break_in(a, c) for a, c in zip(edges, edges[2:], strict=False)}
        old, dates = dates, sorted(date for date in retested if date is not None)
        if len(old) == len(dates) and np.all(
            np.abs(np.subtract(old, dates)) <= _SETTLED_WITHIN
        ):
            return dates, True
    return dates, False
