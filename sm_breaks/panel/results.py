"""The results of a panel fit."""

from typing import Any

import pandas as pd

from sm_breaks import _checks
from sm_breaks.base.regression import BreakRegressionResults
from sm_breaks.data.dateset import DateSet
from sm_breaks.panel.analysis import SET_METHODS, PanelAnalysis
from sm_breaks.panel.plots import plot_panel
from sm_breaks.panel.report import conclusion, panel_report
from sm_breaks.report.summary import Report


class PanelBreaksResults(BreakRegressionResults[PanelAnalysis]):
    """What `PanelBreaks.fit` returns: a statsmodels regression with break dates.

    The regression is that of the rows with each unit's own coefficients swept out, so
    ``rsquared`` is the within one, and ``df_resid`` counts what was absorbed. ``resid``
    is on an (entity, time) index; ``index`` holds the periods, which ``breakpoints``
    count. ``params`` are x1_1, x2_1, x1_2, ... by regime, then the fixed regressors.
    For ``"y ~ 1"`` they are mean_1, mean_2, ...: the average of the units' means.
    Standard errors treat the dates as known.

    ``tests`` holds "sign_flip" and "sign_flip(2|1)", ... by default, and always the
    published "udmax", "wdmax", "sup_f(1)", ... and "sup_f(2|1)", ..., or "chow" at
    known dates. For ``"y ~ 1"`` it holds "mean_shift" and "mean_shift(2|1)", ....
    """

    _analysis_type = PanelAnalysis

    @property
    def entities(self) -> pd.Index:
        """The labels of the units."""
        return self._analysis.entities

    @property
    def exact(self) -> bool:
        """Whether the dates are proven to minimise the SSR. One date always is."""
        return self._analysis.estimate.exact

    @property
    def regimes(self) -> pd.DataFrame:
        """Each regime's span, periods (``nobs``), units, rows and coefficients."""
        return self._analysis.regimes.copy()

    @property
    def changes(self) -> pd.DataFrame:
        """A row for each break and coefficient: before, after, change, its standard
        error and p-value. They treat the dates as known."""
        return self._analysis.changes.set_index(["break", "coefficient"])

    @property
    def unit_changes(self) -> pd.DataFrame:
        """For ``"y ~ 1"``, the columns of `changes` for each break and unit.

        ``moved`` marks the units that changed, at a false discovery rate of ``alpha``.
        """
        return self._analysis.unit_changes.set_index(["break", "entity"])

    @property
    def partitions(self) -> pd.DataFrame:
        """The best dates for each number of breaks, with their SSR."""
        return self._analysis.partitions.copy()

    def conf_set(
        self, alpha: float = 0.05, method: str | None = None
    ) -> tuple[DateSet, ...]:
        """A confidence set for each break date, with the other breaks held.

        Each contains its estimate. A known date is its own set.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.
        method : {"sign_flip", "likelihood_ratio", "bai"}, optional
            "sign_flip", the default, tests each date, and holds for a break of any
            size. "likelihood_ratio" is the default for ``"y ~ 1"`` and for few units.
            "bai" is the published interval, which assumes independent errors and a
            clear break.

        Returns
        -------
        tuple of DateSet
        """
        name = (
            "default"
            if method is None
            else _checks.choice("method", method, SET_METHODS)
        )
        return self._analysis.date_sets(_checks.level(alpha), name)

    def _details(self) -> dict[str, Any]:
        own = {
            "n_units": len(self.entities),
            "n_periods": self._analysis.panel.periods,
            "exact": self.exact,
            "regimes": self.regimes,
            "changes": self._analysis.changes,
        }
        if not self._analysis.panel.q:
            own["unit_changes"] = self._analysis.unit_changes
        return super()._details() | own

    def _conclusion(self, alpha: float) -> str:
        return conclusion(self._analysis, alpha)

    def _report(self, alpha: float) -> Report:
        return panel_report(self._analysis, alpha)

    def plot(
        self,
        alpha: float = 0.05,
        *,
        ax: Any = None,
        fig: Any = None,
        figsize: tuple[float, float] | None = None,
    ) -> Any:
        """Each breaking coefficient, period by period and by regime, over the evidence
        for a break at each date. For ``"y ~ 1"``, the units' own series.

        Parameters
        ----------
        alpha : float
            Bands and sets cover 1 - alpha.
        ax : Axes, optional
            Draw the first panel alone, on these axes.
        fig : Figure, optional
            An empty figure to draw in.
        figsize : tuple, optional

        Returns
        -------
        Figure
        """
        return plot_panel(self._analysis, _checks.level(alpha), ax, fig, figsize)
