"""Influence measures for a regression in which some rows have a leverage of one."""

import numpy as np
from pandas.util import cache_readonly
from statsmodels.regression.linear_model import OLSResults
from statsmodels.stats.outliers_influence import OLSInfluence

_FULL_LEVERAGE = 1 - 1e-9


class Influence(OLSInfluence):
    """`OLSInfluence`, in which a row that the fit passes through is no outlier.

    statsmodels would divide that row's rounding error by zero, and call it infinite.
    """

    resid: np.ndarray

    def __init__(self, results: OLSResults) -> None:
        super().__init__(results)
        self.resid = self.resid * (self.hat_matrix_diag < _FULL_LEVERAGE)

    @cache_readonly
    def hat_matrix_diag(self) -> np.ndarray:
        """The leverage of each row."""
        leverage = np.einsum("ij,ji->i", self.exog, self.results.model.pinv_wexog)
        return np.minimum(leverage, _FULL_LEVERAGE)

    @cache_readonly
    def sigma2_not_obsi(self) -> np.ndarray:
        """The error variance of the fit without each row, found with no refitting."""
        own = np.asarray(self.resid) ** 2 / (1 - self.hat_matrix_diag)
        return (self.results.ssr - own) / (self.results.df_resid - 1)
