"""The results of a broken-trend fit."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from pandas.util import cache_readonly

from sm_breaks import _checks
from sm_breaks.base.prediction import forecast_rows, in_date_order, prediction_rows
from sm_breaks.base.regression import BreakRegressionResults
from sm_breaks.data.dateset import DateSet
from sm_breaks.report.summary import Report
from sm_breaks.trend.analysis import TrendAnalysis
from sm_breaks.trend.plots import plot_effect, plot_trend
from sm_breaks.trend.report import trend_report
from sm_breaks.trend.sentences import conclusion

if TYPE_CHECKING:
    from sm_breaks.trend.deterministic import BreakTerm

_PLOTS = {"trend": plot_trend, "effect": plot_effect}


class BrokenTrendResults(BreakRegressionResults[TrendAnalysis]):
    """What `BrokenTrend.fit` returns: a statsmodels regression with break dates.

    ``params`` are const, trend, level_1, slope_1, ..., the regressors, and then any
    season_2, ... and outlier_1, ... Time counts from 1. ``fittedvalues`` and ``resid``
    are in levels, and ``wresid`` is whitened: give that one to residual diagnostics.
    Standard errors, and all the inference inherited from statsmodels, treat the dates
    as known.

    ``tests`` holds "exp_wald" ("wald" with known dates), "exp_lr", "t_lambda" (unless
    only the level breaks), and "exp_wald(2|1)" or "exp_lr(2|1)", ... for further
    breaks.
    """

    _analysis_type = TrendAnalysis

    @property
    def kind(self) -> str:
        """What breaks in the fit; under ``kind="auto"``, the kind that was chosen."""
        return self._analysis.kind

    @property
    def kinds(self) -> pd.DataFrame:
        """For a break in "level", "slope" or "both": its best date, and its weight.

        The weights sum to one. They say what broke, not whether anything did.
        """
        return self._analysis.kinds.copy()

    @property
    def seasons(self) -> int:
        """The period of the seasonal pattern allowed for; 0 if there is none."""
        return next(iter(self._analysis.screening.periods), 0)

    @property
    def outliers(self) -> pd.Index:
        """The labels of the rows that were left out as spikes."""
        return self._analysis.outliers

    @property
    def changes(self) -> pd.DataFrame:
        """A row for each break and term: before, after, change, std_err and pvalue."""
        return self._analysis.changes.copy()

    def effect(self, alpha: float = 0.05) -> pd.DataFrame:
        """What the breaks did, at each date from the first new regime on.

        The effect is the change in the trend, and the counterfactual is the series
        without it. The intervals treat the dates as known.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.

        Returns
        -------
        DataFrame
            ``observed``, ``counterfactual``, ``effect``, and its ``lower`` and
            ``upper`` limits.
        """
        return self._analysis.effects.by_date(_checks.level(alpha))

    @cache_readonly
    def llf(self) -> float:
        """The log-likelihood at the best noise model, so that fits of a series
        compare."""
        return self._analysis.log_likelihood

    @property
    def _noise_parameters(self) -> int:
        return 2

    @property
    def rho(self) -> float:
        """The autoregressive root of the noise in the fit; one if it is near one."""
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
        date is its own set. Where the noise is not a Gaussian autoregression, or by
        default beyond 1,000 rows, a set holds the dates with the most of Exp-LR's
        evidence.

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
        own: dict[str, Any] = {
            "rho": self.rho,
            "dating_rho": self.dating_rho,
            "exact": self.exact,
        }
        own |= {"kind": self.kind, "seasons": self.seasons, "outliers": self.outliers}
        own |= {"regimes": self.regimes, "changes": self.changes.reset_index()}
        if self._analysis.model.breakpoints:
            own["effect"] = self.effect().rename_axis("date").reset_index()
        return super()._details() | own

    def _conclusion(self, alpha: float) -> str:
        return conclusion(self._analysis, alpha)

    def _report(self, alpha: float) -> Report:
        return trend_report(self._analysis, alpha)

    def plot(
        self,
        alpha: float = 0.05,
        *,
        which: str = "trend",
        ax: Any = None,
        fig: Any = None,
        figsize: tuple[float, float] | None = None,
    ) -> Any:
        """The series, its broken trend and the date sets, over the evidence by date.

        Parameters
        ----------
        alpha : float
            One minus the confidence level of the sets.
        which : {"trend", "effect"}
            "effect" shows the series beside its path without the breaks.
        ax : Axes, optional
            Draw the main panel alone, on these axes.
        fig : Figure, optional
            An empty figure to draw in.
        figsize : tuple, optional

        Returns
        -------
        Figure
        """
        draw = _PLOTS[_checks.choice("which", which, _PLOTS)]
        return draw(self._analysis, _checks.level(alpha), ax, fig, figsize)

    def deterministic_term(self) -> "BreakTerm":
        """The break columns, for `DeterministicProcess`, `AutoReg` and `ARDL`.

        Its ``in_sample`` and ``out_of_sample`` give ``exog`` for `SARIMAX`.
        """
        from sm_breaks.trend.deterministic import BreakTerm

        sample = self._analysis.sample
        if sample.positions is not None:
            raise ValueError(
                "statsmodels' deterministic terms need evenly spaced dates, and this "
                "sample has gaps. Its break columns are in "
                "results.model.data.orig_exog."
            )
        return BreakTerm(sample.index, self._analysis.breakpoints, self.kind)

    def _prediction(self, rows: np.ndarray, labels: pd.Index, exog: Any) -> Any:
        from statsmodels.tsa.base.prediction import PredictionResults

        analysis = self._analysis
        steps, future = int(rows.max()) + 1 - analysis.sample.nobs, np.empty((0, 0))
        if steps > 0:
            future = analysis.model._new_rows(
                in_date_order(exog, analysis.sample.index), steps
            )
            if analysis.extends_rejected_break:
                _checks.warn(
                    "The forecast extends a break that the test does not support. With "
                    "n_breaks='sequential', only breaks that it supports are fitted."
                )
        elif exog is not None:
            raise ValueError("exog is for dates after the sample; give an end there.")
        mean, variance = analysis.prediction(rows, future)
        return PredictionResults(mean, variance, "t", self.df_resid, labels)

    def _at_rows_of(self, data: Any) -> Any:
        """As OLS takes it: rows of the sample by their dates, or else the next rows."""
        from statsmodels.tsa.base.prediction import PredictionResults

        analysis, dates = self._analysis, getattr(data, "index", None)
        sample = analysis.sample
        if not isinstance(dates, pd.Index) or not dates.isin(sample.index).all():
            steps = len(pd.DataFrame(data))
            given = data if sample.exog_names else None
            return self._prediction(*forecast_rows(sample.index, steps), given)
        design = self.model.exog[sample.index.get_indexer(dates)]
        if sample.exog_names:
            first = self.model.exog_names.index(sample.exog_names[0])
            own = slice(first, first + len(sample.exog_names))
            design[:, own] = analysis.model._new_rows(data, len(dates))
        mean, error = analysis.coefficients.combination(design)
        return PredictionResults(mean, error**2, "t", self.df_resid, dates)

    def get_prediction(  # type: ignore[override]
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
            is not a label is a position counted from 0. As with OLS, a frame of
            regressors may be passed alone, in place of ``start``.
        exog : array_like, optional
            The regressors for every period from the end of the sample to ``end``.
        dynamic : optional
            Accepted as statsmodels' time-series models accept it. It changes
            nothing, since predictions inside the sample use no lagged data.

        Returns
        -------
        statsmodels.tsa.base.prediction.PredictionResults
        """
        if pd.api.types.is_list_like(start) and end is None and exog is None:
            return self._at_rows_of(start)
        return self._prediction(
            *prediction_rows(self._analysis.sample.index, start, end), exog
        )

    def predict(  # type: ignore[override]
        self, start: Any = None, end: Any = None, exog: Any = None
    ) -> pd.Series:
        """The mean of `get_prediction`."""
        return self.get_prediction(start, end, exog).predicted_mean

    def forecast(self, steps: Any = 1, exog: Any = None) -> pd.Series:
        """The mean of `get_prediction`, for some ``steps`` ahead or up to a date."""
        rows, labels = forecast_rows(self._analysis.sample.index, steps)
        return self._prediction(rows, labels, exog).predicted_mean
