"""The results of `EndOfSampleShift`."""

from typing import Any

import numpy as np
import pandas as pd

from sm_breaks import _checks
from sm_breaks.base.model import refuse_unknown
from sm_breaks.base.regression import BreakRegressionResults
from sm_breaks.data.dateset import DateSet
from sm_breaks.end_of_sample.analysis import SUBSAMPLING, ShiftAnalysis
from sm_breaks.end_of_sample.plots import plot_shift
from sm_breaks.end_of_sample.report import conclusion, shift_report
from sm_breaks.report.summary import Report
from sm_breaks.simulation.hypothesis import HypothesisTest
from sm_breaks.simulation.settings import Simulation

_METHODS = (SUBSAMPLING, "asymptotic", "bootstrap")


class EndOfSampleShiftResults(BreakRegressionResults[ShiftAnalysis]):
    """A dated shift at the end of a sample, as a statsmodels regression.

    Attributes
    ----------
    params : Series
        ``const``, the old mean, and ``level_1``, the shift.
    bse : Series
        The shift's standard error comes from the stable period's runs as long as
        the new regime, so it holds even for one observation. Like ``t_test``, it
        takes the date as known; `conf_int` and `pvalues` do not.
    tests : mapping
        "andrews", the test of no shift in the window. Where a shift is so large that it
        hides from that test, our "unweighted" comes first and is the headline.
    break_dates, breakpoints
        The least-squares date. There always is one, whatever the test says.
    """

    _analysis_type = ShiftAnalysis

    @property
    def stability_tests(self) -> dict[str, HypothesisTest]:
        """Tests for breaks inside the stable period, which should find none.

        "udmax" and "wdmax" are those of `BaiPerron` for up to three shifts, robust to
        autocorrelation; "andrews" looks at the period's last tenth. A long period
        is first averaged in blocks. With under 50 rows, or no variation,
        there are no tests.
        """
        return dict(self._analysis.stability_tests)

    @property
    def date_pvalues(self) -> pd.Series:
        """For each candidate, the p-value of "the old regime ends on this date".

        It is the share of the stable period's runs that fit no better than the
        window does, so zero means less than one in their number.
        """
        return self._analysis.date_pvalues.copy()

    def conf_set(
        self,
        alpha: float = 0.05,
        method: str = "subsampling",
        *,
        block: int | None = None,
        n_sim: int | None = None,
        rng: Any = None,
        n_jobs: int | None = None,
        **kwargs: Any,
    ) -> tuple[DateSet, ...]:
        """A confidence set for the date, among the window's candidates.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.
        method : {"subsampling", "asymptotic", "bootstrap"}
            Kurozumi's (2017) set keeps the dates whose `date_pvalues` exceed
            ``alpha``. It is empty if no single shift in the window fits the data.
            The other two are for comparison: Bai's (1994) interval is too wide
            here, and the circular block bootstrap's covers far too rarely.
        block : int, optional
            The bootstrap's block length; by default the cube root of the sample size.
        n_sim : int, optional
            The number of bootstrap samples; 1,999 by default.
        rng : int or Generator, optional
            By default a fixed seed.
        n_jobs : int, optional
            The number of joblib workers. It does not change the result.

        Returns
        -------
        tuple of one DateSet
        """
        refuse_unknown(EndOfSampleShiftResults.conf_set, kwargs)
        alpha, method = _checks.level(alpha), _checks.choice("method", method, _METHODS)
        block = _checks.optional_count("block", block, 1)
        analysis, simulation = self._analysis, Simulation.read(n_sim, rng, n_jobs)
        if method == "bootstrap":
            return (analysis.bootstrap_set(alpha, block, simulation),)
        if method == "asymptotic":
            return analysis.date_sets(alpha, method)
        if analysis.has_data:
            for caution in analysis.level_cautions(alpha):
                _checks.warn(caution.text)
        return analysis.date_sets(alpha)

    def conf_int(self, alpha: float = 0.05) -> np.ndarray:
        """Confidence intervals for the old mean and the shift.

        The shift's interval assumes neither normal noise nor a known date. It spans
        the intervals at the estimated date and at every date of `conf_set`, each
        from the stable period's runs of that length.
        """
        return self._analysis.conf_int(_checks.level(alpha))

    @property
    def pvalues(self) -> np.ndarray:
        """The least ``alpha`` at which each interval of `conf_int` leaves out zero.

        The shift's is never below about one over the length of the stable period; at
        that value it is a bound.
        """
        return self._analysis.pvalues

    @property
    def f_pvalue(self) -> float:
        """The shift's entry of `pvalues`, since the shift is all that F tests."""
        return float(self.pvalues[1])

    @property
    def regimes(self) -> pd.DataFrame:
        """The two regimes: start, end, nobs, and the mean with its standard error."""
        return self._analysis.regimes.copy()

    def plot(
        self,
        alpha: float = 0.05,
        *,
        history: int | None = None,
        ax: Any = None,
        fig: Any = None,
        figsize: tuple[float, float] | None = None,
    ) -> Any:
        """Plot the end of the series with its two means, over each date's p-value.

        Parameters
        ----------
        alpha : float
            The shaded set covers 1 - alpha.
        history : int, optional
            How many stable rows to show; by default five windows, and at least 30.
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
        history = _checks.optional_count("history", history, 1)
        alpha = _checks.level(alpha)
        return plot_shift(self._analysis, alpha, history, ax, fig, figsize)

    def _conclusion(self, alpha: float) -> str:
        return conclusion(self._analysis, alpha)

    def _report(self, alpha: float) -> Report:
        return shift_report(self._analysis, alpha)

    def _details(self) -> dict[str, Any]:
        return super()._details() | {
            "conf_int": dict(zip(self.model.exog_names, self.conf_int(), strict=True)),
            "regimes": self.regimes,
            "window": self._analysis.window,
            "date_pvalues": self.date_pvalues,
            "stability_tests": self.stability_tests,
        }
