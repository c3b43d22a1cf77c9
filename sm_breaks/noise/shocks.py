"""The distribution of the shocks: a changing variance, and fat tails."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter
from scipy.special import gammaln, ndtri, stdtr

from sm_breaks.noise.fits import log_sum_exp

# Student's degrees of freedom, the last standing for the normal, and what each must
# gain in log-likelihood. With the costs below, about 5% of Gaussian samples get
# weights, and a random walk with t(3) shocks is rejected about 5% of the time.
_DEGREES = np.array([2.5, 4.0, 8.0, 1e4])
_TAIL_COSTS = np.array([1.0, 1.5, 2.5, 0.0])
_SMOOTH_COST, _SHIFT_COST = 2.5, 4.5
# The most that the largest shock can count against a distribution, so that one real
# jump among Gaussian shocks keeps its force. In a short sample the other shocks could
# never outweigh that, so there it is one for so many rows.
_LONE_SHOCK, _ROWS_PER_UNIT = 3.0, 20
# A changing volatility is known only from the nearby rows, so shocks divided by it are
# Student's at best. The narrowest average below is worth about this many squares.
_THINNEST = 18.0
# Sizes are capped, so that one jump is not a wild spell: at this many typical shocks,
# or twice the top decile if that is more, so that a long spell keeps its size.
_CAP = 6.0
# As shares of the usual: the least volatility, which a pegged spell would get.
_CALMEST = 0.05
_SHORTEST_SPELL = 8
# In squared typical sizes. Shocks that are mostly zero would drive it to nothing.
_LEAST_VARIANCE = 0.01
# A smaller share of idle rows overstates the evidence by too little to matter.
_FEWEST_IDLE, _RARE_RUN = 0.1, 0.05


@dataclass(frozen=True)
class ShockDistribution:
    """Student's t with ``df``, infinite for the normal, and a ``scale`` by row."""

    df: float
    scale: np.ndarray

    @property
    def has_fat_tails(self) -> bool:
        return bool(np.isfinite(self.df))

    @property
    def is_gaussian(self) -> bool:
        """With a constant variance, too."""
        return not self.has_fat_tails and self.volatility_ratio == 1

    @property
    def volatility_ratio(self) -> float:
        """Of the wildest spell to the calmest; one if the variance is constant."""
        return float(self.scale.max() / self.scale.min())

    def variances(self, shocks: np.ndarray) -> np.ndarray:
        """(e/z)^2, where z is the normal score of the shock e: weights of one over
        these make the shocks Gaussian, and leave the series as it is."""
        stretch = 1.0
        if not self.is_gaussian:
            sizes = np.maximum(np.abs(shocks) / self.scale, 1e-3)
            stretch = -sizes / ndtri(stdtr(min(self.df, _THINNEST), -sizes))
        variances = (stretch * self.scale) ** 2
        return variances / median(variances)


