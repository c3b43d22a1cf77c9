"""The analysis behind `BreakCointegration`."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import astuple, dataclass, field, replace
from functools import cache, cached_property, partial

from sm_breaks._caution import Caution
from sm_breaks._checks import TooMuchWorkError
from sm_breaks.base.analysis import USUAL_ALPHA, kept
from sm_breaks.cointegration import cautions, regression, repairs, sc_vecm, statistics
from sm_breaks.cointegration.analysis import (
    Profile,
    RankAnalysis,
    RankEstimate,
    RankOptions,
)
from sm_breaks.cointegration.assumptions import FEWEST_CHECKED
from sm_breaks.cointegration.design import Design
from sm_breaks.cointegration.null import Null
from sm_breaks.cointegration.specification import RankModel
from sm_breaks.cointegration.statistics import STATISTICS, Statistics
from sm_breaks.noise.screening import Screening
from sm_breaks.noise.volatility import changing_variance
from sm_breaks.simulation.hypothesis import HypothesisTest, hypothesis_test

# Above this p-value, a break or lags that were left out change no conclusion.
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
class Retest:
    """A rank whose test got more ``lags``, and the test that it had at first."""

    rank: int
    lags: int
    first_lags: int
    first_pvalue: float


@dataclass(frozen=True)
class SystemEstimate(RankEstimate):
    """SC-VECM leaves ``choices`` for the ranks 0 to G.

    ``lags`` are those of rank 0 before any of the ``retests``.
    """

    search: Statistics
    choices: list[Choice] = field(default_factory=list)
    retests: list[Retest] = field(default_factory=list)


def name_of(statistic: str, rank: int) -> str:
    """The key in ``tests``."""
    return f"{'trace' if statistic == 'trace' else 'max_eig'}(r={rank})"


class SystemAnalysis(RankAnalysis[SystemOptions, SystemEstimate]):
    options_type, estimate_type = SystemOptions, SystemEstimate

    @property
    def _is_checked(self) -> bool:
        return self.options.noise == "auto" and self.sample.nobs >= FEWEST_CHECKED

    @property
    def _may_repair(self) -> bool:
        """A user who gives the lags has specified the regression."""
        return self._is_checked and self.model.lags is None

    @kept
    def screening(self) -> Screening:
        """The seasons and spikes that are allowed for, beyond the model's own."""
        return repairs.screen_system(self.model) if self._may_repair else Screening()

    @cached_property
    def tested(self) -> RankModel:
        return repairs.repaired(self.model, self.screening)

    def find_estimate(self) -> SystemEstimate:
        dim, selects = len(self.levels), self._can_select()
        if selects:
            designs = [self._with_narrow_break(rank) for rank in range(dim + 1)]
            self.tested._check_data(max(designs, key=lambda each: each.lags))
        else:
            designs = [self.design_with_lags()] * dim
        for rank in range(dim):
            self._null_at(designs[rank], rank).check_work()
        first = designs[0]
        dated = first.at(self._search(first).dates())
        is_exact = regression.fit_at_known_dates(self.levels.T, dated).is_exact
        retests: list[Retest] = []
        for rank in range(dim) if self._may_repair and not is_exact else ():
            if retest := self._retest(designs[rank], rank, retests):
                retests.append(retest)
                designs[rank] = replace(designs[rank], lags=retest.lags)
        found = Statistics.by_rank([self._search(each) for each in designs[:dim]])
        choices = [Choice(each.lags, list(each.known or ())) for each in designs]
        return SystemEstimate(
            first.lags,
            first.n_rows,
            is_exact,
            found,
            choices if selects else [],
            retests,
        )

    @cached_property
    def _search(self) -> Callable[[Design], Statistics]:
        return cache(partial(statistics.supremum, self.levels, form=self.options.form))

    def _is_selected(self, design: Design) -> bool:
        """Whether SC-VECM chose this regression."""
        return self.model._design(0).is_search and not design.is_search

    def _sharpened(self, design: Design) -> list[int]:
        """Where the break lies, since SC-VECM's own date can fall a little early."""
        search, dates = self.tested._design(design.lags), design.known or ()
        return [sc_vecm.sharpened_date(self.levels, search, date) for date in dates]

    def _null_at(self, design: Design, rank: int, is_retest: bool = False) -> Null:
        """One simulation serves all the ranks that share a regression."""
        is_selected = self._is_selected(design)
        null = replace(
            self.null(design), estimated_date=is_selected and bool(design.known)
        )
        if is_selected or is_retest:
            return replace(null, dims=(len(self.levels) - rank,))
        return null

    def _pvalue(self, design: Design, rank: int, is_retest: bool = False) -> float:
        null = self._null_at(design, rank, is_retest)
        null.check_work()
        distribution = null.distribution(len(self.levels) - rank, "trace", rank)
        return float(distribution.sf(self._search(design).value("trace", rank)))

    def _with_narrow_break(self, rank: int) -> Design:
        """SC-VECM's regression, unless a break that it dropped explains a rejection.

        A small kink that is left out passes for cointegration.
        """
        chosen, other = self._selections[rank].design, self._selections[rank].runner_up
        is_published = self.options.dating == "sc_vecm"
        if other is None or rank == len(self.levels) or is_published:
            return chosen
        own = self._pvalue(chosen, rank)
        explains = own <= _NEAR_REJECTING and self._pvalue(other, rank) > own
        return other if explains else chosen

    def _cautious_lags(self, design: Design, rank: int) -> int:
        """The modified AIC's, if a moving average could explain a rejection."""
        dates = self._search(design).dates("trace", rank)
        widest = self.widest(design).at(dates)
        lags = repairs.modified_aic_lags(self.levels, widest, rank)
        if lags <= design.lags:
            return design.lags
        relation = regression.relations(self.levels.T, design.at(dates))[:, rank]
        breaks = self._sharpened(design) if self._is_selected(design) else list(dates)
        return (
            lags if repairs.may_wander(self.tested, relation, breaks) else design.lags
        )

    def _retest(
        self, design: Design, rank: int, earlier: list[Retest]
    ) -> Retest | None:
        """More lags, if they weaken a rejection. A lower rank's lags are tried too."""
        needed = max([self._cautious_lags(design, rank), *(r.lags for r in earlier)])
        lags = min(needed, self.widest(design).lags)
        if lags <= design.lags:
            return None
        own, longer = self._pvalue(design, rank), replace(design, lags=lags)
        if own > max(_NEAR_REJECTING, self.options.alpha):
            return None
        with suppress(TooMuchWorkError):
            if self._pvalue(longer, rank, is_retest=True) > own:
                return Retest(rank, lags, design.lags, own)
        return None

    def _can_select(self) -> bool:
        """Whether SC-VECM is wanted and possible."""
        design = replace(self.tested._longest_design(), impulse=True)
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
        model = self.tested
        widest = self.widest(replace(model._design(0), impulse=True))
        return sc_vecm.select(
            self.levels, widest, model.ic if model.lags is None else None
        )

    def _design_at(self, rank: int) -> Design:
        """The regression in which this rank is tested."""
        design, choices = self.tested._design(self.lags_at(rank)), self.estimate.choices
        if not choices:
            return design
        return replace(design, impulse=True).at(choices[rank].breakpoints)

    def retest_of(self, rank: int) -> Retest | None:
        return next((each for each in self.estimate.retests if each.rank == rank), None)

    @property
    def is_supremum(self) -> bool:
        return self.design.is_search and not self.estimate.choices

    def lags_at(self, rank: int) -> int:
        if self.estimate.choices:
            return self.estimate.choices[rank].lags
        retest = self.retest_of(rank)
        return retest.lags if retest else self.estimate.lags

    @property
    def lags(self) -> int:
        # Where every rank has the same lags, they need no p-value.
        lags = {self.lags_at(rank) for rank in range(len(self.null_ranks) + 1)}
        return lags.pop() if len(lags) == 1 else self.lags_at(self.rank)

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
        design = self._design_at(rank)
        null = self._null_at(design, rank, is_retest=bool(self.retest_of(rank)))
        if self.estimate.choices:
            breaks = ", with or without a break"
        else:
            breaks = ", with no break" if design.is_search else ""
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
        return self._sharpened(self._design_at(rank))

    @kept
    def selected_date(self) -> list[int] | None:
        return self.date_at(self.rank) if self.estimate.choices else None

    @kept
    def trace_dates(self) -> list[list[str]]:
        """The labels of each trace test's own break dates."""
        found = [self.estimate.search.dates("trace", rank) for rank in self.null_ranks]
        return [[self.sample.label(count - 1) for count in each] for each in found]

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
        rank = self._last_rejected
        return self.trace_profile(self._design_at(rank), rank, self.breakpoints, alpha)

    def _repairs(self) -> dict[str, str]:
        """What was added to the model, by the caution's code, each with its detail."""
        found = cautions.unmodelled(self.sample, self.screening)
        if retests := [r for r in self.estimate.retests if r.rank <= self.rank]:
            found["wandering_level"] = cautions.retest_text(*astuple(retests[-1]))
        return found

    def _doubts(self) -> list[Caution]:
        """What may have raised the rank, and was not allowed for."""
        if not self._is_checked or not self.rank or self.estimate.is_exact:
            return []
        test = self.test(name_of("trace", self.rank - 1))
        found = [c for each in self.series.T for c in changing_variance(each, test)][:1]
        if self._may_repair:
            return found
        with suppress(ValueError):  # the default regression cannot be fitted
            default = SystemAnalysis(self.model._with(lags=None), self.options)
            if default.rank < self.rank:
                causes = default._repairs()
                if default.lags <= self.lags:
                    causes.pop("wandering_level", None)
                found += cautions.not_repaired(causes, default.rank)
        return found

    def test_cautions(self) -> list[Caution]:
        found = [*cautions.repaired(self._repairs()), *self._doubts()]
        if self.is_supremum:
            found.append(cautions.rank_by_supremum(self.sample, self.rank))
        if (by_max := self.rank_at(self.options.alpha, "max")) != self.rank:
            text = f"The maximum-eigenvalue tests would select rank {by_max}."
            found.append(Caution("tests_disagree", text, undermines=False))
        return [*found, *self.edge_cautions()]
