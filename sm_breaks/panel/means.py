"""A common break in the units' own means: its test, and each unit's shift.

The shifts have any signs, so their evidence adds up in squares and sign flips cannot
judge it. The statistic is the share of a unit's squared residuals that a break would
explain, averaged over units, at the date where that is largest. Its null distribution
comes from shuffling the periods of AR(1) innovations, all units together, which keeps
their tails and their dependence on one another.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sm_breaks.panel.dependence import units_move_together
from sm_breaks.panel.search import without
from sm_breaks.panel.within import Dates, Panel, WithinFit, sweep

FEWEST_PERIODS = 6
_VALUES_AT_ONCE = 200_000
# Series are scaled to about one, so this is what rounding leaves of an exact fit.
_ROUNDING = 1e-20
# No panel is exactly AR(1), and many units would detect the slightest misfit as a
# break. Each draw therefore takes its root with at least this standard error, which
# moves the statistic about as much as chance does with 500 units.
_LEAST_ROOT_ERROR = 0.03
_ROOTS = np.linspace(-0.9, 1, 96)


def _standardised(residuals: np.ndarray) -> np.ndarray:
    squares = np.sum(residuals**2, axis=0)
    return residuals / np.sqrt(np.where(squares > _ROUNDING, squares, np.inf))


def own_roots(residuals: np.ndarray, present: np.ndarray, dates: Dates) -> np.ndarray:
    """Each unit's AR(1) root, from its squared residuals over its squared steps.

    In a regime of n periods, the squares about its mean are expected to sum to
    sum_k (1 - k/n)(1 + r + ... + r^(k-1)) mean squared steps. Matching that is free of
    the bias that estimating the means gives an autocorrelation. The roots are then
    drawn toward their mean, until they vary by no more than the true ones seem to.
    """
    paired = present[1:] & present[:-1]
    paired[np.array(dates, int) - 1] = False
    counts = paired.sum(axis=0)
    steps = np.sum((np.diff(residuals, axis=0) * paired) ** 2, axis=0)
    lags = np.arange(len(present))
    twice_summed = np.cumsum(np.cumsum(_ROOTS ** lags[:, None], axis=0), axis=0)
    by_length = np.zeros((len(present) + 1, len(_ROOTS)))
    by_length[2:] = np.cumsum(twice_summed, axis=0)[:-1] / (lags[1:, None] + 1)
    expected = by_length[np.add.reduceat(present * 1, [0, *dates])].sum(axis=0)
    # Regimes of two periods say nothing of the root.
    usable = (steps > _ROUNDING) & (expected[:, -1] > expected[:, 0])
    if not usable.any():
        return np.zeros(len(steps))
    ratios = (np.sum(residuals**2, axis=0) * counts)[usable] / steps[usable]
    found = _ROOTS[np.abs(expected[usable] - ratios[:, None]).argmin(axis=1)]
    noise = np.mean((1 - found.mean() ** 2) / counts[usable])
    kept = np.sqrt(max(1 - noise / max(found.var(), _ROUNDING), 0.0))
    # The mean of ratios, since single roots are cut off at one.
    centre = np.interp(ratios.mean(), expected[usable].mean(axis=0), _ROOTS)
    roots = np.full(len(steps), centre)
    roots[usable] += kept * (found - found.mean())
    return np.minimum(roots, 1.0)


def explained_shares(
    series: np.ndarray, present: np.ndarray, dates: Dates, tried: np.ndarray
) -> np.ndarray:
    """The statistic at each ``tried`` date, as (dates, draws), for (T, draws, N)."""
    gains, squares = [], np.zeros(series.shape[1:])
    for start, stop in pairwise([0, *dates, len(series)]):
        seen = present[start:stop, None]
        before = np.cumsum(seen, axis=0)
        total = np.maximum(before[-1], 1)
        centred = series[start:stop] * seen
        centred -= centred.sum(axis=0) / total * seen
        squares += np.einsum("tsn,tsn->sn", centred, centred)
        rows = tried[(tried > start) & (tried < stop)] - start - 1
        sizes = before[rows] * (total - before[rows]) / total
        sums = np.cumsum(centred, axis=0)[rows]
        gains.append(sums**2 / np.where(sizes > 0, sizes, np.inf))
    weights = 1 / np.where(squares > _ROUNDING, squares, np.inf)
    return np.einsum("dsn,sn->ds", np.concatenate(gains), weights) / series.shape[2]


@dataclass(frozen=True)
class Shuffles:
    """The test of ``dates`` against more breaks. Calling it draws under the null.

    With ``known`` the ``tried`` dates are tested together, by the sum of their shares.
    """

    residuals: np.ndarray
    present: np.ndarray
    dates: Dates
    tried: np.ndarray
    roots: np.ndarray
    root_error: float
    known: bool
    block = 250
    label = "Shuffling periods"

    @classmethod
    def of(
        cls,
        panel: Panel,
        null: WithinFit,
        larger: WithinFit,
        tried: np.ndarray,
        known: bool,
    ) -> "Shuffles":
        """The root comes from the ``larger`` model, or a break would pass for it."""
        noise = _standardised(larger.residuals)
        roots, rows = own_roots(noise, panel.present, larger.dates), panel.nobs
        if units_move_together(noise[:, None]):
            # What they share then decides the statistic, and it is one series.
            common = noise.sum(axis=1, keepdims=True)
            shared = own_roots(common, np.ones(common.shape, bool), larger.dates)
            roots, rows = np.maximum(roots, shared), panel.periods
        error = max(np.sqrt((1 - roots.mean() ** 2) / rows), _LEAST_ROOT_ERROR)
        return cls(
            null.residuals, panel.present, null.dates, tried, roots, error, known
        )

    @property
    def path(self) -> np.ndarray:
        shares = explained_shares(
            self.residuals[:, None], self.present, self.dates, self.tried
        )
        return shares.sum(axis=0) if self.known else shares[:, 0]

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        periods, seen = len(self.present), self.present
        shocks = (
            (self.residuals[1:] - self.roots * self.residuals[:-1])
            * seen[1:]
            * seen[:-1]
        )
        orders = rng.permuted(np.tile(np.arange(periods - 1), (size, 1)), axis=1)
        orders = np.hstack([rng.integers(periods - 1, size=(size, 1)), orders])
        step, found = max(_VALUES_AT_ONCE // seen.size, 1), []
        for first in range(0, size, step):
            series = shocks[orders[first : first + step].T]
            error = rng.normal(0, self.root_error, (series.shape[1], 1))
            root = np.clip(self.roots + error, -0.95, 1)
            series[0] /= np.sqrt(np.maximum(1 - root**2, 0.01))
            for t in range(1, periods):
                series[t] += root * series[t - 1]
            shares = explained_shares(series, seen, self.dates, self.tried)
            found.append(shares.sum(axis=0) if self.known else shares.max(axis=0))
        return np.concatenate(found)


@dataclass(frozen=True)
class UnitShifts:
    """At one break, by unit; NaN for a unit that is not seen on both sides."""

    before: np.ndarray
    change: np.ndarray
    std_err: np.ndarray
    df: np.ndarray


def unit_shifts(panel: Panel, fit: WithinFit, number: int) -> UnitShifts:
    """Standard errors use each unit's own variance, and its AR(1) root."""
    after = np.arange(panel.periods) >= fit.dates[number]
    step = after[:, None, None] * panel.pattern * 1.0
    step = sweep(panel.basis(without(fit.dates, number)), step)[:, 0]
    length = np.sum(step**2, axis=0)
    length = np.where(length > 1e-9, length, np.nan)
    net = panel.values[:, -1] - fit.params @ panel.values[:, :-1]
    change = np.sum(step * net, axis=0) / length
    df = panel.present.sum(axis=0) - panel.basis(fit.dates).any(axis=0).sum(axis=0)
    df = np.where(df > 0, df, np.nan)
    root = np.clip(own_roots(fit.residuals, panel.present, fit.dates), 0, 0.9)
    variance = np.sum(fit.residuals**2, axis=0) / df * (1 + root) / (1 - root)
    # Serial correlation also makes the variance itself less certain.
    effective_df = df * (1 - root**2) / (1 + root**2)
    rows = slice([0, *fit.dates][number], fit.dates[number])
    levels = panel.levels[rows].sum(axis=0)
    counts = np.where(
        np.isnan(length), np.nan, np.maximum(panel.present[rows].sum(axis=0), 1)
    )
    before = (levels[-1] - fit.params @ levels[:-1]) / counts
    return UnitShifts(
        before, change, np.sqrt((variance + _ROUNDING) / length), effective_df
    )


def average_levels(panel: Panel, fit: WithinFit) -> tuple[np.ndarray, np.ndarray]:
    """Each regime's mean of y - x'b, then b; and each unit's influence on them."""
    rows = np.add.reduceat(panel.present * 1.0, [0, *fit.dates])
    sums = np.add.reduceat(panel.levels, [0, *fit.dates])
    net, totals = sums[:, -1] - fit.params @ sums[:, :-1], rows.sum(axis=1)[:, None]
    levels = net.sum(axis=1, keepdims=True) / totals
    on_slopes = fit.bread @ fit.unit_scores
    on_levels = (net - rows * levels - sums[:, :-1].sum(axis=2) @ on_slopes) / totals
    return np.r_[levels[:, 0], fit.params], np.vstack([on_levels, on_slopes])
