"""The results of `GregoryHansen`."""

from typing import Any

import pandas as pd
from statsmodels.regression.linear_model import RegressionResultsWrapper

from sm_breaks import _checks
from sm_breaks.base.results import BreakResults
from sm_breaks.data.dateset import DateSet
from sm_breaks.data.index import label_text
from sm_breaks.gregory_hansen import report
from sm_breaks.gregory_hansen.analysis import RelationAnalysis
from sm_breaks.gregory_hansen.plots import plot_relation
from sm_breaks.report.summary import Report


class GregoryHansenResults(BreakResults[RelationAnalysis]):
    """Tests for no cointegration, which reject for small values.

    Attributes
    ----------
    tests : mapping
        "adf", the headline, and Phillips' "zt" and "za".
    break_dates, breakpoints
        Where the ADF statistic is least. To date a break, use `long_run_dates`.
    """

    _analysis_type = RelationAnalysis

    @property
    def statistic(self) -> float:
        """The least ADF t-ratio."""
        return self._analysis.estimate.minima["adf"].value

    @property
    def pvalue(self) -> float:
        """Its p-value."""
        return self.break_test.pvalue

    @property
    def critical_values(self) -> pd.Series:
        """Its critical values, by level."""
        return self.break_test.critical_values.copy()

    @property
    def lags(self) -> int:
        """The ADF's lagged differences at its dates."""
        return self._analysis.estimate.lags

    @property
    def nobs(self) -> int:
        """The number of observations."""
        return self._analysis.estimate.nobs

    @property
    def test_breakpoints(self) -> dict[str, list[int]]:
        """Where each of the three statistics is least."""
        minima = self._analysis.estimate.minima
        return {name: list(minimum.breakpoints) for name, minimum in minima.items()}

    @property
    def regimes(self) -> pd.DataFrame:
        """Each regime's start, end, nobs and OLS coefficients, at ``break_dates``.

        These have no valid standard errors; `long_run` gives estimates that do.
        """
        return self._analysis.regimes.copy()

    @property
    def long_run_dates(self) -> pd.Index:
        """The dates with the least sum of squares, which `long_run` uses."""
        return self._analysis.best_fit_dates

    def long_run(
        self,
        *,
        leads: int | None = None,
        lags: int | None = None,
        hac_lags: int | None = None,
    ) -> RegressionResultsWrapper:
        """Each regime's cointegrating vector, by dynamic OLS at `long_run_dates`.

        Its standard errors hold only if the series are cointegrated, and take the dates
        as known. A test of equal coefficients at searched dates rejects too often.

        Parameters
        ----------
        leads, lags : int, optional
            Of the regressors' differences. One given alone stands for both; by default
            BIC chooses up to four.
        hac_lags : int, optional
            Use Bartlett's window with this many lags for the long-run variance, as most
            programs do. The default prewhitens, and its intervals cover far better.

        Returns
        -------
        statsmodels.regression.linear_model.RegressionResults
            A coefficient that breaks ends in its regime, as in "const_1" and "x_2". The
            differences follow, named like "D.x.L1", "D.x" and "D.x.F1".

        Examples
        --------
        >>> import statsmodels.api as sm
        >>> from sm_breaks import GregoryHansen
        >>> denmark = sm.datasets.danish_data.load_pandas().data
        >>> res = GregoryHansen(denmark.lrm, denmark[["lry", "ibo"]], model="C").fit()
        >>> res.long_run().params.index[:4].tolist()
        ['const_1', 'lry', 'ibo', 'const_2']
        """
        return self._analysis.long_run(
            _checks.optional_count("leads", leads),
            _checks.optional_count("lags", lags),
            _checks.optional_count("hac_lags", hac_lags),
        )

    def conf_set(self, alpha: float = 0.05) -> tuple[DateSet, ...]:
        """Each known date as its own set. Searched dates have none: a ValueError."""
        return self._analysis.date_sets(_checks.level(alpha))

    def plot(
        self,
        alpha: float = 0.05,
        *,
        ax: Any = None,
        fig: Any = None,
        figsize: tuple[float, float] | None = None,
    ) -> Any:
        """The series and its fitted relation, over the ADF statistic at each date.

        Parameters
        ----------
        alpha : float
            The level of the conclusion and of the critical line.
        ax : Axes, optional
            Draw the main panel alone, on these axes.
        fig : Figure, optional
            An empty figure to draw in.
        figsize : tuple, optional

        Returns
        -------
        Figure
        """
        return plot_relation(self._analysis, _checks.level(alpha), ax, fig, figsize)

    def _conclusion(self, alpha: float) -> str:
        return report.conclusion(self._analysis, alpha)

    def _report(self, alpha: float) -> Report:
        return report.report(self._analysis, alpha)

    def _details(self) -> dict[str, Any]:
        return {
            "lags": self.lags,
            "statistic": self.statistic,
            "pvalue": self.pvalue,
            "test_breakpoints": self.test_breakpoints,
            "long_run_dates": [label_text(label) for label in self.long_run_dates],
            "regimes": self.regimes,
        }
