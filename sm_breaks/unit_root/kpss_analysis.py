"""The analysis of the KPSS test with breaks."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from sm_breaks import _checks
from sm_breaks._caution import Caution
from sm_breaks.base.analysis import USUAL_ALPHA
from sm_breaks.simulation.distribution import NullDistribution, from_draws
from sm_breaks.simulation.hypothesis import HypothesisTest, hypothesis_test
from sm_breaks.simulation.settings import default_draws
from sm_breaks.unit_root import cautions
from sm_breaks.unit_root.analysis import Estimate, SeriesAnalysis
from sm_breaks.unit_root.kpss import StationaryNoise, bartlett_variance, kpss

# Draws by the number of rows plus the number of sets of dates.
_DRAWS = ((300, 4_999), (2_000, 1_999), (np.inf, 999))
# The most persistent noise that still counts as stationary; a walk of 100 steps
# around a fitted break looks about as persistent.
_LARGEST_ROOT = 0.9
_REMEDY = "Use fewer breaks, a larger trim or a smaller n_sim"


class KPSSAnalysis(SeriesAnalysis):
    """The headline is simulated with white noise; "kpss_ar1" with a fitted AR(1)."""

    @property
    def _operations(self) -> float:
        return float((self.dates.size + self.nobs) * (2 * self.dates.n_breaks + 2) ** 2)

    def check_work(self) -> None:
        what = f"Searching {self.dates.size:,} sets of dates"
        _checks.within_work_limit(100 * self._operations, what, _REMEDY)

    def estimate_with_noise(self) -> Estimate:
        found = self.least_squares_dates()
        statistic, lags = kpss(self.fit_at(found).residuals[:, None], self.rule)
        return Estimate(found, statistic.item(), lags.item())

    @cached_property
    def root(self) -> float:
        """The residuals' AR(1) coefficient, corrected for bias and rounded.

        Fitting q smooth terms lowers it by about (q (1 + a) + 2 a) / T, which is
        Kendall's formula for q = 1. A date that was searched for counts as two terms.
        """
        if self.estimate.is_exact:
            return 0.0
        root = self.residual_root
        searched = 0 if self.model.breakpoints else self.model.n_breaks
        terms = len(self.fit.coefficients) + 2 * searched
        root += (terms * (1 + root) + 2 * root) / self.nobs
        return round(float(np.clip(root, -_LARGEST_ROOT, _LARGEST_ROOT)), 2)

    @cached_property
    def _white_noise(self) -> StationaryNoise:
        noise = StationaryNoise(self.model.kind, self.nobs, self.dates, self.rule)
        if self.estimate.is_exact:
            return noise
        lags = np.array([self.estimate.lags])
        variance = bartlett_variance(self.fit.residuals[:, None], lags).item()
        return noise.around(self.fit, tuple(self.breakpoints), variance)

    def find_test_names(self) -> list[str]:
        return ["kpss", "kpss_ar1"]

    def _distribution(self, root: float) -> NullDistribution:
        draws = self.options.simulation.draws(
            replace(self._white_noise, root=root),
            default_draws(self.nobs + self.dates.size, _DRAWS),
            operations=self._operations,
            remedy=_REMEDY,
        )
        noise = f" with AR(1) noise of root {root:g}" if root else ""
        return from_draws(draws, f"simulation for T = {self.nobs}{noise}")

    def pvalue_of(self, values: np.ndarray) -> float:
        statistic = self._white_noise.statistics(values[:, None])[0]
        return float(self._distribution(0.0).sf(statistic))

    def find_test(self, name: str) -> HypothesisTest:
        return hypothesis_test(
            self.estimate.statistic,
            self._distribution(self.root if name == "kpss_ar1" else 0.0),
            null=self.stationarity,
            alternative="a unit root",
        )

    def verdict_cautions(self, rejects: bool) -> list[Caution]:
        if not rejects:
            return cautions.low_power(self.root, _LARGEST_ROOT)
        allowing = self.test("kpss_ar1")
        if allowing.pvalue <= USUAL_ALPHA:
            return []
        return [cautions.persistent(self.root, allowing)]
