"""The smallest Dickey-Fuller t-ratio over the dates, for each of the three tests."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sm_breaks.numerics.date_grid import DateGrid, KnownDates
from sm_breaks.numerics.dickey_fuller import BATCH, t_ratios
from sm_breaks.numerics.lags import LagRule
from sm_breaks.unit_root.regressions import Detrended, Score, Series, WithBreakTerms
from sm_breaks.unit_root.terms import Terms, trend_columns, without_trend

MDF_GLS, ZIVOT_ANDREWS, LEE_STRAZICICH = "mdf_gls", "zivot_andrews", "lee_strazicich"

# GLS detrends with rho = 1 - c/T. By number of breaks: Elliott, Rothenberg and Stock
# (1996) for none, then Harvey, Leybourne and Taylor (2013).
GLS_CONSTANTS = (13.5, 17.6, 21.5, 25.5)


@dataclass(frozen=True)
class Search:
    """One test on samples of ``nobs``: the same object runs on data and on draws."""

    test: str
    kind: str
    nobs: int
    dates: DateGrid | KnownDates
    rule: LagRule

    @property
    def operations(self) -> float:
        """Roughly, for one series: a factorisation at each set of dates, and sums."""
        width = self.rule.most + 2 * self.dates.n_breaks + 4
        return float(self.dates.size * width**3 + self.nobs * width**2)

    def ratios(
        self, values: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Batches of dates (sets, breaks), with t-ratios and lags (sets, draws).

        ``values`` has shape (T, draws).
        """
        # No test depends on a linear trend, and sums are more exact without one.
        values = without_trend(values, trend_columns(self.kind, (), self.nobs))
        series = Series(values, self.rule.most)
        for dates in self.dates.batches(max(BATCH // series.draws, 1)):
            ratios, lags = self._at(series, dates)
            yield dates, ratios.reshape(len(dates), -1), lags.reshape(len(dates), -1)

    def minimum(self, values: np.ndarray) -> np.ndarray:
        """The statistic of each column of ``values``."""
        return np.min([ratios.min(axis=0) for _, ratios, _ in self.ratios(values)], 0)

    def _at(self, series: Series, dates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        known = isinstance(self.dates, KnownDates)
        if self.test == ZIVOT_ANDREWS and not (known and self.kind == "slope"):
            # At known dates Perron's impulses let the level break under the null too.
            breaks = Terms.of_breaks(self.kind, dates, self.nobs, impulse=known)
            return t_ratios(WithBreakTerms(series, breaks), self.rule)
        trend = Terms.of_trend(self.kind, dates, self.nobs)
        if self.test == ZIVOT_ANDREWS:  # Perron tests a kinked trend in two steps
            return t_ratios(Detrended(series, trend, 0.0), self.rule)
        if self.test == LEE_STRAZICICH:
            return t_ratios(Score(series, trend), self.rule)
        rho = 1 - GLS_CONSTANTS[self.dates.n_breaks] / self.nobs
        # Lags chosen on GLS residuals cost power (Perron and Qu 2007).
        ols = Detrended(series, trend, 0.0) if self.rule.ic else None
        return t_ratios(Detrended(series, trend, rho), self.rule, choose_on=ols)
