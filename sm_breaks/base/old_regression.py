"""Results that are a statsmodels regression, at dates that were searched for."""

import warnings
from abc import abstractmethod
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import (
    OLS,
    OLSResults,
    RegressionResultsWrapper,
)

from sm_breaks import _restore
from sm_breaks.base.old_results import Findings
from sm_breaks.base.saved import public_name
from sm_breaks.data.plain import to_plain
from sm_breaks.data.sample import Sample

# What stays readable after remove_data, besides coefficients and covariance.
_FIT_STATISTICS = (
    "nobs", "scale", "ssr", "ess", "centered_tss", "uncentered_tss", "rsquared",
    "rsquared_adj", "mse_resid", "llf", "aic", "bic",
)  # fmt: skip


def labelled(
    sample: Sample, design: np.ndarray, names: list[str]
) -> tuple[pd.Series, pd.DataFrame]:
    """The two arguments of an inner regression on the whole sample."""
    return (
        pd.Series(sample.endog, sample.index, name=sample.name, copy=False),
        pd.DataFrame(design, sample.index, pd.Index(names, dtype=object), copy=False),
    )


def fit_scaled(model: Any) -> np.ndarray:
    """``model.fit()`` on columns of unit length, so that units cannot cost rank."""
    design = model.wexog
    norms = np.sqrt(np.einsum("ij,ij->j", design, design))
    norms[norms == 0] = 1
    model.wexog = design / norms
    with warnings.catch_warnings():
        # The families name a redundant column in a note of their own.
        warnings.filterwarnings("ignore", "The design matrix is rank-deficient")
        params = model.fit()._results.params / norms
    model.wexog, model.wexog_singular_values = design, None
    model.pinv_wexog /= norms[:, None]
    model.normalized_cov_params /= np.outer(norms, norms)
    return params


class BreakRegressionResults(Findings, OLSResults):
    """The base of results that behave as any fitted regression.

    ``model`` is a fresh inner regression on the full design, and ``specification``
    the model that the user built. A family's ``fit`` returns `_create`.
    """

    @classmethod
    @abstractmethod
    def _regression(cls, specification: Any, estimate: dict[str, Any]) -> Any:
        """The labelled, unfitted OLS or GLS at the estimate."""

    def _set_inference(self) -> None:
        """Replace the plain covariance, with `_use_covariance`. Loading skips this."""

    @classmethod
    def _create(
        cls, specification: Any, options: dict[str, Any], estimate: dict[str, Any]
    ) -> Any:
        model = cls._regression(specification, estimate)
        results = cls(model, fit_scaled(model), model.normalized_cov_params)
        results._attach(specification, options, estimate)
        results._set_inference()
        return results._as_returned()

    def _use_covariance(
        self, covariance: np.ndarray, cov_type: str, description: str, use_t: bool
    ) -> None:
        self.cov_params_default, self.cov_type, self.use_t = covariance, cov_type, use_t
        self.cov_kwds = {"description": description}

    def get_robustcov_results(
        self, cov_type: str = "HC1", use_t: bool | None = None, **kwargs: Any
    ) -> Any:
        """The same fit with one of statsmodels' covariances for the coefficients.

        The dates, the break tests and the confidence sets stay as they are.
        """
        if kwargs.pop("use_self", False):
            OLSResults.get_robustcov_results(
                self, cov_type, use_t, use_self=True, **kwargs
            )
            return self
        if cov_type.lower() == "hac" and "maxlags" not in kwargs:
            raise ValueError("cov_type='HAC' needs a number of lags, as in maxlags=4.")
        other = type(self)(self.model, self.params, self.normalized_cov_params)
        other._attach(self.specification, self._options, self._estimate)
        other._memo = dict(self._memo)
        other.get_robustcov_results(cov_type, use_t, use_self=True, **kwargs)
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

    def _as_returned(self) -> "BreakResultsWrapper":
        return BreakResultsWrapper(self)

    def _state(self) -> dict[str, Any]:
        with np.errstate(all="ignore"):
            statistics = {name: getattr(self, name) for name in _FIT_STATISTICS}
        inference = {
            "endog_name": self.model.endog_names,
            "names": list(self.model.exog_names),
            "params": self.params,
            "covariance": self.cov_params(),
            "normalized": self.normalized_cov_params,
            "cov_type": self.cov_type,
            "description": self.cov_kwds["description"],
            "use_t": self.use_t,
            "degrees": {
                name: getattr(self, name)
                for name in ("df_model", "df_resid", "df_resid_inference")
                if hasattr(self, name)
            },
            "statistics": statistics,
        }
        return super()._state() | {"inference": to_plain(inference)}

    @classmethod
    def _rebuild(cls, state: dict[str, Any], specification: Any) -> Any:
        saved = state["inference"]
        if specification is None:
            size = len(saved["names"])
            model = OLS(
                pd.Series(np.zeros(size), name=saved["endog_name"]),
                pd.DataFrame(np.eye(size), columns=saved["names"]),
            )
        else:
            model = cls._regression(specification, state["estimate"])
        fit_scaled(model)
        results = cls(model, saved["params"], saved["normalized"])
        results._attach(specification, state["options"], state["estimate"])
        results._memo = state["memo"]
        results._use_covariance(
            saved["covariance"], saved["cov_type"], saved["description"], saved["use_t"]
        )
        results.__dict__.update(saved["degrees"])
        results._cache.update(saved["statistics"])
        if specification is None:
            results._cache.update(fittedvalues=None, resid=None, wresid=None)
            model.data.ynames, model.data.xnames = saved["endog_name"], saved["names"]
            model.endog = model.exog = model.wendog = model.wexog = None
        return results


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
        return _restore, (public_name(self._results), state)

    def __repr__(self) -> str:
        return repr(self._results)
