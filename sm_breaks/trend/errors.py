"""The regression at the dates found, its covariance and the forecast of its noise.

`AutoregressiveErrors` is Perron and Yabu's feasible GLS. `AveragedErrors` follows the
noise that Exp-LR allows for.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from statsmodels.regression.linear_model import WLS, OLSResults, RegressionModel

from sm_breaks.noise.fits import Fits, independent, probabilities
from sm_breaks.noise.kalman import Whitener
from sm_breaks.noise.models import NoiseModels
from sm_breaks.numerics.exact import least_variance
from sm_breaks.trend import gls
from sm_breaks.trend.noise import remaining_dynamics
from sm_breaks.trend.perron_yabu import WaldSetting

# In log-likelihood: what a second parameter must gain for the fit to use it.
_SECOND_PARAMETER_COST = 2.0
_MODELS_AVERAGED = 16
# The share of the sample, at its end, whose volatility a forecast carries forward.
_RECENT = 0.15


class AutoregressiveErrors:
    """``setting`` chooses the lags; it is None for a fit that leaves no noise."""

    cov_type = "autoregressive"

    def __init__(self, rho: float, setting: WaldSetting | None) -> None:
        self._rho, self._setting = rho, setting

    def regression(self, endog: pd.Series, exog: pd.DataFrame) -> RegressionModel:
        return gls.QuasiDifferencedGLS(endog, exog, self._rho)

    def short_run(self, fit: OLSResults) -> tuple[np.ndarray, float]:
        """The lag polynomial that quasi-differencing left, and its shocks' variance."""
        filtered, dynamics = fit.wresid, np.ones(1)
        if self._setting is not None:
            dynamics = remaining_dynamics(filtered, self._setting)
        shocks = np.convolve(filtered, dynamics)[: len(filtered)]
        variance = float(shocks @ shocks) / max(fit.df_resid + 1 - len(dynamics), 1)
        return dynamics, max(variance, least_variance(fit.model.endog))

    def covariance(self, fit: OLSResults) -> tuple[np.ndarray, str]:
        dynamics, variance = self.short_run(fit)
        order = len(dynamics) - 1
        left = f", allowing for an AR({order}) in its residuals" if order else ""
        return (
            variance * gls.sandwich(fit.model.pinv_wexog, self._rho, dynamics),
            f"Standard errors are from feasible GLS{left}.",
        )

    def forecast(
        self, fit: OLSResults, columns: np.ndarray, steps: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each column carried on as the noise would be, and the variance of the
        future shocks by then."""
        dynamics, variance = self.short_run(fit)
        polynomial = np.convolve([1, -self._rho], dynamics)
        return (
            gls.continuation(columns, polynomial, steps),
            variance * gls.shock_variances(polynomial, steps),
        )


@dataclass(frozen=True)
class AveragedErrors:
    """GLS under the likeliest of the noise models in ``fits``.

    ``places`` are the sample's rows on the time grid, ``scale`` the shocks' volatility
    on that grid, and ``weights`` the user's.
    """

    fits: Fits
    places: np.ndarray
    scale: np.ndarray
    weights: np.ndarray | None
    cov_type = "averaged"

    @cached_property
    def model(self) -> NoiseModels:
        models = self.fits.models
        is_plain = (models.phi == 0) & (models.theta == 0)
        scores = self.fits.log_evidence + _SECOND_PARAMETER_COST * is_plain
        return models[[scores.argmax()]]

    @property
    def _is_wls(self) -> bool:
        return self.weights is not None and self.model.rho[0] < 1

    def _filter(self, models: NoiseModels) -> gls.RowFilter:
        observed = np.zeros(self.fits.regression.length, bool)
        observed[self.places] = True
        whitener = Whitener(models, observed, self.fits.regression.variances)
        return gls.RowFilter(whitener, self.places)

    def regression(self, endog: pd.Series, exog: pd.DataFrame) -> RegressionModel:
        if self._is_wls:
            return WLS(endog, exog, self.weights)
        return gls.FilteredGLS(endog, exog, self._filter(self.model))

    def covariance(self, fit: OLSResults) -> tuple[np.ndarray, str]:
        """The mean square, over noise models, of the coefficients' error.

        Under each it is that model's GLS covariance, plus the square of the gap from
        its estimate to ours. So doubt about the root widens the intervals.
        """
        likeliest = np.argsort(-self.fits.log_evidence)[:_MODELS_AVERAGED]
        chances = probabilities(self.fits.log_evidence[likeliest])
        kept = np.flatnonzero(independent(fit.model.exog.T))
        columns = np.column_stack([fit.model.exog[:, kept], fit.resid])
        whitened = self._filter(self.fits.models[likeliest])(columns)
        norms = np.linalg.norm(whitened[..., :-1], axis=1, keepdims=True)
        design, residuals = whitened[..., :-1] / norms, whitened[..., -1:]
        inverse = np.linalg.inv(design.transpose(0, 2, 1) @ design)
        gaps = inverse @ (design.transpose(0, 2, 1) @ residuals)
        variances = np.sum((residuals - design @ gaps) ** 2, axis=1, keepdims=True)
        df = max(fit.df_resid - self.fits.regression.idle.sum(), 1)
        variances = np.maximum(variances / df, least_variance(fit.model.endog))
        squares = variances * inverse + gaps @ gaps.transpose(0, 2, 1)
        squares /= norms * norms.transpose(0, 2, 1)
        covariance = np.zeros((len(fit.params),) * 2)
        covariance[np.ix_(kept, kept)] = np.tensordot(chances, squares, 1)
        method = "WLS" if self._is_wls else "GLS"
        return covariance, (
            f"Coefficients are from {method}, with standard errors that allow for "
            "doubt about the noise."
        )

    def forecast(
        self, fit: OLSResults, columns: np.ndarray, steps: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """As `AutoregressiveErrors.forecast`, with the recent size of the shocks."""
        model, length = self.model, self.fits.regression.length
        variances = self.fits.regression.variances
        places = np.r_[self.places, length]
        observed = np.isin(np.arange(length + 1), places)
        whitener = Whitener(model, observed, np.r_[variances, 1.0])
        padded = np.pad(np.column_stack([columns, fit.resid]), ((0, 1), (0, 0)))
        errors = gls.RowFilter(whitener, places)(padded)[0]
        # A row of zeros is mispredicted by exactly its forecast.
        first = -errors[-1, :-1] / whitener.inverse_sd[0, -1]
        polynomial = np.convolve([1, -model.rho[0]], [1, -model.phi[0]])
        later = gls.continuation(np.array([columns[-1], first]), polynomial, steps - 1)
        rows = self.fits.regression.observed[self.places]
        shocks = (errors[:-1, -1] * np.sqrt(variances[self.places]))[rows]
        scale = self.scale[self.places][rows]
        recent = np.mean(scale[-max(int(_RECENT * len(scale)), 1) :] ** 2)
        variance = recent * np.sum((shocks / scale) ** 2) / max(fit.df_resid, 1)
        responses = lfilter([1, model.theta[0]], polynomial, np.eye(1, steps)[0])
        return np.vstack([first, later]), variance * np.cumsum(responses**2)
