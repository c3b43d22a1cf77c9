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
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import stats
from scipy.signal import lfilter
from scipy.special import betainccinv

from sm_breaks import _checks
from sm_breaks.numerics.exact import is_exact
from sm_breaks.numerics.jit import IN_PLACE, kernel
from sm_breaks.numerics.linear import add_multiple, dot, orthonormalise
from sm_breaks.numerics.terms import TERMS, with_breaks
from sm_breaks.simulation.runs import in_parallel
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
# The screen's level, as a share of alpha. Under a unit root the bound is nearly exact
# and the screen only saves time, so it must cost no coverage.
_SCREEN_STATIONARY, _SCREEN_INTEGRATED = 0.5, 0.02
_OPERATIONS_PER_PAIR = 400
_ROUNDING = 1e-12


@kernel(**IN_PLACE)
def _largest_gain(
    series: np.ndarray, poly: np.ndarray, weights: np.ndarray, gains: np.ndarray
) -> float:
    """What a break at each date explains of a filtered and detrended series."""
    nobs, step, ramp, largest = len(series), 0.0, 0.0, 0.0
    for t in range(nobs - 1, 0, -1):
        value = 0.0
        for lag in range(min(len(poly), nobs - t)):
            value += poly[lag] * series[t + lag]
        step += value
        ramp += step
        gain = (
            weights[0, t] * step**2 + weights[2, t] * (ramp - weights[1, t] * step) ** 2
        )
        gains[t] = gain
        if gain > largest:
            largest = gain
    return largest


@kernel
def _survives(
    observed: float,
    signal: np.ndarray,
    ssr: float,
    basis: np.ndarray,
    poly: np.ndarray,
    weights: np.ndarray,
    shocks: np.ndarray,
    sizes: np.ndarray,
    bounds: np.ndarray,
) -> bool:
    series, gains, exceedances = np.zeros(len(signal)), np.zeros(len(signal)), 0
    for draw in range(len(shocks)):
        for t in range(len(series)):
            series[t] = shocks[draw, t] * sizes[t]
        for k in range(len(basis)):
            add_multiple(series, -dot(series, basis[k]), basis[k])
        scale = np.sqrt(ssr / dot(series, series))
        for t in range(len(series)):
            series[t] = signal[t] + scale * series[t]
        exceedances += _largest_gain(series, poly, weights, gains) >= observed
        if exceedances >= bounds[0, draw]:
            return True
        if exceedances <= bounds[1, draw]:
            break
    return False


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


def _tails(rows: np.ndarray) -> np.ndarray:
    return rows[..., ::-1].cumsum(axis=-1)[..., ::-1]


