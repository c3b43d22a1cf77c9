"""A confidence set for a trend-break date, with or without a unit root.

Each date is tested in turn. The noise's autoregression is estimated given that
date and removed. The statistic is how much better the best date fits. Given the
coefficients and the SSR, the residuals are uniform on a sphere, so simulating them
gives a p-value that does not depend on the size of the break.

At a date far from a real break, the misfit passes for persistent noise and hides
the break. So the order is chosen at the estimated date, and dates are first
screened, by a conservative bound, with that date's autoregression.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy import stats
from scipy.special import betaincinv

from sm_breaks import _checks
from sm_breaks.numerics.exact import is_exact
from sm_breaks.numerics.terms import TERMS, with_breaks
from sm_breaks.simulation.runs import in_parallel
from sm_breaks.trend.filtered_breaks import FilteredBreaks, gains
from sm_breaks.trend.noise import (
    chosen_order,
    detrended,
    gls_residuals,
    polynomial_with_root,
    unbiased_root,
)

# With a fixed seed the Monte Carlo error is the same for every user, so it is kept
# small wherever memory allows.
_FEWEST_DRAWS, _MOST_DRAWS, _MOST_SHOCKS = 999, 9_999, 10_000_000
_EXCEEDANCES_NEEDED = 20
# Simulation stops once a p-value of alpha is this implausible. Stopping to keep a
# date can only widen the set, so it may be the more hasty.
_KEEP_EARLY, _DROP_EARLY = 2e-3, 2e-4
# Most dates are settled by the first batch of draws. Later batches double, up to
# about the number of values that stay in the processor's cache.
_FIRST_BATCH, _BATCH_VALUES = 12, 80_000
# The screen's level, as a share of alpha. Under a unit root the bound is nearly exact
# and the screen only saves time, so it must cost no coverage.
_SCREEN_STATIONARY, _SCREEN_INTEGRATED = 0.5, 0.02
# The dates are tested in this many tasks.
_STRETCHES = 6
_OPERATIONS_PER_SHOCK = 2000
_ROUNDING = 1e-12


@lru_cache(maxsize=1)
def _shocks(seed: int, n_sim: int, nobs: int, wild: bool) -> np.ndarray:
    """The same draws for every date, so that the set does not flicker."""
    draws = np.random.default_rng(seed).standard_normal((n_sim, nobs), np.float32)
    return np.sign(draws) if wild else draws


@lru_cache(maxsize=8)
def _stopping_bounds(alpha: float, n_sim: int) -> np.ndarray:
    """After each draw: the exceedances that keep a date, and those that drop it."""
    drawn = np.arange(1, n_sim + 1)
    enough = _checks.share_of(alpha, n_sim + 1)
    keep = np.minimum(stats.binom.isf(_KEEP_EARLY, drawn, alpha) + 1, enough)
    return np.array([keep, stats.binom.ppf(_DROP_EARLY, drawn, alpha) - 1])


def _batches(n_sim: int, nobs: int) -> Iterator[slice]:
    start, size = 0, _FIRST_BATCH
    while start < n_sim:
        size = min(size, max(_BATCH_VALUES // nobs, 1))
        yield slice(start, start + size)
        start, size = start + size, 2 * size


class _Tests:
    """The tests of dates under one filter, which share its simulated noise."""

    def __init__(self, inversion: "DateInversion", polynomial: np.ndarray) -> None:
        self.inversion, self.polynomial = inversion, polynomial
        self.breaks = FilteredBreaks(
            polynomial, inversion.stable, inversion.kind, inversion.candidates
        )
        self.series = self.breaks.whitened(inversion.series - inversion.series[0])
        self.gains = gains(self.breaks.scores(self.series[None]))[0]
        self._noise: dict[int, tuple[np.ndarray, np.ndarray]] = {}

    def _simulated(
        self, batch: slice, residuals: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The scores and the sums of squares of a batch of detrended noise."""
        if batch.start in self._noise:
            return self._noise[batch.start]
        inversion = self.inversion
        nobs, wild = len(residuals), inversion.wild
        shocks = _shocks(inversion.seed, inversion.n_sim, nobs, wild)[batch]
        if wild:
            shocks = shocks * (residuals / np.abs(residuals).max())
        noise = self.breaks.detrended(shocks)
        scores = self.breaks.scores(noise)
        found = scores, np.einsum("st,st->s", noise, noise)
        if not wild:
            self._noise[batch.start] = found
        return found

    def keeps(self, date: int) -> bool:
        """Whether the test of this date does not reject.

        A simulated series is the fitted break, plus noise that is made orthogonal to
        the break's terms and scaled to the observed SSR. Scores are linear, so the
        noise's own need only be shifted by a multiple of the terms' scores.
        """
        inversion, terms = self.inversion, self.breaks.terms(date)
        fitted = terms @ self.series
        residuals = self.series - fitted @ terms
        observed, ssr = self.gains.max(), residuals @ residuals
        lead = observed - fitted @ fitted
        if lead <= _ROUNDING * observed:
            return True
        if lead > inversion.share_bound(inversion.alpha) * ssr and not inversion.wild:
            return False
        term_scores = self.breaks.scores(terms).reshape(len(terms), -1)
        column = date - inversion.candidates[0]
        keep, drop = _stopping_bounds(inversion.alpha, inversion.n_sim)
        exceedances = np.zeros(1)
        for batch in _batches(inversion.n_sim, len(residuals)):
            scores, squares = self._simulated(batch, residuals)
            own = scores[:, :, column]
            # Dividing all else by the noise's scale saves a pass over its scores.
            with np.errstate(divide="ignore", invalid="ignore"):
                shrink = np.sqrt((squares - (own * own).sum(axis=1)) / ssr)
                shift = shrink[:, None] * fitted - own
                shifted = (shift @ term_scores).reshape(scores.shape)
                shifted += scores
                exceeds = gains(shifted).max(axis=1) >= observed * shrink**2
            exceedances = exceedances[-1] + exceeds.cumsum()
            kept = exceedances >= keep[batch]
            settled = kept | (exceedances <= drop[batch])
            if settled.any():
                return bool(kept[settled.argmax()])
        return False


