"""The fluctuation tests of a finished sample."""

from typing import TYPE_CHECKING, Any

import pandas as pd
from statsmodels.regression.linear_model import WLS, RegressionResults

from sm_breaks import _checks
from sm_breaks.base.model import BreakModel, refuse_unknown
from sm_breaks.data.sample import Sample
from sm_breaks.simulation.settings import Simulation
from sm_breaks.stability.analysis import COV_TYPES, Options, StabilityAnalysis
from sm_breaks.stability.design import number_within, read_regression
from sm_breaks.stability.null import BANDWIDTHS
from sm_breaks.stability.results import StabilityTestsResults

if TYPE_CHECKING:
    from typing_extensions import Self

_USUAL_BANDWIDTH = 0.15


class StabilityTests(BreakModel):
    """Tests that a regression's coefficients are the same throughout the sample.

    ::

        y[t] = x[t]'beta[t] + u[t],    with beta[t] constant under the null

    They assume no pattern of change: one break, several, or a slow drift. To count
    and date breaks, use `BaiPerron`.

    Parameters
    ----------
    endog : array_like
        The dependent variable.
    exog : array_like, optional
        The regressors. As in OLS, no constant is added. Without them, the mean is
        tested.
    bandwidth : float
        The window of the moving tests, as a share of the sample, from 0.01 to 0.5.
    missing : {"raise", "drop"}
        "drop" leaves out incomplete rows.

    References
    ----------
    Brown, Durbin and Evans (1975), Nyblom (1989), Hansen (1992), and Kuan and Hornik
    (1995).

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> from sm_breaks import StabilityTests
    >>> nile = sm.datasets.nile.load_pandas().data.set_index("year")
    >>> results = StabilityTests(nile["volume"]).fit()
    >>> results.break_test.pvalue < 0.01, int(results.break_dates[0])
    (True, 1898)
    """

    bandwidth: float

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        bandwidth: float = _USUAL_BANDWIDTH,
        missing: str = "raise",
        **unknown: Any,
    ) -> None:
        refuse_unknown(StabilityTests.__init__, unknown)
        bandwidth = number_within(
            "bandwidth", bandwidth, BANDWIDTHS[0], BANDWIDTHS[-1], "a share of the rows"
        )
        sample = read_regression(endog, exog, missing)
        if _checks.share_of(bandwidth, sample.nobs) < 1:
            raise ValueError(
                f"bandwidth={bandwidth} leaves no row in a window. With {sample.nobs} "
                f"observations the smallest that works is {1 / sample.nobs + 5e-4:.3f}."
            )
        super().__init__(sample, bandwidth=bandwidth)

    @classmethod
    def _from_frames(
        cls, endog: pd.Series, exog: pd.DataFrame, **kwargs: Any
    ) -> "Self":
        return cls(endog, exog, **kwargs)

    @classmethod
    def _of_sample(cls, sample: Sample) -> "Self":
        """The default tests of a sample that `read_regression` has checked."""
        model = cls.__new__(cls)
        BreakModel.__init__(model, sample, bandwidth=_USUAL_BANDWIDTH)
        return model

    @classmethod
    def from_results(cls, results: RegressionResults, **kwargs: Any) -> "Self":
        """Create the tests for a fitted statsmodels regression.

        Parameters
        ----------
        results : RegressionResults
            Of OLS, or of WLS, whose weighted rows are tested. Its ``cov_type`` is not
            used: see `fit`.
        **kwargs
            The model's own settings.
        """
        model = getattr(results, "model", None)
        if not isinstance(model, WLS):
            given = type(results if model is None else model).__name__
            raise ValueError(
                "from_results takes what statsmodels' OLS(...).fit() or WLS(...).fit() "
                f"returns; got {given}. Or pass the data: StabilityTests(endog, exog)."
            )
        if model.wendog is None:
            raise ValueError(
                "These results have lost their data to remove_data(). Fit them again."
            )
        index = model.data.row_labels
        endog = pd.Series(model.wendog, index, name=model.endog_names)
        return cls(endog, pd.DataFrame(model.wexog, index, model.exog_names), **kwargs)

    def fit(
        self,
        *,
        cov_type: str = "auto",
        n_sim: int | None = None,
        rng: Any = None,
        n_jobs: int | None = None,
        **unknown: Any,
    ) -> StabilityTestsResults:
        """Run the headline test. The others are computed when they are first read.

        Parameters
        ----------
        cov_type : {"auto", "nonrobust", "HAC"}
            "auto" filters the regression by its errors' autoregression if they are
            serially correlated, and "HAC" always does. Both judge the headline by its
            distribution for these regressors and residuals, allow for fat tails in
            the CUSUM of squares, and make every statistic free of the data's units.
            "nonrobust" gives the published tests, as R's strucchange does.
        n_sim : int, optional
            Draws to simulate for the moving-window tests, in place of the table.
        rng : int or Generator, optional
            Without one, a fixed seed is used.
        n_jobs : int, optional
            Workers for simulations. The results do not depend on it.

        Returns
        -------
        StabilityTestsResults
        """
        refuse_unknown(StabilityTests.fit, unknown)
        spelled = {name.lower(): name for name in COV_TYPES}
        cov_type = spelled.get(str(cov_type).lower(), cov_type)
        options = Options(
            _checks.choice("cov_type", cov_type, COV_TYPES),
            Simulation.read(n_sim, rng, n_jobs),
        )
        return StabilityTestsResults._fit(StabilityAnalysis(self, options))
