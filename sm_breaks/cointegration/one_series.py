"""The analysis behind `BreakUnitRoot`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sm_breaks import _checks
from sm_breaks._caution import Caution
from sm_breaks.base.analysis import USUAL_ALPHA, kept
from sm_breaks.cointegration import assumptions, cautions, regression, statistics
from sm_breaks.cointegration.analysis import (
    Profile,
    RankAnalysis,
    RankEstimate,
    RankOptions,
)
from sm_breaks.cointegration.assumptions import FEWEST_CHECKED, Checks
from sm_breaks.cointegration.dating import hybrid_sets
from sm_breaks.cointegration.statistics import Statistics
from sm_breaks.data.dateset import DateSet
from sm_breaks.noise.screening import Screening, cleaned, screen
from sm_breaks.numerics.exact import is_exact
from sm_breaks.simulation.hypothesis import HypothesisTest, hypothesis_test
from sm_breaks.unit_root.model import MDFGLS

if TYPE_CHECKING:
    from sm_breaks.unit_root.results import MDFGLSResults

HYBRID, MDF_GLS = "at_hybrid_dates", "mdf_gls"
_NULLS = {
    "known_dates": "a unit root, with a drift that may change at the known dates",
    HYBRID: "a unit root, with a drift that may change",
    "supremum": "a unit root, with no break",
}
# With these lags, MA(-0.5) steps leave a term of only 0.06 in the residuals.
_ENOUGH_LAGS = 3
# The draws for MDF-GLS at known dates or given lags, where it has no table.
_MDF_DRAWS = 1_999


@dataclass(frozen=True)
class UnitRootEstimate(RankEstimate):
    """``searches`` holds each of the paper's tests by name, the preferred one first.

    ``checks`` is None where none were made.
    """

    searches: dict[str, Statistics]
    breakpoints: list[int]
    rho: float
    checks: Checks | None = None


class UnitRootAnalysis(RankAnalysis[RankOptions, UnitRootEstimate]):
    options_type, estimate_type = RankOptions, UnitRootEstimate

    def _paper_tests(self) -> list[str]:
        model, dating = self.model, self.options.dating
        if not model._design(0).is_search:
            return ["known_dates"]
        if model.trend != "curved" and model.n_breaks in (1, 2):
            return ["supremum", HYBRID] if dating == "sup" else [HYBRID, "supremum"]
        if dating == "hybrid":
            raise ValueError(
                "dating='hybrid' is for one or two breaks in a line or level. Use "
                "dating='sup', or pass known dates."
            )
        return ["supremum"]

    def _hybrid_dates(self, series: np.ndarray) -> list[int]:
        design = self.model._design(0)
        levels = statistics.standardised(series[:, None], design.has_drift)
        found = hybrid_sets(levels, design)[0].tolist()
        return regression.latest_if_exact(levels[0], design, found)

    @property
    def _suits_mdf_gls(self) -> bool:
        model, sample = self.model, self.sample
        is_plain = model.trend == "kinked" and not model.grid and not sample.exog_names
        has_dates = model.n_breaks in ((1, 2, 3) if model.breakpoints else (0, 1, 2))
        return is_plain and has_dates and sample.nobs >= FEWEST_CHECKED

    def find_estimate(self) -> UnitRootEstimate:
        names, levels, noise = self._paper_tests(), self.levels, self.options.noise
        if noise == "robust" and not self._suits_mdf_gls:
            raise ValueError(
                f"noise='robust' is MDF-GLS, which needs {FEWEST_CHECKED} "
                "observations, a kinked trend with up to three known dates or two "
                "unknown ones, and no grid or exog. Use noise='auto'."
            )
        dated = self._hybrid_dates(self.sample.endog) if HYBRID in names else None
        design, searches = self.design_with_lags(dated), {}
        for name in names:
            self.null(design, name == HYBRID).check_work()
            where = design.at(dated) if dated and name == HYBRID else design
            searches[name] = statistics.supremum(levels, where, self.options.form)
        found = searches[names[0]].dates()
        fit = regression.fit_at_known_dates(levels.T, design.at(found))
        estimate = UnitRootEstimate(
            design.lags, design.n_rows, fit.is_exact, searches, found, fit.root
        )
        if noise == "classical" or fit.is_exact or self.sample.nobs < FEWEST_CHECKED:
            return estimate
        screening = screen(self.sample, self.model.seasons or "auto")
        if self._unmodelled(screening) and self._suits_mdf_gls:
            # A spike would draw the date to itself, and pull the root down.
            series = cleaned(self.sample, screening)
            trend = regression.trend_in_levels(series, design.at(found))
            if is_exact(series - trend, self.sample.endog):
                return replace(estimate, is_exact=True)
            found = self._hybrid_dates(series) if names[0] == HYBRID else found
            levels = statistics.standardised(series[:, None])
            fit = regression.fit_at_known_dates(levels.T, design.at(found))
        checks = assumptions.check(
            self.sample, screening, found, design.n_sets(len(found))
        )
        return replace(estimate, breakpoints=found, rho=fit.root, checks=checks)

    def _unmodelled(self, screening: Screening) -> dict[str, str]:
        """The spikes and seasons that the regression lacks, by the caution's code."""
        lacking = replace(screening, periods=[]) if self.model.seasons else screening
        return cautions.unmodelled(self.sample, lacking)

    @property
    def paper_test(self) -> str:
        """The name of the preferred one of Kunitomo and Sato's tests."""
        return next(iter(self.estimate.searches))

    def _rejects(self, name: str) -> bool:
        return self.test(name).pvalue <= USUAL_ALPHA

    @cached_property
    def failures(self) -> dict[str, str]:
        """The paper's assumptions that fail, each with a detail for its caution.

        The last two can only make the test reject, so they count only if it does.
        """
        checks = self.estimate.checks
        if found := self._unmodelled(checks.screening) if checks else {}:
            return found
        if not self._rejects(self.paper_test):
            return {}
        if (without := self._statistic_without_jump()) is not None:
            found["level_jump"] = f"{without:.1f}"
        if checks and checks.wanders and self.lags <= _ENOUGH_LAGS:
            found["wandering_level"] = ""
        return found

    def _statistic_without_jump(self) -> float | None:
        """With impulse dummies, if the rejection leans on a jump; otherwise None."""
        test, design, found = self.test(self.paper_test), self.design, self.breakpoints
        if not found or design.is_f_type or design.impulse:
            return None
        dummied = replace(design.at(found), impulse=True)
        if dummied.shortfall(1) or not assumptions.jumps(self.sample.endog, found):
            return None
        without = statistics.supremum(self.levels, dummied, self.options.form).value()
        return (
            without
            if without < min(test.statistic, test.critical_values[0.1])
            else None
        )

    @property
    def _cleaned(self) -> pd.Series:
        sample, checks = self.sample, self.estimate.checks
        values = cleaned(sample, checks.screening) if checks else sample.endog
        return pd.Series(values, sample.index, name=sample.name)

    @cached_property
    def mdf_gls(self) -> "MDFGLSResults":
        """Of the series less its seasons and spikes, with its own default search."""
        model, checks = self.model, self.estimate.checks or Checks()
        series, simulation = self._cleaned, self.options.simulation
        shifts = checks.shifts or model.impulse or "level_jump" in self.failures
        count = len(self.breakpoints)

        def fit(lags: int | None) -> "MDFGLSResults":
            has_table = count and not model.breakpoints and lags is None
            draws = None if has_table else simulation.n_sim or _MDF_DRAWS
            with _checks.collected_warnings():  # its cautions become ours if it leads
                results = MDFGLS(
                    series,
                    kind="both" if shifts else "slope",
                    n_breaks=count,
                    breakpoints=model.breakpoints,
                    lags=lags,
                ).fit(n_sim=draws, rng=simulation.seed, n_jobs=simulation.n_jobs)
                _ = results.cautions
            return results

        results = fit(None)
        # Where shocks partly reverse, MAIC keeps too few lags in one sample of ten. A
        # search for two dates would take too long to simulate with others.
        doubtful = "wandering_level" in self.failures and results.lags < _ENOUGH_LAGS
        if (
            doubtful
            and results.pvalue <= USUAL_ALPHA
            and (count < 2 or model.breakpoints)
        ):
            return fit(_ENOUGH_LAGS)
        return results

    def find_test_names(self) -> list[str]:
        names = list(self.estimate.searches)
        if self.estimate.checks is None or not self._suits_mdf_gls:
            return names
        if self.options.noise == "robust" or self.failures:
            return [MDF_GLS, *names]
        return [*names, MDF_GLS]

    def find_test(self, name: str) -> HypothesisTest:
        if name == MDF_GLS:
            return self.mdf_gls.break_test
        return hypothesis_test(
            self.estimate.searches[name].value(),
            self.null(self.design, name == HYBRID).distribution(1, "trace"),
            null=_NULLS["supremum" if self.design.counts == (0,) else name],
            alternative=f"stationary around {self.design.deterministic_text}",
        )

    @kept
    def test_breakpoints(self) -> dict[str, list[int]]:
        """The dates at which each test was made."""
        found = {name: each.dates() for name, each in self.estimate.searches.items()}
        if MDF_GLS in self.test_names:
            found[MDF_GLS] = self.mdf_gls.breakpoints.tolist()
        return found

    def find_date_sets(self, alpha: float, method: str) -> Sequence[DateSet]:
        from sm_breaks.trend.model import BrokenTrend

        model, simulation = self.model, self.options.simulation
        if self.paper_test != HYBRID or model.grid or model.trend == "level":
            return super().find_date_sets(alpha, method)
        exog = self.sample.exog
        stable = np.hstack([exog, exog.cumsum(axis=0)]) if exog.size else None
        trend = BrokenTrend(
            self._cleaned, stable, n_breaks=model.n_breaks, trim=model.trim
        )
        fit = trend.fit(method="hybrid", rng=simulation.seed, n_jobs=simulation.n_jobs)
        return fit.conf_set(alpha)

    def profile(self, alpha: float) -> Profile | None:
        supremum = self.estimate.searches.get("supremum")
        if supremum is None or not supremum.dates():
            return None
        return self.trace_profile(self.design, 0, supremum.dates(), alpha)

    def test_cautions(self) -> list[Caution]:
        is_handled, rejects = self.headline == MDF_GLS, self._rejects(self.headline)
        found = [
            cautions.failure(code, detail, is_handled, rejects)
            for code, detail in self.failures.items()
        ]
        if is_handled:
            seen = {caution.code for caution in (*found, *self.sample.notes)}
            own = self.mdf_gls.cautions
            found += [c for c in own if c.undermines and c.code not in seen]
        else:
            found += self._disagreement()
            if rejects and MDF_GLS in self.test_names:
                found += cautions.unconfirmed(self.test(MDF_GLS).pvalue)
        return [*found, *self.edge_cautions()]

    def _disagreement(self) -> list[Caution]:
        names = list(self.estimate.searches)
        if names == ["supremum"] and self._rejects("supremum"):
            return [cautions.ONLY_SUPREMUM]
        if HYBRID not in names or self._rejects(HYBRID) == self._rejects("supremum"):
            return []
        if self._rejects(HYBRID):
            return [cautions.ONLY_HYBRID_REJECTS]
        return [cautions.only_supremum_rejects(self.headline == "supremum")]
