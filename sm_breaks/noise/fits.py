"""One regression under many noise models, and the restricted likelihood of each."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sm_breaks.noise.kalman import Whitener
from sm_breaks.noise.models import NoiseModels
from sm_breaks.noise.moments import whitened_moments
from sm_breaks.numerics.terms import break_columns

# Added to the diagonal of moment matrices, as a share, so that an exact fit factors.
_RIDGE = 1e-13
# What must be left of a regressor's length, after those before it, for it to count.
_INDEPENDENT = 1e-7
# It pays not to store the whitened columns for a fine grid of models, or in a long
# series for more than a few.
LONG_SERIES, _FEW_MODELS, _MANY_MODELS = 1000, 12, 100


def log_sum_exp(values: np.ndarray, axis: int | None = None) -> np.ndarray:
    """SciPy's, without the checks that cost more than the sum at these sizes."""
    peak = values.max(axis, keepdims=True)
    return np.log(np.exp(values - peak).sum(axis)) + peak.squeeze(axis)


def probabilities(log_weights: np.ndarray) -> np.ndarray:
    return np.exp(log_weights - log_sum_exp(log_weights))


def independent(columns: np.ndarray) -> np.ndarray:
    """Which of the columns, given as rows, add something to those before them."""
    return _orthonormal(columns)[1]


