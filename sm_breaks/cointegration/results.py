"""The results of `BreakUnitRoot` and `BreakCointegration`."""

from abc import abstractmethod
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd

from sm_breaks import _checks
from sm_breaks.base.results import BreakResults
from sm_breaks.cointegration import report, vecm
from sm_breaks.cointegration.analysis import RankAnalysis
from sm_breaks.cointegration.one_series import UnitRootAnalysis
from sm_breaks.cointegration.plots import plot_rank_test
from sm_breaks.cointegration.system import SystemAnalysis, name_of
from sm_breaks.data.dateset import DateSet
from sm_breaks.report.paper import Column
from sm_breaks.report.summary import Report

if TYPE_CHECKING:
    from statsmodels.tsa.vector_ar.vecm import VECMResults

_AnalysisT = TypeVar("_AnalysisT", bound=RankAnalysis)


class RankResults(BreakResults[_AnalysisT]):
    """The lags, the headline test and the regimes of either model."""

    @property
    def lags(self) -> int:
        """The number of lagged differences, given or chosen."""
        return self._analysis.lags

    @property
    def nobs(self) -> int:
        """The rows of the regression: the observations less ``lags + 1``."""
        estimate = self._analysis.estimate
        return estimate.nobs + estimate.lags - self.lags

    @property
    def statistic(self) -> float:
        """The statistic of the headline test."""
        return self.break_test.statistic

    @property
    def pvalue(self) -> float:
        """The p-value of the headline test."""
        return self.break_test.pvalue

    @property
    def critical_values(self) -> pd.Series:
        """The critical values of the headline test, by level."""
        return self.break_test.critical_values.copy()

    @property
    def regimes(self) -> pd.DataFrame:
        """Each regime's start, end, nobs and drift, with its standard error.

        The drift is the mean difference inside the regime. Its standard error allows
        for autocorrelation, and takes the dates as known and the unit root as true.
        With several series, the columns start with the series' names.
        """
        return self._analysis.regimes.copy()

    def conf_set(self, alpha: float = 0.05) -> tuple[DateSet, ...]:
        """A confidence set for each break date. A known date is its own set.

        Hybrid dates get the sets of `BrokenTrend`. The dates of a supremum are those
        least favourable to the null, and estimate nothing. Asking for their sets, or
        for that of an SC-VECM date, raises a ValueError.
        """
        return self._analysis.date_sets(_checks.level(alpha))

    def _paper_column(self, alpha: float) -> Column:
        # ``nobs`` leaves out the lags, and the sample's span does not.
        return super()._paper_column(alpha).counted_as(self._full_report(alpha).facts)

    def plot(
        self,
        alpha: float = 0.05,
        *,
        ax: Any = None,
        fig: Any = None,
        figsize: tuple[float, float] | None = None,
    ) -> Any:
        """Plot each series with its broken trend, over the statistic at each date.

        Parameters
        ----------
        alpha : float
            The level of the conclusion and of the critical line.
        ax : Axes, optional
            Draw the series alone, on these axes.
        fig : Figure, optional
            An empty figure to draw on.
        figsize : tuple, optional
            The size of a new figure, in inches.

        Returns
        -------
        Figure
        """
        alpha = _checks.level(alpha)
        title = self._verdict(alpha)
        return plot_rank_test(self._analysis, title, alpha, ax, fig, figsize)

    @abstractmethod
    def _verdict(self, alpha: float) -> str:
        """The plot's title: the finding in a few words."""

    def _details(self) -> dict[str, Any]:
        return {
            "lags": self.lags,
            "statistic": self.statistic,
            "pvalue": self.pvalue,
            "regimes": self.regimes,
        }


class BreakUnitRootResults(RankResults[UnitRootAnalysis]):
    """A unit-root test with trend breaks.

    Attributes
    ----------
    statistic, pvalue, critical_values
        Those of the headline test. Kunitomo and Sato's tests reject a unit root for
        large values, and MDF-GLS for small ones.
    tests : mapping
        "known_dates"; or "supremum" and, for one or two breaks in a line or level,
        "at_hybrid_dates"; and "mdf_gls" where it applies. See ``headline``.
    break_dates, breakpoints
        The dates of the paper's preferred test. Hybrid dates are found again without
        any spikes and seasons that were detected.
    lags, nobs : int
        The lagged differences, and the rows that they leave to the regression.
    """

    _analysis_type = UnitRootAnalysis

    @property
    def rho(self) -> float:
        """The sum of the autoregressive coefficients around the broken trend.

        It is biased downwards, and the more so when the dates were searched for.
        """
        return self._analysis.estimate.rho

    def _verdict(self, alpha: float) -> str:
        return report.unit_root_verdict(self._analysis, alpha)

    def _conclusion(self, alpha: float) -> str:
        return report.unit_root_conclusion(self._analysis, alpha)

    def _report(self, alpha: float) -> Report:
        return report.unit_root_report(self._analysis, alpha)

    def _details(self) -> dict[str, Any]:
        dates = self._analysis.test_breakpoints
        return super()._details() | {"rho": self.rho, "test_breakpoints": dates}


