"""The results of the unit-root and stationarity tests."""

from typing import Any, TypeVar

import pandas as pd

from sm_breaks import _checks
from sm_breaks.base.results import BreakResults
from sm_breaks.report.summary import Report
from sm_breaks.unit_root import report
from sm_breaks.unit_root.analysis import SeriesAnalysis, UnitRootAnalysis
from sm_breaks.unit_root.kpss_analysis import KPSSAnalysis
from sm_breaks.unit_root.plots import plot_test

_AnalysisT = TypeVar("_AnalysisT", bound=SeriesAnalysis)


class _SeriesResults(BreakResults[_AnalysisT]):
    @property
    def nobs(self) -> int:
        """The length of the series, before any rows go to lags."""
        return self._analysis.nobs

    @property
    def statistic(self) -> float:
        """The test statistic."""
        return self._analysis.estimate.statistic

    @property
    def pvalue(self) -> float:
        """Its p-value, which allows for the search and the choice of lags."""
        return self.break_test.pvalue

    @property
    def critical_values(self) -> pd.Series:
        """Indexed by level: 0.10, 0.05, 0.025 and 0.01."""
        return self.break_test.critical_values

    @property
    def lags(self) -> int:
        """The number of lags behind the statistic."""
        return self._analysis.estimate.lags

    @property
    def trend(self) -> pd.Series:
        """The least-squares trend with breaks at ``break_dates``."""
        return pd.Series(self._analysis.trend, self.index, name="trend")

    def plot(
        self,
        alpha: float = 0.05,
        *,
        ax: Any = None,
        fig: Any = None,
        figsize: tuple[float, float] | None = None,
    ) -> Any:
        """The series and its trend, above the statistic by date or the residuals.

        Parameters
        ----------
        alpha : float
            The level of the verdict and of the critical value.
        ax : Axes, optional
            Draw only the upper panel, here.
        fig : Figure, optional
        figsize : tuple, optional

        Returns
        -------
        Figure
        """
        return plot_test(self._analysis, _checks.level(alpha), ax, fig, figsize)

    def _conclusion(self, alpha: float) -> str:
        return report.conclusion(self._analysis, alpha)

    def _report(self, alpha: float) -> Report:
        return report.unit_root_report(self._analysis, alpha)

    def _details(self) -> dict[str, Any]:
        return {"statistic": self.statistic, "pvalue": self.pvalue, "lags": self.lags}


class _UnitRootResults(_SeriesResults[UnitRootAnalysis]):
    _analysis_type = UnitRootAnalysis

    @property
    def by_date(self) -> pd.Series:
        """The t-ratio at each date tried; with more breaks, its least over the rest."""
        return pd.Series(self._analysis.by_date, self.index, name="t_ratio").dropna()


class MDFGLSResults(_UnitRootResults):
    """The results of `MDFGLS`. A small ``statistic`` rejects the unit root."""


class ZivotAndrewsResults(_UnitRootResults):
    """The results of `ZivotAndrews`. A small ``statistic`` rejects the unit root.

    ``headline`` is "zivot_andrews", "lumsdaine_papell" or "perron".
    """


class LeeStrazicichResults(_UnitRootResults):
    """The results of `LeeStrazicich`. A small ``statistic`` rejects the unit root."""


class BreakKPSSResults(_SeriesResults[KPSSAnalysis]):
    """The results of `BreakKPSS`. A large ``statistic`` rejects stationarity.

    ``tests["kpss_ar1"]`` refers the same statistic to stationary noise that is as
    persistent as the residuals, up to a root of 0.9.
    """

    _analysis_type = KPSSAnalysis
