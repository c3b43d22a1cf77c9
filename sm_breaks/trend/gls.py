"""Feasible GLS around a broken trend: the regression, its covariance, forecasts."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.signal import lfilter
from statsmodels.regression.linear_model import GLS

from sm_breaks.noise.kalman import Whitener
from sm_breaks.numerics.terms import quasi_difference


class QuasiDifferencedGLS(GLS):
    """GLS by x_t - rho x_{t-1}, with the first row kept, and no T by T matrix."""

    def __init__(self, endog: Any, exog: Any, rho: float = 0.0, **kwargs: Any) -> None:
        self.rho = rho
        kwargs = {k: v for k, v in kwargs.items() if "sigma" not in k}
        super().__init__(endog, exog, **kwargs)
        self._init_keys.append("rho")
        # With a sigma, statsmodels centres R-squared on the whitened constant.
        self.sigma = np.ones(())

    def whiten(self, x: Any) -> np.ndarray:
        return quasi_difference(x, self.rho)


@dataclass(frozen=True)
class RowFilter:
    """Kalman's filters, for columns whose rows stand at ``places`` on the time grid."""

    whitener: Whitener
    places: np.ndarray

    def __call__(self, columns: np.ndarray) -> np.ndarray:
        """From the axes (row, column) to (model, row, column)."""
        on_grid = np.zeros((columns.shape[1], self.places[-1] + 1))
        on_grid[:, self.places] = columns.T
        return self.whitener.whiten(on_grid)[..., self.places].transpose(0, 2, 1)


class FilteredGLS(GLS):
    """Exact GLS on the rows present, under the one model of ``row_filter``."""

    def __init__(
        self, endog: Any, exog: Any, row_filter: RowFilter, **kwargs: Any
    ) -> None:
        self.row_filter = row_filter
        kwargs = {k: v for k, v in kwargs.items() if "sigma" not in k}
        super().__init__(endog, exog, **kwargs)
        self._init_keys.append("row_filter")
        self.sigma = np.ones(())

    def whiten(self, x: Any) -> np.ndarray:
        values = np.asarray(x, float)
        return self.row_filter(values.reshape(len(values), -1))[0].reshape(values.shape)


def sandwich(weights: np.ndarray, rho: float, dynamics: np.ndarray) -> np.ndarray:
    """The covariance of ``weights @ v`` for unit shocks, if v has these dynamics."""
    spread = weights if len(dynamics) == 1 else lfilter([1], dynamics, weights[:, ::-1])
    covariance = spread @ spread.T
    if abs(rho) < 1:
        # The first row is not differenced, so it has the noise's whole variance.
        covariance += rho**2 / (1 - rho**2) * np.outer(weights[:, 0], weights[:, 0])
    return covariance


def continuation(past: np.ndarray, polynomial: np.ndarray, steps: int) -> np.ndarray:
    """Run an autoregression on from the last rows of ``past``, without shocks."""
    order = len(polynomial) - 1
    # These shocks would have produced those rows from rest.
    shocks = np.zeros((order + steps, *past.shape[1:]))
    shocks[:order] = lfilter(polynomial, 1, past[-order:], axis=0)
    return lfilter([1], polynomial, shocks, axis=0)[order:]


def shock_variances(polynomial: np.ndarray, steps: int) -> np.ndarray:
    """The variance that unit shocks build up, 1 to ``steps`` periods ahead."""
    return np.cumsum(lfilter([1], polynomial, np.eye(1, steps)[0]) ** 2)
