"""statsmodels' sandwich covariances, for designs in which a few rows decide much.

A sandwich measures each row's variance by its squared residual. But in differences a
level shift is one row, and a new regime may be one row too. The fit then passes
through that row, its residual is zero, and the shift seems to be known exactly.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import null_space
from statsmodels.regression.linear_model import OLSResults

# From here on a residual shows at most half of its row's variance.
_HIGH_LEVERAGE = 0.5 - 1e-9
# The mean of five rows, tested at 5% with their own variance and a normal quantile,
# is rejected 15% of the time.
_FEWEST_ROWS = 5.0 + 1e-9


@dataclass(frozen=True)
class Sandwich:
    """``fit`` holds the covariance. ``doubt`` is empty, or says why it is fragile."""

    fit: OLSResults
    doubt: str


def _row_variances(
    kind: str, residuals: np.ndarray, leverage: np.ndarray, df_resid: float
) -> np.ndarray:
    if kind == "HC1":
        return residuals**2 * len(residuals) / df_resid
    return residuals**2 / (1 - leverage) ** {"HC0": 0, "HC2": 1, "HC3": 2}[kind]


def sandwich(
    least_squares: OLSResults, cov_type: str, use_t: bool | None, **keywords: Any
) -> Sandwich:
    """The fit under ``cov_type``, exactly as in statsmodels if no leverage is high.

    Otherwise those rows' residuals are set aside, and each adds w w' s^2, where w is
    its column of the design's pseudo-inverse and s^2 the variance of the whole fit.
    """
    model, kind = least_squares.model, cov_type.upper()
    fit = OLSResults(model, least_squares.params, model.normalized_cov_params)
    fit.df_resid = least_squares.df_resid
    if kind.startswith("FIXED"):
        return Sandwich(fit.get_robustcov_results(cov_type, use_t, **keywords), "")
    weights = model.pinv_wexog
    leverage = np.einsum("ij,ji->i", model.wexog, weights)
    high = leverage > _HIGH_LEVERAGE
    pooled = fit.scale * weights[:, high] @ weights[:, high].T
    if high.any():
        residuals = fit._cache["wresid"] = np.where(high, 0.0, fit.wresid)
        if kind in ("HC0", "HC1", "HC2", "HC3"):
            leverage = np.where(high, 0.0, leverage)
            variances = _row_variances(kind, residuals, leverage, fit.df_resid)
            fit._cache[f"cov_{kind}"] = weights * variances @ weights.T
    robust = fit.get_robustcov_results(cov_type, use_t, **keywords)
    robust.cov_params_default = robust.cov_params_default + pooled
    return Sandwich(robust, _doubt(weights, model.exog_names, cov_type, high.any()))


def _doubt(weights: np.ndarray, names: list[str], cov_type: str, pooled: bool) -> str:
    """Names the coefficients whose weights w have a small (sum w^2)^2 / sum w^4."""
    with np.errstate(invalid="ignore"):
        shares = weights**2 / np.sum(weights**2, axis=1, keepdims=True)
    rows = 1 / np.sum(shares**2, axis=1)
    thin = [name for name, n in zip(names, rows, strict=True) if n < _FEWEST_ROWS]
    if not thin:
        return ""
    remedy = " Rows that the fit passes through get the variance of the others."
    return (
        f"Too few observations decide {', '.join(thin)} for a robust ({cov_type}) "
        f"standard error.{remedy if pooled else ''} Use the bse of the original fit."
    )


def slopes_f_statistic(
    params: np.ndarray, covariance: np.ndarray, constant: np.ndarray | None
) -> float:
    """Wald's F for a fit that is flat, or zero if there is no ``constant``.

    ``constant`` holds the coefficients that give a fit of one. With an intercept for
    each regime, flat means that those are equal and the rest zero.
    """
    units = np.sqrt(np.abs(np.diag(covariance)))
    units[units == 0] = 1
    restrictions = np.eye(len(params))
    if constant is not None:
        restrictions = null_space((constant / units)[None]).T
    if not len(restrictions) or not np.isfinite(covariance).all():
        return np.nan
    gaps = restrictions @ (params / units)
    middle = restrictions @ (covariance / np.outer(units, units)) @ restrictions.T
    return float(gaps @ np.linalg.pinv(middle, hermitian=True) @ gaps / len(gaps))
