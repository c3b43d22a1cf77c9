"""The analysis of a shift at the end of a sample."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS

from sm_breaks._caution import Caution
from sm_breaks.base.analysis import BreakRegressionAnalysis, kept, labelled
from sm_breaks.data.dateset import DateSet, date_set
from sm_breaks.end_of_sample import cautions, dating, intervals, stability, uncertainty
from sm_breaks.end_of_sample.andrews import (
    UNWEIGHTED,
    andrews_test,
    stronger_unweighted_test,
)
from sm_breaks.numerics.coefficients import Coefficients
from sm_breaks.simulation.hypothesis import HypothesisTest
from sm_breaks.simulation.settings import Simulation

if TYPE_CHECKING:
    from sm_breaks.end_of_sample.model import EndOfSampleShift  # noqa: F401

SUBSAMPLING = "subsampling"


@dataclass(frozen=True)
class ShiftOptions:
    """``simulation`` serves only the checks of the stable period."""

    published: bool = False
    simulation: Simulation = field(default_factory=Simulation)


@dataclass(frozen=True)
class ShiftEstimate:
    """``mean_df`` is the degrees of freedom of the old mean's standard error."""

    breakpoints: list[int]
    mean_df: int


@dataclass(frozen=True)
class ShiftIntervals:
    """The intervals for the shift that have been computed, by alpha."""

    ends: dict[float, tuple[float, float]] = field(default_factory=dict)


