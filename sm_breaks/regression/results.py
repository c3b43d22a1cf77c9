"""The results of a regression with breaks."""

from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from sm_breaks import _checks
from sm_breaks.base.analysis import USUAL_ALPHA
from sm_breaks.base.prediction import forecast_rows, prediction_rows
from sm_breaks.base.regression import BreakRegressionResults
from sm_breaks.data.dateset import DateSet
from sm_breaks.regression import prediction
from sm_breaks.regression.analysis import BaiPerronAnalysis
from sm_breaks.regression.plots import plot_breaks
from sm_breaks.regression.report import conclusion, regression_report
from sm_breaks.report.summary import Report

if TYPE_CHECKING:
    from statsmodels.tsa.base.prediction import PredictionResults
    from typing_extensions import Self

_SET_METHODS = ("auto", "likelihood_ratio", "bai", "elliott_muller")


class BaiPerronResults(BreakRegressionResults[BaiPerronAnalysis]):
    """What `BaiPerron.fit` returns: a statsmodels regression with break dates.

    ``params`` are x1_1, x2_1, x1_2, ... by regime, and then the fixed regressors. A
    coefficient that its regime cannot identify is left out. Standard errors, and all
    the inference inherited from statsmodels, treat the dates as known.

    ``tests`` holds "udmax", "wdmax", "sup_wald", "mean_wald", "exp_wald", "sup_f(1)",
    "sup_f(2)", ... and "sup_f(2|1)", ... as far as a regime has room for another
    break. With known dates it holds "chow", in the form of an F statistic. Where
    ``cov_type="auto"`` is robust these stay classical, and "robust_udmax",
    "robust_sup_f(2|1)", ... or "robust_chow" stand before them and decide.
    """

    _analysis_type = BaiPerronAnalysis
    # The arguments of get_robustcov_results, if that made these results.
    _robust_arguments: dict[str, Any] | None = None

    @property
    def exact(self) -> bool:
        """Whether the dates are proven to minimise the SSR.

        They always are, except perhaps for three or more breaks with fixed regressors.
        """
        return self._analysis.estimate.exact

    @property
    def regimes(self) -> pd.DataFrame:
        """Each regime's span, and its coefficients with their standard errors."""
        return self._analysis.regimes.copy()

    @property
    def changes(self) -> pd.DataFrame:
        """A row for each break and breaking coefficient: its change, with a p-value."""
        return self._analysis.changes

    @property
    def partitions(self) -> pd.DataFrame:
        """The best dates for each number of breaks, with their SSR, BIC and LWZ."""
        return self._analysis.partitions.copy()

    @property
    def wald_path(self) -> pd.Series:
        """The Wald statistic for a single break, by candidate date."""
        analysis = self._analysis
        if analysis.model.breakpoints:
            raise ValueError("Known dates have no Wald path; use refit(1).wald_path.")
        labels = analysis.sample.index[analysis.candidates - 1]
        return pd.Series(analysis.wald_path, labels, name="wald")

    def get_robustcov_results(
        self, cov_type: str = "HC1", use_t: bool | None = None, **kwargs: Any
    ) -> "Self":
        """The same fit with one of statsmodels' covariances for the coefficients.

        The dates, tests and sets stay as they are, and `refit` keeps the covariance.
        """
        other = super().get_robustcov_results(cov_type, use_t, **kwargs)
        if other is not self:
            arguments = {"cov_type": cov_type, "use_t": use_t, **kwargs}
            inner = cast(BaiPerronResults, getattr(other, "_results", other))
            inner._robust_arguments = arguments
        return other

    def refit(self, n_breaks: int | str) -> "BaiPerronResults":
        """The fit with another number of breaks, or another rule for choosing it.

        The search and the tests are reused, unless they did not reach that number.

        Parameters
        ----------
        n_breaks : int or {"sequential", "bic", "lwz"}

        Returns
        -------
        BaiPerronResults
        """
        analysis = self._analysis
        other = self._fit(analysis.for_model(analysis.model._with_breaks(n_breaks)))
        if self._robust_arguments:
            return other.get_robustcov_results(**self._robust_arguments)
        if (
            analysis.coefficients.description
            != analysis.find_coefficients().description
        ):
            _checks.warn(
                f"The options of the {self.cov_type} covariance were not saved. "
                "Call get_robustcov_results again on the new fit."
            )
        return other

    def conf_set(
        self, alpha: float = 0.05, method: str | None = None
    ) -> tuple[DateSet, ...]:
        """A confidence set for each break date. A known date is its own set.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.
        method : {"auto", "likelihood_ratio", "bai", "elliott_muller"}, optional
            By default "auto", or "bai" if the fit named another ``cov_type``. Bai's
            interval is too short for a small break, so "auto" takes it only for large
            shifts of a mean in white noise. Otherwise it takes the dates that a
            likelihood ratio does not reject. Elliott and Mueller's set is wider, and
            is empty if no date leaves both regimes stable.

        Returns
        -------
        tuple of DateSet
        """
        if method is not None:
            _checks.choice("method", method, _SET_METHODS)
        return self._analysis.date_sets(_checks.level(alpha), method or "default")

    def _details(self) -> dict[str, Any]:
        return super()._details() | {
            # As with ``nobs``, the rows that only supply lags are not counted.
            "start": self._analysis.design.sample.label(0),
            "exact": self.exact,
            "regimes": self.regimes,
            "changes": self._analysis.change_rows,
            "partitions": self.partitions.reset_index(),
        }

    def _conclusion(self, alpha: float) -> str:
        return conclusion(self._analysis, alpha)

    def _report(self, alpha: float) -> Report:
        return regression_report(self._analysis, alpha)

    def plot(
        self,
        alpha: float = 0.05,
        *,
        which: str | None = None,
        ax: Any = None,
        fig: Any = None,
        figsize: tuple[float, float] | None = None,
    ) -> Any:
        """The series and its fit, the Wald statistic by date, and the criteria.

        Parameters
        ----------
        alpha : float
            The level of the critical value; the sets cover 1 - alpha.
        which : {"fit", "wald", "criteria"}, optional
            One panel alone. By default all three, or the fit if the dates are known.
        ax : Axes, optional
            Draw one panel on these axes: ``which``, or else the fit.
        fig : Figure, optional
            An empty figure to draw in.
        figsize : tuple, optional

        Returns
        -------
        Figure
        """
        alpha = _checks.level(alpha)
        return plot_breaks(self._analysis, alpha, which, ax, fig, figsize)

    def _warn_of_unsupported_break(self) -> None:
        if self.n_breaks and self._analysis.headline_test.pvalue > USUAL_ALPHA:
            _checks.warn(
                "These forecasts extend a break that the tests do not support. To "
                "let the tests choose, use n_breaks='sequential'."
            )

    def _by_date(
        self, rows: np.ndarray, labels: pd.Index, *regressors: Any, dynamic: Any = False
    ) -> "PredictionResults":
        analysis, first = self._analysis, None
        if dynamic is not False and dynamic is not None:
            if isinstance(dynamic, int):
                first = int(rows[0]) + (0 if dynamic is True else dynamic)
            else:
                first = int(prediction_rows(analysis.sample.index, dynamic, None)[0][0])
        found = prediction.by_date(analysis, rows, labels, regressors, first)
        if rows[-1] >= analysis.sample.nobs:
            self._warn_of_unsupported_break()
        return found

    def get_prediction(  # type: ignore[override]
        self,
        start: Any = None,
        end: Any = None,
        exog: Any = None,
        dynamic: Any = False,
        *,
        exog_fixed: Any = None,
    ) -> "PredictionResults":
        """The fit inside the sample, and predictions from the last regime after it.

        Inside the sample the intervals cover the mean. After it they cover the new
        observation, assuming no further break. Lags of the series are forecast
        recursively, and the rows that only supply lags are NaN.

        Parameters
        ----------
        start, end : label or int, optional
            The first and last date; by default those of the sample. As with OLS,
            regressors may be passed alone: a row with a date of the sample is then
            predicted in that date's regime, and any other in the last.
        exog : array_like, optional
            The regressors for every period from the end of the sample to ``end``. It
            may hold the fixed ones too: by name, or as the last columns.
        dynamic : bool, int or label
            From ``start``, so many rows after it, or this date on, use predictions in
            place of the lags of the series.
        exog_fixed : array_like, optional
            The fixed regressors, if ``exog`` does not hold them.

        Returns
        -------
        statsmodels.tsa.base.prediction.PredictionResults
        """
        if pd.api.types.is_list_like(start) and exog is None:
            start, exog = None, start
        if start is None and end is None and not (exog is None and exog_fixed is None):
            found, has_new_rows = prediction.for_rows(self._analysis, exog, exog_fixed)
            if has_new_rows:
                self._warn_of_unsupported_break()
            return found
        rows, labels = prediction_rows(self._analysis.sample.index, start, end)
        return self._by_date(rows, labels, exog, exog_fixed, dynamic=dynamic)

    def predict(  # type: ignore[override]
        self,
        start: Any = None,
        end: Any = None,
        exog: Any = None,
        *,
        exog_fixed: Any = None,
        dynamic: Any = False,
    ) -> pd.Series:
        """The mean of `get_prediction`."""
        return self.get_prediction(
            start, end, exog, dynamic, exog_fixed=exog_fixed
        ).predicted_mean

    def forecast(
        self, steps: Any = 1, exog: Any = None, *, exog_fixed: Any = None
    ) -> pd.Series:
        """Forecasts for some ``steps``, or up to a date; see `get_prediction`."""
        rows, labels = forecast_rows(self._analysis.sample.index, steps)
        return self._by_date(rows, labels, exog, exog_fixed).predicted_mean
