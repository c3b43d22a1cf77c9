"""Estimated coefficients with their covariance, and what follows from them."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit


@dataclass(frozen=True)
class Coefficients:
    """What a summary shows of a regression, and what statsmodels' tests then use.

    ``df`` is the degrees of freedom of the t distribution, used if ``use_t``.
    ``description`` is a sentence on where the standard errors come from.
    """

    names: list[str]
    params: np.ndarray
    covariance: np.ndarray
    cov_type: str
    description: str
    use_t: bool
    df: float

    @property
    def bse(self) -> np.ndarray:
        return np.sqrt(np.abs(np.diag(self.covariance)))

    @property
    def tvalues(self) -> np.ndarray:
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.params / self.bse

    @property
    def pvalues(self) -> np.ndarray:
        return self.two_sided(self.tvalues)

    def two_sided(self, ratios: np.ndarray) -> np.ndarray:
        """The p-values of these ratios of an estimate to its standard error."""
        lower = -np.abs(ratios)
        return 2 * (stdtr(self.df, lower) if self.use_t else ndtr(lower))

    def quantile(self, alpha: float) -> float:
        """The standard errors on each side of an interval that covers 1 - alpha."""
        upper = 1 - alpha / 2
        return float(stdtrit(self.df, upper) if self.use_t else ndtri(upper))

    def conf_int(self, alpha: float) -> np.ndarray:
        margin = self.quantile(alpha) * self.bse
        return np.column_stack([self.params - margin, self.params + margin])

    def combination(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """``weights @ params`` and its standard error, along the last axis."""
        variances = np.sum(weights @ self.covariance * weights, axis=-1)
        return weights @ self.params, np.sqrt(np.abs(variances))
