"""The analysis of a broken trend: estimates, tests, date sets and cautions."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sm_breaks._caution import Caution
from sm_breaks.base.analysis import BreakRegressionAnalysis, kept, labelled
from sm_breaks.data.dateset import DateSet, date_set
from sm_breaks.numerics.coefficients import Coefficients
from sm_breaks.numerics.exact import is_exact, latest_exact, least_variance
from sm_breaks.numerics.terms import TERMS, term_names
from sm_breaks.simulation.hypothesis import HypothesisTest
from sm_breaks.trend import cautions, gls
from sm_breaks.trend.classical import OVERWHELMING, Classical, step_name
from sm_breaks.trend.noise import detrended, noise_root, remaining_dynamics
from sm_breaks.trend.options import TrendOptions

if TYPE_CHECKING:
    from sm_breaks.trend.model import BrokenTrend  # noqa: F401


@dataclass(frozen=True)
class TrendEstimate:
    """``exact`` is whether every set of dates was tried, and ``perfect`` whether the
    fit leaves no noise. ``rho`` serves the GLS, and ``dating_rho`` won the search."""

    breakpoints: list[int]
    rho: float
    dating_rho: float | None
    exact: bool
    perfect: bool


class TrendAnalysis(
    BreakRegressionAnalysis["BrokenTrend", TrendOptions, TrendEstimate]
):
    options_type, estimate_type = TrendOptions, TrendEstimate

    @cached_property
    def classical(self) -> Classical:
        sample, model = self.sample, self.model
        return Classical(
            sample.endog, sample.exog, model.kind, model.trim, self.options
        )

    def find_estimate(self) -> TrendEstimate:
        model, classical, series = self.model, self.classical, self.sample.endog
        found, dating_rho, exact = model.breakpoints, None, True
        if not found:
            count = model.n_breaks
            dates = classical.dates(
                classical.count(model.max_breaks) if isinstance(count, str) else count
            )
            found, exact = dates.breakpoints.tolist(), dates.exact
            if found and not classical.criterion.lagged:
                dating_rho = dates.rho

        def fits_exactly(dates: list[int]) -> bool:
            return is_exact(detrended(series, classical.design(dates)), series)

        residuals = detrended(series, classical.design(found))
        if is_exact(residuals, series):
            found = model.breakpoints or latest_exact(
                found, classical.candidates, classical.gap, fits_exactly
            )
            return TrendEstimate(found, 0.0, dating_rho, exact, perfect=True)
        rho = noise_root(residuals, classical.setting(len(series), len(found)), found)
        return TrendEstimate(found, rho, dating_rho, exact, perfect=False)

    def find_test_names(self) -> list[str]:
        model, count = self.model, len(self.breakpoints)
        if model.breakpoints:
            return ["wald"]
        if model.n_breaks == "sequential":  # and the test that ended the count
            count = min(count + 1, model.max_breaks)
        further = [step_name(n) for n in range(1, count) if self.classical.can_test(n)]
        second = [] if model.kind == "level" else ["t_lambda"]
        return ["exp_wald", *second, *further]

    def find_test(self, name: str) -> HypothesisTest:
        if name == "wald":
            return self.classical.known_dates(self.breakpoints)
        if name == "t_lambda":
            return self.classical.t_lambda()
        counts = range(len(self.breakpoints) + 1)
        return self.classical.one_more_break(
            next(n for n in counts if step_name(n) == name)
        )

    def has_offsetting_breaks(self, alpha: float) -> bool:
        """Whether the test of a second break overrules that of the first."""
        if step_name(1) not in self.test_names or self.headline_test.pvalue <= alpha:
            return False
        return self.test(step_name(1)).pvalue <= alpha * OVERWHELMING

    def find_date_sets(self, alpha: float, method: str) -> list[DateSet]:
        index, found, sets = self.sample.index, self.breakpoints, []
        if self.model.breakpoints:
            return [date_set(index, [count], alpha, "known") for count in found]
        for i in range(len(found)):
            inversion = self.classical.inversion(found, i, alpha)
            dates = inversion.confidence_set(self.options.simulation.n_jobs)
            method = "bootstrap inversion" if inversion.wild else "inversion"
            sets.append(date_set(index, dates, alpha, method))
        return sets

    @property
    def defers_tests(self) -> bool:
        return True

    def estimate_cautions(self) -> list[Caution]:
        return cautions.of_estimate(self)

    def test_cautions(self) -> list[Caution]:
        return cautions.of_tests(self)

    def inner_regression(self) -> gls.QuasiDifferencedGLS:
        sample, kind, found = self.sample, self.model.kind, self.breakpoints
        time = np.arange(1.0, sample.nobs + 1)
        design = gls.trend_design(time, found, kind, sample.exog)
        names = ["const", "trend", *term_names(kind, len(found)), *sample.exog_names]
        return gls.QuasiDifferencedGLS(
            *labelled(sample, design, names), self.estimate.rho
        )

    @cached_property
    def short_run(self) -> tuple[np.ndarray, float]:
        """The lag polynomial that quasi-differencing left, and its shocks' variance."""
        fit, dynamics = self.least_squares, np.ones(1)
        filtered = fit.wresid
        if not self.estimate.perfect:
            setting = self.classical.setting(len(filtered), len(self.breakpoints))
            dynamics = remaining_dynamics(filtered, setting)
        shocks = np.convolve(filtered, dynamics)[: len(filtered)]
        variance = float(shocks @ shocks) / max(fit.df_resid + 1 - len(dynamics), 1)
        return dynamics, max(variance, least_variance(self.sample.endog))

    def find_coefficients(self) -> Coefficients:
        (dynamics, variance), model = self.short_run, self.least_squares.model
        order = len(dynamics) - 1
        left = f", allowing for an AR({order}) in its residuals" if order else ""
        return self.with_covariance(
            variance * gls.sandwich(model.pinv_wexog, self.estimate.rho, dynamics),
            "autoregressive",
            f"Standard errors are from feasible GLS{left}.",
            use_t=True,
        )

    @kept
    def regimes(self) -> pd.DataFrame:
        terms, found = TERMS[self.model.kind], self.breakpoints
        weights = np.zeros((2, len(found) + 1, len(self.coefficients.params)))
        weights[0, :, 0] = weights[1, :, 1] = 1
        for i, count in enumerate(found):
            for j, term in enumerate(terms):
                effect = [[1], [0]] if term == "level" else [[-count], [1]]
                weights[:, i + 1 :, 2 + i * len(terms) + j] = effect
        values, errors = self.coefficients.combination(weights)
        names = ("const", "const_se", "trend", "trend_se")
        columns = (values[0], errors[0], values[1], errors[1])
        return self.regime_frame(dict(zip(names, columns, strict=True)))

    @cached_property
    def ssr_profile(self) -> tuple[np.ndarray, np.ndarray]:
        return self.classical.ssr_profile(
            [] if self.model.breakpoints else self.breakpoints
        )

    def date_evidence(self) -> np.ndarray:
        """T ln(worst SSR / SSR) for a break after each row; NaN where not searched."""
        dates, ssr = self.ssr_profile
        least = np.maximum(ssr.min(axis=1), 1e-12 * ssr.max())
        evidence = np.full(self.sample.nobs, np.nan)
        evidence[dates - 1] = self.sample.nobs * np.log(least.max() / least)
        return evidence
