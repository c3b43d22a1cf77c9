"""The results of a broken-trend fit."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sm_breaks import _checks
from sm_breaks.base.prediction import forecast_rows, in_date_order, prediction_rows
from sm_breaks.base.regression import BreakRegressionResults
from sm_breaks.data.dateset import DateSet
from sm_breaks.report.summary import Report
from sm_breaks.trend import gls
from sm_breaks.trend.analysis import TrendAnalysis
from sm_breaks.trend.plots import plot_trend
from sm_breaks.trend.report import conclusion, trend_report

if TYPE_CHECKING:
    from sm_breaks.trend.deterministic import BreakTerm


class BrokenTrendResults(BreakRegressionResults[TrendAnalysis]):
    """What `BrokenTrend.fit` returns: a statsmodels regression with break dates.

    ``params`` are const, trend, level_1, slope_1, ... and then the regressors. Time
    counts from 1. ``fittedvalues`` and ``resid`` are in levels, and ``wresid`` is
    quasi-differenced: give that one to residual diagnostics. Standard errors, and
    all the inference inherited from statsmodels, treat the dates as known.

    ``tests`` holds "exp_wald", "t_lambda" (unless only the level breaks) and
    "exp_wald(2|1)", ... for further breaks; with known dates it holds "wald".
    """

    _analysis_type = TrendAnalysis

    @property
    def rho(self) -> float:
        """The root used by the GLS fit: bias-corrected, and one if it is near one."""
        return self._analysis.estimate.rho

    @property
    def dating_rho(self) -> float | None:
        """The value of the grid that won the date search, if there was one."""
        return self._analysis.estimate.dating_rho

    @property
    def exact(self) -> bool:
        """Whether every set of dates was tried. Always so for one and two breaks."""
        return self._analysis.estimate.exact

    @property
    def ssr_profile(self) -> pd.DataFrame:
        """The SSR by candidate date (rows) and rho (columns).

        With several breaks, one is moved to the date and the others are held.
        """
        dates, ssr = self._analysis.ssr_profile
        options = self._analysis.options
        grid = ["ar"] if options.method == "ar" else options.rho_grid
        labels = self._analysis.sample.index[dates - 1]
        return pd.DataFrame(np.maximum(ssr, 0), labels, pd.Index(grid, name="rho"))

    @property
    def regimes(self) -> pd.DataFrame:
        """Each regime's span and line, ``const + trend * t``, with standard errors."""
        return self._analysis.regimes.copy()

    def conf_set(self, alpha: float = 0.05) -> tuple[DateSet, ...]:
        """A confidence set for each break date, valid with or without a unit root.

        Each contains its estimate, and holds the other breaks at theirs. A known
        date is its own set. After ``fit(pvalue="bootstrap")`` the sets allow for fat
        tails and changing variance too.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.

        Returns
        -------
        tuple of DateSet
        """
        return self._analysis.date_sets(_checks.level(alpha))

    def _details(self) -> dict[str, Any]:
        own = {"rho": self.rho, "dating_rho": self.dating_rho, "exact": self.exact}
        return super()._details() | own | {"regimes": self.regimes}

    def _conclusion(self, alpha: float) -> str:
        return conclusion(self._analysis, alpha)

    def _report(self, alpha: float) -> Report:
        return trend_report(self._analysis, alpha)

    def plot(
        self,
        alpha: float = 0.05,
        *,
        ax: Any = None,
        fig: Any = None,
        figsize: tuple[float, float] | None = None,
    ) -> Any:
        """The series, its broken trend and the date sets, over the evidence by date.

        Parameters
        ----------
        alpha : float
            One minus the confidence level of the sets.
        ax : Axes, optional
            Draw the main panel alone, on these axes.
        fig : Figure, optional
            An empty figure to draw in.
        figsize : tuple, optional

        Returns
        -------
        Figure
        """
        return plot_trend(self._analysis, _checks.level(alpha), ax, fig, figsize)

    def deterministic_term(self) -> "BreakTerm":
        """The break columns, for `DeterministicProcess`, `AutoReg` and `ARDL`.

        Its ``in_sample`` and ``out_of_sample`` give ``exog`` for `SARIMAX`.
        """
        from sm_breaks.trend.deterministic import BreakTerm

        found = self._analysis.estimate.breakpoints
        return BreakTerm(self._analysis.sample.index, found, self._analysis.model.kind)

    def _prediction(self, rows: np.ndarray, labels: pd.Index, exog: Any) -> Any:
        from statsmodels.tsa.base.prediction import PredictionResults

        nobs, design = self._analysis.sample.nobs, self.model.exog
        mean, variance = self.fittedvalues, np.zeros(nobs)
        steps = int(rows[-1]) + 1 - nobs
        if steps > 0:
            time = np.arange(nobs + 1.0, nobs + steps + 1)
            regressors = self._analysis.model._new_rows(
                in_date_order(exog, self._analysis.sample.index), steps
            )
            future = gls.trend_design(
                time, self.breakpoints, self._analysis.model.kind, regressors
            )
            dynamics, shock_variance = self._analysis.short_run
            noise = np.convolve([1, -self.rho], dynamics)
            ahead = future @ self.params + gls.continuation(self.resid, noise, steps)
            shocks = shock_variance * gls.shock_variances(noise, steps)
            mean, variance = np.r_[mean, ahead], np.r_[variance, shocks]
            # An error in the coefficients is partly undone by the residuals it causes.
            design = np.vstack(
                [design, future - gls.continuation(design, noise, steps)]
            )
        elif exog is not None:
            raise ValueError("exog is for dates after the sample; give an end there.")
        fitted = np.sum(design[rows] @ self.cov_params() * design[rows], axis=1)
        return PredictionResults(
            mean[rows], variance[rows] + np.abs(fitted), "t", self.df_resid, labels
        )

    def get_prediction(
        self, start: Any = None, end: Any = None, exog: Any = None, dynamic: Any = False
    ) -> Any:
        """The trend inside the sample and forecasts after it, with intervals.

        Forecasts extend the last regime and let the last residuals fade, or persist,
        as the noise does. Their intervals cover the future observation, assuming no
        further break; inside the sample they cover the trend.

        Parameters
        ----------
        start, end : label or int, optional
            The first and last date; by default those of the sample. An integer that
            is not a label is a position counted from 0.
        exog : array_like, optional
            The regressors for every period from the end of the sample to ``end``.
        dynamic : optional
            Accepted as statsmodels' time-series models accept it. It changes
            nothing, since predictions inside the sample use no lagged data.

        Returns
        -------
        statsmodels.tsa.base.prediction.PredictionResults
        """
        return self._prediction(
            *prediction_rows(self._analysis.sample.index, start, end), exog
        )

    def predict(
        self, start: Any = None, end: Any = None, exog: Any = None
    ) -> pd.Series:
        """The mean of `get_prediction`."""
        return self.get_prediction(start, end, exog).predicted_mean

    def forecast(self, steps: Any = 1, exog: Any = None) -> pd.Series:
        """The mean of `get_prediction`, for some ``steps`` ahead or up to a date."""
        rows, labels = forecast_rows(self._analysis.sample.index, steps)
        return self._prediction(rows, labels, exog).predicted_mean
