"""The results of a search for breaks in variance."""

from typing import Any

import pandas as pd

from sm_breaks import _checks
from sm_breaks.base.results import BreakResults
from sm_breaks.data.dateset import DateSet
from sm_breaks.report.paper import Column
from sm_breaks.report.summary import Report
from sm_breaks.variance.analysis import VarianceAnalysis
from sm_breaks.variance.plots import plot_variance
from sm_breaks.variance.report import conclusion, variance_report


class VarianceBreaksResults(BreakResults[VarianceAnalysis]):
    """What `VarianceBreaks.fit` returns.

    ``tests`` holds "wide_window", and "wide_window(2|1)", ... for further breaks; the
    published "udmax" and "sup_wald" for the absolute residuals, or "chow" at known
    dates; and "inclan_tiao", "kappa1" and "kappa2".
    """

    _analysis_type = VarianceAnalysis

    @property
    def nobs(self) -> int:
        """The number of residuals: the sample less its lags."""
        return self._analysis.nobs

    @property
    def resid(self) -> pd.Series:
        """The residuals of the model for the mean."""
        analysis = self._analysis
        index = analysis.sample.index[analysis.model.lags :]
        return pd.Series(analysis.residuals, index, name="resid", copy=True)

    @property
    def regimes(self) -> pd.DataFrame:
        """Each regime's span, and two measures of its residuals' standard deviation.

        ``std`` is sqrt(pi/2) times their mean absolute value, which is what the model
        fits. It is exact for normal errors. ``rms`` is their root mean square, which
        needs no such assumption and is the larger under fat tails.
        """
        return self._analysis.regimes.copy()

    def conf_set(
        self, alpha: float = 0.05, method: str = "likelihood_ratio"
    ) -> tuple[DateSet, ...]:
        """A confidence set for each break date, with the other breaks held.

        Each contains its estimate. A known date is its own set.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.
        method : {"likelihood_ratio", "bai"}
            The default can have holes. "bai" is the published interval for a shift in
            the mean of the absolute residuals, and covers less often.

        Returns
        -------
        tuple of DateSet
        """
        method = _checks.choice("method", method, ("likelihood_ratio", "bai"))
        return self._analysis.date_sets(
            _checks.level(alpha), "bai" if method == "bai" else "default"
        )

    def _details(self) -> dict[str, Any]:
        return {"regimes": self.regimes}

    def _conclusion(self, alpha: float) -> str:
        return conclusion(self._analysis, alpha)

    def _report(self, alpha: float) -> Report:
        return variance_report(self._analysis, alpha)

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
        """The residuals within two standard deviations of each regime, over their
        cumulative sum of squares.

        Parameters
        ----------
        alpha : float
            One minus the confidence level of the sets.
        ax : Axes, optional
            Draw the residuals alone, on these axes.
        fig : Figure, optional
            An empty figure to draw in.
        figsize : tuple, optional

        Returns
        -------
        Figure
        """
        return plot_variance(self._analysis, _checks.level(alpha), ax, fig, figsize)
