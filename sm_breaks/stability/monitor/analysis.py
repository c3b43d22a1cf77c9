"""What a history fixes for a `Monitor`, and its verdict on the rows since."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sm_breaks import _checks
from sm_breaks._caution import Caution
from sm_breaks.base.analysis import USUAL_ALPHA, BreakAnalysis, kept
from sm_breaks.data.dateset import DateSet
from sm_breaks.data.index import label_text
from sm_breaks.simulation.distribution import NullDistribution, knots, maximum_of
from sm_breaks.simulation.hypothesis import (
    HypothesisTest,
    hypothesis_test,
    pvalue_phrase,
)
from sm_breaks.simulation.settings import Simulation
from sm_breaks.stability import analysis as finished
from sm_breaks.stability import limits, serial
from sm_breaks.stability.least_squares import best_split
from sm_breaks.stability.model import StabilityTests
from sm_breaks.stability.monitor import null
from sm_breaks.stability.monitor.detector import Boundary, Detector
from sm_breaks.stability.monitor.watch import Watch

if TYPE_CHECKING:
    from sm_breaks.stability.monitor.model import Monitor  # noqa: F401

_KNOTS = 201
# Labels enough to tell a calendar by: two months of trading days.
_LATEST = 45
# Enough to outweigh the run of large errors that raised the alarm.
_ROWS_AFTER_ALARM = 20
# A long-run sd a third above the filter's about triples the false alarms.
_HIDDEN_PERSISTENCE = 0.75


@dataclass(frozen=True)
class Options:
    threshold: float | None
    simulation: Simulation


@dataclass(frozen=True)
class Estimate:
    """What the history fixes. It is saved, so no upgrade moves a running monitor.

    ``quantiles`` are those of the largest constant reached up to the horizon, at
    `knots` for ``n_sim`` draws; None where that distribution has a formula.
    """

    detector: Detector
    boundary: Boundary
    names: list[str]
    quantiles: np.ndarray | None
    n_sim: int
    source: str


@dataclass(frozen=True)
class Revision:
    """A value that came again and differed; ``seen`` is NaN for a late row."""

    label: Any
    column: str
    seen: float
    revised: float


class MonitorAnalysis(BreakAnalysis["Monitor", Options, Estimate]):
    """``recent`` holds the latest raw data of a formula, once there are new rows."""

    options_type, estimate_type = Options, Estimate
    recent: pd.DataFrame | None = None

    @cached_property
    def _history_tests(self) -> finished.StabilityAnalysis:
        model = StabilityTests._of_sample(self.sample)
        options = finished.Options("auto", self.options.simulation)
        return finished.StabilityAnalysis(model, options)

    def _detector(self) -> Detector:
        model, fit = self.model, self._history_tests.least_squares
        rho, std = 0.0, fit.std
        if not model.published:
            rho = float(
                serial.first_order_root(fit.resid, serial.smoothness(fit.basis))
            )
            fit = finished.filtered_fit(self.sample, np.array([rho]))
            std = float(np.sqrt(fit.resid @ fit.resid / (fit.nobs - fit.k - 1)))
        window = None
        if model.detector in ("mosum", "me"):
            window = min(_checks.share_of(model.bandwidth, self.sample.nobs), fit.nobs)
        follows_estimates = model.detector in ("re", "me")
        return Detector(
            fit.nobs,
            fit.params,
            fit.triangle,
            std,
            rho,
            window,
            follows_estimates,
            model.published,
        )

    def _simulated_null(self, detector: Detector) -> NullDistribution:
        model, simulation = self.model, self.options.simulation
        tail = model.alpha / detector.components
        if model.published:
            bandwidth = model.bandwidth if detector.window else None
            one = null.limit_null(
                bandwidth, model.horizon, model.gamma, tail, simulation
            )
        else:
            nobs, k = self.sample.exog.shape
            design = null.FilteredMean(
                nobs,
                self.capacity - nobs,
                k,
                detector.rho,
                detector.window,
                model.gamma,
            )
            one = null.filtered_null(design, tail, simulation)
        if (one.n_sim + 1) * tail < 1:
            raise ValueError(
                f"{one.n_sim:,} draws are too few for alpha={model.alpha:g}. Use "
                f"n_sim={round(100 / tail)}, or a larger alpha."
            )
        count = detector.components
        return one if count == 1 else maximum_of([one] * count, one.source)

    def find_estimate(self) -> Estimate:
        detector, model = self._detector(), self.model
        is_curve = detector.window is None and model.gamma is None
        if is_curve:
            constant = limits.crosses_curve(detector.components).ppf(1 - model.alpha)
            quantiles, n_sim, source = None, 0, "limit for an endless horizon"
        else:
            found = self._simulated_null(detector)
            constant, n_sim, source = (
                found.ppf(1 - model.alpha),
                found.n_sim,
                found.source,
            )
            # The threshold is a knot, so that the p-value and the alarm agree.
            quantiles = found.ppf(self._probabilities(n_sim))
        boundary = Boundary(
            self.options.threshold or float(constant), model.gamma, is_curve
        )
        return Estimate(
            detector, boundary, self.sample.exog_names, quantiles, n_sim, source
        )

    def _probabilities(self, n_sim: int) -> np.ndarray:
        return np.sort(np.append(knots(n_sim, _KNOTS), 1 - self.model.alpha))

    @property
    def capacity(self) -> int:
        """The rows up to the horizon, the history included."""
        return _checks.share_of(self.model.horizon, self.sample.nobs)

    @cached_property
    def watch(self) -> Watch:
        estimate, sample = self.estimate, self.sample
        rows = np.column_stack([sample.endog, sample.exog])
        return Watch.start(
            estimate.detector, estimate.boundary, list(sample.index), rows
        )

    def _labels(self, start: int) -> pd.Index:
        history, watch = self.sample.index, self.watch
        since = watch.log.labels[max(start, watch.history) : watch.count]
        if not since:
            return history[start:]
        labels = pd.Index(since, name=history.name)
        return history[start:].append(labels) if start < len(history) else labels

    @cached_property
    def index(self) -> pd.Index:
        """The labels of the history and of every row since."""
        return self._labels(0)

    @cached_property
    def latest(self) -> pd.Index:
        return self._labels(max(0, self.watch.count - _LATEST))

    def label(self, position: int) -> str:
        return label_text(self.watch.log.labels[position])

    def following(
        self, watch: Watch, revisions: Sequence[Revision], cautions: Sequence[Caution]
    ) -> "MonitorAnalysis":
        """The analysis after an update. A caution replaces any with the same code."""
        other = MonitorAnalysis(self.model, self.options)
        other.estimate, other.watch, other.recent = self.estimate, watch, self.recent
        other.computed_tests["history"] = self.test("history")
        codes = {caution.code for caution in cautions}
        earlier = [caution for caution in self.cautions if caution.code not in codes]
        other.kept_values["cautions"] = (*earlier, *cautions)
        other.kept_values["revisions"] = [*self.revisions, *revisions]
        return other

    @kept
    def revisions(self) -> list[Revision]:
        return []

    @kept
    def nobs(self) -> int:
        return self.watch.count

    @kept
    def remaining(self) -> int:
        return self.capacity - self.watch.count

    @kept
    def alarm(self) -> Any:
        position = self.watch.alarm
        return None if position is None else self.watch.log.labels[position]

    @kept
    def dated(self) -> list[int]:
        """The least-squares date from the end of the history to just before the alarm.

        It is that of a shift in what the detector follows: the prediction errors' mean
        or every coefficient. Only a few rows after the alarm are used, so that the date
        settles and no later change pulls it away.
        """
        watch = self.watch
        if watch.alarm is None:
            return []
        lost = watch.history - watch.detector.nobs
        entries = watch.entries[lost : watch.alarm + 1 + _ROWS_AFTER_ALARM]
        exog = entries[:, :-1]
        if not watch.detector.follows_estimates:
            exog = np.ones((len(entries), 1))
        first, last = watch.history - lost, watch.alarm - lost
        return [best_split(exog, entries[:, -1], first, last)[0] + lost]

    @property
    def breakpoints(self) -> list[int]:
        return list(self.dated)

    @kept
    def break_dates(self) -> pd.Index:
        return self.index[np.array(self.breakpoints, int) - 1]

    def find_date_sets(self, alpha: float, method: str) -> Sequence[DateSet]:
        return ()

    @property
    def path(self) -> pd.DataFrame:
        estimate, index = self.estimate, self.index[self.sample.nobs :]
        follows = estimate.detector.follows_estimates
        columns = estimate.names if follows else [self.model.detector]
        return pd.DataFrame(self.watch.path, index, columns, copy=True)

    @property
    def boundary(self) -> pd.Series:
        watch = self.watch
        values = watch.boundary.at(watch.times(np.arange(watch.history, watch.count)))
        return pd.Series(values, self.index[watch.history :], name="boundary")

    @property
    def predictions(self) -> np.ndarray:
        return self.watch.rows[:, 1:] @ self.estimate.detector.params

    def find_test_names(self) -> list[str]:
        return [self.model.detector, "history"]

    def find_test(self, name: str) -> HypothesisTest:
        if name == "history":
            return self._history_tests.headline_test
        estimate = self.estimate
        distribution: NullDistribution | limits.Tail
        if estimate.quantiles is None:
            distribution = limits.crosses_curve(estimate.detector.components)
        else:
            probabilities = self._probabilities(estimate.n_sim)
            distribution = NullDistribution(
                estimate.quantiles, probabilities, estimate.n_sim, estimate.source
            )
        return hypothesis_test(
            self.watch.largest,
            distribution,
            null="the history's coefficients still hold",
            alternative="they have changed since",
            source=estimate.source,
        )

    def estimate_cautions(self) -> list[Caution]:
        """Those of the history's own tests, and what an AR(1) filter leaves."""
        tests, found = self._history_tests, []
        ar, rho = tests.estimate.ar, self.estimate.detector.rho
        if self.model.published and ar.sum() >= finished.HARMFUL_CORRELATION:
            text = (
                f"The history's errors are serially correlated (rho = {ar.sum():.2f}), "
                "so the published boundary raises too many false alarms. Leave out "
                "published=True."
            )
            found.append(Caution("serial_correlation", text))
        elif len(ar) > 1 and 1 - ar.sum() < (1 - rho) * _HIDDEN_PERSISTENCE:
            text = (
                f"The history's errors follow an AR({len(ar)}) that is more persistent "
                "than the monitor's filter allows for, so false alarms are more likely "
                "than stated. Add lags of the series, or seasonal dummies, as "
                "regressors."
            )
            found.append(Caution("serial_correlation", text))
        if tests.may_have_unit_root:
            text = (
                f"The history's errors may have a unit root (rho = {ar.sum():.2f}). If "
                "so, false alarms are more likely than stated and changes hard to see. "
                "Monitor the differences, or use a longer history."
            )
            found.append(Caution("integrated", text))
        if not self.model.published:
            found += finished.gap_cautions(self.sample.index)
        return found

    def test_cautions(self) -> list[Caution]:
        test = self.test("history")
        if test.pvalue > USUAL_ALPHA:
            return []
        date = self.sample.label(self._history_tests.estimate.split - 1)
        text = (
            f"The history is not stable itself ({pvalue_phrase(test)}; a break fits "
            f"best after {date}), so it is a poor standard for new rows. Start the "
            "history after the break."
        )
        return [Caution("unstable_history", text)]
