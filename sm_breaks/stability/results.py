"""The results of `StabilityTests`."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sm_breaks import _checks
from sm_breaks.base.results import BreakResults
from sm_breaks.report.summary import Report
from sm_breaks.stability import plots, report
from sm_breaks.stability.analysis import StabilityAnalysis
from sm_breaks.stability.design import number_within


def _band_level(alpha: float) -> float:
    return number_within("alpha", alpha, 0.001, 0.25, "the level of a band")


class Paths(Mapping[str, pd.DataFrame]):
    """Each test's path by name, computed when it is first read."""

    def __init__(self, analysis: StabilityAnalysis) -> None:
        self._analysis = analysis

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._analysis.test_names:
            raise KeyError(f"No path {name!r}. The choices are: {', '.join(self)}.")
        return self._analysis.path(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._analysis.test_names)

    def __len__(self) -> int:
        return len(self._analysis.test_names)

    def __repr__(self) -> str:
        return f"<Paths: {', '.join(self)}>"


class StabilityTestsResults(BreakResults[StabilityAnalysis]):
    """The fluctuation tests of one regression.

    Attributes
    ----------
    tests : mapping
        "nyblom", the headline, tests all the coefficients together, and
        "nyblom_published" is the same with no filter and the limit distribution.
        "re" and "me" follow recursive and moving estimates. "ols_cusum", "ols_mosum",
        "rec_cusum" and "rec_mosum" follow residuals. "nyblom_hansen", "score_cusum"
        and "score_mosum" add the variance to the coefficients, and "hansen_variance"
        and "cusum_squares" test it alone.
    break_dates, breakpoints
        If the headline rejects at 5%, the single break that fits best; else empty.
    """

    _analysis_type = StabilityAnalysis

    def __init__(self, analysis: StabilityAnalysis) -> None:
        super().__init__(analysis)
        del self.params  # statsmodels has set it to None

    @cached_property
    def params(self) -> pd.Series:
        """The OLS coefficients of the whole sample."""
        return self._analysis.estimate.params.copy()

    @property
    def nobs(self) -> int:
        """The number of observations, before any filter."""
        return self._analysis.estimate.nobs

    @property
    def ar_params(self) -> np.ndarray:
        """The autoregressive filter applied before the tests; empty if none was."""
        return self._analysis.filter.copy()

    @property
    def paths(self) -> Paths:
        """A frame for each of ``tests``: a row a date, and a column a component.

        A window is dated by its middle, and the zero that a path starts from is left
        out. The columns of the estimate and score paths mix correlated regressors:
        to tell coefficients apart, use `coefficient_paths`.
        """
        return Paths(self._analysis)

    @property
    def by_coefficient(self) -> pd.DataFrame:
        """Hansen's test of each coefficient alone: its statistic and pvalue.

        Correlated regressors share the evidence, as does the constant with any whose
        mean is far from zero. An impulse dummy cannot be tested, and has NaN.
        """
        return self._analysis.by_coefficient.copy()

    @property
    def coefficient_paths(self) -> pd.DataFrame:
        """Each coefficient's cumulated score, whose mean square is its statistic."""
        return self._analysis.coefficient_paths

    def band(self, name: str, alpha: float = 0.05) -> pd.Series:
        """The bound, by date, that the absolute value of ``paths[name]`` must pass.

        For the Nyblom and Hansen tests, it is the path's mean that must pass it.
        """
        _checks.choice("name", name, self._analysis.test_names)
        return self._analysis.band(name, _band_level(alpha))

    def plot(
        self,
        alpha: float = 0.05,
        *,
        which: str | None = None,
        ax: Any = None,
        fig: Any = None,
        figsize: tuple[float, float] | None = None,
    ) -> Any:
        """Plot paths with their bands.

        Parameters
        ----------
        alpha : float
            The level of the bands.
        which : str, optional
            The name of a test, "coefficients" for a panel each, or "all" for every
            test. By default the series, the headline and the coefficients.
        ax : Axes, optional
            Draw one panel on these axes: by default the headline's.
        fig : Figure, optional
            An empty figure to draw on.
        figsize : tuple, optional
            The size of a new figure, in inches.

        Returns
        -------
        Figure
        """
        if which is not None:
            _checks.choice("which", which, [*self.tests, "coefficients", "all"])
        if which == "all" and ax is not None:
            raise ValueError("which='all' needs many panels. Pass fig, and not ax.")
        return plots.plot(self._analysis, _band_level(alpha), which, ax, fig, figsize)

    def _conclusion(self, alpha: float) -> str:
        return report.conclusion(self._analysis, alpha)

    def _report(self, alpha: float) -> Report:
        return report.report(self._analysis, alpha)

    def _details(self) -> dict[str, Any]:
        return {
            "params": self.params,
            "ar_params": self.ar_params,
            "by_coefficient": self.by_coefficient.reset_index(),
        }
