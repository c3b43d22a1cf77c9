"""The results of a regression with breaks."""

from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import block_diag
from statsmodels.regression.linear_model import OLS

from sm_breaks import _checks
from sm_breaks.base.old_regression import BreakRegressionResults, labelled
from sm_breaks.base.prediction import forecast_rows, in_date_order, prediction_rows
from sm_breaks.data.dateset import DateSet, date_set
from sm_breaks.data.index import label_text
from sm_breaks.data.sample import as_floats
from sm_breaks.regression import intervals
from sm_breaks.regression.analysis import Analysis, regime_names
from sm_breaks.regression.plots import PANELS, plot_breaks
from sm_breaks.regression.report import regression_report
from sm_breaks.report.summary import Report
from sm_breaks.simulation.hypothesis import HypothesisTest

_SET_METHODS = ("bai", "elliott_muller")
# An exact fit leaves rounding error, against which zeros would be significant.
_LEAST_ERROR = 1e-11


class BaiPerronResults(BreakRegressionResults):
    """What `BaiPerron.fit` returns: a statsmodels regression with break dates.

    ``params`` are x1_1, x2_1, x1_2, ... by regime, and then the fixed regressors. A
    coefficient that its regime cannot identify is left out. Standard errors, and all
    the inference inherited from statsmodels, treat the dates as known.

    ``tests`` holds "udmax", "wdmax", "sup_wald", "mean_wald", "exp_wald", "sup_f(1)",
    "sup_f(2)", ... and "sup_f(2|1)", ... as far as a regime has room for another
    break. With known dates it holds "chow", in the form of an F statistic.
    """

    @classmethod
    def _regression(cls, specification: Any, estimate: dict[str, Any]) -> Any:
        sample, kept = specification._sample, estimate["identified"]
        regimes = np.split(sample.exog, estimate["breakpoints"])
        design = np.hstack([block_diag(*regimes), sample.fixed])
        names = [*regime_names(sample.exog_names, len(regimes)), *sample.fixed_names]
        names = [name for name, keep in zip(names, kept, strict=True) if keep]
        return OLS(
            *labelled(sample, design[:, kept], names),
            hasconst=specification._data.has_constant or None,
        )

    @cached_property
    def _analysis(self) -> Analysis:
        return Analysis(self.specification, self._options, self._estimate["search"])

    def _set_inference(self) -> None:
        cov = self._analysis.cov
        if cov.automatic:
            covariance = self._automatic_covariance()
        elif cov.robust:
            lags = cov.statsmodels_keywords()
            # A regime of its own for one observation has a leverage of one.
            with np.errstate(divide="ignore", invalid="ignore"):
                self.get_robustcov_results(cov.cov_type, use_self=True, **lags)
            covariance = self.cov_params()
            if not np.isfinite(covariance).all():
                covariance = self._automatic_covariance()
        else:
            covariance = self.cov_params()
        floor = (_LEAST_ERROR * np.ptp(self.model.endog)) ** 2
        self._use_covariance(
            covariance + floor * self.normalized_cov_params,
            cov.cov_type,
            f"Standard errors are {cov.describe()}.",
            use_t=not cov.robust,
        )

    def _automatic_covariance(self) -> np.ndarray:
        """By our own kernel: regime by regime, unless fixed regressors tie them."""
        data, cov, found = self._analysis.data, self._analysis.cov, self.breakpoints
        total = np.zeros((len(self.params),) * 2)
        for start, stop in pairwise([0, *([] if data.p else found), data.nobs]):
            part = data.part(start, stop)
            basis, variance = part.score_variance(found if data.p else [], cov)
            loadings = self.model.pinv_wexog[:, start:stop] @ basis.T
            total += loadings @ variance @ loadings.T
        return total * data.unit**2

    def _keep_findings(self) -> None:
        super()._keep_findings()
        self._memo.update(regimes=self.regimes, partitions=self.partitions)

    @property
    def exact(self) -> bool:
        """Whether the dates are proven to minimise the SSR.

        They always are, except perhaps for three or more breaks with fixed regressors.
        """
        return self._estimate["exact"]

    @property
    def regimes(self) -> pd.DataFrame:
        """Each regime's span, and its coefficients with their standard errors."""
        if self._specification is None:
            return self._memo["regimes"].copy()
        sample, kept = self._sample, self._estimate["identified"]
        values = np.full((2, len(kept)), np.nan)
        values[:, kept] = self.params, self.bse
        q, p = len(sample.exog_names), len(sample.fixed_names)
        columns: dict[str, np.ndarray] = {}
        for j, name in enumerate([*sample.exog_names, *sample.fixed_names]):
            shared = [len(kept) - p + j - q] * (self.n_breaks + 1)
            at = shared if j >= q else list(range(j, len(kept) - p, q))
            for label, row in zip((name, f"{name}_se"), values, strict=True):
                columns[f"{label}_coef" if label in columns else label] = row[at]
        return self._regime_frame(columns)

    @property
    def partitions(self) -> pd.DataFrame:
        """The best dates for each number of breaks, with their SSR, BIC and LWZ."""
        if self._specification is None:
            return self._memo["partitions"].copy()
        analysis, index = self._analysis, self._sample.index
        found = analysis.partitions
        return pd.DataFrame(
            {
                "breakpoints": [tuple(dates.tolist()) for dates in found.breakpoints],
                "break_dates": [
                    tuple(map(label_text, index[dates - 1]))
                    for dates in found.breakpoints
                ],
                "ssr": found.ssr * analysis.data.unit**2,
                **analysis.criteria(),
                "exact": found.proven,
            },
            pd.Index([len(dates) for dates in found.breakpoints], name="n_breaks"),
        )

    @property
    def wald_path(self) -> pd.Series:
        """The Wald statistic for a single break, by candidate date."""
        if self.specification.breakpoints:
            raise ValueError("Known dates have no Wald path; use refit(1).wald_path.")
        path, first = self._analysis.search_tests.path, self._analysis.shortest - 1
        return pd.Series(
            path, self._sample.index[first : first + len(path)], name="wald"
        )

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
        old = self.specification
        model = old._with_breaks(n_breaks)
        if old.breakpoints or model.max_breaks != old.max_breaks:
            model._check_room(self._analysis.cov)
            return model._fit(Analysis(model, self._options))
        analysis = Analysis(model, self._options, self._estimate["search"])
        analysis.tested = self._analysis.tested
        return model._fit(analysis)

    def _test_names(self) -> list[str]:
        return list(self._analysis.recipes)

    def _test(self, name: str) -> HypothesisTest:
        return self._analysis.test(name)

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
        alpha = _checks.level(alpha)
        method = _checks.choice("method", method, _SET_METHODS)

        def compute() -> tuple[DateSet, ...]:
            analysis, found, name = self._analysis, self.breakpoints, method
            if self.specification.breakpoints or not len(found):
                sets, name = list(found[:, None]), "known"
            elif method == "bai":
                sets = intervals.bai_sets(analysis.data, found, analysis.cov, alpha)
            else:
                sets = intervals.elliott_muller_sets(
                    analysis.data, found, analysis.shortest, analysis.cov, alpha
                )
            return tuple(date_set(self._sample.index, s, alpha, name) for s in sets)

        return self._remember(f"conf_set {method} {alpha}", compute)

    def _reported_sets(self, alpha: float) -> tuple[DateSet, ...]:
        return self.conf_set(alpha)

    def _details(self) -> dict[str, Any]:
        return super()._details() | {
            "exact": self.exact,
            "regimes": self.regimes,
            "partitions": self.partitions.reset_index(),
        }

    def _report(self, alpha: float) -> Report:
        return regression_report(self, alpha)

    def plot(
        self,
        alpha: float = 0.05,
        *,
        which: str | None = None,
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
        fig : Figure, optional
            An empty figure to draw in.
        figsize : tuple, optional

        Returns
        -------
        Figure
        """
        shown = PANELS[:1] if self.specification.breakpoints else PANELS
        if len(shown) > 1 and "sup_wald" not in self.tests and which is None:
            shown = ("fit", "criteria")
        if which is not None:
            shown = (_checks.choice("which", which, shown),)
        return plot_breaks(self, _checks.level(alpha), shown, fig, figsize)

    def _last_regime_rows(
        self, exog: Any, exog_fixed: Any, steps: int | None
    ) -> np.ndarray:
        """Rows of the design for new regressors, in the last regime."""
        model, sample = self.specification, self._sample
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
        return design[:, self._estimate["identified"]]

    def _prediction(self, design: np.ndarray, is_new: Any, labels: Any) -> Any:
        from statsmodels.tsa.base.prediction import PredictionResults

        noise = self.scale
        if self.cov_type != "nonrobust":
            last = np.split(self.resid, self.breakpoints)[-1]
            noise = last @ last / max(len(last) - len(self._sample.exog_names), 1)
        variance = np.abs(np.sum(design @ self.cov_params() * design, axis=1))
        law = ("t", self.df_resid) if self.use_t else ("norm", None)
        mean = design @ self.params
        return PredictionResults(mean, variance + noise * is_new, *law, labels)

    def _at_dates(self, rows: np.ndarray, labels: pd.Index, *regressors: Any) -> Any:
        design, nobs = self.model.exog, self._sample.nobs
        if rows[-1] >= nobs:
            exog, exog_fixed = (
                in_date_order(r, self._sample.index) for r in regressors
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
            labels = forecast_rows(self._sample.index, len(design))[1]
            return self._prediction(design, True, labels)
        rows, labels = prediction_rows(self._sample.index, start, end)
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
        rows, labels = forecast_rows(self._sample.index, steps)
        return self._at_dates(rows, labels, exog, exog_fixed).predicted_mean
