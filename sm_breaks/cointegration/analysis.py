"""What the analyses of the two rank models share."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS

from sm_breaks._caution import Caution
from sm_breaks.base.analysis import DatedTestAnalysis, kept
from sm_breaks.base.search import edge_cautions
from sm_breaks.cointegration import cautions, regression, statistics
from sm_breaks.cointegration.design import Design
from sm_breaks.cointegration.null import Null
from sm_breaks.cointegration.specification import RankModel
from sm_breaks.data.dateset import DateSet, date_set
from sm_breaks.simulation.settings import Simulation


@dataclass(frozen=True)
class RankOptions:
    """``dating`` is None where the user left the choice to the model."""

    form: str
    simulation: Simulation
    dating: str | None = None
    noise: str = "classical"


@dataclass(frozen=True)
class RankEstimate:
    """``nobs`` counts the rows of the regression with these ``lags``."""

    lags: int
    nobs: int
    is_exact: bool


@dataclass(frozen=True)
class Profile:
    """What a search under the null ``rank`` found at each break's ``dates``.

    For a supremum the ``values`` are trace statistics, with the other breaks held where
    the supremum is, and ``threshold`` is the critical value. For SC-VECM they are the
    gain in fit from a break, which is kept above the ``threshold``.
    """

    rank: int
    dates: list[np.ndarray]
    values: list[np.ndarray]
    threshold: float
    is_supremum: bool = True


OptionsT = TypeVar("OptionsT", bound=RankOptions)
EstimateT = TypeVar("EstimateT", bound=RankEstimate)


class RankAnalysis(DatedTestAnalysis[RankModel, OptionsT, EstimateT]):
    """The lags, null distributions and regimes of one series or several."""

    @abstractmethod
    def profile(self, alpha: float) -> Profile | None:
        """The search over dates; None if there was none."""

    @classmethod
    def upgrade(cls, state: dict[str, Any], version: int) -> None:
        # The only note that version 1 saved was that of an exact fit.
        state["estimate"]["is_exact"] = bool(state["estimate"]["notes"])

    @property
    def tested(self) -> RankModel:
        """The model, with whatever the analysis adds to it."""
        return self.model

    @property
    def observed(self) -> np.ndarray:
        """A column for each series, as it was given."""
        return self.model._series

    @property
    def series(self) -> np.ndarray:
        """A column for each series, as it is tested."""
        return self.tested._series

    @cached_property
    def levels(self) -> np.ndarray:
        """A row for each series, standardised."""
        return statistics.standardised(self.series, self.model.trend != "level")

    @cached_property
    def design(self) -> Design:
        """The regression with its lags, and the dates to search."""
        return self.tested._design(self.lags)

    @property
    def lags(self) -> int:
        return self.estimate.lags

    @property
    def fitted_design(self) -> Design:
        """The regression at the dates that are reported."""
        return self.design.at(self.breakpoints)

    def widest(self, design: Design) -> Design:
        """``design`` with the lags that were given, or the most to choose from."""
        most = self.model.max_lags if self.model.lags is None else self.model.lags
        if most is None:
            most = regression.usual_max_lags(design, len(self.levels))
        return replace(design, lags=most)

    def design_with_lags(self, dated: list[int] | None = None) -> Design:
        """Choose the lags. ``dated`` are breakpoints found from the data.

        A break that is left out looks like autocorrelation, and so does one that a
        search found in a random walk. So a lag must be wanted both ways.
        """
        model = self.tested
        widest = self.widest(model._design(0))
        if model.lags is not None:
            return widest
        choices = [model.breakpoints or []]
        if dated:
            choices.append(dated)
        lags = min(
            regression.choose_lags(self.levels.T, widest.at(dates), model.ic)
            for dates in choices
        )
        design = replace(widest, lags=lags)
        if lags:
            model._check_data(design)
        return design

    def null(self, design: Design, hybrid: bool = False) -> Null:
        dims = tuple(range(1, len(self.levels) + 1))
        # The test at hybrid dates does not over-reject when the steps are persistent.
        roots = () if hybrid else regression.step_roots(self.series, design)
        options = self.options
        return Null(design, dims, options.form, hybrid, options.simulation, roots)

    @property
    def defers_tests(self) -> bool:
        return True

    def estimate_cautions(self) -> list[Caution]:
        found = [cautions.EXACT_FIT] if self.estimate.is_exact else []
        if self.model.trend == "level":
            for name, values in zip(
                self.sample.endog_names, self.series.T, strict=True
            ):
                found += cautions.drift(name, *_drift(values))
        return found + cautions.persistent_regressors(self.sample)

    def edge_cautions(self) -> list[Caution]:
        """Notes only: with no real break, a search often ends on an edge."""
        design, found = self.design, self.breakpoints
        if not design.is_search or not found:
            return []
        return edge_cautions(
            self.sample,
            found,
            design.candidates(len(found)),
            design.gap,
            remedy=f"Try a {'wider grid' if design.grid else 'smaller trim'}.",
            undermines=False,
        )

    def find_date_sets(self, alpha: float, method: str) -> Sequence[DateSet]:
        if self.design.is_search and self.breakpoints:
            raise ValueError(
                "These dates were chosen for the test, and have no confidence set. "
                "To estimate a break date, use BrokenTrend(series).fit().conf_set()."
            )
        index = self.sample.index
        return [date_set(index, [count], alpha, "known") for count in self.breakpoints]

    @kept
    def regimes(self) -> pd.DataFrame:
        names, columns = self.sample.endog_names, {}
        for name, values in zip(names, self.series.T, strict=True):
            stem = f"{name}_drift" if len(names) > 1 else "drift"
            parts = map(_drift, np.split(values, self.breakpoints))
            columns[stem], columns[f"{stem}_se"] = zip(*parts, strict=True)
        return self.regime_frame(columns)

    @property
    def trends(self) -> np.ndarray:
        """The least-squares broken trend through each series."""
        return regression.trend_in_levels(self.series, self.fitted_design)

    def trace_profile(
        self, design: Design, rank: int, found: list[int], alpha: float
    ) -> Profile:
        unit_roots = len(self.levels) - rank
        divisor = 1
        if design.is_f_type:
            divisor = statistics.degrees_of_freedom(np.array(unit_roots), len(found))[0]
        dates = [design.free_range(found, i) for i in range(len(found))]
        values = []
        for i, moved in enumerate(dates):
            sets = np.tile(found, (len(moved), 1))
            sets[:, i] = moved
            roots = statistics.roots_at(self.levels, design, sets)
            traces = statistics.from_roots(roots, design.n_rows, self.options.form)
            values.append(traces[:, 0, rank] / divisor)
        null = self.null(design).distribution(unit_roots, "trace", rank)
        return Profile(rank, dates, values, float(null.ppf(1 - alpha)))


def _drift(values: np.ndarray) -> tuple[float, float]:
    """The mean difference, and its standard error with Newey and West's usual lags."""
    steps = np.diff(values)
    lags = min(int(4 * (len(steps) / 100) ** (2 / 9)), len(steps) // 3)
    fit = OLS(steps, np.ones(len(steps))).fit(
        cov_type="HAC", cov_kwds={"maxlags": lags, "use_correction": True}
    )
    return fit.params[0], np.sqrt(max(fit.cov_params()[0, 0], 0.0))
