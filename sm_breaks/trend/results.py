"""The results of a broken-trend fit."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sm_breaks import _checks
from sm_breaks.base.prediction import forecast_rows, in_date_order, prediction_rows
from sm_breaks.base.regression import BreakRegressionResults, labelled
from sm_breaks.data.dateset import DateSet, date_set
from sm_breaks.numerics.terms import TERMS, term_names
from sm_breaks.report.summary import Report
from sm_breaks.simulation.hypothesis import HypothesisTest
from sm_breaks.trend import gls
from sm_breaks.trend.analysis import Analysis, step_name
from sm_breaks.trend.noise import remaining_dynamics
from sm_breaks.trend.plots import plot_trend
from sm_breaks.trend.report import trend_report

if TYPE_CHECKING:
    from sm_breaks.trend.deterministic import BreakTerm


class BrokenTrendResults(BreakRegressionResults):
    """What `BrokenTrend.fit` returns: a statsmodels regression with break dates.

    ``params`` are const, trend, level_1, slope_1, ... and then the regressors. Time
    counts from 1. ``fittedvalues`` and ``resid`` are in levels, and ``wresid`` is
    quasi-differenced: give that one to residual diagnostics. Standard errors, and
    all the inference inherited from statsmodels, treat the dates as known.

    ``tests`` holds "exp_wald", "t_lambda" (unless only the level breaks) and
    "exp_wald(2|1)", ... for further breaks; with known dates it holds "wald".
    """

    @classmethod
    def _regression(cls, specification: Any, estimate: dict[str, Any]) -> Any:
        sample, kind, found = (
            specification._sample,
            specification.kind,
            estimate["breakpoints"],
        )
        time = np.arange(1.0, sample.nobs + 1)
        design = gls.trend_design(time, found, kind, sample.exog)
        names = ["const", "trend", *term_names(kind, len(found)), *sample.exog_names]
        return gls.QuasiDifferencedGLS(
            *labelled(sample, design, names), estimate["rho"]
        )

    def _set_inference(self) -> None:
        filtered, dynamics = self.wresid, np.ones(1)
        if not self._estimate["perfect"]:
            setting = self._analysis.setting(len(filtered), self.n_breaks)
            dynamics = remaining_dynamics(filtered, setting)
        shocks = np.convolve(filtered, dynamics)[: len(filtered)]
        variance = shocks @ shocks / max(self.df_resid + 1 - len(dynamics), 1)
        # A perfect fit leaves rounding error, against which zeros would be significant.
        variance = max(variance, (1e-11 * np.ptp(self.model.endog)) ** 2)
        self._estimate |= {"dynamics": dynamics, "shock_variance": variance}
        order = len(dynamics) - 1
        left = f", allowing for an AR({order}) in its residuals" if order else ""
        self._use_covariance(
            variance * gls.sandwich(self.model.pinv_wexog, self.rho, dynamics),
            "autoregressive",
            f"Standard errors are from feasible GLS{left}.",
            use_t=True,
        )

    @property
    def _analysis(self) -> Analysis:
        return Analysis(self.specification, self._options)

    @property
    def rho(self) -> float:
        """The root used by the GLS fit: bias-corrected, and one if it is near one."""
        return self._estimate["rho"]

    @property
    def dating_rho(self) -> float | None:
        """The value of the grid that won the date search, if there was one."""
        return self._estimate["dating_rho"]

    @property
    def exact(self) -> bool:
        """Whether every set of dates was tried. Always so for one and two breaks."""
        return self._estimate["exact"]

    @property
    def ssr_profile(self) -> pd.DataFrame:
        """The SSR by candidate date (rows) and rho (columns).

        With several breaks, one is moved to the date and the others are held.
        """
        dates, ssr = self._analysis.ssr_profile(self._estimate["breakpoints"])
        grid = ["ar"] if self._options["method"] == "ar" else self._options["rho_grid"]
        labels = self._sample.index[dates - 1]
        return pd.DataFrame(np.maximum(ssr, 0), labels, pd.Index(grid, name="rho"))

    @property
    def regimes(self) -> pd.DataFrame:
        """Each regime's span and line, ``const + trend * t``, with standard errors."""
        if self._specification is None:
            return self._memo["regimes"].copy()
        terms, size = TERMS[self.specification.kind], len(self.params)
        weights = np.zeros((2, self.n_breaks + 1, size))
        weights[0, :, 0] = weights[1, :, 1] = 1
        for i, count in enumerate(self.breakpoints):
            for j, term in enumerate(terms):
                effect = [[1], [0]] if term == "level" else [[-count], [1]]
                weights[:, i + 1 :, 2 + i * len(terms) + j] = effect
        values = weights @ self.params
        errors = np.sqrt(np.abs(np.sum(weights @ self.cov_params() * weights, axis=-1)))
        names = ("const", "const_se", "trend", "trend_se")
        columns = (values[0], errors[0], values[1], errors[1])
        return self._regime_frame(dict(zip(names, columns, strict=True)))

    def _keep_findings(self) -> None:
        super()._keep_findings()
        self._memo["regimes"] = self.regimes

    def _dates_under_null(self, n_breaks: int) -> list[int]:
        if n_breaks < len(self._estimate["path"]):
            return self._estimate["path"][n_breaks]
        return self._remember(
            f"dates {n_breaks}",
            lambda: self._analysis.dates(n_breaks).breakpoints.tolist(),
        )

    def _test_names(self) -> list[str]:
        if self.specification.breakpoints:
            return ["wald"]
        steps = range(1, len(self._estimate["path"]) or self.n_breaks)
        testable = self._analysis.testable_regimes
        further = [step_name(n) for n in steps if testable(self._dates_under_null(n))]
        second = [] if self.specification.kind == "level" else ["t_lambda"]
        return ["exp_wald", *second, *further]

    def _test(self, name: str) -> HypothesisTest:
        if name == "wald":
            return self._analysis.known_dates()
        if name == "t_lambda":
            return self._analysis.t_lambda()
        n_breaks = next(n for n in range(self.n_breaks + 1) if step_name(n) == name)
        return self._analysis.one_more_break(self._dates_under_null(n_breaks))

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
        alpha, found = _checks.level(alpha), self._estimate["breakpoints"]

        def one_set(i: int) -> DateSet:
            if self.specification.breakpoints:
                return date_set(self._sample.index, [found[i]], alpha, "known")
            inversion = self._analysis.inversion(found, i, alpha)
            dates = inversion.confidence_set(self._options["n_jobs"])
            method = "bootstrap inversion" if inversion.wild else "inversion"
            return date_set(self._sample.index, dates, alpha, method)

        return self._remember(
            f"conf_set {alpha}", lambda: tuple(map(one_set, range(len(found))))
        )

    def _reported_sets(self, alpha: float) -> tuple[DateSet, ...]:
        try:
            return self.conf_set(alpha)
        except _checks.TooMuchWorkError:
            return ()  # the summary says so, and how to get them

    def _details(self) -> dict[str, Any]:
        own = {"rho": self.rho, "dating_rho": self.dating_rho, "exact": self.exact}
        return super()._details() | own | {"regimes": self.regimes}

    def _report(self, alpha: float) -> Report:
        return trend_report(self, alpha)

    def plot(
        self,
        alpha: float = 0.05,
        *,
        fig: Any = None,
        figsize: tuple[float, float] | None = None,
    ) -> Any:
        """The series, its broken trend and the date sets, over the evidence by date.

        Parameters
        ----------
        alpha : float
            One minus the confidence level of the sets.
        fig : Figure, optional
            An empty figure to draw in.
        figsize : tuple, optional

        Returns
        -------
        Figure
        """
        return plot_trend(self, _checks.level(alpha), fig, figsize)

    def deterministic_term(self) -> "BreakTerm":
        """The break columns, for `DeterministicProcess`, `AutoReg` and `ARDL`.

        Its ``in_sample`` and ``out_of_sample`` give ``exog`` for `SARIMAX`.
        """
        from sm_breaks.trend.deterministic import BreakTerm

        found = self._estimate["breakpoints"]
        return BreakTerm(self._sample.index, found, self.specification.kind)

    def _prediction(self, rows: np.ndarray, labels: pd.Index, exog: Any) -> Any:
        from statsmodels.tsa.base.prediction import PredictionResults

        nobs, design = self._sample.nobs, self.model.exog
        mean, variance = self.fittedvalues, np.zeros(nobs)
        steps = int(rows[-1]) + 1 - nobs
        if steps > 0:
            time = np.arange(nobs + 1.0, nobs + steps + 1)
            regressors = self.specification._new_rows(
                in_date_order(exog, self._sample.index), steps
            )
            future = gls.trend_design(
                time, self.breakpoints, self.specification.kind, regressors
            )
            noise = np.convolve([1, -self.rho], self._estimate["dynamics"])
            ahead = future @ self.params + gls.continuation(self.resid, noise, steps)
            shocks = self._estimate["shock_variance"] * gls.shock_variances(
                noise, steps
            )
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
        return self._prediction(*prediction_rows(self._sample.index, start, end), exog)

    def predict(
        self, start: Any = None, end: Any = None, exog: Any = None
    ) -> pd.Series:
        """The mean of `get_prediction`."""
        return self.get_prediction(start, end, exog).predicted_mean

    def forecast(self, steps: Any = 1, exog: Any = None) -> pd.Series:
        """The mean of `get_prediction`, for some ``steps`` ahead or up to a date."""
        rows, labels = forecast_rows(self._sample.index, steps)
        return self._prediction(rows, labels, exog).predicted_mean
