"""The functions of `statsmodels.stats` and `statsmodels.graphics` that take a result.

They read ``resid`` and ``model.exog`` as if every fit were OLS with a fixed design, and
offer no hook. So the results' wrapper looks at who is asking. A function that needs
another view of the fit is handed that, and one that cannot be right gets a warning.
"""

import copy
from collections.abc import Callable
from types import FrameType
from typing import Any

import numpy as np
from statsmodels.regression.linear_model import GLS, OLSResults

from sm_breaks.base.terms import Terms

# Every such function reads one of these before it computes anything.
WATCHED = frozenset((
    "_results", "model", "params", "fittedvalues", "resid", "wresid", "ssr",
    "k_constant", "effects",
))  # fmt: skip
_PACKAGES = tuple(
    f"statsmodels.{name}"
    for name in ("stats.", "graphics.", "sandbox.", "regression.linear_model")
)
# These use only the coefficients and their covariance, or our own methods.
HARMLESS = frozenset(
    ("abline_plot", "influence_plot", "plot_leverage_resid2", "outlier_test")
)
# These index a result's arrays by position, and so fail on labelled ones.
UNLABELLED = frozenset(
    (
        "added_variable_resids",
        "compare_lm_test",
        "partial_resids",
        "plot_added_variable",
        "plot_partial_residuals",
    )
)
COMPARISONS = frozenset(
    ("anova_lm", "compare_f_test", "compare_lr_test", "compare_lm_test")
)
STABILITY_TESTS = frozenset(
    ("breaks_hansen", "recursive_olsresiduals", "linear_harvey_collier")
)
RESET_TESTS = frozenset(("linear_reset", "reset_ramsey"))


def calling_tool(frame: FrameType | None) -> tuple[str, set[str]]:
    """The function of statsmodels that the user called, and all those it has entered.

    The name is empty if ``frame`` is not inside one.
    """
    names = []
    if frame and frame.f_code.co_name == "maybe_unwrap_results":
        frame = frame.f_back
    while frame and frame.f_globals.get("__name__", "").startswith(_PACKAGES):
        name = frame.f_code.co_name
        if name == "__init__":
            name = type(frame.f_locals["self"]).__name__
        names.append(name)
        frame = frame.f_back
    return (names[-1] if names else ""), set(names)


def is_filtered(results: OLSResults) -> bool:
    """Whether the fit is by GLS or WLS, so that ``resid`` is not meant to be white."""
    return not np.array_equal(results.model.wexog, results.model.exog)


def as_ols(results: OLSResults) -> OLSResults:
    """For a GLS whose filter changes nothing: tools rebuild and test a model's type."""
    view = copy.copy(results)
    view.model = results.whitened().model
    return view


def with_terms(results: OLSResults) -> OLSResults:
    """For `anova_lm`: with terms, and the sums of squares of the whitened columns."""
    view = copy.copy(results)
    view.model = model = copy.copy(results.model)
    model.data = copy.copy(model.data)
    model.data.design_info = model.data.model_spec = Terms(list(model.exog_names))
    view.effects = np.linalg.qr(model.wexog)[0].T @ model.wendog
    return view


def with_spread(results: OLSResults) -> OLSResults:
    """For bands about the fit: weights that give the variance of ``resid``."""
    view = copy.copy(results)
    if not hasattr(results.model, "weights"):
        view.model = copy.copy(results.model)
        view.model.weights = results.ssr / (results.resid @ results.resid)
    return view


def with_filter(results: OLSResults) -> OLSResults:
    """For RESET, which fits ``type(model)(endog, more columns)``: keep the filter."""
    model = results.model

    class SameFilter(GLS):
        def whiten(self, x: np.ndarray) -> np.ndarray:
            return model.whiten(x)

    view = copy.copy(results)
    view.model = SameFilter(model.endog, model.exog, hasconst=bool(model.k_constant))
    return view


# What to show each function of a fit by GLS or WLS.
VIEWS: dict[str, Callable[[Any], OLSResults]] = {
    "acorr_breusch_godfrey": lambda results: results.whitened(),
    "OLSInfluence": lambda results: results.whitened()._results,
    "linear_reset": with_filter,
    "wls_prediction_std": with_spread,
    "plot_fit": with_spread,
}
