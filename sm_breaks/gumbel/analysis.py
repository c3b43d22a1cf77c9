"""The analysis of a Gumbel fit: estimates, tests of fit, intervals and cautions."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sm_breaks import _checks
from sm_breaks._caution import Caution
from sm_breaks.base.analysis import RegressionAnalysis, kept
from sm_breaks.gumbel import null, rounding, statistics
from sm_breaks.gumbel.regression import SIGNS, OrderStatisticGLS
from sm_breaks.gumbel.statistics import STATISTICS
from sm_breaks.numerics.coefficients import Coefficients
from sm_breaks.simulation.distribution import NullDistribution
from sm_breaks.simulation.hypothesis import HypothesisTest, hypothesis_test
from sm_breaks.simulation.settings import Simulation

if TYPE_CHECKING:
    from sm_breaks.gumbel.model import GumbelGLS  # noqa: F401

# A smaller share of ties, off any grid, leaves the p-values as they are.
_HARMLESS_TIES = 0.05


@dataclass(frozen=True)
class GumbelOptions:
    moments: str
    simulation: Simulation
    published: bool = False


@dataclass(frozen=True)
class GumbelEstimate:
    """What simulations need once the data are gone. ``step`` is the grid that the
    sample is rounded to, in dispersions, or zero."""

    tail: str
    nobs: int
    step: float


class GumbelAnalysis(RegressionAnalysis["GumbelGLS", GumbelOptions, GumbelEstimate]):
    options_type, estimate_type = GumbelOptions, GumbelEstimate

    @classmethod
    def upgrade(cls, state: dict[str, Any], version: int) -> None:
        state["estimate"]["nobs"] = int(state["fit"]["statistics"]["nobs"])

    @cached_property
    def minima(self) -> np.ndarray:
        """The sample as ascending minima, centred so that no digits are lost."""
        ordered = np.sort(SIGNS[self.model.tail] * self.sample.endog)
        return ordered - ordered[len(ordered) // 2]

    @property
    def line(self) -> statistics.Line:
        return statistics.line(self.sample.nobs, self.options.moments)

    def find_estimate(self) -> GumbelEstimate:
        dispersion = self.line.estimate(self.minima[None])[1].item()
        step = rounding.relative_step(rounding.resolution(self.minima), dispersion)
        if self.options.published:
            step = 0.0
        return GumbelEstimate(self.model.tail, self.sample.nobs, step)

    def estimate_cautions(self) -> list[Caution]:
        n_ties, nobs = rounding.count_ties(self.minima), self.sample.nobs
        if not n_ties:
            return []
        ties = f"The sample has ties ({n_ties} of {nobs} values repeat another)"
        if 0 < self.estimate.step < rounding.COARSEST_STEP:
            text = (
                f"{ties} and is rounded to steps of "
                f"{rounding.resolution(self.minima):.4g}. The simulated samples are "
                "rounded alike, so the p-values allow for that."
            )
            return [Caution("rounded", text, undermines=False)]
        if n_ties <= max(1, _HARMLESS_TIES * nobs):
            return [Caution("few_ties", f"{ties}, too few to matter.", False)]
        cause = "is rounded coarsely" if self.estimate.step else "lies on no even grid"
        flaw = f" and {cause}, so the simulation cannot imitate it"
        if self.options.published:
            flaw = ", which the published tests do not allow for"
        text = f"{ties}{flaw}. The p-values may be too small, that of T2 most of all."
        return [Caution("ties", text)]

    def inner_regression(self) -> OrderStatisticGLS:
        return OrderStatisticGLS(self.sample, self.model.tail, self.options.moments)

    def find_coefficients(self) -> Coefficients:
        fit = self.least_squares
        return self.with_covariance(
            fit.params[1] ** 2 * fit.normalized_cov_params,
            "order statistics",
            "Standard errors follow from the covariance of Gumbel order statistics.",
            use_t=False,
        )

    @kept
    def regimes(self) -> pd.DataFrame:
        found, index = self.coefficients, self.sample.index
        columns = {"start": index[:1], "end": index[-1:], "nobs": [len(index)]}
        for name, value, error in zip(
            found.names, found.params, found.bse, strict=True
        ):
            columns |= {name: [value], f"{name}_se": [error]}
        return pd.DataFrame(columns, pd.RangeIndex(1, 2, name="regime"))

    @property
    def _sampler(self) -> null.GumbelSampler:
        estimate = self.estimate
        return null.GumbelSampler(estimate.nobs, self.options.moments, estimate.step)

    def null_distribution(self, name: str) -> NullDistribution:
        return null.null_distribution(name, self._sampler, self.options.simulation)

    @cached_property
    def _statistics(self) -> np.ndarray:
        return statistics.statistics(self.minima[None], self.options.moments)[0]

    def find_test_names(self) -> list[str]:
        return list(STATISTICS)

    def find_test(self, name: str) -> HypothesisTest:
        return hypothesis_test(
            self._statistics[STATISTICS.index(name)],
            self.null_distribution(name),
            # These two texts are in `to_dict`, which programs may match.
            null="the sample follows a Gumbel law",
            alternative="it follows another law",
        )

    def intervals(self, combinations: np.ndarray, alpha: float) -> np.ndarray:
        """Exact intervals for each row's combination of location and dispersion."""
        errors = null.estimation_errors(self._sampler, self.options.simulation)
        errors = errors * [SIGNS[self.estimate.tail], 1]
        if alpha * (len(errors) + 1) < 2 - 1e-9:
            _checks.warn(
                f"{len(errors):,} draws are too few for alpha={alpha:g}, so the "
                f"intervals are too narrow. Fit with n_sim={int(np.ceil(20 / alpha))}."
            )
        quantiles = np.array(
            [
                np.quantile(errors @ row, [1 - alpha / 2, alpha / 2], method="weibull")
                for row in combinations
            ]
        )
        params = self.coefficients.params
        return (combinations @ params)[:, None] - params[1] * quantiles

    def conf_int(self, alpha: float) -> np.ndarray:
        return self.intervals(np.eye(2), alpha)

    def return_levels(self, periods: np.ndarray, alpha: float) -> pd.DataFrame:
        reduced = SIGNS[self.estimate.tail] * np.log(-np.log1p(-1 / periods))
        combinations = np.column_stack([np.ones(len(periods)), reduced])
        levels = combinations @ self.coefficients.params
        return pd.DataFrame(
            np.column_stack([levels, self.intervals(combinations, alpha)]),
            pd.Index(periods, name="period"),
            ["return_level", "lower", "upper"],
        )

    def expected_and_observed(self) -> tuple[np.ndarray, np.ndarray]:
        """The standard expected order statistics and the sample, both ascending."""
        expected = SIGNS[self.estimate.tail] * self.line.means
        return np.sort(expected), np.sort(self.sample.endog)

    def stabilized_points(self) -> tuple[np.ndarray, np.ndarray]:
        """The expected and the fitted probabilities, on Michael's arcsine scale."""
        fitted = statistics.probability(self.line.standardise(self.minima[None])[0])
        expected = statistics.plotting_positions(self.sample.nobs)
        if self.estimate.tail == "max":
            expected, fitted = 1 - expected, 1 - fitted
        return statistics.stabilize(expected), statistics.stabilize(fitted)

    def observed_return_levels(self) -> tuple[np.ndarray, np.ndarray]:
        """Each value, rarest first, at the period of its expected order statistic."""
        sign = SIGNS[self.estimate.tail]
        periods = np.maximum(1 / statistics.probability(self.line.means), 1 + 1e-9)
        return periods, sign * np.sort(sign * self.sample.endog)
