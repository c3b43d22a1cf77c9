"""The Gumbel distribution, fitted by GLS on order statistics."""

from typing import Any

import numpy as np

from sm_breaks import _checks
from sm_breaks.base.model import BreakModel, refuse_unknown
from sm_breaks.data.sample import read_sample
from sm_breaks.gumbel.analysis import GumbelAnalysis, GumbelOptions
from sm_breaks.gumbel.null import FEWEST_VALUES
from sm_breaks.gumbel.regression import SIGNS
from sm_breaks.gumbel.results import GumbelGLSResults
from sm_breaks.gumbel.statistics import MOMENTS
from sm_breaks.simulation.settings import Simulation


class MissingTailError(ValueError, TypeError):
    """Bad input like any other, and the TypeError that Python would have raised."""


class GumbelGLS(BreakModel):
    """The Gumbel (extreme-value) distribution, with seven tests of its fit.

    The ordered sample is regressed on the expected order statistics by generalised
    least squares, which gives the best linear unbiased location and dispersion.

    Parameters
    ----------
    sample : array_like
        Independent extremes, in any order, with at least three distinct values.
    tail : {"max", "min"}
        "max" for maxima such as floods (SciPy's ``gumbel_r``); "min" for minima and
        for the logarithms of Weibull lifetimes (``gumbel_l``). It must be given.
    missing : {"raise", "drop"}
        Whether missing values are refused or left out.

    References
    ----------
    Pirouzi Fard, M. N. and Holmquist, B. (2008). Goodness of fit tests for the
    extreme value distribution based on regression, EDF and the stabilized
    probability plot. Department of Statistics, Lund University.

    Examples
    --------
    The warmest month of each year in the eastern Pacific:

    >>> import statsmodels.api as sm
    >>> from sm_breaks import GumbelGLS
    >>> sea = sm.datasets.elnino.load_pandas().data.set_index("YEAR")
    >>> res = GumbelGLS(sea.max(axis=1), tail="max").fit()
    >>> res.params.round(1).to_dict()
    {'location': 26.0, 'dispersion': 0.6}
    >>> res.fit_test.pvalue > 0.05
    True
    """

    tail: str

    def __init__(
        self,
        sample: Any,
        *,
        tail: str | None = None,
        missing: str = "raise",
        **kwargs: Any,
    ) -> None:
        refuse_unknown(GumbelGLS.__init__, kwargs)
        if tail is None:
            raise MissingTailError(
                "tail must be given: tail='max' for maxima such as floods, or "
                "tail='min' for minima and the logarithms of lifetimes."
            )
        tail = _checks.choice("tail", tail, SIGNS)
        checked = read_sample(sample, missing=missing, ordered=False)
        distinct = len(np.unique(checked.endog))
        if distinct < FEWEST_VALUES:
            raise ValueError(
                f"{checked.name!r} has only {distinct} distinct values, and a fit "
                f"needs at least {FEWEST_VALUES}. Pass more, or less rounded, data."
            )
        super().__init__(checked, tail=tail)

    def fit(
        self,
        *,
        moments: str = "approx",
        published: bool = False,
        n_sim: int | None = None,
        rng: Any = None,
        n_jobs: int | None = None,
        **kwargs: Any,
    ) -> GumbelGLSResults:
        """Estimate the parameters. Tests and intervals are simulated when first read.

        Parameters
        ----------
        moments : {"approx", "exact"}
            The means and covariances of the order statistics: the paper's formulas,
            or numerical integration. Above 500 observations "exact" applies to the
            means alone, which is enough to make the estimates unbiased.
        published : bool
            True gives the paper's p-values, which are for continuous data. By default
            the simulated samples are rounded as the data are.
        n_sim : int, optional
            The draws behind p-values and intervals; 9,999 by default.
        rng : int or Generator, optional
            By default a fixed seed.
        n_jobs : int, optional
            The number of joblib workers. It does not change the result.

        Returns
        -------
        GumbelGLSResults
        """
        refuse_unknown(GumbelGLS.fit, kwargs)
        options = GumbelOptions(
            _checks.choice("moments", moments, MOMENTS),
            Simulation.read(n_sim, rng, n_jobs),
            _checks.flag("published", published),
        )
        return GumbelGLSResults._fit(GumbelAnalysis(self, options))
