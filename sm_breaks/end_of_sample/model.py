"""The model of a shift in the mean among the last few observations."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sm_breaks import _checks
from sm_breaks.base.formula import INTERCEPT
from sm_breaks.base.model import BreakModel, refuse_unknown
from sm_breaks.data.sample import read_sample
from sm_breaks.end_of_sample.analysis import ShiftAnalysis, ShiftOptions
from sm_breaks.end_of_sample.results import EndOfSampleShiftResults
from sm_breaks.end_of_sample.window import check_window, window_from
from sm_breaks.simulation.settings import Simulation

if TYPE_CHECKING:
    from typing_extensions import Self

_NO_REGRESSORS = (
    "EndOfSampleShift dates a shift in a mean and takes no regressors; its only "
    "formula is 'y ~ 1'. To test a regression, fit it by OLS and call "
    "end_of_sample_test(results, window)."
)


class EndOfSampleShift(BreakModel):
    """One shift in the mean, somewhere in the last few observations.

    The sample is a long stable period and then a short window. The new regime may
    start at any row of the window, the last included. The noise must be stationary,
    but may be autocorrelated, skewed and fat-tailed.

    Parameters
    ----------
    endog : array_like
        One series, oldest first. Dates are taken from a pandas index.
    exog : None
        Regressors are refused: see `end_of_sample_test`.
    window : int, optional
        The number of rows in the window: best at most a tenth of the rest.
    start : label, optional
        The first date of the window. Give either this or ``window``.
    missing : {"raise", "drop"}
        Whether rows with missing values are refused or left out.

    See Also
    --------
    end_of_sample_test : The test alone, for any OLS regression.
    BaiPerron : Breaks with many observations on both sides.

    References
    ----------
    Andrews, D. W. K. (2003). End-of-sample instability tests. *Econometrica* 71,
    1661-1694.

    Kurozumi, E. (2017). Confidence sets for the date of a mean shift at the end of a
    sample. Discussion paper 2017-06, Hitotsubashi University.

    Examples
    --------
    The Nile's flow, as it would have looked two years after it fell in 1899:

    >>> import statsmodels.api as sm
    >>> from sm_breaks import EndOfSampleShift
    >>> nile = sm.datasets.nile.load_pandas().data.set_index("year")["volume"]
    >>> res = EndOfSampleShift(nile.loc[:1901], window=4).fit()
    >>> int(res.break_dates[0])
    1898
    >>> 1898 in res.conf_set(alpha=0.10)[0]
    True
    """

    window: int

    def __init__(
        self,
        endog: Any,
        exog: None = None,
        *,
        window: int | None = None,
        start: Any = None,
        missing: str = "raise",
        **kwargs: Any,
    ) -> None:
        refuse_unknown(EndOfSampleShift.__init__, kwargs)
        if exog is not None:
            by_name = " Give the window by name, as window=12."
            raise ValueError(_NO_REGRESSORS + (by_name if np.isscalar(exog) else ""))
        if (window is None) == (start is None):
            raise ValueError(
                "Give either window (a number of observations, as in window=12) or "
                "start (the window's first date), and not both."
            )
        sample = read_sample(endog, missing=missing, gaps=True)
        window = window_from(start, sample.index) if window is None else window
        super().__init__(sample, window=check_window(window, sample.nobs))

    @classmethod
    def _from_frames(
        cls, endog: pd.Series, exog: pd.DataFrame, **kwargs: Any
    ) -> "Self":
        if list(exog.columns) != [INTERCEPT]:
            raise ValueError(_NO_REGRESSORS)
        return cls(endog, **kwargs)

    @property
    def start(self) -> Any:
        """The label of the window's first row."""
        return self._sample.index[-self.window]

    def fit(
        self,
        *,
        published: bool = False,
        n_sim: int | None = None,
        rng: Any = None,
        n_jobs: int | None = None,
        **kwargs: Any,
    ) -> EndOfSampleShiftResults:
        """Find the date in the window that minimises the sum of squared residuals.

        Parameters
        ----------
        published : bool
            True gives Andrews' test alone. By default our unweighted test takes over
            where a shift is so large that it distorts the weights of his.
        n_sim : int, optional
            Simulate the p-values of ``stability_tests`` with this many draws, in place
            of a table. Nothing else in the fit is simulated.
        rng : int or Generator, optional
            By default a fixed seed.
        n_jobs : int, optional
            The number of joblib workers. It does not change the result.

        Returns
        -------
        EndOfSampleShiftResults
        """
        refuse_unknown(EndOfSampleShift.fit, kwargs)
        options = ShiftOptions(
            _checks.flag("published", published), Simulation.read(n_sim, rng, n_jobs)
        )
        return EndOfSampleShiftResults._fit(ShiftAnalysis(self, options))
