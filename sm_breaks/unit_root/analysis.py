"""What the four tests' analyses share, and that of the three unit-root tests."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sm_breaks import _checks
from sm_breaks._caution import Caution
from sm_breaks.base.analysis import USUAL_ALPHA, BreakAnalysis, kept
from sm_breaks.data.dateset import DateSet
from sm_breaks.data.seasons import candidate_periods
from sm_breaks.noise.screening import cleaned, screen
from sm_breaks.noise.volatility import changing_variance
from sm_breaks.numerics.date_grid import DateGrid, KnownDates
from sm_breaks.numerics.exact import is_exact, latest_exact
from sm_breaks.numerics.lags import LagRule
from sm_breaks.simulation.distribution import NullDistribution
from sm_breaks.simulation.hypothesis import HypothesisTest, hypothesis_test
from sm_breaks.simulation.settings import Simulation
from sm_breaks.unit_root import cautions
from sm_breaks.unit_root.kpss import first_root
from sm_breaks.unit_root.least_squares import TrendFit, best_dates
from sm_breaks.unit_root.null import from_table, null_distribution
from sm_breaks.unit_root.rules import trimmed_dates, usual_rule
from sm_breaks.unit_root.search import MDF_GLS, ZIVOT_ANDREWS, Search
from sm_breaks.unit_root.specification import UnitRootModel

CHANGES = {
    "mean": "mean",
    "level": "level",
    "slope": "slope",
    "both": "level and slope",
}

# Second differences below this share of the largest may be rounding error.
_STRAIGHT = 1e-5


@dataclass(frozen=True)
class Options:
    simulation: Simulation


@dataclass(frozen=True)
class Estimate:
    """``is_exact`` marks a series that is its broken trend; its statistic is zero."""

    breakpoints: list[int]
    statistic: float
    lags: int
    is_exact: bool = False


class SeriesAnalysis(BreakAnalysis[UnitRootModel, Options, Estimate]):
    """One series around a broken trend, whichever hypothesis is the null."""

    options_type, estimate_type = Options, Estimate

    @abstractmethod
    def estimate_with_noise(self) -> Estimate:
        """The estimate of a series that is not exactly a broken trend."""

    @abstractmethod
    def pvalue_of(self, values: np.ndarray) -> float:
        """The headline p-value of an adjusted copy of the series."""

    @abstractmethod
    def verdict_cautions(self, rejects: bool) -> list[Caution]:
        """The doubts that are this test's own."""

    @kept
    def nobs(self) -> int:
        return self.sample.nobs

    @cached_property
    def dates(self) -> DateGrid | KnownDates:
        return self.model._dates

    @cached_property
    def rule(self) -> LagRule:
        return self.model._rule

    @cached_property
    def values(self) -> np.ndarray:
        """The series with no units, which no statistic depends on."""
        return (self.sample.endog - self.sample.endog[0]) / np.ptp(self.sample.endog)

    @cached_property
    def fit(self) -> TrendFit:
        """Least squares on `values`, at the estimated dates."""
        return self.fit_at(self.breakpoints)

    @cached_property
    def residuals(self) -> np.ndarray:
        return self.fit.residuals * np.ptp(self.sample.endog)

    @property
    def residual_root(self) -> float:
        """The AR(1) coefficient of the residuals."""
        return first_root(self.fit.residuals[:, None]).item()

    @property
    def trend(self) -> np.ndarray:
        return self.sample.endog - self.residuals

    @property
    def stationarity(self) -> str:
        """The hypothesis, in words."""
        model = self.model
        path = "mean" if model.kind == "mean" else "trend"
        if not model.n_breaks:
            return f"stationary around a {path} with no break"
        breaks = "a break" if model.n_breaks == 1 else f"{model.n_breaks} breaks"
        where = "" if model.kind == "mean" else f" in {CHANGES[model.kind]}"
        return f"stationary around a {path} with {breaks}{where}"

    def fit_at(self, breakpoints: Sequence[int]) -> TrendFit:
        return TrendFit.of(self.values, self.model.kind, tuple(breakpoints))

    def least_squares_dates(self) -> list[int]:
        found, _ = best_dates(self.values[:, None], self.model.kind, self.dates)
        return found[0].tolist()

    def find_estimate(self) -> Estimate:
        self.check_work()
        exact = self._exact_dates()
        if exact is None:
            return self.estimate_with_noise()
        return Estimate(exact, 0.0, 0, is_exact=True)

    @abstractmethod
    def check_work(self) -> None:
        """Refuse a search that would run for a very long time."""

    def _exact_dates(self) -> list[int] | None:
        # A break bends the series on two rows at most, so most series need no search.
        bends = np.abs(np.diff(self.values, 2))
        if np.sum(bends > _STRAIGHT * bends.max()) > 2 * self.dates.n_breaks:
            return None

        def fits(breakpoints: list[int]) -> bool:
            residuals = self.fit_at(breakpoints).residuals * np.ptp(self.sample.endog)
            return is_exact(residuals, self.sample.endog)

        found = self.least_squares_dates()
        if not fits(found):
            return None
        if isinstance(self.dates, KnownDates):
            return found
        return latest_exact(found, self.dates.candidates, self.dates.gap, fits)

    def find_date_sets(self, alpha: float, method: str) -> Sequence[DateSet]:
        return ()  # the dates serve the test; BrokenTrend estimates them

    def estimate_cautions(self) -> list[Caution]:
        if self.estimate.is_exact:
            return [cautions.EXACT_FIT]
        return [
            *cautions.on_edge(self.sample, self.breakpoints, self.dates),
            *cautions.short_sample(self.sample),
            *cautions.pegged(self.sample),
        ]

    def test_cautions(self) -> list[Caution]:
        if self.estimate.is_exact:
            return []
        rejects = self.headline_test.pvalue <= USUAL_ALPHA
        return [*self._screening_cautions(rejects), *self.verdict_cautions(rejects)]

    def _screening_cautions(self, rejects: bool) -> list[Caution]:
        # A spike looks like a quick return to the trend, so it can only favour
        # stationarity. Seasons can mislead either way.
        is_stationary = rejects != (self.headline == "kpss")
        spikes = is_stationary and cautions.has_large_step(self.residuals)
        if not spikes and not candidate_periods(self.sample.index):
            return []
        found = screen(self.sample, outliers="auto" if spikes else [])
        if not found.periods and not found.outliers:
            return []
        adjusted = cleaned(self.sample, found)
        if is_exact(self._residuals_of(adjusted), self.sample.endog):
            return cautions.screened(self.sample, found, None, rejects)
        pvalue = self.pvalue_of((adjusted - adjusted[0]) / np.ptp(adjusted))
        return cautions.screened(self.sample, found, pvalue, rejects)

    def _residuals_of(self, series: np.ndarray) -> np.ndarray:
        return TrendFit.of(series, self.model.kind, tuple(self.breakpoints)).residuals


