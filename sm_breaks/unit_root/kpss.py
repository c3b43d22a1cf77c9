"""The KPSS statistic around a broken trend, and its simulation.

With e the least-squares residuals, the statistic is sum (e_1 + ... + e_t)^2 / (T^2 w),
where w is their long-run variance with Bartlett weights on L lags. Unknown dates
minimise the sum of squared residuals (Kurozumi 2002; Carrion-i-Silvestre and Sanso
2007).
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from sm_breaks.numerics.date_grid import DateGrid, KnownDates
from sm_breaks.numerics.dickey_fuller import lagged_products
from sm_breaks.numerics.lags import LagRule
from sm_breaks.unit_root.least_squares import TrendFit, best_dates, residuals_at
from sm_breaks.unit_root.terms import trend_columns

# Kurozumi's cap on the root in Andrews' bandwidth. Without one the bandwidth of a
# random walk grows like T, and the test has no power.
ROOT_CAP = 0.8
# Enough for the mean gain of a search to within about 3%.
_GAIN_DRAWS = 200


def first_root(residuals: np.ndarray) -> np.ndarray:
    """The AR(1) coefficient of each column."""
    earlier = np.einsum("tn,tn->n", residuals[:-1], residuals[:-1])
    return np.einsum("tn,tn->n", residuals[1:], residuals[:-1]) / earlier


def bandwidths(residuals: np.ndarray, rule: LagRule) -> np.ndarray:
    """L = floor(1.1447 [4 a^2 T / (1 - a^2)^2]^(1/3)), for a capped AR(1) root a."""
    if rule.ic is None:
        return np.full(residuals.shape[1], rule.most)
    squared = np.minimum(first_root(residuals) ** 2, ROOT_CAP**2)
    andrews = 1.1447 * np.cbrt(4 * squared * len(residuals) / (1 - squared) ** 2)
    return np.minimum(andrews.astype(int), rule.most)


def bartlett_variance(residuals: np.ndarray, lags: np.ndarray) -> np.ndarray:
    """g_0 + 2 sum (1 - j/(L + 1)) g_j, with each column's own L."""
    products = lagged_products(residuals, int(lags.max()))
    weights = np.maximum(1 - np.arange(len(products))[:, None] / (lags + 1), 0)
    return (2 * (weights * products).sum(axis=0) - products[0]) / len(residuals)


def kpss(residuals: np.ndarray, rule: LagRule) -> tuple[np.ndarray, np.ndarray]:
    """The statistic and the lags for each column of ``residuals`` (T, draws)."""
    lags = bandwidths(residuals, rule)
    partial_sums = residuals.cumsum(axis=0)
    squares = np.einsum("tn,tn->n", partial_sums, partial_sums) / len(residuals) ** 2
    return squares / bartlett_variance(residuals, lags), lags


@lru_cache(maxsize=64)
def _chance_gain(kind: str, nobs: int, dates: DateGrid) -> float:
    """How far a search lowers the SSR of standard normal noise, on average."""
    noise = np.random.default_rng(0).standard_normal((nobs, _GAIN_DRAWS))
    return float(best_dates(noise, kind, dates)[1].mean())


@dataclass(frozen=True)
class StationaryNoise:
    """Draws of the statistic for AR(1) noise of unit long-run variance.

    The noise lies around breaks at ``breakpoints``, whose terms have the coefficients
    ``sizes``. Each draw is dated afresh over ``dates``.
    """

    kind: str
    nobs: int
    dates: DateGrid | KnownDates
    rule: LagRule
    root: float = 0.0
    breakpoints: tuple[int, ...] = ()
    sizes: tuple[float, ...] = ()
    label = "Simulating stationary series"

    @property
    def block(self) -> int:
        return int(np.clip(200_000 // self.nobs, 5, 1000))

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        values = self._noise(rng, size)
        if self.sizes:
            columns = trend_columns(self.kind, self.breakpoints, self.nobs)
            values += (columns[:, -len(self.sizes) :] @ self.sizes)[:, None]
        return self.statistics(values)

    def statistics(self, values: np.ndarray) -> np.ndarray:
        """Of each column of ``values``, at its own best dates."""
        dates, _ = best_dates(values, self.kind, self.dates)
        return kpss(residuals_at(values, self.kind, dates), self.rule)[0]

    def _noise(self, rng: np.random.Generator, size: int) -> np.ndarray:
        noise = (1 - self.root) * rng.standard_normal((self.nobs, size))
        if self.root:
            noise[0] /= np.sqrt(1 - self.root**2)
            for t in range(1, self.nobs):
                noise[t] += self.root * noise[t - 1]
        return noise

    def around(
        self, fit: TrendFit, breakpoints: tuple[int, ...], variance: float
    ) -> "StationaryNoise":
        """The same noise around estimated breaks, less what a search finds by chance.

        A search for a break that is not there takes up some of the noise and lowers
        the statistic; a search for a large break does not. So the draws need breaks of
        the true size, which the estimates overstate. Let W be a break's Wald statistic
        for the long-run ``variance``, and W0 its mean when there is no break: its
        coefficients are scaled by sqrt(1 - W0/W), or set to zero.
        """
        if isinstance(self.dates, KnownDates) or not breakpoints:
            return self
        chance = _chance_gain(self.kind, self.nobs, self.dates) / len(breakpoints)
        n_stable = 1 if self.kind == "mean" else 2
        sizes: list[float] = []
        for terms in np.split(np.arange(n_stable, len(fit.inverse)), len(breakpoints)):
            estimates = fit.coefficients[terms] / np.sqrt(variance)
            wald = estimates @ np.linalg.solve(fit.inverse[terms][:, terms], estimates)
            sizes.extend(estimates * np.sqrt(1 - chance / max(wald, chance)))
        if not any(sizes):
            return self
        # Rounded, so that the same series in other units gets the same draws.
        rounded = tuple(float(f"{size:.3g}") for size in sizes)
        return replace(self, breakpoints=breakpoints, sizes=rounded)
