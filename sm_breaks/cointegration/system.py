"""The analysis behind `BreakCointegration`."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from sm_breaks._caution import Caution
from sm_breaks.base.analysis import USUAL_ALPHA, kept
from sm_breaks.cointegration import cautions, regression, sc_vecm, statistics
from sm_breaks.cointegration.analysis import (
    Profile,
    RankAnalysis,
    RankEstimate,
    RankOptions,
)
from sm_breaks.cointegration.design import Design
from sm_breaks.cointegration.null import Null
from sm_breaks.cointegration.statistics import STATISTICS, Statistics
from sm_breaks.simulation.hypothesis import HypothesisTest, hypothesis_test

# Above this p-value a dropped break changes no conclusion, so it stays out.
_NEAR_REJECTING = 0.10


@dataclass(frozen=True)
class SystemOptions(RankOptions):
    """``alpha`` is the level of the trace tests that select the rank."""

    alpha: float = USUAL_ALPHA


@dataclass(frozen=True)
class Choice:
    """What SC-VECM chose under one rank: the lags, and one date or none."""

    lags: int
    breakpoints: list[int]


@dataclass(frozen=True)
class SystemEstimate(RankEstimate):
    """SC-VECM leaves ``choices`` for the ranks 0 to G, and rank 0's ``lags``."""

    search: Statistics
    choices: list[Choice] = field(default_factory=list)


def name_of(statistic: str, rank: int) -> str:
    """The key in ``tests``."""
    return f"{'trace' if statistic == 'trace' else 'max_eig'}(r={rank})"


class SystemAnalysis(RankAnalysis[SystemOptions, SystemEstimate]):
    options_type, estimate_type = SystemOptions, SystemEstimate

    def find_estimate(self) -> SystemEstimate:
        form, choices = self.options.form, []
        if self._can_select():
            designs = [self._guarded(*pair) for pair in enumerate(self._selections)]
            choices = [Choice(each.lags, list(each.known or ())) for each in designs]
            self.model._check_data(max(designs, key=lambda each: each.lags))
            for rank, each in enumerate(designs[:-1]):
                self._null_at(each, rank).check_work()
            found = Statistics.by_rank(
                [statistics.supremum(self.levels, each, form) for each in designs[:-1]]
            )
            design = designs[0]
        else:
            design = self.design_with_lags()
            self.null(design).check_work()
            found = statistics.supremum(self.levels, design, form)
        fit = regression.fit_at_known_dates(self.levels.T, design.at(found.dates()))
        return SystemEstimate(design.lags, design.n_rows, fit.is_exact, found, choices)

    def _guarded(self, rank: int, selection: sc_vecm.Selection) -> Design:
        """The chosen regression, unless a break that it dropped explains a rejection.

        A small kink that is left out passes for cointegration.
        """
        chosen, other = selection.design, selection.runner_up
        dim = len(self.levels)
        if other is None or rank == dim or self.options.dating == "sc_vecm":
            return chosen

        def pvalue(design: Design) -> float:
            found = statistics.supremum(self.levels, design, self.options.form)
            null = self._null_at(design, rank)
            null.check_work()
            distribution = null.distribution(dim - rank, "trace", rank)
            return float(distribution.sf(found.value("trace", rank)))

        own = pvalue(chosen)
        return other if own <= _NEAR_REJECTING and pvalue(other) > own else chosen

    def _can_select(self) -> bool:
        """Whether SC-VECM is wanted and possible."""
        design = replace(self.model._longest_design(), impulse=True)
        has_one_date = design.is_search and design.counts == (1,)
        if self.options.dating == "sc_vecm":
            if not has_one_date:
                raise ValueError(
                    "dating='sc_vecm' is for one break at an unknown date. Use "
                    "n_breaks=1 and give no dates, or leave dating out."
                )
            design.check(len(self.levels))
        if self.options.dating == "sup" or not has_one_date:
            return False
        return design.shortfall(len(self.levels)) is None

    @cached_property
    def _selections(self) -> list[sc_vecm.Selection]:
        model = self.model
        widest = self.widest(replace(model._design(0), impulse=True))
        return sc_vecm.select(
            self.levels, widest, model.ic if model.lags is None else None
        )

    def _chosen_design(self, rank: int) -> Design:
        choice = self.estimate.choices[rank]
        design = replace(self.model._design(choice.lags), impulse=True)
        return design.at(choice.breakpoints)

    def _null_at(self, design: Design, rank: int) -> Null:
        """For one rank, at what SC-VECM chose for it."""
        dims, has_date = (len(self.levels) - rank,), bool(design.known)
        return replace(self.null(design), dims=dims, estimated_date=has_date)

    @property
    def is_supremum(self) -> bool:
        return self.design.is_search and not self.estimate.choices

    def lags_at(self, rank: int) -> int:
        choices = self.estimate.choices
        return choices[rank].lags if choices else self.estimate.lags

    @property
    def lags(self) -> int:
        # Where every rank has the same lags, they need no p-value.
        agreed = all(each.lags == self.estimate.lags for each in self.estimate.choices)
        return self.estimate.lags if agreed else self.lags_at(self.rank)

    @property
    def fitted_design(self) -> Design:
        if self.estimate.choices:
            return replace(self.design, impulse=True).at(self.breakpoints)
        return super().fitted_design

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
        if self.estimate.choices:
            null = self._null_at(self._chosen_design(rank), rank)
            breaks = ", with or without a break"
        else:
            null = self.null(self.design)
            breaks = ", with no break" if self.design.is_search else ""
        above = f"above {rank}" if statistic == "trace" else f"of {rank + 1}"
        return hypothesis_test(
            self.estimate.search.value(statistic, rank),
            null.distribution(unit_roots, statistic, rank),
            null=f"a cointegrating rank of at most {rank}{breaks}",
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

    def date_at(self, rank: int) -> list[int]:
        """The date to report for a rank after SC-VECM, if it kept a break."""
        choice = self.estimate.choices[rank]
        design = self.model._design(choice.lags)
        return [
            sc_vecm.sharpened_date(self.levels, design, date)
            for date in choice.breakpoints
        ]

    @kept
    def selected_date(self) -> list[int] | None:
        return self.date_at(self.rank) if self.estimate.choices else None

    @property
    def _last_rejected(self) -> int:
        return max(self.rank - 1, 0)

    @property
    def breakpoints(self) -> list[int]:
        if self.selected_date is not None:
            return list(self.selected_date)
        dates = [self.estimate.search.dates("trace", r) for r in self.null_ranks]
        # Where every rank has the same dates, they need no p-value.
        agreed = all(each == dates[0] for each in dates)
        return list(dates[0] if agreed else dates[self._last_rejected])

    def profile(self, alpha: float) -> Profile | None:
        if self.estimate.choices:
            selection = self._selections[self.rank]
            gain, penalty = selection.gain, selection.penalty
            dates = self.design.candidates(1)
            return Profile(self.rank, [dates], [gain], penalty, is_supremum=False)
        if not self.design.is_search or not self.breakpoints:
            return None
        return self.trace_profile(self._last_rejected, self.breakpoints, alpha)

    def test_cautions(self) -> list[Caution]:
        found = []
        if self.is_supremum:
            found.append(cautions.rank_by_supremum(self.sample, self.rank))
        if (by_max := self.rank_at(self.options.alpha, "max")) != self.rank:
            text = f"The maximum-eigenvalue tests would select rank {by_max}."
            found.append(Caution("tests_disagree", text, undermines=False))
        return [*found, *self.edge_cautions()]
