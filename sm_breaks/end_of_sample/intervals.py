"""Two intervals for the date that assume many observations on both sides of it.

Series are rows, and an interval is its first and last position in the window.
"""

from dataclasses import dataclass

import numpy as np

from sm_breaks.end_of_sample import dating
from sm_breaks.numerics.dating_error import dating_error_quantile
from sm_breaks.numerics.jit import kernel
from sm_breaks.numerics.long_run import quadratic_spectral_variance
from sm_breaks.simulation.settings import Simulation

_VALUES_IN_A_BLOCK = 1_000_000
_RESAMPLES = 1_999


@dataclass(frozen=True, eq=False)
class ShiftFits:
    """The least-squares fit of each row."""

    window: int
    positions: np.ndarray
    shifts: np.ndarray
    residuals: np.ndarray

    @classmethod
    def of(cls, series: np.ndarray, window: int) -> "ShiftFits":
        positions = dating.best_position(series, window)
        shifts = dating.shifts(series, window)[np.arange(len(series)), positions]
        breakpoints = series.shape[1] - window + positions
        return cls(window, positions, shifts, dating.residuals(series, breakpoints))


def asymptotic_interval(fits: ShiftFits, alpha: float) -> np.ndarray:
    """Bai's interval with a quadratic-spectral variance, cut to the window."""
    variances = np.array(
        [quadratic_spectral_variance(row) for row in fits.residuals.copy()]
    )
    with np.errstate(divide="ignore", over="ignore"):
        reach = -dating_error_quantile(alpha / 2) * variances / fits.shifts**2
    reach = np.floor(np.clip(reach, 0, fits.window)).astype(int) + 1
    ends = np.column_stack([fits.positions - reach, fits.positions + reach])
    return np.clip(ends, 0, fits.window - 1)


@kernel(fastmath=True)
def _redate(
    residuals: np.ndarray,
    sources: np.ndarray,
    totals: np.ndarray,
    positions: np.ndarray,
    shifts: np.ndarray,
    tally: np.ndarray,
) -> None:
    """Count the least-squares positions of the resamples of each series.

    ``residuals`` has a column for each series. ``sources`` gives the
    rows that fill each resample's window, and ``totals`` each resample's sum. With E
    the sum of the last n demeaned values of a resample, its date maximises
    E^2 / (n (T - n)); of tied dates, the first is counted in ``tally``.
    """
    nobs, n_series = residuals.shape
    window = sources.shape[1]
    excess, most, best = np.empty(n_series), np.empty(n_series), np.empty(n_series)
    for draw in range(len(sources)):
        total = totals[draw]
        for row in range(n_series):
            excess[row], most[row] = 0.0, -1.0
        for position in range(window - 1, -1, -1):
            noise, after = residuals[sources[draw, position]], window - position
            weight = 1 / (after * (nobs - after))
            for row in range(n_series):
                shifted = 1.0 if position >= positions[row] else 0.0
                share = (window - positions[row]) * (1 / nobs)
                excess[row] += (
                    noise[row]
                    - total[row] * (1 / nobs)
                    + shifts[row] * (shifted - share)
                )
                gain = excess[row] ** 2 * weight
                best[row] = position if gain >= most[row] else best[row]
                most[row] = max(gain, most[row])
        for row in range(n_series):
            tally[row, int(best[row])] += 1


@dataclass(frozen=True, eq=False)
class BlockBootstrap:
    """Resamples residuals in circular blocks of ``length`` rows, and dates again.

    A call returns one table: how often each series was dated at each position. The
    series share their resampling, which lets a matrix product do the sums.
    """

    fits: ShiftFits
    length: int
    label = "Bootstrapping the date"
    __hash__ = None  # type: ignore[assignment]

    @property
    def block(self) -> int:
        return max(1, _VALUES_IN_A_BLOCK // self.fits.residuals.shape[1])

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        fits = self.fits
        n_series, nobs = fits.residuals.shape
        starts = rng.integers(nobs, size=(size, -(-nobs // self.length), 1))
        sources = (starts + np.arange(self.length)).reshape(size, -1)[:, :nobs] % nobs
        cells = sources + nobs * np.arange(size)[:, None]
        uses = np.bincount(cells.ravel(), minlength=size * nobs).reshape(size, nobs)
        residuals = np.ascontiguousarray(fits.residuals.T)
        tally = np.zeros((n_series, fits.window), int)
        _redate(
            residuals,
            sources[:, -fits.window :].copy(),
            uses.astype(float) @ residuals,
            fits.positions.astype(float),
            fits.shifts,
            tally,
        )
        return tally[None]


def bootstrap(
    fits: ShiftFits, length: int | None, simulation: Simulation
) -> np.ndarray:
    """How often the resamples of each series are dated at each position."""
    nobs = fits.residuals.shape[1]
    length = length or round(nobs ** (1 / 3))
    if length > nobs // 2:
        raise ValueError(
            f"block can be at most {nobs // 2}, half the sample; got {length}."
        )
    sampler = BlockBootstrap(fits, length)
    return simulation.draws(sampler, _RESAMPLES, operations=10.0 * nobs).sum(axis=0)


def basic_interval(
    positions: np.ndarray, tally: np.ndarray, alpha: float
) -> np.ndarray:
    """Twice the estimate less the bootstrap's quantiles, cut to the window."""
    below = tally.cumsum(axis=1) / tally.sum(axis=1, keepdims=True)
    quantiles = np.column_stack(
        [(below < q * (1 - 1e-12)).sum(axis=1) for q in (1 - alpha / 2, alpha / 2)]
    )
    return np.clip(2 * positions[:, None] - quantiles, 0, tally.shape[1] - 1)
