"""What the results of the two rank models share."""

from abc import abstractmethod
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS

from sm_breaks import _checks
from sm_breaks.base.old_results import BreakResults
from sm_breaks.cointegration import plots, statistics
from sm_breaks.cointegration.design import Design
from sm_breaks.cointegration.null import Null
from sm_breaks.cointegration.regression import step_roots
from sm_breaks.data.dateset import DateSet, date_set


def _drift(values: np.ndarray) -> tuple[float, float]:
    """The mean difference, and its Newey-West standard error."""
    steps = np.diff(values)
    lags = min(int(4 * (len(steps) / 100) ** (2 / 9)), len(steps) // 3)
    fit = OLS(steps, np.ones(len(steps))).fit(
        cov_type="HAC", cov_kwds={"maxlags": lags, "use_correction": True}
    )
    return fit.params[0], np.sqrt(max(fit.cov_params()[0, 0], 0.0))


class RankResults(BreakResults):
    """The lags, the headline test and the regimes of either model."""

    @property
    def lags(self) -> int:
        """The number of lagged differences, given or chosen."""
        return self._estimate["lags"]

    @property
    def nobs(self) -> int:
        """The rows of the regression: the observations less ``lags + 1``."""
        return self._estimate["nobs"]

    @property
    def statistic(self) -> float:
        """The statistic of the headline test."""
        return self.break_test.statistic

    @property
    def pvalue(self) -> float:
        """The p-value of the headline test."""
        return self.break_test.pvalue

    @property
    def critical_values(self) -> pd.Series:
        """The critical values of the headline test, by level."""
        return self.break_test.critical_values.copy()

    @property
    def _design(self) -> Design:
        return self.specification._design(self.lags)

    @property
    def _levels(self) -> np.ndarray:
        return statistics.standardised(self.specification._series)

    def _null(self, hybrid: bool = False) -> Null:
        dims, options = tuple(range(1, self.specification._dim + 1)), self._options
        settings = {name: options[name] for name in ("n_sim", "seed", "n_jobs")}
        # The test at hybrid dates does not over-reject when the steps are persistent.
        roots = () if hybrid else step_roots(self.specification._series, self._design)
        return Null(
            self._design, dims, options["form"], hybrid, step_roots=roots, **settings
        )

    @property
    def regimes(self) -> pd.DataFrame:
        """Each regime's start, end, nobs and drift, with its standard error.

        The drift is the mean difference inside the regime. Its standard error allows
        for autocorrelation, and takes the dates as known and the unit root as true.
        With several series, the columns start with the series' names.
        """

        def frame() -> pd.DataFrame:
            model, columns = self.specification, {}
            for name, values in zip(
                self._sample.endog_names, model._series.T, strict=True
            ):
                stem = f"{name}_drift" if model._dim > 1 else "drift"
                parts = map(_drift, np.split(values, self.breakpoints))
                columns[stem], columns[f"{stem}_se"] = zip(*parts, strict=True)
            return self._regime_frame(columns)

        return self._remember("regimes", frame).copy()

    def conf_set(self, alpha: float = 0.05) -> tuple[DateSet, ...]:
        """A confidence set for each break date. A known date is its own set.

        The dates of a supremum are those least favourable to the null. They do not
        estimate the breaks, so asking for their sets raises a ValueError.
        """
        alpha = _checks.level(alpha)
        if self._design.is_search and self.n_breaks:
            raise ValueError(
                "These dates maximise the test statistic and have no confidence set. "
                "To estimate a break date, use BrokenTrend(series).fit().conf_set()."
            )
        index = self._sample.index
        return tuple(date_set(index, [b], alpha, "known") for b in self.breakpoints)

    def plot(
        self,
        alpha: float = 0.05,
        *,
        fig: Any = None,
        figsize: tuple[float, float] | None = None,
    ) -> Any:
        """Plot each series with its broken trend, over the statistic at each date.

        Parameters
        ----------
        alpha : float
            The level of the conclusion and of the critical line.
        fig : Figure, optional
            An empty figure to draw on.
        figsize : tuple, optional
            The size of a new figure, in inches.

        Returns
        -------
        Figure
        """
        return plots.plot_rank_test(self, _checks.level(alpha), fig, figsize)

    @abstractmethod
    def _verdict(self, alpha: float) -> str:
        """The finding in a few words."""

    @abstractmethod
    def _searched(self) -> tuple[int, list[int]]:
        """The null rank behind the dates, and where its trace statistic is largest."""

    def _details(self) -> dict[str, Any]:
        return {
            "lags": self.lags,
            "statistic": self.statistic,
            "pvalue": self.pvalue,
            "regimes": self.regimes,
        }