class BreakCointegrationResults(RankResults[SystemAnalysis]):
    """Tests of the cointegrating rank with trend breaks.

    Attributes
    ----------
    tests : mapping
        "trace(r=0)", the headline, then "trace(r=1)", ... and "max_eig(r=0)", ...
    break_dates, breakpoints
        The known dates. After SC-VECM, the date under the selected rank, if a break was
        kept: its test's date, or one of the dummied rows after that. After a supremum,
        the dates of the trace test of the last rank that was rejected, or of rank 0.
    lags, nobs : int
        The lagged differences, and the rows that they leave to the regression.
    """

    _analysis_type = SystemAnalysis

    def _by_rank(self, statistic: str) -> pd.DataFrame:
        ranks, search = self._analysis.null_ranks, self._analysis.estimate.search
        names = [name_of(statistic, rank) for rank in ranks]
        frame = self.tests.to_frame().loc[names].drop(columns="source")
        frame["breakpoints"] = [tuple(search.dates(statistic, rank)) for rank in ranks]
        frame["lags"] = [self._analysis.lags_at(rank) for rank in ranks]
        return frame.set_axis(pd.RangeIndex(len(names), name="r"))

    @property
    def trace(self) -> pd.DataFrame:
        """The tests of "the rank is at most r" against a higher one, a row each.

        The columns are the statistic, its p-value, critical values, breakpoints and
        lags.
        """
        return self._by_rank("trace")

    @property
    def max_eig(self) -> pd.DataFrame:
        """The tests of rank r against r + 1, laid out as `trace` is."""
        return self._by_rank("max")

    @property
    def rank(self) -> int:
        """The first rank that the trace test does not reject at the fit's ``alpha``."""
        _ = self.cautions  # nobody reads the verdict unwarned
        return self._analysis.rank

    def vecm(self, rank: int | None = None) -> "VECMResults":
        """Fit statsmodels' VECM with the same lags, seasons, breaks and regressors.

        Its ``exog`` holds the steps, the impulses and then the model's own ``exog``.
        ``exog_coint`` holds the ramps, or the steps if only the level shifts. Its
        standard errors take the dates as known. Spikes that the tests bridged are
        bridged here too.

        Parameters
        ----------
        rank : int, optional
            The cointegrating rank; by default the selected one.

        Returns
        -------
        statsmodels.tsa.vector_ar.vecm.VECMResults

        Examples
        --------
        >>> import statsmodels.api as sm
        >>> from sm_breaks import BreakCointegration
        >>> rates = sm.datasets.danish_data.load_pandas().data[["ibo", "ide"]]
        >>> res = BreakCointegration(rates, break_dates="1982Q4").fit()
        >>> res.vecm(rank=1).predict(steps=4, **res.future_terms(4)).shape
        (4, 2)
        """
        rank = self.rank if rank is None else _checks.count("rank", rank)
        analysis = self._analysis
        return vecm.fit_vecm(analysis.tested._sample, analysis.fitted_design, rank)

    def future_terms(self, steps: int, exog: Any = None) -> dict[str, np.ndarray]:
        """The break terms after the sample, as keywords for the VECM's ``predict``.

        Parameters
        ----------
        steps : int
            The number of periods to forecast.
        exog : array_like, optional
            The model's regressors in those periods, if it has any.

        Returns
        -------
        dict
            ``exog_fc`` and ``exog_coint_fc``; without any that has no columns.
        """
        steps = _checks.count("steps", steps, 1)
        future = self.specification._new_rows(exog, steps)
        terms = vecm.regressors(self._analysis.fitted_design, future)
        return {f"{name}_fc": rows[-steps:] for name, rows in terms.items()}

    def _verdict(self, alpha: float) -> str:
        return report.system_verdict(self._analysis, alpha)

    def _conclusion(self, alpha: float) -> str:
        return report.system_conclusion(self._analysis, alpha)

    def _report(self, alpha: float) -> Report:
        return report.system_report(self._analysis, alpha)

    def _paper_column(self, alpha: float) -> Column:
        column = super()._paper_column(alpha)
        own = report.system_paper_notes(self._analysis)
        return replace(column, notes=[*own, *column.notes])

    def _details(self) -> dict[str, Any]:
        return super()._details() | {
            "rank": self.rank,
            "trace": self.trace.reset_index(),
            "max_eig": self.max_eig.reset_index(),
        }
