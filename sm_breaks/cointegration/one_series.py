"""The analysis behind `BreakUnitRoot`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from sm_breaks._caution import Caution
from sm_breaks.base.analysis import USUAL_ALPHA
from sm_breaks.cointegration import regression, statistics
from sm_breaks.cointegration.analysis import (
    Profile,
    RankAnalysis,
    RankEstimate,
    RankOptions,
)
from sm_breaks.cointegration.statistics import Statistics
from sm_breaks.data.dateset import DateSet
from sm_breaks.simulation.hypothesis import HypothesisTest, hypothesis_test

HYBRID = "at_hybrid_dates"
_NULLS = {
    "known_dates": "a unit root, with a drift that may change at the known dates",
    HYBRID: "a unit root, with a drift that may change",
    "supremum": "a unit root, with no break",
}


@dataclass(frozen=True)
class UnitRootEstimate(RankEstimate):
    """``searches`` holds each of the paper's tests by name, the preferred one first."""

    searches: dict[str, Statistics]
    breakpoints: list[int]
    rho: float


class UnitRootAnalysis(RankAnalysis[RankOptions, UnitRootEstimate]):
    options_type, estimate_type = RankOptions, UnitRootEstimate

    def _paper_tests(self) -> list[str]:
        model, dating = self.model, self.options.dating
        if not model._design(0).is_search:
            return ["known_dates"]
        if model.trend == "kinked" and model.n_breaks in (1, 2):
            return ["supremum", HYBRID] if dating == "sup" else [HYBRID, "supremum"]
        if dating == "hybrid":
            raise ValueError(
                "dating='hybrid' is for one or two breaks in a kinked trend. Use "
                "dating='sup', or pass known dates."
            )
        return ["supremum"]

    def find_estimate(self) -> UnitRootEstimate:
        names, levels, dated = self._paper_tests(), self.levels, None
        if HYBRID in names:
            without_lags = self.model._design(0)
            found = statistics.hybrid_sets(levels, without_lags)[0].tolist()
            dated = regression.latest_if_exact(levels[0], without_lags, found)
        design, searches = self.design_with_lags(dated), {}
        for name in names:
            self.null(design, name == HYBRID).check_work()
            where = design.at(dated) if dated and name == HYBRID else design
            searches[name] = statistics.supremum(levels, where, self.options.form)
        found = searches[names[0]].dates()
        fit = regression.fit_at_known_dates(levels.T, design.at(found))
        return UnitRootEstimate(
            design.lags, design.n_rows, fit.is_exact, searches, found, fit.root
        )

    def find_test_names(self) -> list[str]:
        return list(self.estimate.searches)

    def find_test(self, name: str) -> HypothesisTest:
        broken = self.design.counts != (0,)
        return hypothesis_test(
            self.estimate.searches[name].value(),
            self.null(self.design, name == HYBRID).distribution(1, "trace"),
            null=_NULLS[name if broken else "supremum"],
            alternative=f"stationary around a {'broken' if broken else 'linear'} trend",
        )

    def breakpoints_of(self, name: str) -> list[int]:
        """The dates at which one of the tests was made."""
        return self.estimate.searches[name].dates()

    def find_date_sets(self, alpha: float, method: str) -> Sequence[DateSet]:
        from sm_breaks.trend.model import BrokenTrend

        model, simulation = self.model, self.options.simulation
        if next(iter(self.estimate.searches)) != HYBRID or model.grid is not None:
            return super().find_date_sets(alpha, method)
        series = pd.Series(self.sample.endog, self.sample.index)
        trend = BrokenTrend(series, n_breaks=model.n_breaks, trim=model.trim)
        fit = trend.fit(method="hybrid", rng=simulation.seed, n_jobs=simulation.n_jobs)
        return fit.conf_set(alpha)

    def profile(self, alpha: float) -> Profile | None:
        if "supremum" not in self.estimate.searches:
            return None
        found = self.breakpoints_of("supremum")
        return self.trace_profile(0, found, alpha) if found else None

    def test_cautions(self) -> list[Caution]:
        return [*self._disagreement(), *self._level_jump(), *self.edge_cautions()]

    def _rejects(self, name: str) -> bool:
        return self.test(name).pvalue <= USUAL_ALPHA

    def _disagreement(self) -> list[Caution]:
        names = list(self.estimate.searches)
        if names == ["supremum"] and self._rejects("supremum"):
            text = (
                "The supremum's null allows no break, so a unit root whose drift "
                "changes is rejected too. Confirm it with known dates (break_dates=), "
                "or with one or two kinked breaks, which are tested at hybrid dates."
            )
            return [Caution("break_under_null", text)]
        if HYBRID not in names or self._rejects(HYBRID) == self._rejects("supremum"):
            return []
        if self._rejects("supremum"):
            text = (
                "The two tests disagree. The supremum's null allows no break, so it "
                "also rejects a unit root whose drift changes. The test at the hybrid "
                "dates allows for that: go by it, and keep the unit root."
            )
            return [Caution("tests_disagree", text, self.headline == "supremum")]
        text = (
            "The two tests disagree. The supremum pays for its search with a higher "
            "critical value, and so misses more. The test at the hybrid dates is valid "
            "by itself: go by it, but take the rejection as a narrow one."
        )
        return [Caution("tests_disagree", text, undermines=False)]

    def _level_jump(self) -> list[Caution]:
        """A jump in a random walk looks like one sudden return to the new trend."""
        test, design = self.headline_test, self.design
        if not self.breakpoints or design.is_f_type or design.impulse:
            return []
        dummied = replace(design.at(self.breakpoints), impulse=True)
        if test.pvalue > USUAL_ALPHA or dummied.shortfall(1):
            return []
        without = statistics.supremum(self.levels, dummied, self.options.form).value()
        if without >= min(test.statistic, test.critical_values[0.1]):
            return []
        text = (
            "The rejection leans on the first row(s) after the break: without them the "
            f"statistic is {without:.1f}. A unit root with a jump in level would do "
            "the same, so check with impulse=True."
        )
        return [Caution("level_jump", text)]
