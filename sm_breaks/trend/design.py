"""The regressors of a broken trend, in the sample and after it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sm_breaks.data.sample import Sample
from sm_breaks.noise.fits import independent
from sm_breaks.noise.screening import Screening, places, seasonal_terms
from sm_breaks.numerics.terms import break_columns, stable_rows, term_names


@dataclass(frozen=True)
class TrendDesign:
    """The constant, the trend, the break terms and the user's regressors; then the
    seasons, and a dummy for each outlier. Time counts steps of the grid from 1."""

    sample: Sample
    screening: Screening

    @cached_property
    def _seasons(self) -> tuple[list[str], np.ndarray]:
        return seasonal_terms(self.sample, self.screening)

    @property
    def seasons(self) -> np.ndarray:
        """The seasonal columns that the regressors do not already cover."""
        return self._seasons[1]

    @cached_property
    def dummies(self) -> np.ndarray:
        """A column for each outlier that the regressors do not already cover."""
        sample, rows = self.sample, self.screening.outliers
        dummies = (np.arange(sample.nobs)[:, None] == np.array(rows, int)).astype(float)
        if not rows:
            return dummies
        others = stable_rows(sample.nobs, np.hstack([sample.exog, self._seasons[1]]))
        return dummies[:, independent(np.vstack([others, dummies.T]))[len(others) :]]

    @cached_property
    def regressors(self) -> np.ndarray:
        """All the columns that follow the break terms."""
        return np.hstack([self.sample.exog, self._seasons[1], self.dummies])

    @cached_property
    def time(self) -> np.ndarray:
        return places(self.sample) + 1.0

    def names(self, n_breaks: int, kind: str) -> list[str]:
        names = ["const", "trend", *term_names(kind, n_breaks), *self.sample.exog_names]
        outliers = [f"outlier_{j + 1}" for j in range(self.dummies.shape[1])]
        for name in [*self._seasons[0], *outliers]:
            names.append(f"{name}_found" if name in names else name)
        return names

    def trend(self, time: np.ndarray, breakpoints: list[int], kind: str) -> np.ndarray:
        """The columns of the broken line at these times."""
        breaks = break_columns(time, self.time[np.array(breakpoints, int) - 1], kind)
        return np.vstack([np.ones(len(time)), time, breaks.T]).T

    def in_sample(self, breakpoints: list[int], kind: str) -> np.ndarray:
        return np.vstack(
            [self.trend(self.time, breakpoints, kind).T, self.regressors.T]
        ).T

    def ahead(self, breakpoints: list[int], kind: str, exog: np.ndarray) -> np.ndarray:
        """The rows that follow the sample, given the user's regressors for them."""
        steps = len(exog)
        trend = self.trend(self.time[-1] + np.arange(1, steps + 1), breakpoints, kind)
        seasons = seasonal_terms(self.sample, self.screening, steps)[1][-steps:]
        return np.hstack(
            [trend, exog, seasons, np.zeros((steps, self.dummies.shape[1]))]
        )