class UnitRootAnalysis(SeriesAnalysis):
    """MDF-GLS, Zivot-Andrews or Lee-Strazicich."""

    @cached_property
    def search(self) -> Search:
        model = self.model
        return Search(model._test, model.kind, self.nobs, self.dates, self.rule)

    def check_work(self) -> None:
        _checks.within_work_limit(
            self.search.operations,
            f"Searching {self.dates.size:,} sets of dates",
            "Use fewer breaks or lags, or a larger trim",
        )

    @cached_property
    def _searched(self) -> tuple[Estimate, np.ndarray]:
        best, lowest = Estimate([], np.inf, 0), np.full(self.nobs, np.inf)
        for dates, ratios, lags in self.search.ratios(self.values[:, None]):
            row = ratios.argmin()
            if ratios[row, 0] < best.statistic:
                best = Estimate(dates[row].tolist(), ratios.item(row), lags.item(row))
            for column in dates.T:
                np.minimum.at(lowest, column - 1, ratios[:, 0])
        return best, np.where(np.isfinite(lowest), lowest, np.nan)

    def estimate_with_noise(self) -> Estimate:
        return self._searched[0]

    @property
    def by_date(self) -> np.ndarray:
        """For each row, the lowest t-ratio with a break after it; NaN if untried."""
        return self._searched[1]

    def find_test_names(self) -> list[str]:
        model = self.model
        if model._test == ZIVOT_ANDREWS and model.breakpoints:
            return ["perron"]
        if model._test == ZIVOT_ANDREWS and model.n_breaks > 1:
            return ["lumsdaine_papell"]
        return [model._test]

    @cached_property
    def _null(self) -> NullDistribution:
        return null_distribution(self.search, self.options.simulation)

    def critical_value(self, alpha: float) -> float:
        return float(self._null.ppf(alpha))

    def pvalue_of(self, values: np.ndarray) -> float:
        return float(self._null.cdf(self.search.minimum(values[:, None])[0]))

    def find_test(self, name: str) -> HypothesisTest:
        may_break = self.model.n_breaks and name in (MDF_GLS, "perron")
        return hypothesis_test(
            self.estimate.statistic,
            self._null,
            null="a unit root" + (", with or without breaks" if may_break else ""),
            alternative=self.stationarity,
            lower_tail=True,
        )

    def verdict_cautions(self, rejects: bool) -> list[Caution]:
        found = cautions.lag_limits(
            self.sample, self.breakpoints, self.estimate.lags, self.search
        )
        if not rejects:
            found += cautions.quick_reversion(self.residual_root, self.estimate.lags)
        if self.search.test == MDF_GLS and not rejects:
            found += cautions.far_start(self.residuals)
        if self.search.test != MDF_GLS and rejects:
            found += cautions.unconfirmed(self._second_opinion(), self.headline)
        if rejects:
            found += changing_variance(self.values, self.headline_test)
        return found

    def _second_opinion(self) -> float | None:
        """The p-value of the default MDF-GLS for as many breaks, if a table has it.

        Where it rejects at this test's own dates, that bound saves the search.
        """
        if not isinstance(self.dates, DateGrid):
            return None
        search = replace(
            self.search,
            test=MDF_GLS,
            kind="slope" if self.search.kind == "slope" else "both",
            dates=trimmed_dates(self.dates.n_breaks, self.nobs),
            rule=usual_rule(MDF_GLS, self.nobs),
        )
        distribution = from_table(search, Simulation())
        if distribution is None:
            return None
        for dates in (KnownDates(tuple(self.breakpoints)), search.dates):
            statistic = replace(search, dates=dates).minimum(self.values[:, None])[0]
            if (pvalue := float(distribution.cdf(statistic))) <= USUAL_ALPHA:
                break
        return pvalue