class ShiftAnalysis(
    BreakRegressionAnalysis["EndOfSampleShift", ShiftOptions, ShiftEstimate]
):
    options_type, estimate_type = ShiftOptions, ShiftEstimate

    @classmethod
    def upgrade(cls, state: dict[str, Any], version: int) -> None:
        state["estimate"]["mean_df"] = state["estimate"]["freedom"]
        old = state["kept"]
        if "candidates" in old:
            old["date_pvalues"] = pd.Series(
                old["date pvalues"], old["candidates"], name="pvalue"
            )
        renamed = {"stability": "stability_tests", "shift pvalue": "shift_pvalue"}
        old |= {renamed[key]: old.pop(key) for key in renamed if key in old}
        ends = {float(k[6:]): v for k, v in old.items() if k.startswith("shift ")}
        old["shift_intervals"] = {"ends": ends}
        sets = state["date_sets"]
        state["date_sets"] = {key: (dates,) for key, dates in sets.items()}

    @property
    def window(self) -> int:
        return self.model.window

    @property
    def stable(self) -> np.ndarray:
        """The series before the window."""
        return self.sample.endog[: -self.window]

    @property
    def position(self) -> int:
        """How many rows of the window precede the shift."""
        return self.breakpoints[0] - len(self.stable)

    @property
    def n_runs(self) -> int:
        """How many runs of the stable period each date's statistic is compared with."""
        return len(self.stable) - self.window

    @cached_property
    def standardised(self) -> np.ndarray:
        """The series as the one row that the kernels take."""
        return dating.standardise(self.sample.endog[None], self.window)

    @cached_property
    def shifts(self) -> np.ndarray:
        """The estimated shift at each candidate date."""
        values = self.sample.endog
        return dating.shifts(values - values[0], self.window)

    def find_estimate(self) -> ShiftEstimate:
        position = dating.best_position(self.standardised, self.window).item()
        count = len(self.stable) + position
        _, mean_df = uncertainty.mean_variance(self.sample.endog[:count])
        return ShiftEstimate([count], mean_df)

    @cached_property
    def _window_tests(self) -> dict[str, HypothesisTest]:
        constant = np.ones((self.sample.nobs, 1))
        arguments = (self.standardised[0], constant, self.window, "the mean")
        andrews, ours = andrews_test(*arguments), None
        if not self.options.published:
            ours = stronger_unweighted_test(andrews, *arguments)
        return {UNWEIGHTED: ours, "andrews": andrews} if ours else {"andrews": andrews}

    def find_test_names(self) -> list[str]:
        return list(self._window_tests)

    def find_test(self, name: str) -> HypothesisTest:
        return self._window_tests[name]

    @kept
    def stability_tests(self) -> dict[str, HypothesisTest]:
        options = self.options
        return stability.stability_tests(
            self.stable, options.published, options.simulation
        )

    @kept
    def date_pvalues(self) -> pd.Series:
        pvalues = dating.date_pvalues(self.standardised, self.window)[0]
        candidates = self.sample.index[-self.window - 1 : -1]
        return pd.Series(pvalues, candidates, name="pvalue")

    def accepted(self, alpha: float) -> np.ndarray:
        """Whether each candidate date is in Kurozumi's set."""
        return dating.accepted(self.date_pvalues.to_numpy(), alpha)

    def _set_of(self, positions: np.ndarray, alpha: float, method: str) -> DateSet:
        return date_set(self.sample.index, len(self.stable) + positions, alpha, method)

    def find_date_sets(self, alpha: float, method: str) -> list[DateSet]:
        if method == "asymptotic":
            fits = intervals.ShiftFits.of(self.standardised, self.window)
            first, last = intervals.asymptotic_interval(fits, alpha)[0]
            return [self._set_of(np.arange(first, last + 1), alpha, method)]
        return [self._set_of(np.flatnonzero(self.accepted(alpha)), alpha, SUBSAMPLING)]

    def bootstrap_set(
        self, alpha: float, block: int | None, simulation: Simulation
    ) -> DateSet:
        fits = intervals.ShiftFits.of(self.standardised, self.window)
        tally = intervals.bootstrap(fits, block, simulation)
        first, last = intervals.basic_interval(fits.positions, tally, alpha)[0]
        return self._set_of(np.arange(first, last + 1), alpha, "bootstrap")

    @property
    def defers_tests(self) -> bool:
        return True

    def estimate_cautions(self) -> list[Caution]:
        return cautions.of_estimate(self)

    def test_cautions(self) -> list[Caution]:
        return cautions.of_tests(self)

    def level_cautions(self, alpha: float) -> list[Caution]:
        """A caution if the stable period cannot resolve a p-value of ``alpha``."""
        return cautions.of_level(self.n_runs, alpha)

    def inner_regression(self) -> OLS:
        design = np.ones((self.sample.nobs, 2))
        design[: self.breakpoints[0], 1] = 0.0
        return OLS(*labelled(self.sample, design, ["const", "level_1"]), hasconst=True)

    def find_coefficients(self) -> Coefficients:
        values, count = self.sample.endog, self.breakpoints[0]
        old, _ = uncertainty.mean_variance(values[:count])
        errors = uncertainty.run_errors(self.stable, len(values) - count)
        # The shift's error is the new mean's less the old one's, so is no smaller.
        shift = max(np.mean(errors**2), old)
        return self.with_covariance(
            np.array([[old, -old], [-old, shift]]),
            SUBSAMPLING,
            "Standard errors come from the stable period, and allow for "
            "autocorrelation.",
            use_t=False,
        )

    @property
    def is_subsampled(self) -> bool:
        """False once the user has asked for one of statsmodels' covariances."""
        return self.coefficients.cov_type == SUBSAMPLING

    def _find_shift_interval(self, alpha: float) -> tuple[float, float]:
        plausible = self.accepted(alpha)
        plausible[self.position] = True
        return uncertainty.shift_interval(
            self.stable, self.shifts, np.flatnonzero(plausible), alpha
        )

    @kept
    def shift_intervals(self) -> ShiftIntervals:
        return ShiftIntervals()

    @property
    def least_pvalue(self) -> float:
        """The runs of the stable period cannot show that anything is rarer."""
        return 1 / (self.n_runs + 2)

    @kept
    def shift_pvalue(self) -> float:
        return uncertainty.pvalue_of_zero(self._find_shift_interval, self.least_pvalue)

    def conf_int(self, alpha: float) -> np.ndarray:
        found = self.coefficients
        if not self.is_subsampled:
            return found.conf_int(alpha)
        ends = self.shift_intervals.ends
        if alpha not in ends:
            ends[alpha] = self._find_shift_interval(alpha)
        margin = uncertainty.t_quantile(self.estimate.mean_df, alpha) * found.bse[0]
        return np.array([found.params[0] + np.array([-margin, margin]), ends[alpha]])

    @property
    def pvalues(self) -> np.ndarray:
        found = self.coefficients
        if not self.is_subsampled:
            return found.pvalues
        old, shift = np.abs(found.params)
        if found.bse[0] > 0:
            of_old = uncertainty.t_pvalue(self.estimate.mean_df, old / found.bse[0])
        else:  # a constant stable period, whose mean is zero or certainly not
            of_old = float(old <= 1e-12 * shift)
        return np.array([of_old, self.shift_pvalue])

    @kept
    def regimes(self) -> pd.DataFrame:
        means, errors = self.coefficients.combination(np.tril(np.ones((2, 2))))
        return self.regime_frame({"const": means, "const_se": errors})
