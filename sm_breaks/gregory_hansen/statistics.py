"""Gregory and Hansen's three statistics at every set of dates.

All three follow from a residual series' lagged products and its first and last values,
so the residuals are passed over once.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sm_breaks import _checks
from sm_breaks.gregory_hansen.relation import Fits, Relation
from sm_breaks.numerics import dickey_fuller
from sm_breaks.numerics.date_grid import DateGrid, KnownDates
from sm_breaks.numerics.lags import LagRule
from sm_breaks.numerics.long_run import andrews_bandwidth, window

TESTS = ("adf", "zt", "za")
TRIM = 0.15
# As for the package's other Dickey-Fuller tests. The second binds only below T = 40.
_MOST_LAGS, _ROWS_PER_LAG = 8, 5
# The residuals held at once, which then stay in the processor's cache. Found by timing.
_VALUES = 64_000
# Random walks seldom need a wider bandwidth. A batch that does is summed again.
_USUAL_BANDWIDTH = 6
# The share of y's variation, and of a variance, below which the rest is rounding error.
_EXACT = 1e-13


class Batch(NamedTuple):
    """``values`` is (tests, samples, sets); ``lags`` and ``ssr`` (samples, sets)."""

    sets: np.ndarray
    values: np.ndarray
    lags: np.ndarray
    ssr: np.ndarray


@dataclass(frozen=True)
class Search:
    """All that the statistics' distributions depend on."""

    relation: Relation
    dates: DateGrid | KnownDates
    rule: LagRule

    @property
    def operations(self) -> float:
        """Roughly the multiplications that one sample takes."""
        return self.dates.size * self.relation.nobs * (self.rule.most + 20.0)

    def batches(self, series: np.ndarray) -> Iterator[Batch]:
        """For ``series`` (samples, T, regressors and y), some of the sets at a time."""
        fits = Fits(self.relation.columns(series), self.relation.n_breaking)
        size, nobs = series.shape[:2]
        usual = min(max(self.rule.most, _USUAL_BANDWIDTH), nobs - 2)
        for sets in self.dates.batches(max(dickey_fuller.BATCH // size, 1)):
            weights, ssr = fits.solve(sets)
            sums = _Sums.of(fits, sets, weights, usual)
            widest = int(sums.bandwidth().max())
            if widest > usual:
                sums = _Sums.of(fits, sets, weights, widest)
            adf, lags = dickey_fuller.t_ratios(sums.for_adf(self.rule.most), self.rule)
            values = np.array([adf, *sums.phillips()]).reshape(len(TESTS), size, -1)
            yield Batch(sets, values, lags.reshape(size, -1), ssr)


def trimmed_dates(n_breaks: int, nobs: int, trim: float = TRIM) -> DateGrid:
    """With h = floor(trim T): the dates h..T - h, at least h apart."""
    least = _checks.shortest_regime(trim, nobs)
    return DateGrid(n_breaks, least, nobs - least, least)


def usual_max_lags(nobs: int) -> int:
    return min(_MOST_LAGS, nobs // _ROWS_PER_LAG)


def usual_search(relation: Relation, n_breaks: int) -> Search:
    """The defaults, which the tables are built for."""
    rule = LagRule(usual_max_lags(relation.nobs), "t")
    return Search(relation, trimmed_dates(n_breaks, relation.nobs), rule)


@dataclass(frozen=True)
class _Sums:
    """Of the residuals e_1..e_T, with a column for each sample and set.

    ``lagged[h]`` is the sum of e_t e_{t-h} for h = 0..H + 1. ``head`` is 0, e_1, ...,
    e_{H+1}, and ``tail`` is 0, e_T, ..., e_{T-H-1}.
    """

    lagged: np.ndarray
    head: np.ndarray
    tail: np.ndarray
    nobs: int

    @classmethod
    def of(
        cls, fits: Fits, sets: np.ndarray, weights: np.ndarray, most: int
    ) -> "_Sums":
        size, nobs = len(fits.columns), fits.nobs
        lagged, head = np.zeros((2, most + 2, size, len(sets)))
        tail = np.zeros((most + 3, size, len(sets)))
        step = max(_VALUES // (size * nobs), 1)
        for first in range(0, len(sets), step):
            part = slice(first, first + step)
            residuals = fits.residuals(sets[part], weights[..., part])
            lagged[..., part] = [
                np.einsum("snt,snt->sn", residuals[..., h:], residuals[..., : nobs - h])
                for h in range(most + 2)
            ]
            by_time = residuals.transpose(2, 0, 1)
            head[1:, :, part] = by_time[: most + 1]
            tail[1:, :, part] = by_time[::-1][: most + 2]
        lagged[0] += _EXACT**2
        flat = [x.reshape(len(x), -1) for x in (lagged, head, tail)]
        return cls(flat[0], flat[1], flat[2], nobs)

    def _filtered(self, root: np.ndarray | float, most: int) -> np.ndarray:
        """The lagged products, to ``most``, of e_t - root e_{t-1} over t = 1..T."""
        lags, last = np.arange(most + 1), self.tail[1]
        # Products that involve e_{t-1} stop one row short of the end.
        shorter = self.lagged[abs(lags - 1)] - last * self.tail[: most + 1]
        both = self.lagged[: most + 1] - last * self.tail[1 : most + 2]
        cross = self.lagged[1 : most + 2] + shorter
        return self.lagged[: most + 1] + root * (root * both - cross)

    def for_adf(self, most: int) -> dickey_fuller.Residuals:
        ends = self.head[: most + 2], self.tail[1 : most + 3]
        products = self._filtered(1.0, most)
        return dickey_fuller.Residuals(products, *ends, self.lagged[0], self.nobs)

    @property
    def _earlier_squares(self) -> np.ndarray:
        return np.maximum(self.lagged[0] - self.tail[1] ** 2, _EXACT * self.lagged[0])

    @property
    def _root(self) -> np.ndarray:
        return self.lagged[1] / self._earlier_squares

    def _innovations(self, most: int) -> np.ndarray:
        """The lagged products of v_t, the residual of e_t on e_{t-1}, over t = 2..T."""
        root, head = self._root, self.head[: most + 2]
        products = self._filtered(root, most) - head[1] * (head[1:] - root * head[:-1])
        products[0] = np.maximum(products[0], _EXACT * self.lagged[0])
        return products

    def bandwidth(self) -> np.ndarray:
        """Andrews' (1991), for an AR(1) fitted to v."""
        squares, products = self._innovations(1)
        last = self.tail[1] - self._root * self.tail[2]
        root = products / np.maximum(squares - last**2, _EXACT * squares)
        bandwidth = andrews_bandwidth(np.clip(root, -1, 1 - 1e-6), self.nobs - 1)
        return np.minimum(bandwidth, self.nobs - 2)

    def phillips(self) -> tuple[np.ndarray, np.ndarray]:
        """Phillips' (1987) Zt and Za, as the programs of this test compute them.

        With n = T - 1, g_j the autocovariances of v and Q the sum of e_{t-1}^2, let l
        be the sum of w_j g_j over the lags from 1 to the bandwidth, with
        quadratic-spectral weights. Then r = (sum e_t e_{t-1} - n l) / Q, Za = T (r - 1)
        and Zt = (r - 1) sqrt(Q / (g_0 + 2 l)).
        """
        bandwidth = np.maximum(self.bandwidth(), 0.5)
        products = self._innovations(int(bandwidth.max()))
        weighted = np.zeros(len(bandwidth))
        for lag in range(1, len(products)):
            wide = np.flatnonzero(bandwidth >= lag)
            z = 1.2 * np.pi * lag / bandwidth[wide]
            weighted[wide] += window(z, np.cos(z), np.sin(z)) * products[lag, wide]
        squares = self._earlier_squares
        reversion = (self.lagged[1] - weighted) / squares - 1
        # The window is cut off at the bandwidth, so the sum need not be positive.
        variance = np.maximum(products[0] + 2 * weighted, _EXACT * products[0])
        ratio = reversion * np.sqrt(squares * (self.nobs - 1) / variance)
        return ratio, self.nobs * reversion