def _orthonormal(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    basis, kept = np.zeros(columns.shape), np.zeros(len(columns), bool)
    for j, column in enumerate(columns):
        left = column - (basis[:j] @ column) @ basis[:j]
        left -= (basis[:j] @ left) @ basis[:j]
        if left @ left > _INDEPENDENT**2 * (column @ column):
            basis[j], kept[j] = left / np.sqrt(left @ left), True
    return basis, kept


@dataclass(frozen=True)
class Regression:
    """A series and its regressors on an even time grid.

    ``stable`` has a row for each regressor, the constant and the trend first. Where
    ``observed`` is false the values are ignored. ``variances`` are those of the shocks,
    up to a factor. An ``idle`` row has no shock, and so is no degree of freedom.
    """

    series: np.ndarray
    stable: np.ndarray
    observed: np.ndarray
    variances: np.ndarray
    idle: np.ndarray

    @classmethod
    def even(cls, series: np.ndarray, stable: np.ndarray) -> "Regression":
        every = np.ones(len(series), bool)
        return cls(series, stable, every, np.ones(len(series)), ~every)

    @property
    def length(self) -> int:
        return len(self.series)

    @property
    def moving(self) -> np.ndarray:
        """The rows that show a shock."""
        return self.observed & ~self.idle

    def plus(self, columns: np.ndarray) -> "Regression":
        return replace(self, stable=np.vstack([self.stable, columns]))

    def with_breaks(self, breakpoints: list[int], kind: str) -> "Regression":
        time = np.arange(1.0, self.length + 1)
        return self.plus(break_columns(time, breakpoints, kind).T)

    def without_rows(self, rows: list[int] | np.ndarray) -> "Regression":
        observed = self.observed.copy()
        observed[rows] = False
        return replace(self, observed=observed)

    @cached_property
    def columns(self) -> np.ndarray:
        """An orthonormal basis of the regressors, then the least-squares residuals.

        Likelihood ratios are the same in these terms, and no digits are lost.
        """
        stable, series = self.stable[:, self.observed], self.series[self.observed]
        basis, kept = _orthonormal(stable)
        basis = basis[kept]
        residuals = series - series[0]
        residuals = residuals - (basis @ residuals) @ basis
        columns = np.zeros((len(basis) + 1, self.length))
        columns[:-1, self.observed] = basis
        columns[-1, self.observed] = residuals
        return columns

    @cached_property
    def df_resid(self) -> int:
        n_rows = max(self.moving.sum(), min(self.observed.sum(), len(self.columns) + 3))
        return int(n_rows) + 1 - len(self.columns)


class Fits:
    """GLS under each model. With X and SSR whitened, the restricted likelihood is

    det(covariance)^(-1/2) det(X'X)^(-1/2) SSR^(-df/2).
    """

    def __init__(self, regression: Regression, models: NoiseModels) -> None:
        self.regression, self.models = regression, models
        is_long = regression.length > LONG_SERIES
        self._is_large = len(models) > (_FEW_MODELS if is_long else _MANY_MODELS)
        if self._is_large:
            moments, self._log_determinant = self._moments(regression.columns)
        else:
            moments = self._whitened @ self._whitened.transpose(0, 2, 1)
            self._log_determinant = self.whitener.log_determinant
        diagonal = np.einsum("mjj->mj", moments)
        diagonal += _RIDGE * diagonal + 1e-300
        self._factor = np.linalg.cholesky(moments)

    @cached_property
    def whitener(self) -> Whitener:
        regression = self.regression
        return Whitener(self.models, regression.observed, regression.variances)

    @cached_property
    def _whitened(self) -> np.ndarray:
        return self.whitener.whiten(self.regression.columns)

    def _moments(self, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        observed, variances = self.regression.observed, self.regression.variances
        return whitened_moments(self.models, observed, variances, columns)

    @cached_property
    def log_evidence(self) -> np.ndarray:
        """Each model's restricted log-likelihood, plus its log prior."""
        pivots = np.log(np.einsum("mjj->mj", self._factor))
        fit = pivots[:, :-1].sum(axis=1) + self.regression.df_resid * pivots[:, -1]
        return self.models.log_prior - self._log_determinant / 2 - fit

    @property
    def size(self) -> np.ndarray:
        """The square root of each model's SSR."""
        return self._factor[:, -1, -1]

    @property
    def greatest_likelihood(self) -> float:
        """The Gaussian log-likelihood, maximised over coefficients and models."""
        nobs = self.regression.observed.sum()
        fit = nobs * (np.log(2 * np.pi * self.size**2 / nobs) + 1)
        return float(-np.min(fit + self._log_determinant) / 2)

    @property
    def best(self) -> int:
        return int(self.log_evidence.argmax())

    @cached_property
    def basis(self) -> np.ndarray:
        """(model, column, row): the whitened regressors made orthonormal, and last
        the whitened residuals, of length one."""
        return self._inverse @ self._whitened

    @cached_property
    def _inverse(self) -> np.ndarray:
        return np.linalg.inv(self._factor)

    @cached_property
    def shocks(self) -> np.ndarray:
        """The best model's whitened residuals; zero where a row is missing."""
        if self._is_large:
            return Fits(self.regression, self.models[[self.best]]).shocks
        return np.linalg.inv(self._factor[self.best])[-1] @ self._whitened[self.best]

    def partialled(self, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For more regressors, less what the stable ones explain of them: their
        moments (model, j, j), and their products with the residuals (model, j)."""
        if self._is_large:
            own = self.regression.columns
            with_new = self._moments(np.vstack([own, columns]))[0][:, :, len(own) :]
            cross, moments = np.split(with_new, [len(own)], axis=1)
        else:
            whitened = self.whitener.whiten(columns)
            cross = self._whitened @ whitened.transpose(0, 2, 1)
            moments = whitened @ whitened.transpose(0, 2, 1)
        products = (self._inverse @ cross).transpose(0, 2, 1)
        loadings = products[..., :-1]
        diagonal = np.einsum("mjj->mj", moments)
        diagonal += 1e-9 * diagonal + 1e-100  # a redundant column explains nothing
        return moments - loadings @ loadings.transpose(0, 2, 1), products[..., -1]

    def explained(self, columns: np.ndarray) -> np.ndarray:
        """The share of each model's SSR that these further regressors explain."""
        return explained_share(*self.partialled(columns))


def explained_share(moments: np.ndarray, products: np.ndarray) -> np.ndarray:
    solved = np.linalg.solve(moments, products[..., None])[..., 0]
    return np.clip((solved * products).sum(axis=-1), 0, 1 - _RIDGE)
