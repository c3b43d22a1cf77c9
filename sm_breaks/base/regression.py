"""Results that are a statsmodels regression."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import (
    OLS,
    OLSResults,
    RegressionResultsWrapper,
)

from sm_breaks import _restore
from sm_breaks.base import saved
from sm_breaks.base.analysis import (
    BreakRegressionAnalysis,
    RegressionAnalysis,
    fit_scaled,
    with_coefficients,
)
from sm_breaks.base.results import BreakFindings, Findings
from sm_breaks.numerics.coefficients import Coefficients

if TYPE_CHECKING:
    from typing_extensions import Self

RegressionT = TypeVar("RegressionT", bound=RegressionAnalysis)
BreakRegressionT = TypeVar("BreakRegressionT", bound=BreakRegressionAnalysis)

# What stays readable after remove_data, besides coefficients and covariance.
_FIT_STATISTICS = (
    "nobs", "scale", "ssr", "ess", "centered_tss", "uncentered_tss", "rsquared",
    "rsquared_adj", "mse_resid", "llf", "aic", "bic",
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


class RegressionFindings(Findings[RegressionT], OLSResults):
    """The base of results that behave as any fitted regression.

    ``model`` is the analysis' inner regression on the full design, and
    ``specification`` the model that the user built.
    """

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
            model.endog = model.exog = model.wendog = model.wexog = None
        results._analysis = analysis
        if fit is not None:
            vars(results).update(fit["degrees"])
            results._cache.update(fit["statistics"])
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

        The dates, the break tests and the confidence sets stay as they are.
        """
        if kwargs.pop("use_self", False):  # statsmodels' constructor asks for this
            OLSResults.get_robustcov_results(
                self, cov_type, use_t, use_self=True, **kwargs
            )
            return self
        if cov_type.lower() == "hac" and "maxlags" not in kwargs:
            raise ValueError("cov_type='HAC' needs a number of lags, as in maxlags=4.")
        analysis = self._analysis
        robust = analysis.least_squares.get_robustcov_results(cov_type, use_t, **kwargs)
        coefficients = replace(
            analysis.coefficients,
            covariance=robust.cov_params(),
            cov_type=robust.cov_type,
            description=robust.cov_kwds["description"],
            use_t=robust.use_t,
            df=getattr(robust, "df_resid_inference", robust.df_resid),
        )
        other = self._around(with_coefficients(analysis, coefficients), {})
        other.cov_kwds = robust.cov_kwds
        return other._as_returned()

    def get_influence(self) -> Any:
        """Influence and outlier measures, of the whitened regression under GLS.

        In differences, the first row and the one after a level break have a
        coefficient to themselves: their leverage is one and their measures undefined.
        """
        if isinstance(self.model, OLS):
            return super().get_influence()
        data = self.model.data
        design = pd.DataFrame(self.model.wexog, data.row_labels, data.xnames)
        whitened = OLS(pd.Series(self.model.wendog, data.row_labels), design)
        return whitened.fit().get_influence()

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
        with np.errstate(all="ignore"):
            statistics = {name: getattr(self, name) for name in _FIT_STATISTICS}
        fit = {
            "endog_name": self.model.endog_names,
            "normalized": self.normalized_cov_params,
            "degrees": {"df_model": self.df_model, "df_resid": self.df_resid},
            "statistics": statistics,
        }
        return super()._parts() | {"fit": fit}


class BreakRegressionResults(
    BreakFindings[BreakRegressionT], RegressionFindings[BreakRegressionT]
):
    """The base of regressions at break dates."""


class BreakResultsWrapper(RegressionResultsWrapper):
    """Labels the arrays of the results inside, as statsmodels' wrappers do."""

    # Written out, since statsmodels binds these two to one class's methods.
    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Confidence intervals for the coefficients."""
        return self.model.data.wrap_output(self._results.conf_int(alpha), "columns")

    def cov_params(self, *args: Any, **kwargs: Any) -> Any:
        """The covariance of the coefficients, or of combinations of them."""
        covariance = self._results.cov_params(*args, **kwargs)
        if np.shape(covariance) != (len(self._results.params),) * 2:
            return covariance
        return self.model.data.wrap_output(covariance, "cov")

    def __getattribute__(self, name: str) -> Any:
        if name in ("resid", "fittedvalues", "wresid") and self.index is None:
            return None
        return super().__getattribute__(name)

    def save(self, fname: Any, remove_data: bool = False) -> None:
        """Save to a path or an open binary file; `sm_breaks.load` reads it back."""
        self._results.save(fname, remove_data)

    def __reduce__(self) -> tuple[Any, ...]:
        state = self._results._state() | {"wrapped": True}
        return _restore, (saved.public_name(self._results), state)

    def __repr__(self) -> str:
        return repr(self._results)
