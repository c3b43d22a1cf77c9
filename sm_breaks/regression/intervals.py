"""Confidence sets for break dates, as breakpoints."""

import math
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtri

from sm_breaks import _checks
from sm_breaks.numerics.dating_error import MOST_UNEQUAL, dating_error_quantile
from sm_breaks.numerics.partition_fixed import split_profile
from sm_breaks.regression.covariance import Covariance
from sm_breaks.regression.sandwich import partial_sum_statistics
from sm_breaks.regression.statistics import LEAST_SSR, Regression, in_pieces

# Bai's interval covered 95% or more, for shifts in a mean in white noise, once the
# shift was this many standard deviations and its Wald statistic this large.
_BAI_SHIFT, _BAI_WALD = 1.5, 50.0


def bai_holds(data: Regression, breakpoints: np.ndarray) -> bool:
    """Whether every shift in a mean is large enough for Bai's interval."""
    variance = data.ssr(breakpoints) / data.df_resid(len(breakpoints))
    squares = np.diff(data.net_of_fixed(breakpoints)[1][:, 0]) ** 2
    shares = 1 / np.diff([0, *breakpoints, data.nobs])
    least = np.maximum(_BAI_SHIFT**2, _BAI_WALD * (shares[:-1] + shares[1:]))
    return bool(np.all(squares >= least * variance))


def _noisier_side(part: Regression, date: int, change: np.ndarray) -> float:
    """The larger of two regimes' error variances, where the change can be seen."""
    squares, signal = part.residuals([date]) ** 2, (change @ part.rows[:-1]) ** 2
    return max(
        np.average(side, weights=seen + 1e-300) * len(side) / max(len(side) - part.q, 1)
        for side, seen in np.hsplit(np.array([squares, signal]), [date])
    )


def likelihood_ratio_sets(
    data: Regression, breakpoints: np.ndarray, inflation: float | None, alpha: float
) -> list[np.ndarray]:
    """For each break, the dates at which the SSR is not much above its least.

    The excess is divided by the error variance. If ``inflation`` is given, that is the
    noisier regime's, times this ratio of long-run variance to variance.

    For a clear break the excess at the true date is the larger of two exponentials
    (Siegmund 1988), whatever q is. For a faint one it also holds the q coefficients'
    noise, so the limit rises by the difference between the chi-square quantiles for q
    and for one. It rises by at least half of the latter, since a faint break is seldom
    reported unless noise has helped it. The rise fades as the break's Wald statistic
    passes three quantiles.

    The neighbouring breaks and the fixed coefficients stay at their estimates.
    """
    net, coefficients = data.net_of_fixed(breakpoints)
    variance = data.ssr(breakpoints) / data.df_resid(len(breakpoints))
    clear = -2 * math.log(1 - math.sqrt(1 - alpha))
    for_q, for_one = chdtri([data.q, 1], alpha)
    edges, sets = [0, *breakpoints, data.nobs], []
    for i, change in enumerate(np.diff(coefficients, axis=0)):
        part, date = net.part(edges[i], edges[i + 2]), edges[i + 1] - edges[i]
        if inflation is not None:
            variance = inflation * _noisier_side(part, date, change)
        profile = split_profile(part.rows, data.q)
        excess = (profile - profile[date]) / max(variance, LEAST_SSR)
        faintness = 3 * for_q / max(excess[0], 3 * for_q)
        limit = clear + faintness * max(for_q - for_one, for_one / 2)
        sets.append(edges[i] + 1 + np.flatnonzero(excess[1:-1] <= limit))
    return sets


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
