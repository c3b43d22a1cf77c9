"""Results that are a statsmodels regression."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS, OLSResults

from sm_breaks.base.analysis import (
    BreakRegressionAnalysis,
    RegressionAnalysis,
    fit_scaled,
    with_coefficients,
)
from sm_breaks.base.inherited import InheritedInference
from sm_breaks.base.results import BreakFindings, Findings
from sm_breaks.base.wrapper import BreakResultsWrapper
from sm_breaks.numerics.coefficients import Coefficients

if TYPE_CHECKING:
    from typing_extensions import Self

RegressionT = TypeVar("RegressionT", bound=RegressionAnalysis)
BreakRegressionT = TypeVar("BreakRegressionT", bound=BreakRegressionAnalysis)

# What stays readable after remove_data, besides coefficients and covariance.
_FIT_STATISTICS: tuple[str, ...] = (
    "nobs", "scale", "ssr", "ess", "centered_tss", "uncentered_tss", "rsquared",
    "rsquared_adj", "mse_resid", "mse_model", "mse_total", "llf", "aic", "bic",
    "fvalue", "f_pvalue", "eigenvals", "_parameter_counts",
)  # fmt: skip


def _without_rows(endog_name: str, names: list[str]) -> OLS:
    """A regression that only names the coefficients."""
    model = OLS(
        pd.Series(np.zeros(len(names)), name=endog_name),
        pd.DataFrame(np.eye(len(names)), columns=names),
    )
    fit_scaled(model)
    model.data.ynames, model.data.xnames = endog_name, names
    return model


class RegressionFindings(Findings[RegressionT], InheritedInference):
    """The base of results that behave as any fitted regression.

    ``model`` is the analysis' inner regression on the full design, and
    ``specification`` the model that the user built.
    """

    _analysis: RegressionT

    @classmethod
    def _around(cls, analysis: RegressionT, parts: Mapping[str, Any]) -> "Self":
        coefficients, fit = analysis.coefficients, parts.get("fit")
        if analysis.has_data:
            model = analysis.least_squares.model
            results = cls(model, coefficients.params, model.normalized_cov_params)
        else:
            model = _without_rows(parts["fit"]["endog_name"], coefficients.names)
            results = cls(model, coefficients.params, parts["fit"]["normalized"])
            results._cache.update(fittedvalues=None, resid=None, wresid=None)
            results._cache.update(parts["fit"]["statistics"])
            model.endog = model.exog = model.wendog = model.wexog = None
        results._analysis = analysis
        if fit is not None:
            vars(results).update(fit["degrees"])
            rank = fit["statistics"]["nobs"] - results.df_resid
            results.k_constant = fit.get("k_constant", int(rank > results.df_model))
        results._use_covariance(coefficients)
        return results

    def _use_covariance(self, coefficients: Coefficients) -> None:
        self.cov_params_default = coefficients.covariance
        self.cov_type, self.use_t = coefficients.cov_type, coefficients.use_t
        self.cov_kwds = {"description": coefficients.description}
        if coefficients.df != self.df_resid:
            self.df_resid_inference = coefficients.df

    def get_robustcov_results(
        self, cov_type: str = "HC1", use_t: bool | None = None, **kwargs: Any
    ) -> "Self":
        """The same fit with one of statsmodels' covariances for the coefficients.

        The dates, the break tests and the confidence sets stay as they are. A row that
        the fit passes through, such as a level shift in differences, has no residual
        to measure its variance by: it gets that of the others, with a warning.
        """
        if kwargs.pop("use_self", False):  # statsmodels' constructor asks for this
            OLSResults.get_robustcov_results(
                self, cov_type, use_t, use_self=True, **kwargs
            )
            return self
        if cov_type.lower() == "hac" and "maxlags" not in kwargs:
            raise ValueError("cov_type='HAC' needs a number of lags, as in maxlags=4.")
        analysis = self._analysis
        use_t = self.use_t if use_t is None else use_t
        sandwich = self._sandwich(cov_type, use_t, **kwargs)
        robust = sandwich.fit
        description = robust.cov_kwds["description"].rstrip(".")
        coefficients = replace(
            analysis.coefficients,
            covariance=robust.cov_params(),
            cov_type=robust.cov_type,
            description=f"{description}. {sandwich.doubt}".strip(),
            use_t=robust.use_t,
            df=getattr(robust, "df_resid_inference", robust.df_resid),
        )
        other = self._around(with_coefficients(analysis, coefficients), {})
        other.cov_kwds = robust.cov_kwds | other.cov_kwds
        return other._as_returned()

    def predict(
        self, exog: Any = None, transform: bool = True, *args: Any, **kwargs: Any
    ) -> Any:
        """The fit, or that at the rows ``exog`` of the whole design."""
        if exog is None:
            _ = self.specification  # says so if the data are gone
        return super().predict(exog, transform, *args, **kwargs)

    def get_prediction(
        self,
        exog: Any = None,
        transform: bool = True,
        weights: Any = None,
        row_labels: Any = None,
        **kwargs: Any,
    ) -> Any:
        """`predict`, with intervals."""
        self._check("get_prediction")
        return super().get_prediction(exog, transform, weights, row_labels, **kwargs)

    def summary2(
        self,
        yname: str | None = None,
        xname: Any = None,
        title: str | None = None,
        alpha: float = 0.05,
        float_format: str = "%.4f",
    ) -> Any:
        """statsmodels' table of the regression alone, over the conclusion."""
        model = type(self.specification).__name__
        summary = super().summary2(yname, xname, title or model, alpha, float_format)
        for note in (self.conclusion, *(caution.text for caution in self.cautions)):
            summary.add_text(note)
        return summary

    def _details(self) -> dict[str, Any]:
        names = self.model.exog_names
        return {
            "params": dict(zip(names, self.params, strict=True)),
            "bse": dict(zip(names, self.bse, strict=True)),
            "cov_type": self.cov_type,
        }

    def _as_returned(self) -> "Self":
        return cast("Self", BreakResultsWrapper(self))

    def _parts(self) -> dict[str, Any]:
        names = _FIT_STATISTICS
        if not self._analysis.has_data:  # an older file may lack some
            names = tuple(name for name in names if name in self._cache)
        with np.errstate(all="ignore"):
            statistics = {name: getattr(self, name) for name in names}
        fit = {
            "endog_name": self.model.endog_names,
            "normalized": self.normalized_cov_params,
            "degrees": {"df_model": self.df_model, "df_resid": self.df_resid},
            "k_constant": self.k_constant,
            "statistics": statistics,
        }
        return super()._parts() | {"fit": fit}


class BreakRegressionResults(
    BreakFindings[BreakRegressionT], RegressionFindings[BreakRegressionT]
):
    """The base of regressions at break dates."""

    _analysis: BreakRegressionT

    @property
    def _searched(self) -> set[int]:
        return set(self._analysis.searched_breakpoints)
