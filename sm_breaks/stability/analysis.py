"""Every statistic of one `StabilityTests` fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sm_breaks._caution import Caution
from sm_breaks.base.analysis import USUAL_ALPHA, BreakAnalysis, kept
from sm_breaks.data.dateset import DateSet
from sm_breaks.data.index import first_gap, label_text, time_axis
from sm_breaks.data.sample import Sample, first_redundant
from sm_breaks.simulation.hypothesis import HypothesisTest, hypothesis_test
from sm_breaks.simulation.settings import Simulation
from sm_breaks.stability import limits, serial
from sm_breaks.stability.least_squares import Fit, best_split
from sm_breaks.stability.processes import Process, Processes

if TYPE_CHECKING:
    from sm_breaks.stability.model import StabilityTests  # noqa: F401

COV_TYPES = ("auto", "nonrobust", "HAC")
_COEFFICIENTS = ("the coefficients are constant", "some of them change")
_LEVEL = (_COEFFICIENTS[0], "they change so that the errors' mean moves")
_BOTH = ("the coefficients and the variance are constant", "some of them change")
_VARIANCE = ("the error variance is constant", "it changes")
# The hypotheses of each test, the headline first.
HYPOTHESES = {
    "nyblom": _COEFFICIENTS,
    "nyblom_published": _COEFFICIENTS,
    "re": _COEFFICIENTS,
    "me": _COEFFICIENTS,
    "ols_cusum": _LEVEL,
    "ols_mosum": _LEVEL,
    "rec_cusum": _LEVEL,
    "rec_mosum": _LEVEL,
    "nyblom_hansen": _BOTH,
    "score_cusum": _BOTH,
    "score_mosum": _BOTH,
    "hansen_variance": _VARIANCE,
    "cusum_squares": _VARIANCE,
}
# Below this the published tests' size is off by little enough to pass in silence.
HARMFUL_CORRELATION = 0.15


@dataclass(frozen=True)
class Options:
    cov_type: str
    simulation: Simulation


@dataclass(frozen=True)
class Estimate:
    """The whole sample's OLS, its errors' autoregression, and its best single split.

    ``ar`` is empty if the errors look uncorrelated. It was estimated after taking out
    ``breaks_removed`` breaks, which left no noise if ``is_exact``.
    """

    nobs: int
    params: pd.Series
    ar: np.ndarray
    breaks_removed: int
    is_exact: bool
    split: int


def gap_cautions(index: pd.Index) -> list[Caution]:
    """For rows that are about to be filtered as neighbours."""
    gap = first_gap(time_axis(index))
    if gap is None:
        return []
    before, after = map(label_text, index[gap : gap + 2])
    text = (
        f"There are no data between {before} and {after}, and the filter for serial "
        "correlation takes rows across a gap as neighbours."
    )
    return [Caution("gap", text, False)]


def filtered_fit(sample: Sample, ar: np.ndarray) -> Fit:
    """The regression with both sides filtered, as in Cochrane and Orcutt (1949)."""
    exog = serial.apply_filter(sample.exog, ar)
    if (lost := first_redundant(exog, 1e-13)) is not None:
        raise ValueError(
            f"Once serial correlation is filtered out, {sample.exog_names[lost]!r} is "
            "a combination of other regressors. Leave it out, or the first row."
        )
    return Fit.of(serial.apply_filter(sample.endog, ar), exog)


class StabilityAnalysis(BreakAnalysis["StabilityTests", Options, Estimate]):
    options_type, estimate_type = Options, Estimate

    @cached_property
    def least_squares(self) -> Fit:
        return Fit.of(self.sample.endog, self.sample.exog)

    def find_estimate(self) -> Estimate:
        fit = self.least_squares
        noise = serial.estimate_noise(fit, always=self.options.cov_type == "HAC")
        split, _ = best_split(fit.basis, fit.resid, fit.k, fit.nobs - fit.k)
        params = pd.Series(fit.params, self.sample.exog_names)
        removed = len(noise.breakpoints)
        return Estimate(fit.nobs, params, noise.ar, removed, noise.is_exact, split)

    @property
    def is_published(self) -> bool:
        return self.options.cov_type == "nonrobust"

    @property
    def filter(self) -> np.ndarray:
        """The autoregressive coefficients that the tests' rows were filtered by."""
        return np.empty(0) if self.is_published else self.estimate.ar

    def _processes_of(self, fit: Fit, published: bool) -> Processes:
        names, bandwidth = self.sample.exog_names, self.model.bandwidth
        return Processes(fit, names, bandwidth, published, self.options.simulation)

    @cached_property
    def _processes(self) -> Processes:
        ar = self.filter
        fit = filtered_fit(self.sample, ar) if len(ar) else self.least_squares
        return self._processes_of(fit, self.is_published)

    @cached_property
    def _found(self) -> dict[str, Process]:
        return {}

    def process(self, name: str) -> Process:
        if name not in self._found:
            if name == "nyblom_published":
                found = self._processes_of(self.least_squares, True).nyblom()
            else:
                found = getattr(self._processes, name)()
            self._found[name] = found
        return self._found[name]

    def find_test_names(self) -> list[str]:
        return list(HYPOTHESES)

    def find_test(self, name: str) -> HypothesisTest:
        process, (null, alternative) = self.process(name), HYPOTHESES[name]
        return hypothesis_test(
            process.statistic,
            process.distribution,
            null=null,
            alternative=alternative,
            source=process.source,
        )

    def path_rows(self, name: str) -> np.ndarray:
        """The row of the sample that each row of a path belongs to."""
        lost = 0 if name == "nyblom_published" else len(self.filter)
        return self.process(name).rows + lost

    def path(self, name: str) -> pd.DataFrame:
        process, index = self.process(name), self.sample.index[self.path_rows(name)]
        return pd.DataFrame(process.path, index, list(process.columns), copy=True)

    def band(self, name: str, alpha: float) -> pd.Series:
        process, index = self.process(name), self.sample.index[self.path_rows(name)]
        critical = float(process.distribution.ppf(1 - alpha))
        return pd.Series(critical * process.shape, index, name=name)

    @cached_property
    def _each_coefficient(self) -> tuple[np.ndarray, list[tuple[float, float]]]:
        return self._processes.each_coefficient()

    @kept
    def by_coefficient(self) -> pd.DataFrame:
        names = pd.Index(self.sample.exog_names, name="coefficient")
        return pd.DataFrame(self._each_coefficient[1], names, ["statistic", "pvalue"])

    @property
    def coefficient_paths(self) -> pd.DataFrame:
        index, names = self.sample.index[len(self.filter) :], self.sample.exog_names
        return pd.DataFrame(self._each_coefficient[0], index, names, copy=True)

    def coefficient_band(self, alpha: float) -> float:
        return float(limits.BridgeMaximum().ppf(1 - alpha))

    def rejects(self, alpha: float) -> bool:
        return self.headline_test.pvalue <= alpha

    @property
    def breakpoints(self) -> list[int]:
        return [self.estimate.split] if self.rejects(USUAL_ALPHA) else []

    def find_date_sets(self, alpha: float, method: str) -> Sequence[DateSet]:
        return ()

    @property
    def may_have_unit_root(self) -> bool:
        found = self.estimate
        return serial.is_near_unit_root(found.ar, found.nobs, found.breaks_removed)

    def estimate_cautions(self) -> list[Caution]:
        estimate, found = self.estimate, []
        rho = estimate.ar.sum()
        if estimate.is_exact:
            text = (
                "Apart from its breaks the series has no noise, so the p-values are "
                "not to be taken literally."
            )
            found.append(Caution("exact_fit", text, False))
        if self.is_published and abs(rho) >= HARMFUL_CORRELATION:
            text = (
                f"The errors are serially correlated (rho = {rho:.2f}), so the "
                f"published tests reject too {'often' if rho > 0 else 'seldom'}. "
                "Use cov_type='auto'."
            )
            found.append(Caution("serial_correlation", text))
        if self.may_have_unit_root:
            text = (
                f"The errors may have a unit root (rho = {rho:.2f}), and these tests "
                "cannot tell wandering errors from changing coefficients. Model the "
                "differences, add lags of the series, or use BrokenTrend."
            )
            found.append(Caution("integrated", text))
        return found + (gap_cautions(self.sample.index) if len(self.filter) else [])

    def test_cautions(self) -> list[Caution]:
        # A change in the coefficients alone also moves the squared residuals.
        if self.rejects(USUAL_ALPHA):
            return []
        if self.test("hansen_variance").pvalue > USUAL_ALPHA:
            return []
        text = (
            "The error variance seems to change, which the tests of the variance show "
            "and the headline does not count as instability. VarianceBreaks dates it."
        )
        return [Caution("changing_variance", text, False)]
