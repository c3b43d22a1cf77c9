"""The results of a regression with breaks."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sm_breaks import _checks
from sm_breaks.base.prediction import forecast_rows, in_date_order, prediction_rows
from sm_breaks.base.regression import BreakRegressionResults
from sm_breaks.data.dateset import DateSet
from sm_breaks.data.sample import as_floats
from sm_breaks.regression.analysis import BaiPerronAnalysis
from sm_breaks.regression.plots import plot_breaks
from sm_breaks.regression.report import conclusion, regression_report
from sm_breaks.report.summary import Report

_SET_METHODS = ("bai", "elliott_muller")


class BaiPerronResults(BreakRegressionResults[BaiPerronAnalysis]):
    """What `BaiPerron.fit` returns: a statsmodels regression with break dates.

    ``params`` are x1_1, x2_1, x1_2, ... by regime, and then the fixed regressors. A
    coefficient that its regime cannot identify is left out. Standard errors, and all
    the inference inherited from statsmodels, treat the dates as known.

    ``tests`` holds "udmax", "wdmax", "sup_wald", "mean_wald", "exp_wald", "sup_f(1)",
    "sup_f(2)", ... and "sup_f(2|1)", ... as far as a regime has room for another
    break. With known dates it holds "chow", in the form of an F statistic.
    """

    _analysis_type = BaiPerronAnalysis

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
        return self._fit(analysis.for_model(analysis.model._with_breaks(n_breaks)))

    def conf_set(self, alpha: float = 0.05, method: str = "bai") -> tuple[DateSet, ...]:
        """A confidence set for each break date. A known date is its own set.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.
        method : {"bai", "elliott_muller"}
            Bai's interval uses each regime's own moments and variance, and is too
            short when a break is small. Elliott and Mueller's set holds its level for
            a break of any size. It is wider, can have holes, and is empty if no date
            leaves both regimes stable.

        Returns
        -------
        tuple of DateSet
        """
        method = _checks.choice("method", method, _SET_METHODS)
        return self._analysis.date_sets(_checks.level(alpha), method)

    def _details(self) -> dict[str, Any]:
        return super()._details() | {
            "exact": self.exact,
            "regimes": self.regimes,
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

    def _last_regime_rows(
        self, exog: Any, exog_fixed: Any, steps: int | None
    ) -> np.ndarray:
        """Rows of the design for new regressors, in the last regime."""
        model, sample = self._analysis.model, self._analysis.sample
        q, p = len(sample.exog_names), len(sample.fixed_names)
        given = {"exog": exog, "fixed": exog_fixed}
        only_constant = q == 1 and np.ptp(sample.exog) == 0
        if p and exog_fixed is None and exog is not None:
            if isinstance(exog, pd.DataFrame | Mapping):
                given["fixed"] = exog
            elif only_constant and as_floats(exog, "exog").shape[1:] != (q + p,):
                given = {"exog": None, "fixed": exog}
            elif (values := np.atleast_2d(as_floats(exog, "exog"))).shape[-1] == q + p:
                given = {"exog": values[:, :q], "fixed": values[:, q:]}
        if only_constant and isinstance(exog, pd.DataFrame | Mapping):
            steps = len(pd.DataFrame(exog)) if steps is None else steps
            given["exog"] = None
        rows = {}
        for role in sorted(given, key=lambda role: given[role] is None):
            if role == "exog" and only_constant and given[role] is None:
                rows[role] = np.full((steps or 0, 1), sample.exog[0, 0])
            else:
                rows[role] = model._new_rows(given[role], steps, role)
            steps = len(rows[role])
        earlier = np.zeros((len(rows["exog"]), self.n_breaks * q))
        design = np.hstack([earlier, rows["exog"], rows["fixed"]])
        return design[:, self._analysis.estimate.identified]

    def _prediction(self, design: np.ndarray, is_new: Any, labels: Any) -> Any:
        from statsmodels.tsa.base.prediction import PredictionResults

        noise = self.scale
        if self.cov_type != "nonrobust":
            last = np.split(self.resid, self.breakpoints)[-1]
            noise = (
                last @ last / max(len(last) - len(self._analysis.sample.exog_names), 1)
            )
        variance = np.abs(np.sum(design @ self.cov_params() * design, axis=1))
        distribution = ("t", self.df_resid) if self.use_t else ("norm", None)
        mean = design @ self.params
        return PredictionResults(mean, variance + noise * is_new, *distribution, labels)

    def _at_dates(self, rows: np.ndarray, labels: pd.Index, *regressors: Any) -> Any:
        design, nobs = self.model.exog, self._analysis.sample.nobs
        if rows[-1] >= nobs:
            exog, exog_fixed = (
                in_date_order(r, self._analysis.sample.index) for r in regressors
            )
            future = self._last_regime_rows(exog, exog_fixed, int(rows[-1]) + 1 - nobs)
            design = np.vstack([design, future])
        elif any(given is not None for given in regressors):
            raise ValueError("exog is for dates after the sample; give an end there.")
        return self._prediction(design[rows], rows >= nobs, labels)

    def get_prediction(
        self,
        start: Any = None,
        end: Any = None,
        exog: Any = None,
        dynamic: Any = False,
        *,
        exog_fixed: Any = None,
    ) -> Any:
        """The fit inside the sample, and predictions from the last regime after it.

        Inside the sample the intervals cover the mean. After it they cover the new
        observation, assuming no further break.

        Parameters
        ----------
        start, end : label or int, optional
            The first and last date; by default those of the sample. As with OLS,
            new regressors may be passed alone, without dates.
        exog : array_like, optional
            The regressors for every period from the end of the sample to ``end``. It
            may hold the fixed ones too: by name, or as the last columns.
        dynamic : optional
            Accepted as statsmodels' time-series models accept it; it changes nothing.
        exog_fixed : array_like, optional
            The fixed regressors, if ``exog`` does not hold them.

        Returns
        -------
        statsmodels.tsa.base.prediction.PredictionResults
        """
        if pd.api.types.is_list_like(start) and exog is None:
            start, exog = None, start
        if start is None and end is None and not (exog is None and exog_fixed is None):
            design = self._last_regime_rows(exog, exog_fixed, None)
            if isinstance(exog, pd.DataFrame):
                return self._prediction(design, True, exog.index)
            labels = forecast_rows(self._analysis.sample.index, len(design))[1]
            return self._prediction(design, True, labels)
        rows, labels = prediction_rows(self._analysis.sample.index, start, end)
        return self._at_dates(rows, labels, exog, exog_fixed)

    def predict(
        self,
        start: Any = None,
        end: Any = None,
        exog: Any = None,
        *,
        exog_fixed: Any = None,
    ) -> pd.Series:
        """The mean of `get_prediction`."""
        return self.get_prediction(
            start, end, exog, exog_fixed=exog_fixed
        ).predicted_mean

    def forecast(
        self, steps: Any = 1, exog: Any = None, *, exog_fixed: Any = None
    ) -> pd.Series:
        """Forecasts for some ``steps``, or up to a date; see `get_prediction`."""
        rows, labels = forecast_rows(self._analysis.sample.index, steps)
        return self._at_dates(rows, labels, exog, exog_fixed).predicted_mean