@dataclass(frozen=True)
class DateInversion:
    """Tests of "the break is at b", among ``candidates``. Any other breaks are
    among the ``stable`` rows. With ``wild``, the residuals get random signs in place
    of being drawn on a sphere, which allows for fat tails and changing variance."""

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

    def _gain_weights(self, poly: np.ndarray, basis: np.ndarray) -> np.ndarray:
        """By date: 1/|step|^2, the ramp's slope on the step, 1/|what is left|^2."""
        nobs, at = len(self.series), self.candidates
        step = lfilter(poly, 1, np.ones(nobs))
        ramp = step.cumsum()
        on_step = _tails(lfilter(poly, 1, basis[:, ::-1])[:, ::-1])
        on_step, on_ramp = on_step[:, at], _tails(on_step)[:, at]

        def moment(own: np.ndarray, left: np.ndarray, right: np.ndarray) -> np.ndarray:
            return own.cumsum()[nobs - 1 - at] - np.einsum("kd,kd->d", left, right)

        def inverse(values: np.ndarray) -> np.ndarray:
            return np.divide(1, values, out=np.zeros(len(at)), where=values > 1e-9)

        weights = np.zeros((3, nobs))
        if self.kind != "slope":
            weights[0, at] = inverse(moment(step * step, on_step, on_step))
        if self.kind != "level":
            cross = moment(step * ramp, on_step, on_ramp)
            weights[1, at] = slope = cross * weights[0, at]
            weights[2, at] = inverse(
                moment(ramp * ramp, on_ramp, on_ramp) - slope * cross
            )
        return weights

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

    def _filter(self, design: np.ndarray, date: int) -> np.ndarray:
        residuals = detrended(self.series, design)
        if is_exact(residuals, self.series):
            return np.ones(1)
        root = unbiased_root(residuals, self._order, self.kind, [date])
        if self._order < 2:
            return np.array([1, -root])
        residuals = gls_residuals(residuals, design, root)
        return polynomial_with_root(residuals, self._order, root)

    def _hopeless_share(self, level: float) -> float:
        """Bonferroni's bound on the share of the SSR that another date can explain."""
        n_terms = len(TERMS[self.kind])
        spare = max(len(self.series) - len(self.stable) - 2 * n_terms, 1)
        return betainccinv(n_terms / 2, spare / 2, level / len(self.candidates))

    def _whitened(self, date: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The filter given ``date``, the orthonormal design, and the series."""
        design = with_breaks(self.stable, [date], self.kind)
        poly = self._filter(design, date)
        rows = lfilter(poly, 1, np.vstack([design, self.series - self.series[0]]))
        rows = np.ascontiguousarray(rows)
        basis, stable = rows[:-1], rows[: len(self.stable)]
        orthonormalise(basis, len(basis))
        return poly, basis, rows[-1] - stable @ rows[-1] @ stable

    def screened(self) -> np.ndarray:
        """The candidates that are not hopeless under the estimate's own filter."""
        poly, basis, series = self._whitened(self.estimate)
        integrated = abs(poly.sum()) < 1e-9
        if self.wild and integrated:
            return self.candidates  # the bound takes one large difference for a break
        weights = self._gain_weights(poly, basis[: len(self.stable)])
        gains, total = np.zeros(len(series)), series @ series
        best = _largest_gain(series, poly, weights, gains)
        gains = gains[self.candidates]
        level = self.alpha * (_SCREEN_INTEGRATED if integrated else _SCREEN_STATIONARY)
        slack = self._hopeless_share(level) * (total - gains) + _ROUNDING * total
        return self.candidates[best - gains <= slack]

    def keeps(self, date: int) -> bool:
        """Whether the test of this date does not reject."""
        poly, basis, series = self._whitened(date)
        weights = self._gain_weights(poly, basis[: len(self.stable)])
        observed = _largest_gain(series, poly, weights, np.zeros(len(series)))
        signal = basis @ series @ basis
        ssr, lead = np.sum((series - signal) ** 2), observed - signal @ signal
        if lead <= _ROUNDING * observed:
            return True
        if lead > self._hopeless_share(self.alpha) * ssr and not self.wild:
            return False
        shocks = _shocks(self.seed, self.n_sim, len(series), self.wild)
        sizes = series - signal if self.wild else np.ones(len(series))
        bounds = _stopping_bounds(self.alpha, self.n_sim)
        return _survives(
            observed, signal, ssr, basis, poly, weights, shocks, sizes, bounds
        )

    def _kept(self, dates: np.ndarray) -> list[int]:
        return [date for date in dates.tolist() if self.keeps(date)]

    def confidence_set(self, n_jobs: int | None) -> list[int]:
        dates, nobs = self.screened(), len(self.series)
        _checks.within_work_limit(
            float(nobs) * _OPERATIONS_PER_PAIR * max(len(dates), 5 * self.n_sim),
            f"A confidence set among {len(dates):,} plausible dates",
            "Use a shorter sample, a larger trim or a larger alpha",
        )
        chunks = np.array_split(dates, 1 + len(dates) * nobs // 500_000)
        tasks = [(chunk,) for chunk in chunks]
        found = in_parallel(self._kept, tasks, n_jobs=n_jobs, label="Testing each date")
        return [self.estimate, *(date for kept in found for date in kept)]
