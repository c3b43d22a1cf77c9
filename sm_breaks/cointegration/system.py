"""The analysis behind `BreakCointegration`."""

from dataclasses import dataclass

from sm_breaks._caution import Caution
from sm_breaks.base.analysis import USUAL_ALPHA
from sm_breaks.cointegration import regression, statistics
from sm_breaks.cointegration.analysis import (
    Profile,
    RankAnalysis,
    RankEstimate,
    RankOptions,
)
from sm_breaks.cointegration.statistics import STATISTICS, Statistics
from sm_breaks.simulation.hypothesis import HypothesisTest, hypothesis_test


@dataclass(frozen=True)
class SystemOptions(RankOptions):
    """``alpha`` is the level of the trace tests that select the rank."""

    alpha: float = USUAL_ALPHA


@dataclass(frozen=True)
class SystemEstimate(RankEstimate):
    search: Statistics


def name_of(statistic: str, rank: int) -> str:
    """The key in ``tests``."""
    return f"{'trace' if statistic == 'trace' else 'max_eig'}(r={rank})"


class SystemAnalysis(RankAnalysis[SystemOptions, SystemEstimate]):
    options_type, estimate_type = SystemOptions, SystemEstimate

    def find_estimate(self) -> SystemEstimate:
        design = self.design_with_lags()
        self.null(design).check_work()
        found = statistics.supremum(self.levels, design, self.options.form)
        fit = regression.fit_at_known_dates(self.levels.T, design.at(found.dates()))
        return SystemEstimate(design.lags, design.n_rows, fit.is_exact, found)

    @property
    def null_ranks(self) -> range:
        return range(len(self.estimate.search.values[0]))

    def _cases(self) -> dict[str, tuple[str, int]]:
        return {
            name_of(statistic, rank): (statistic, rank)
            for statistic in STATISTICS
            for rank in self.null_ranks
        }

    def find_test_names(self) -> list[str]:
        return list(self._cases())

    def find_test(self, name: str) -> HypothesisTest:
        statistic, rank = self._cases()[name]
        unit_roots = len(self.null_ranks) - rank
        no_break = ", with no break" if self.design.is_search else ""
        above = f"above {rank}" if statistic == "trace" else f"of {rank + 1}"
        return hypothesis_test(
            self.estimate.search.value(statistic, rank),
            self.null(self.design).distribution(unit_roots, statistic, rank),
            null=f"a cointegrating rank of at most {rank}{no_break}",
            alternative=f"a rank {above}",
        )

    def rank_at(self, alpha: float, statistic: str = "trace") -> int:
        """The first rank that is not rejected."""
        for rank in self.null_ranks:
            if self.test(name_of(statistic, rank)).pvalue > alpha:
                return rank
        return len(self.null_ranks)

    @property
    def rank(self) -> int:
        return self.rank_at(self.options.alpha)

    @property
    def _dated_rank(self) -> int:
        """The null rank whose dates are reported: the last that was rejected."""
        return max(self.rank - 1, 0)

    @property
    def breakpoints(self) -> list[int]:
        dates = [self.estimate.search.dates("trace", r) for r in self.null_ranks]
        # Where every rank has the same dates, they need no p-value.
        agreed = all(each == dates[0] for each in dates)
        return list(dates[0] if agreed else dates[self._dated_rank])

    def profile(self, alpha: float) -> Profile | None:
        if not self.design.is_search or not self.breakpoints:
            return None
        return self.trace_profile(self._dated_rank, self.breakpoints, alpha)

    def test_cautions(self) -> list[Caution]:
        cautions, alpha = [], self.options.alpha
        if self.design.is_search:
            example = [self.sample.label(self.sample.nobs // 2 - 1)]
            text = (
                "The supremum's null allows no break, so a real kink in a trend makes "
                "it reject too often and overstate the rank. If the trends do break, "
                "pass known dates, written like BreakCointegration(data, "
                f"break_dates={example}). Take them from history or from BrokenTrend: "
                "the dates above are those that favour rejection."
            )
            cautions.append(Caution("break_under_null", text, self.rank > 0))
        if (by_max := self.rank_at(alpha, "max")) != self.rank:
            text = f"The maximum-eigenvalue tests would select rank {by_max}."
            cautions.append(Caution("tests_disagree", text, undermines=False))
        return [*cautions, *self.edge_cautions()]