def median(values: np.ndarray) -> float:
    """NumPy's, at a fifth of its cost on short series."""
    ordered = np.sort(values)
    return float(ordered[len(values) // 2] + ordered[(len(values) - 1) // 2]) / 2


def typical_size(shocks: np.ndarray) -> float:
    """The median size, unless so many shocks are zero that it says nothing."""
    sizes = np.abs(shocks)
    return float(max(median(sizes), 0.2 * sizes.mean(), 1e-300))


def _smoothed(sizes: np.ndarray, bandwidth: float) -> np.ndarray:
    """An exponential average of the other rows, on both sides."""
    decay, ones = np.exp(-1 / bandwidth), np.ones(len(sizes))
    sums = lfilter([0, decay], [1, -decay], [sizes, ones, sizes[::-1]])
    return (sums[0] + sums[2, ::-1]) / (sums[1] + sums[1, ::-1])


def _shifted(sizes: np.ndarray) -> np.ndarray:
    """One level before a date and another after, averaged over likely dates."""
    count = len(sizes)
    dates = np.arange(_SHORTEST_SPELL, count - _SHORTEST_SPELL + 1)
    sums = sizes.cumsum()
    before = sums[dates - 1] / dates + 1e-300
    after = np.abs(sums[-1] - sums[dates - 1]) / (count - dates) + 1e-300
    # Laplace's likelihood, scaled to the spread of Gaussian sizes: 1/(pi/2 - 1).
    fit = -1.75 * (dates * np.log(before) + (count - dates) * np.log(after))
    chance, path = np.exp(fit - log_sum_exp(fit)), np.zeros(count)
    path[0], path[dates] = chance @ before, chance * (after - before)
    return path.cumsum()


def _volatility_paths(shocks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The candidates as rows, the constant first, and the cost of each."""
    count, sizes = len(shocks), np.abs(shocks) / typical_size(shocks)
    sizes = np.minimum(sizes, max(_CAP, 2 * np.sort(sizes)[9 * (count - 1) // 10]))
    paths, costs = [np.ones(count)], [0.0]
    if count >= 3 * _SHORTEST_SPELL:
        bandwidths = {max(count / share, 5) for share in (5, 10, 20, 100, count)}
        paths += [_shifted(sizes), *(_smoothed(sizes, b) for b in sorted(bandwidths))]
        costs += [_SHIFT_COST, *[_SMOOTH_COST] * len(bandwidths)]
    return np.maximum(paths, _CALMEST * (sizes.mean() or 1.0)), np.array(costs)


def fit_shocks(shocks: np.ndarray) -> ShockDistribution:
    """The volatility path and tails that fit centred shocks best, less their costs."""
    paths, costs = _volatility_paths(shocks)
    paths /= paths.mean(axis=1, keepdims=True)
    df, largest = _DEGREES[:, None, None], np.abs(shocks).argmax()
    squares = (shocks / typical_size(shocks) / paths) ** 2
    others = np.delete(squares, largest, axis=1)
    variance = (
        0.8 * np.minimum(others, 10).mean(axis=1, keepdims=True) + _LEAST_VARIANCE
    )
    for _ in range(3):  # Kent, Tyler and Vardi's (1994) fast form of EM
        weights = 1 / (df + others / variance)
        variance = (weights * others).sum(axis=2) / weights.sum(axis=2)
        variance = np.maximum(variance[..., None], _LEAST_VARIANCE)
    constant = gammaln((df + 1) / 2) - gammaln(df / 2) - np.log(df * variance) / 2
    density = (
        constant - (df + 1) / 2 * np.log1p(squares / variance / df) - np.log(paths)
    )
    lone, most = density[..., largest], min(_LONE_SHOCK, len(shocks) / _ROWS_PER_UNIT)
    fit = density.sum(axis=2) - lone + np.maximum(lone, lone.max() - most)
    scores = fit - costs - _TAIL_COSTS[:, None]
    tails, path = np.unravel_index(scores.argmax(), scores.shape)
    scale = typical_size(shocks) * paths[path] * np.sqrt(variance[tails, path, 0])
    is_normal = tails == len(_DEGREES) - 1
    return ShockDistribution(np.inf if is_normal else float(_DEGREES[tails]), scale)


def idle_rows(series: np.ndarray) -> np.ndarray:
    """Where it stands still, as under a peg or between the changes of a policy rate.

    Such rows have no shock. Counts tie by chance, so a run of equal values must be too
    long for the same values in random order.
    """
    tied = np.r_[False, np.diff(series) == 0]
    if tied.mean() < _FEWEST_IDLE or np.sum(~tied) <= _SHORTEST_SPELL:
        return np.zeros(len(series), bool)
    _, value, counts = np.unique(series, return_inverse=True, return_counts=True)
    run, nobs = np.cumsum(~tied), len(series)
    expected_runs = nobs * (counts[value] / nobs) ** np.bincount(run)[run]
    idle = tied & (expected_runs < _RARE_RUN)
    return idle & (idle.mean() >= _FEWEST_IDLE)


def on_grid(values: np.ndarray, observed: np.ndarray) -> np.ndarray:
    """A value for every row: a missing one shares that of the next row observed,
    whose prediction error holds its shock."""
    following = np.minimum(observed.cumsum() - observed, len(values) - 1)
    return values[following]
