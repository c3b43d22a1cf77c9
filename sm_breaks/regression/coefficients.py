"""The regression that is reported at the chosen dates, and its covariance."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.linalg import block_diag
from statsmodels.regression.linear_model import OLS, WLS, OLSResults, RegressionModel

from sm_breaks.base.analysis import labelled
from sm_breaks.data.sample import Sample
from sm_breaks.numerics.coefficients import Coefficients
from sm_breaks.numerics.exact import least_variance
from sm_breaks.regression.covariance import Covariance
from sm_breaks.regression.design import regime_names
from sm_breaks.regression.noise import Autoregression
from sm_breaks.regression.statistics import Regression, has_constant


def regression_at(
    sample: Sample, breakpoints: Sequence[int], identified: np.ndarray
) -> RegressionModel:
    """OLS or WLS on each regime's regressors and then the fixed ones."""
    regimes = np.split(sample.exog, breakpoints)
    design = np.hstack([block_diag(*regimes), sample.fixed])
    names = [*regime_names(sample.exog_names, len(regimes)), *sample.fixed_names]
    names = [name for name, keep in zip(names, identified, strict=True) if keep]
    arguments = labelled(sample, design[:, identified], names)
    constant = has_constant(sample.exog.T) or has_constant(sample.fixed.T) or None
    if sample.weights is None:
        return OLS(*arguments, hasconst=constant)
    return WLS(*arguments, weights=sample.weights, hasconst=constant)


def _coefficients(
    fit: OLSResults, covariance: np.ndarray, cov_type: str, how: str, df: float | None
) -> Coefficients:
    """With t tests on ``df`` degrees of freedom, or normal ones if that is None."""
    floor = least_variance(fit.model.wendog) * fit.normalized_cov_params
    return Coefficients(
        list(fit.model.exog_names),
        fit.params,
        covariance + floor,
        cov_type,
        f"Standard errors are {how}.",
        use_t=df is not None,
        df=df or fit.df_resid,
    )


def _by_statsmodels(fit: OLSResults, cov: Covariance) -> np.ndarray | None:
    """None if it is not finite, as when one observation has a leverage of one."""
    if cov.robust:
        with np.errstate(divide="ignore", invalid="ignore"):
            fit = fit.get_robustcov_results(cov.cov_type, **cov.statsmodels_keywords())
    covariance = fit.cov_params()
    return covariance if np.isfinite(covariance).all() else None


def _by_regime(
    fit: OLSResults, data: Regression, breakpoints: Sequence[int], cov: Covariance
) -> np.ndarray:
    """By our own kernel: regime by regime, unless fixed regressors tie them."""
    total = np.zeros((len(fit.params),) * 2)
    for start, stop in pairwise([0, *([] if data.p else breakpoints), data.nobs]):
        part = data.part(start, stop)
        basis, variance = part.score_variance(breakpoints if data.p else [], cov)
        loadings = fit.model.pinv_wexog[:, start:stop] @ basis.T
        total += loadings @ variance @ loadings.T
    return total * data.unit**2


def under_covariance(
    fit: OLSResults, data: Regression, breakpoints: Sequence[int], cov: Covariance
) -> Coefficients:
    covariance = None if cov.automatic else _by_statsmodels(fit, cov)
    if covariance is None:
        covariance = _by_regime(fit, data, breakpoints, cov)
    df = None if cov.robust else fit.df_resid
    return _coefficients(fit, covariance, cov.cov_type, cov.describe(), df)


def under_autoregression(fit: OLSResults, errors: Autoregression) -> Coefficients:
    """With one autoregression for the whole sample, and shocks of any variance.

    A long-run variance from an AR(1) is as uncertain as a plain variance from
    1 + 2 * ``inflation`` times fewer observations. The t distribution allows for that.
    """
    estimator = fit.model.pinv_wexog
    leverage = np.einsum("tk,kt->t", fit.model.wexog, estimator)
    covariance = errors.covariance(estimator, fit.wresid, leverage)
    df = max(round(fit.df_resid / (1 + 2 * errors.inflation)), 3)
    how = f"HAC (AR({errors.order}) errors with shocks of any variance)"
    return _coefficients(fit, covariance, "HAC", how, min(float(df), fit.df_resid))
