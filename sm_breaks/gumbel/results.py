"""The results of `GumbelGLS`."""

from typing import Any, NoReturn

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.util import cache_readonly

from sm_breaks import _checks
from sm_breaks.base.regression import RegressionFindings
from sm_breaks.data.sample import as_floats
from sm_breaks.gumbel import plots, report
from sm_breaks.gumbel.analysis import GumbelAnalysis
from sm_breaks.numerics.coefficients import Coefficients
from sm_breaks.report.summary import Report
from sm_breaks.simulation.hypothesis import HypothesisTest


class GumbelGLSResults(RegressionFindings[GumbelAnalysis]):
    """A fitted Gumbel distribution, as a statsmodels GLS result.

    Attributes
    ----------
    params : Series
        ``location`` and ``dispersion``: SciPy's ``loc`` and ``scale``.
    scale : float
        The dispersion squared, which scales the GLS covariance of ``params``.
    fittedvalues, resid : Series
        The expected value at each observation's rank, and the gap from it.
    llf : float
        The Gumbel log-likelihood at the estimates.
    tests : mapping
        "t1", "t2", "cramer_von_mises", "anderson_darling", "kolmogorov_smirnov",
        "stabilized" and "stabilized_blom". They reject for large values.
    """

    _analysis_type = GumbelAnalysis

    def _use_covariance(self, coefficients: Coefficients) -> None:
        super()._use_covariance(coefficients)
        self.scale = coefficients.params[1] ** 2

    def _check(self, tool: str) -> None:
        super()._check(tool)
        _checks.warn(
            f"{tool} assumes ordinary residuals, and those of order statistics are "
            "neither independent nor normal. Use conf_int and return_level for "
            "intervals, tests for the fit, and plot(kind='stabilized') for outliers."
        )

    def _doubt_about(self, tool: str) -> str:
        return ""

    def get_robustcov_results(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Refused: sandwich covariances do not hold for order statistics."""
        raise ValueError(
            "Robust covariances do not apply to a regression on order statistics. Use "
            "bse, or conf_int() for exact intervals."
        )

    @cache_readonly
    def centered_tss(self) -> float:
        """The generalised total sum of squares, so that ``rsquared`` is 1 - t2."""
        return self.ssr + self.scale / self.normalized_cov_params[1, 1]

    @property
    def tail(self) -> str:
        """Whether the sample holds maxima ("max") or minima ("min")."""
        return self._analysis.estimate.tail

    @property
    def distribution(self) -> Any:
        """The fit, as a frozen ``gumbel_r`` or ``gumbel_l`` of SciPy."""
        from scipy import stats

        family = stats.gumbel_r if self.tail == "max" else stats.gumbel_l
        return family(loc=self.params[0], scale=self.params[1])

    @property
    def fit_test(self) -> HypothesisTest:
        """The headline test, "t1": the most powerful in the paper's study."""
        return self.break_test

    def conf_int(self, alpha: float = 0.05) -> np.ndarray:
        """Confidence intervals for the location and the dispersion.

        They come from the simulated distribution of each error over the estimated
        dispersion, so they hold in small samples and are not symmetric.
        """
        return self._analysis.conf_int(_checks.level(alpha))

    def return_level(self, period: ArrayLike, alpha: float = 0.05) -> pd.DataFrame:
        """The level that is passed once in ``period`` observations, on average.

        For maxima it is exceeded with probability 1/period; for minima, undershot.

        Parameters
        ----------
        period : float or array_like
            Above 1; in years for annual extremes.
        alpha : float
            The intervals cover 1 - alpha, if the tail is Gumbel's that far out.

        Returns
        -------
        DataFrame
            A row for each period: ``return_level``, ``lower`` and ``upper``.
        """
        periods = np.atleast_1d(as_floats(period, "period"))
        usable = np.isfinite(periods) & (periods > 1)
        if periods.ndim > 1 or not periods.size or not usable.all():
            raise ValueError(
                "period must be a number above 1, or a list of them, as in "
                f"[10, 100]; got {period!r}."
            )
        return self._analysis.return_levels(periods, _checks.level(alpha))

    @property
    def n_breaks(self) -> int:
        """Zero: the model has no breaks."""
        return 0

    @property
    def breakpoints(self) -> np.ndarray:
        """Empty, as for any result without a break."""
        return np.array([], dtype=int)

    @property
    def break_dates(self) -> pd.Index:
        """Empty, as for any result without a break."""
        return pd.Index(self._analysis.regimes["start"][:0]).rename(None)

    def conf_set(self, alpha: float = 0.05) -> tuple[()]:
        """Empty, as for any result without a break."""
        _checks.level(alpha)
        return ()

    @property
    def regimes(self) -> pd.DataFrame:
        """One row: the whole sample, with the estimates and their standard errors."""
        return self._analysis.regimes.copy()

    def plot(
        self,
        alpha: float = 0.05,
        *,
        kind: str = "all",
        ax: Any = None,
        fig: Any = None,
        figsize: tuple[float, float] | None = None,
    ) -> Any:
        """Plot the fit.

        Parameters
        ----------
        alpha : float
            The bands cover 1 - alpha.
        kind : {"all", "probability", "stabilized", "return_level"}
            The ordered sample against its expected values; the stabilized
            probability plot, which leaves its band exactly when the "stabilized"
            test rejects; return levels with their intervals; or all three.
        ax : Axes, optional
            Draw one kind, by default the first, alone, on these axes.
        fig : Figure, optional
            An empty figure to draw on.
        figsize : tuple, optional
            The size of a new figure, in inches.

        Returns
        -------
        Figure
        """
        _checks.choice("kind", kind, ["all", *plots.KINDS])
        alpha = _checks.level(alpha)
        return plots.plot_fit(self._analysis, kind, alpha, ax, fig, figsize)

    def _conclusion(self, alpha: float) -> str:
        return report.conclusion(self._analysis, alpha)

    def _report(self, alpha: float) -> Report:
        return report.gumbel_report(self._analysis, alpha)

    def _details(self) -> dict[str, Any]:
        return super()._details() | {
            "tail": self.tail,
            "conf_int": dict(zip(self.model.exog_names, self.conf_int(), strict=True)),
            "regimes": self.regimes,
            "return_levels": self.return_level(report.PERIODS).reset_index(),
        }
