"""The results of `GumbelGLS`."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandas.util import cache_readonly

from sm_breaks import _checks
from sm_breaks.base.old_regression import BreakRegressionResults
from sm_breaks.data.sample import as_floats
from sm_breaks.gumbel import null, plots, report
from sm_breaks.gumbel.regression import SIGNS, OrderStatisticGLS
from sm_breaks.gumbel.statistics import STATISTICS, statistics
from sm_breaks.report.summary import Report
from sm_breaks.simulation.distribution import NullDistribution
from sm_breaks.simulation.hypothesis import HypothesisTest, hypothesis_test

_COV_TYPE = "order statistics"


class GumbelGLSResults(BreakRegressionResults):
    """A fitted Gumbel law, as a statsmodels GLS result.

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
        "stabilized" and "stabilized_blom". Large values speak against the law.
    """

    @classmethod
    def _regression(cls, specification: Any, estimate: dict[str, Any]) -> Any:
        return OrderStatisticGLS(
            specification._sample, specification.tail, estimate["moments"]
        )

    def _set_inference(self) -> None:
        self.scale = self.params[1] ** 2
        self._use_covariance(
            self.scale * self.normalized_cov_params,
            _COV_TYPE,
            "Standard errors follow from the covariance of Gumbel order statistics.",
            use_t=False,
        )

    def get_robustcov_results(self, *args: Any, **kwargs: Any) -> Any:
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
        return self._estimate["tail"]

    @property
    def distribution(self) -> Any:
        """The fitted law, as a frozen ``gumbel_r`` or ``gumbel_l`` of SciPy."""
        from scipy import stats

        law = stats.gumbel_r if self.tail == "max" else stats.gumbel_l
        return law(loc=self.params[0], scale=self.params[1])

    @property
    def fit_test(self) -> HypothesisTest:
        """The headline test, "t1": the most powerful in the paper's study."""
        return self.break_test

    def _simulation(self) -> tuple[null.GumbelSampler, int | None, int, int | None]:
        options = self._options
        sampler = null.GumbelSampler(
            int(self.nobs), options["moments"], self._estimate["step"]
        )
        return sampler, options["n_sim"], options["seed"], options["n_jobs"]

    def _null(self, name: str) -> NullDistribution:
        return null.null_distribution(name, *self._simulation())

    def _test_names(self) -> list[str]:
        return list(STATISTICS)

    def _test(self, name: str) -> HypothesisTest:
        def compute() -> np.ndarray:
            minima = self.specification._minima()
            return statistics(minima[None], self._options["moments"])[0]

        return hypothesis_test(
            self._remember("statistics", compute)[STATISTICS.index(name)],
            self._null(name),
            null="the sample follows a Gumbel law",
            alternative="it follows another law",
        )

    def _intervals(self, combinations: np.ndarray, alpha: float) -> np.ndarray:
        """Exact intervals for each row's combination of location and dispersion."""
        errors = null.estimation_errors(*self._simulation()) * [SIGNS[self.tail], 1]
        quantiles = np.array(
            [
                np.quantile(errors @ row, [1 - alpha / 2, alpha / 2], method="weibull")
                for row in combinations
            ]
        )
        if alpha * (len(errors) + 1) < 2 - 1e-9:
            _checks.warn(
                f"{len(errors):,} draws are too few for alpha={alpha:g}, so the "
                f"intervals are too narrow. Fit with n_sim={int(np.ceil(20 / alpha))}."
            )
        return (combinations @ self.params)[:, None] - self.params[1] * quantiles

    def conf_int(self, alpha: float = 0.05) -> np.ndarray:
        """Confidence intervals for the location and the dispersion.

        They come from the simulated distribution of each error over the estimated
        dispersion, so they hold in small samples and are not symmetric.
        """
        return self._intervals(np.eye(2), _checks.level(alpha))

    def return_level(self, period: ArrayLike, alpha: float = 0.05) -> pd.DataFrame:
        """The level that is passed once in ``period`` observations, on average.

        For maxima it is exceeded with probability 1/period; for minima, undershot.

        Parameters
        ----------
        period : float or array_like
            Above 1; in years for annual extremes.
        alpha : float
            The intervals cover 1 - alpha, if the law is Gumbel's that far out.

        Returns
        -------
        DataFrame
            A row for each period: ``return_level``, ``lower`` and ``upper``.
        """
        alpha, periods = (
            _checks.level(alpha),
            np.atleast_1d(as_floats(period, "period")),
        )
        usable = np.isfinite(periods) & (periods > 1)
        if periods.ndim > 1 or not periods.size or not usable.all():
            raise ValueError(
                "period must be a number above 1, or a list of them, as in "
                f"[10, 100]; got {period!r}."
            )
        reduced = SIGNS[self.tail] * np.log(-np.log1p(-1 / periods))
        combinations = np.column_stack([np.ones(len(periods)), reduced])
        return pd.DataFrame(
            np.c_[combinations @ self.params, self._intervals(combinations, alpha)],
            pd.Index(periods, name="period"),
            ["return_level", "lower", "upper"],
        )

    def conf_set(self, alpha: float = 0.05) -> tuple[()]:
        """Empty, as for any result without a break."""
        _checks.level(alpha)
        return ()

    @property
    def regimes(self) -> pd.DataFrame:
        """One row: the whole sample, with the estimates and their standard errors."""

        def frame() -> pd.DataFrame:
            columns: dict[str, Any] = {}
            for i, name in enumerate(self.model.exog_names):
                columns |= {name: [self.params[i]], f"{name}_se": [self.bse[i]]}
            return self._regime_frame(columns)

        return self._remember("regimes", frame).copy()

    def plot(
        self,
        alpha: float = 0.05,
        *,
        kind: str = "all",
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
        fig : Figure, optional
            An empty figure to draw on.
        figsize : tuple, optional
            The size of a new figure, in inches.

        Returns
        -------
        Figure
        """
        _checks.choice("kind", kind, ["all", *plots.KINDS])
        return plots.plot(self, kind, _checks.level(alpha), fig, figsize)

    def _report(self, alpha: float) -> Report:
        return report.build(self, alpha)

    def _details(self) -> dict[str, Any]:
        return super()._details() | {
            "tail": self.tail,
            "conf_int": dict(zip(self.model.exog_names, self.conf_int(), strict=True)),
            "regimes": self.regimes,
            "return_levels": self.return_level(report.PERIODS).reset_index(),
        }
