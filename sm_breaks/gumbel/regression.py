"""The regression on expected order statistics, as a statsmodels GLS model."""

import numpy as np
from statsmodels.regression.linear_model import GLS

from sm_breaks.base.analysis import labelled
from sm_breaks.data.sample import Sample
from sm_breaks.gumbel.statistics import cumulative_hazard, line

# What turns a sample into one of minima.
SIGNS = {"max": -1.0, "min": 1.0}


class OrderStatisticGLS(GLS):
    """GLS that never forms the covariance matrix. Rows stay in the user's order."""

    def __init__(self, sample: Sample, tail: str, moments: str) -> None:
        self._sign, self._line = SIGNS[tail], line(sample.nobs, moments)
        self._order = np.argsort(self._sign * sample.endog, kind="stable")
        design = np.ones((sample.nobs, 2))
        design[self._order, 1] = self._sign * self._line.means
        names = ["location", "dispersion"]
        super().__init__(*labelled(sample, design, names), hasconst=True)

    def whiten(self, x: np.ndarray) -> np.ndarray:
        """Rows that are uncorrelated, with the dispersion as standard deviation."""
        x = np.asarray(x, float)
        white = np.empty_like(x)
        white[self._order] = self._line.covariance.whiten(x[self._order].T).T
        return white

    def loglike(self, params: np.ndarray) -> float:
        """The Gumbel log-likelihood, so that it compares with other families' fits."""
        location, dispersion = params
        standard = self._sign * (self.endog - location) / dispersion
        logs = standard - cumulative_hazard(standard) - np.log(dispersion)
        return float(logs.sum())