@dataclass(frozen=True)
class DateInversion:
    """Tests of "the break is at b", among consecutive ``candidates``.

    Any other breaks are among the ``stable`` rows. With ``wild``, the residuals get
    random signs in place of being drawn on a sphere, which allows for fat tails and
    changing variance.
    """

    series: np.ndarray
    stable: np.ndarray
    kind: str
    candidates: np.ndarray
    estimate: int
    max_lags: int
    alpha: float
    seed: int
    wild: bool = False

    @property
    def n_sim(self) -> int:
        affordable = min(_MOST_SHOCKS // len(self.series), _MOST_DRAWS)
        return max(
            _FEWEST_DRAWS, affordable, math.ceil(_EXCEEDANCES_NEEDED / self.alpha) - 1
        )

    @cached_property
    def _order(self) -> int:
        # BIC keeps too few lags for moving-average noise, and the sets under-cover.
        design = with_breaks(self.stable, [self.estimate], self.kind)
        residuals = detrended(self.series, design)
        order = chosen_order(residuals, self.max_lags, "aic")
        root = unbiased_root(residuals, order, self.kind, [self.estimate])
        return chosen_order(
            gls_residuals(residuals, design, root), self.max_lags, "aic"
        )

    def _filter(self, date: int) -> np.ndarray:
        """The noise's lag polynomial, given a break at ``date``."""
        design = with_breaks(self.stable, [date], self.kind)
        residuals = detrended(self.series, design)
        if is_exact(residuals, self.series):
            return np.ones(1)
        root = unbiased_root(residuals, self._order, self.kind, [date])
        if self._order < 2:
            return np.array([1, -root])
        residuals = gls_residuals(residuals, design, root)
        return polynomial_with_root(residuals, self._order, root)

    @cached_property
    def _at_estimate(self) -> _Tests:
        # A copy, or the two would form a cycle that keeps the draws in memory.
        return _Tests(replace(self), self._filter(self.estimate))

    def _tests(self, date: int) -> _Tests:
        own = self._filter(date)
        same = np.array_equal(own, self._at_estimate.polynomial)
        return self._at_estimate if same else _Tests(self, own)

    def share_bound(self, level: float) -> float:
        """Bonferroni's bound on the share of the SSR that another date can explain."""
        n_terms = len(TERMS[self.kind])
        spare = max(len(self.series) - len(self.stable) - 2 * n_terms, 1)
        return 1 - betaincinv(spare / 2, n_terms / 2, level / len(self.candidates))

    def screened(self) -> np.ndarray:
        """The candidates that `share_bound` leaves, under the estimate's own filter."""
        tests = self._at_estimate
        integrated = abs(tests.polynomial.sum()) < 1e-9
        if self.wild and integrated:
            return self.candidates  # the bound takes one large difference for a break
        total = tests.series @ tests.series
        level = self.alpha * (_SCREEN_INTEGRATED if integrated else _SCREEN_STATIONARY)
        slack = self.share_bound(level) * (total - tests.gains) + _ROUNDING * total
        return self.candidates[tests.gains.max() - tests.gains <= slack]

    def keeps(self, date: int) -> bool:
        """Whether the test of this date does not reject."""
        return self._tests(date).keeps(date)

    def stretches(self) -> list[np.ndarray]:
        """The screened dates, in groups of neighbours."""
        parts = np.array_split(self.screened(), _STRETCHES)
        return [part for part in parts if len(part)]

    def kept(self, dates: np.ndarray) -> list[int]:
        """Those of a stretch that belong to the set."""
        return [date for date in dates.tolist() if self.keeps(date)]

    def confidence_set(self, n_jobs: int | None) -> list[int]:
        """The breakpoints that are not rejected, in no order."""
        tasks = [(dates,) for dates in self.stretches()]
        _checks.within_work_limit(
            float(len(self.series)) * self.n_sim * _OPERATIONS_PER_SHOCK,
            f"A confidence set from {self.n_sim:,} simulated samples",
            "Use a shorter sample or a larger alpha",
        )
        found = in_parallel(self.kept, tasks, n_jobs=n_jobs, label="Testing each date")
        return [self.estimate, *(date for kept in found for date in kept)]
