"""Confidence sets for break dates, as breakpoints."""

import math
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from sm_breaks import _checks
from sm_breaks.numerics.dating_error import MOST_UNEQUAL, dating_error_quantile
from sm_breaks.regression.covariance import Covariance
from sm_breaks.regression.sandwich import partial_sum_statistics
from sm_breaks.regression.statistics import LEAST_SSR, Regression, in_pieces


def bai_bounds(
    data: Regression, breakpoints: np.ndarray, cov: Covariance, alpha: float
) -> np.ndarray:
    """Bai's interval for each break, unrounded, with each regime's own moments."""
    net, coefficients = data.net_of_fixed(breakpoints)
    regimes = []
    for start, stop in pairwise([0, *breakpoints, data.nobs]):
        regime = net.part(start, stop)
        regimes.append((regime.rows[:-1], *regime.score_variance([], cov)))
    bounds = np.empty((len(breakpoints), 2))
    for i, change in enumerate(np.diff(coefficients, axis=0)):
        signal, noise = np.empty(2), np.empty(2)
        for side, (regressors, basis, variance) in enumerate(regimes[i : i + 2]):
            shift = change @ regressors
            loading = basis @ shift
            signal[side] = np.mean(shift**2)
            noise[side] = loading @ variance @ loading / len(shift)
        if signal.max() <= LEAST_SSR:
            bounds[i] = -np.inf, np.inf
        elif noise.max() <= LEAST_SSR * signal.max():
            bounds[i] = breakpoints[i]
        else:
            # Where a regime cannot show the change, its side is all but unbounded.
            ratios = noise / np.maximum(signal, 1e-300)
            signal = np.maximum(signal, signal.max() / MOST_UNEQUAL**2)
            noise = signal * np.maximum(ratios, ratios.max() / MOST_UNEQUAL)
            xi, phi = signal[1] / signal[0], noise[1] / noise[0]
            errors = [
                dating_error_quantile(p, xi, phi) for p in (1 - alpha / 2, alpha / 2)
            ]
            bounds[i] = breakpoints[i] - np.array(errors) * noise[0] / signal[0] ** 2
    return bounds


def bai_sets(
    data: Regression, breakpoints: np.ndarray, cov: Covariance, alpha: float
) -> list[np.ndarray]:
    """`bai_bounds` rounded outward and cut to the sample."""
    bounds = np.clip(bai_bounds(data, breakpoints, cov, alpha), 1, data.nobs - 1)
    return [
        np.arange(min(math.floor(low), b), max(math.ceil(high), b) + 1)
        for b, (low, high) in zip(breakpoints, bounds, strict=True)
    ]


@cache
def squared_bridge_quantile(probability: float, q: int) -> float:
    """A quantile of the integrated squared Brownian bridge in 2q dimensions.

    Its characteristic function is (w / sin w)^q with w = sqrt(2it), which is inverted
    as Imhof (1961) does, by the midpoint rule.
    """
    top = q / 3 + 10 + 3 * math.sqrt(q)
    step = math.pi / top
    t = np.arange(step / 2, 2000 / q, step)
    w = np.sqrt(2j * t)
    characteristic = (w / np.sin(w)) ** q

    def excess(x: float) -> float:
        integral = np.sum((characteristic * np.exp(-1j * t * x)).imag / t) * step
        return float(0.5 - integral / math.pi - np.clip(probability, 1e-9, 1 - 1e-9))

    return brentq(excess, 0, top)


def elliott_muller_sets(
    data: Regression,
    breakpoints: np.ndarray,
    shortest: int,
    cov: Covariance,
    alpha: float,
) -> list[np.ndarray]:
    """For each break, the dates that leave both of its regimes looking stable.

    The neighbouring breaks and the fixed coefficients stay at their estimates.
    """
    _checks.within_work_limit(
        2 * data.nobs * cov.size(data.nobs, data.q, 0, 1) / max(len(breakpoints), 1),
        "The Elliott-Mueller sets",
        "Use method='bai'",
    )
    net, _ = data.net_of_fixed(breakpoints)
    critical = squared_bridge_quantile(1 - alpha, data.q)
    edges = [0, *breakpoints, data.nobs]
    sets = []
    for start, stop in zip(edges[:-2], edges[2:], strict=True):
        candidates = np.arange(start + shortest, stop - shortest + 1)
        total = np.zeros(len(candidates))
        for ends in ((start, candidates), (candidates, stop)):
            segments = np.column_stack(np.broadcast_arrays(*ends)).astype(np.int64)
            total += np.concatenate(
                [
                    partial_sum_statistics(net.rows, net.raw, piece, *cov.arguments)
                    for piece in in_pieces(segments)
                ]
            )
        sets.append(candidates[total < critical])
    return sets
