"""What a regression result inherits from statsmodels, where that would mislead."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.util import cache_readonly
from scipy.special import fdtrc
from statsmodels.regression.linear_model import (
    OLS,
    OLSResults,
    RegressionResultsWrapper,
)
from statsmodels.tools import eval_measures

from sm_breaks import _checks
from sm_breaks.base import robust, terms, tools
from sm_breaks.base.analysis import RegressionAnalysis, fit_scaled

# Each criterion, and how many parameters a searched date counts for. Yao (1988) counts
# one in the BIC. Ninomiya (2005) shows that a date overfits as three parameters do.
_CRITERIA = {
    "aic": (eval_measures.aic, 3),
    "aicc": (eval_measures.aicc, 3),
    "hqic": (eval_measures.hqic, 3),
    "bic": (eval_measures.bic, 1),
}
_INDEPENDENT_ROWS = ("nonrobust", "HC0", "HC1", "HC2", "HC3")
_SEARCHED = (
    "{} treats the break dates as known, but they were searched for, so it finds a "
    "break far too often. Use break_test, or fit both models at the same dates."
)


def _plain_fit(response: Any, design: Any, hasconst: bool | None = None) -> OLSResults:
    model = OLS(response, design, hasconst=hasconst)
    return OLSResults(model, fit_scaled(model), model.normalized_cov_params)


def _robust_covariance(kind: str) -> property:
    def covariance(self: "InheritedInference") -> np.ndarray:
        return self._sandwich(kind, None).fit.cov_params()

    return property(covariance, doc=f"The {kind} covariance of the coefficients.")


class InheritedInference(OLSResults):
    """`OLSResults`, mended for searched dates, GLS, and regimes of a few rows."""

    _analysis: RegressionAnalysis

    @property
    def _searched(self) -> set[int]:
        """The breakpoints that were estimated."""
        return set()

    @property
    def _noise_parameters(self) -> int:
        """The parameters in ``llf`` besides the coefficients and the variance."""
        return 0

    def _check(self, tool: str) -> None:
        """Called before a tool uses the residuals. It refuses if they are gone."""
        _ = self._analysis.sample

    def _shown_to(self, tool: str, entered: set[str]) -> OLSResults | None:
        """What a function of statsmodels should read in place of this fit, if any."""
        if "anova_single" in entered:
            self._check(tool)
            if self._searched:
                _checks.warn(_SEARCHED.format(f"For the break terms, {tool}"))
            return tools.with_terms(self)
        if tool in tools.HARMLESS:
            return None
        self._check(tool)
        if doubt := self._doubt_about(tool):
            _checks.warn(doubt)
        elif tool in tools.VIEWS and tools.is_filtered(self):
            return tools.VIEWS[tool](self)
        if not isinstance(self.model, OLS) and not tools.is_filtered(self):
            return tools.as_ols(self)
        return self if tool in tools.UNLABELLED else None

    def _doubt_about(self, tool: str) -> str:
        if tool in tools.COMPARISONS and self._searched:
            return _SEARCHED.format(tool)
        if tool in tools.STABILITY_TESTS:
            return (
                f"The critical values of {tool} do not hold for a fit with break "
                "terms. Use tests, or StabilityTests on one regime."
            )
        if tool in tools.RESET_TESTS:
            design = self.model.exog
            if len(np.unique(design, axis=0)) <= design.shape[1]:
                return (
                    f"The fit is a step function, whose powers add nothing, so {tool} "
                    "means nothing here. Use tests to look for further breaks."
                )
        if tool in tools.VIEWS or not tools.is_filtered(self):
            return ""
        if tool in tools.COMPARISONS:
            return (
                f"This fit is by GLS, so {tool} compares sums of squares on different "
                "scales. Use larger.compare_f_test(smaller) on the fit of sm_breaks."
            )
        return (
            f"This fit is by GLS, and {tool} takes its residuals for those of OLS. "
            "Pass it results.whitened()."
        )

    def whitened(self) -> RegressionResultsWrapper:
        """The regression on the filtered rows, as a plain statsmodels OLS result.

        Its residuals are ``wresid``, which should be white. Give it to any tool that
        was written for OLS. It takes the dates and the filter as known.
        """
        _ = self._analysis.sample
        model, labels = self.model, self.model.data.row_labels
        response = pd.Series(model.wendog, labels, name=model.endog_names)
        design = pd.DataFrame(model.wexog, labels, model.exog_names)
        hasconst = None if tools.is_filtered(self) else bool(self.k_constant)
        return RegressionResultsWrapper(_plain_fit(response, design, hasconst))

    def get_influence(self) -> Any:
        """Influence and outlier measures, of the whitened regression under GLS.

        In differences, the first row and the one after a level break have a
        coefficient to themselves: their leverage is one, and their residuals zero.
        """
        from sm_breaks.base.influence import Influence

        self._check("get_influence")
        return Influence(self.whitened()._results)

    @property
    def resid_pearson(self) -> np.ndarray:
        """The whitened residuals over their standard deviation."""
        _ = self._analysis.sample
        return super().resid_pearson

    def _sandwich(
        self, cov_type: str, use_t: bool | None, **keywords: Any
    ) -> robust.Sandwich:
        self._check(f"The {cov_type} covariance")
        fit = self._analysis.least_squares
        found = robust.sandwich(fit, cov_type, use_t, **keywords)
        if found.doubt:
            _checks.warn(found.doubt)
        return found

    cov_HC0 = _robust_covariance("HC0")
    cov_HC1 = _robust_covariance("HC1")
    cov_HC2 = _robust_covariance("HC2")
    cov_HC3 = _robust_covariance("HC3")

    @cache_readonly
    def _constant(self) -> np.ndarray | None:
        """The coefficients that give a fit of one, if the design can."""
        if not self.k_constant:
            return None
        ones = np.ones(self._analysis.least_squares.model.wexog.shape[0])
        return self.model.pinv_wexog @ self.model.whiten(ones)

    @cache_readonly
    def fvalue(self) -> float:
        """The F statistic of a constant fit against this one, with the dates known."""
        if not self.df_model:
            return np.nan
        if self.cov_type == "nonrobust":
            return self.mse_model / self.mse_resid
        return robust.slopes_f_statistic(self.params, self.cov_params(), self._constant)

    @cache_readonly
    def f_pvalue(self) -> float:
        """The p-value of `fvalue`. It is no test for a break: see ``break_test``."""
        df = getattr(self, "df_resid_inference", self.df_resid)
        return float(fdtrc(self.df_model, df, self.fvalue))

    @cache_readonly
    def _parameter_counts(self) -> tuple[float, int]:
        """The ordinary parameters, and the searched dates."""
        ordinary = self.df_model + self.k_constant + self._noise_parameters
        return ordinary, len(self._searched)

    def info_criteria(self, crit: str, dk_params: int = 0) -> float:
        """An information criterion that also counts the dates that were searched for.

        Parameters
        ----------
        crit : {"aic", "aicc", "bic", "hqic"}
            A date counts as one parameter in "bic", and as three in the others.
        dk_params : int
            Further parameters to count, such as 1 for the variance.
        """
        crit = _checks.choice("crit", str(crit).lower(), _CRITERIA)
        (criterion, weight), (ordinary, dates) = _CRITERIA[crit], self._parameter_counts
        return criterion(self.llf, self.nobs, ordinary + weight * dates + dk_params)

    def _pair(self, restricted: OLSResults, tool: str) -> tuple[OLSResults, OLSResults]:
        """Both designs under this fit's filter, so that their residuals compare."""
        self._check(tool)
        restricted = getattr(restricted, "_results", restricted)
        model, other = self.model, getattr(restricted, "model", None)
        if other is None or not np.array_equal(model.endog, other.endog):
            raise ValueError(
                f"{tool} needs a fit with fewer terms to the same rows, in time order "
                "and with its data. Fit both to the same sample."
            )
        larger = _plain_fit(model.wendog, model.wexog)
        smaller = _plain_fit(model.wendog, model.whiten(other.exog))
        larger.df_resid, smaller.df_resid = self.df_resid, restricted.df_resid
        columns = smaller.model.wexog
        outside = columns - model.wexog @ (larger.model.pinv_wexog @ columns)
        is_nested = np.all(np.sum(outside**2, 0) <= 1e-14 * np.sum(columns**2, 0))
        if not is_nested or restricted.df_resid <= self.df_resid:
            _checks.warn(
                f"The other fit is not nested in this one, so {tool} has no known "
                "distribution. Compare bic, or call it on the larger fit."
            )
        elif self._searched - set(getattr(restricted, "breakpoints", ())):
            _checks.warn(_SEARCHED.format(tool))
        larger.cov_type, larger.cov_kwds = self.cov_type, self.cov_kwds
        return larger, smaller

    def compare_f_test(self, restricted: OLSResults) -> Any:
        """As for OLS. Under GLS both fits use this one's filter."""
        larger, smaller = self._pair(restricted, "compare_f_test")
        return larger.compare_f_test(smaller)

    def compare_lr_test(
        self, restricted: OLSResults, large_sample: bool = False
    ) -> Any:
        """As for OLS. Under GLS both fits use this one's filter."""
        larger, smaller = self._pair(restricted, "compare_lr_test")
        if large_sample:
            _use_score_covariance(larger)
        return larger.compare_lr_test(smaller, large_sample)

    def compare_lm_test(
        self, restricted: OLSResults, demean: bool = True, use_lr: bool = False
    ) -> Any:
        """As for OLS. Under GLS both fits use this one's filter."""
        larger, smaller = self._pair(restricted, "compare_lm_test")
        _use_score_covariance(larger)
        return larger.compare_lm_test(smaller, demean, use_lr)

    def t_test_pairwise(
        self,
        term_name: str,
        method: Any = "hs",
        alpha: float = 0.05,
        factor_labels: Any = None,
    ) -> Any:
        """Compare each pair of levels of a categorical term of the formula.

        If its coefficients break, name the regime too, as in ``"C(quarter)_2"``.
        """
        options = {"method": method, "alpha": alpha, "factor_labels": factor_labels}
        formulas = self._analysis.model._formulas
        return terms.pairwise_tests(self, formulas, term_name, **options)

    def el_test(
        self,
        b0_vals: Any,
        param_nums: Any,
        return_weights: Any = 0,
        ret_params: Any = 0,
        method: str = "nm",
        stochastic_exog: Any = 1,
        **options: Any,
    ) -> Any:
        """As for OLS. It warns unless the fit takes its rows as independent."""
        _ = self._analysis.sample
        if self.cov_type not in _INDEPENDENT_ROWS or tools.is_filtered(self):
            _checks.warn(
                "Empirical likelihood needs many independent rows, which this fit "
                "does not assume. Use conf_int or t_test."
            )
        usual = (return_weights, ret_params, method, stochastic_exog)
        return super().el_test(b0_vals, param_nums, *usual, **options)


def _use_score_covariance(fit: OLSResults) -> None:
    """Turn a covariance of ours into the nearest that the LM test knows."""
    keywords = fit.cov_kwds
    has_keywords = {"HAC": "maxlags" in keywords, "cluster": "groups" in keywords}
    if fit.cov_type in _INDEPENDENT_ROWS or has_keywords.get(fit.cov_type):
        return
    # Newey and West's (1994) rule of thumb.
    lags = int(4 * (fit.nobs / 100) ** (2 / 9))
    fit.cov_type, fit.cov_kwds = "HAC", {"maxlags": lags}
