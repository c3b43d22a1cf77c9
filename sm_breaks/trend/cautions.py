"""Reasons to doubt a broken-trend fit."""

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from sm_breaks._caution import Caution
from sm_breaks.base.analysis import USUAL_ALPHA
from sm_breaks.base.search import (
    edge_cautions,
    most_breaks_caution,
    moved_end_caution,
    neighbour_caution,
)
from sm_breaks.data.sample import first_redundant
from sm_breaks.noise.evidence import of_kind
from sm_breaks.noise.fits import log_sum_exp
from sm_breaks.numerics.terms import TERMS
from sm_breaks.report.tables import listed
from sm_breaks.simulation.hypothesis import pvalue_phrase
from sm_breaks.trend.noisy_walk import noisy_walk

if TYPE_CHECKING:
    from sm_breaks.trend.analysis import TrendAnalysis

_SHORTEST_PEG = 5
_OUTLYING_SHOCK = 3.0
_MOST_NAMED = 8
# Below these lengths a large break often goes unseen, and fat tails do.
_SHORT, _TAILS_UNSEEN = 30, 60
# In log likelihood ratios: how far a neighbouring date, an unsearched end and a
# parabola must lead before they are worth a word.
_FAR_BETTER, _MOVED, _CURVES = 2.5, 1.5, 1.0
# The share of the dates searched from which a set says nothing.
_UNDETERMINED = 0.75
# The variance inflation factor from which the seasons have absorbed a break term:
# the usual rule of thumb for collinearity.
_ABSORBED = 10.0


def _of_count(analysis: "TrendAnalysis") -> list[Caution]:
    count, cautions = len(analysis.breakpoints), []
    if analysis.model.n_breaks != "sequential":
        return []
    if count > 1 and analysis.headline_test.pvalue > analysis.options.alpha:
        text = (
            "The test of one break does not reject, but that of a second does "
            "so strongly that it overrules the first."
        )
        cautions.append(Caution("overruled", text))
    if count == analysis.model.max_breaks:
        cause = "a curved trend, or a unit root observed with noise"
        cautions.append(most_breaks_caution(count, cause))
    return cautions


def _of_no_noise(analysis: "TrendAnalysis") -> list[Caution]:
    sample = analysis.sample
    if analysis.estimate.perfect:
        text = (
            "The fit is perfect: the series has no noise around this trend, so "
            "standard errors and p-values say nothing more."
        )
        return [Caution("exact_fit", text)]
    return [
        Caution(
            "pegged",
            f"The series is constant from {sample.label(start)} to "
            f"{sample.label(stop - 1)}, as a pegged rate is. P-values and "
            "standard errors assume noise throughout.",
        )
        for start, stop in pairwise([0, *analysis.breakpoints, sample.nobs])
        if stop - start >= _SHORTEST_PEG and not np.ptp(sample.endog[start:stop])
    ]


def _of_search(analysis: "TrendAnalysis") -> list[Caution]:
    sample, found = analysis.sample, analysis.breakpoints
    if analysis.model.breakpoints or not found:
        return []
    search = analysis.robust if analysis.estimate.robust else analysis.classical
    # The best of many dates with no break often lies on the edge.
    matters = analysis.is_classical or analysis.headline_test.pvalue <= USUAL_ALPHA
    cautions = edge_cautions(
        sample, found, search.candidates, search.gap, undermines=matters
    )
    if sample.exog_names:
        trend = analysis.design.trend(analysis.design.time, found, analysis.kind)
        redundant = first_redundant(
            np.hstack([trend, sample.exog - sample.exog.mean(axis=0)])
        )
        if redundant is not None and redundant >= trend.shape[1]:
            text = (
                f"The regressor {sample.exog_names[redundant - trend.shape[1]]!r} "
                "duplicates a break term at these dates, so the two coefficients "
                "cannot be told apart. Leave it out."
            )
            cautions.append(Caution("collinear", text))
    return cautions


def _episodes(analysis: "TrendAnalysis") -> str:
    rows, label = np.array(analysis.screening.outliers), analysis.sample.label
    runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
    spans = [
        " to ".join(dict.fromkeys([label(run[0]), label(run[-1])])) for run in runs
    ]
    if len(spans) > _MOST_NAMED:
        spans[_MOST_NAMED:] = [f"{len(spans) - _MOST_NAMED} more"]
    return listed(spans)


def _of_noise(analysis: "TrendAnalysis") -> list[Caution]:
    """What was allowed for. None of it undermines a conclusion that allows for it."""
    screening, texts = analysis.screening, {}
    if screening.periods:
        published = "The Wald test" if analysis.model.breakpoints else "Exp-W"
        texts["seasonal"] = (
            f"A seasonal pattern of period {listed(list(map(str, screening.periods)))}"
            f"{', which drifts,' if screening.drift else ''} is allowed for; its "
            f"coefficients are not shown. {published} is that of the adjusted series."
        )
    if screening.outliers:
        kept = "the tests, " if analysis.is_classical else "Exp-LR, "
        many = len(screening.outliers) > 1
        spikes, are, them = ("spikes", "are", "them") if many else ("spike", "is", "it")
        texts["outlier"] = (
            f"The {spikes} of {_episodes(analysis)} {are} left out of {kept}the dates "
            f"and the coefficients. To keep {them}, use outliers=None."
        )
    if not (analysis.is_classical or analysis.estimate.perfect):
        shocks = analysis.shocks
        if shocks.has_fat_tails:
            texts["fat_tails"] = (
                f"The shocks have fat tails, as a t({shocks.df:g}) has, so large ones "
                "get less weight."
            )
        if shocks.volatility_ratio > 1:
            texts["changing_variance"] = (
                "The volatility changes by a factor of "
                f"{shocks.volatility_ratio:.1f}, so wild spells get less weight. "
                "VarianceBreaks dates such changes."
            )
    return [Caution(code, text, undermines=False) for code, text in texts.items()]


def _of_seasons(analysis: "TrendAnalysis") -> list[Caution]:
    """With one cycle on each side, a step is the trend less a seasonal pattern."""
    if not (analysis.screening.periods and analysis.breakpoints):
        return []
    design = analysis.design
    trend = design.trend(design.time, analysis.breakpoints, analysis.kind)
    line, terms = trend[:, :2], trend[:, 2:]

    def unexplained(columns: np.ndarray) -> np.ndarray:
        fitted = columns @ np.linalg.lstsq(columns, terms, rcond=None)[0]
        return ((terms - fitted) ** 2).sum(axis=0)

    left = unexplained(np.hstack([line, design.seasons]))
    if np.all(unexplained(line) < _ABSORBED * left):
        return []
    text = (
        "The trend and the seasons can together mimic this break, so its size and "
        "its tests mean little. Use more cycles, or an adjusted series with seasons=0."
    )
    return [Caution("absorbed_by_seasons", text)]


def of_estimate(analysis: "TrendAnalysis") -> list[Caution]:
    checks = (_of_count, _of_no_noise, _of_search, _of_seasons, _of_noise)
    return [caution for check in checks for caution in check(analysis)]


def _of_one_shock(analysis: "TrendAnalysis", remedy: str) -> list[Caution]:
    """Under a unit root, a level break that is no more than one large difference."""
    kind = analysis.kind
    if analysis.estimate.rho < 1 or kind == "slope" or analysis.is_kink:
        return []
    size = len(TERMS[kind])
    for i, count in enumerate(analysis.breakpoints):
        ratios = np.abs(analysis.coefficients.tvalues[2 + i * size :][:size])
        if ratios[0] > _OUTLYING_SHOCK and ratios[0] == ratios.max():
            text = (
                f"One outlying difference, in {analysis.sample.label(count)}, drives "
                "this result and its date. With a unit root, fat tails produce such "
                "jumps without any break. " + remedy
            )
            return [Caution("one_shock", text)]
    return []


def _of_classical_test(analysis: "TrendAnalysis") -> list[Caution]:
    """Where only the published test was asked for, and it rejects."""
    if analysis.options.pvalue == "bootstrap":
        return []
    classical = analysis.classical
    cautions = _of_one_shock(analysis, "The default, noise='auto', allows for them.")
    design = classical.design(analysis.breakpoints)
    if noisy_walk(classical.series, classical.stable, design) is not None:
        text = (
            "The series could be a random walk observed with noise, in which this test "
            "finds breaks far too often. The default, noise='auto', allows for that."
        )
        cautions.append(Caution("wandering_level", text))
    return cautions


def _of_disagreement(analysis: "TrendAnalysis") -> list[Caution]:
    """Between the published test and Exp-LR."""
    if analysis.options.noise != "auto" or not analysis.model.is_even:
        return []
    published, own = (
        analysis.test(analysis.testing.name(0, False)),
        analysis.test("exp_lr"),
    )
    if own.pvalue <= USUAL_ALPHA < analysis.headline_test.pvalue:
        text = (
            "The published test does not reject, but Exp-LR does "
            f"({pvalue_phrase(own)}): take a break as possible, not shown."
        )
        return [Caution("only_exp_lr", text)]
    if not published.pvalue <= USUAL_ALPHA < own.pvalue:
        return []
    if analysis.robust.diagnosis().wandering > 0.5:
        text = (
            "A small break and a level that wanders look alike. The published test, "
            f"which rules out the second, has {pvalue_phrase(published)}; Exp-LR, "
            f"which does not, has {pvalue_phrase(own)}. If the level cannot wander, "
            "say so with noise='stationary'."
        )
        return [Caution("wandering_level", text)]
    if analysis.headline == "exp_lr":
        text = (
            f"The published test rejects ({pvalue_phrase(published)}), but it does so "
            "far too often in noise like this."
        )
        return [Caution("explained_by_noise", text, undermines=False)]
    if own.pvalue > 2 * USUAL_ALPHA:
        text = (
            "Exp-LR, which allows for more kinds of noise, does not confirm the break "
            f"({pvalue_phrase(own)})."
        )
        return [Caution("unconfirmed", text)]
    return []


def _of_known_dates(analysis: "TrendAnalysis") -> list[Caution]:
    found, robust, cautions = analysis.breakpoints, analysis.robust, []
    for i, count in enumerate(found):
        others = [*found[:i], *found[i + 1 :]]
        dates = [
            b for b in (count - 1, count + 1) if 0 < b < robust.nobs and b not in others
        ]
        by_date = of_kind(robust.by_date(others, analysis.kind), analysis.kind)
        better = max(dates, key=by_date.__getitem__)
        if by_date[better] > max(by_date[count], 0) + _FAR_BETTER:
            cautions.append(neighbour_caution(analysis.sample, count, better))
    return cautions


def _of_ends(analysis: "TrendAnalysis") -> list[Caution]:
    """A move among the dates that the trim leaves out."""
    robust = analysis.robust
    by_date, inside = of_kind(robust.by_date(), "both"), robust.candidates
    ends = np.setdiff1d(np.arange(2, robust.nobs), inside)
    least = max(log_sum_exp(by_date[inside]), np.log(robust.nobs) + _MOVED)
    if len(ends) == 0 or log_sum_exp(by_date[ends]) <= least:
        return []
    count = robust.best(ends, by_date[ends])
    return [moved_end_caution(analysis.sample, count, at_start=count < inside[0])]


def _of_shape(analysis: "TrendAnalysis") -> list[Caution]:
    """Of a break that the test supports: is it a bend, and can it be dated?"""
    robust, found = analysis.robust, analysis.breakpoints
    curvature = robust.curvature()
    if found and curvature > _CURVES + max(robust.at(found).max(), 0):
        text = (
            "A parabola fits better than the broken line, so the date marks no event. "
            "If the series grows by a rate, try its logarithm."
        )
        return [Caution("curved_trend", text)]
    if len(found) != 1:
        return []
    # Exp-LR's set stands for the classical one, which costs a simulation.
    may_wander = analysis.estimate.robust
    dates = robust.date_set(found, 0, analysis.kind, USUAL_ALPHA, may_wander)
    if len(set(dates)) <= _UNDETERMINED * len(robust.candidates):
        return []
    text = (
        f"Most of the {len(robust.candidates)} dates searched are plausible, so the "
        "date is little more than a guess."
    )
    return [Caution("date_undetermined", text)]


def _of_no_rejection(analysis: "TrendAnalysis") -> list[Caution]:
    model, nobs, cautions = analysis.model, analysis.sample.nobs, []
    if nobs < _SHORT and analysis.options.noise != "stationary":
        text = (
            f"In {nobs} observations even large breaks can pass for a random walk. If "
            "the noise is stationary, noise='stationary' has more power."
        )
        cautions.append(Caution("short_sample", text))
    if not model.breakpoints and model.n_breaks not in (0, 1):
        text = (
            "Several breaks can pass for a unit root and so hide from the test of one. "
            "Look at the plot, and at a fit with a fixed number of breaks."
        )
        cautions.append(Caution("hidden_breaks", text, undermines=False))
    return cautions


def of_tests(analysis: "TrendAnalysis") -> list[Caution]:
    """Reasons not to take the headline test at its word."""
    if analysis.estimate.perfect or analysis.has_offsetting_breaks(USUAL_ALPHA):
        return []
    rejects = analysis.headline_test.pvalue <= USUAL_ALPHA
    cautions = [] if rejects else _of_no_rejection(analysis)
    if analysis.is_classical:
        return _of_classical_test(analysis) if rejects else cautions
    cautions += _of_disagreement(analysis)
    if (
        rejects
        and analysis.sample.nobs < _TAILS_UNSEEN
        and not analysis.model.breakpoints
    ):
        cautions += _of_one_shock(analysis, "The sample is too short to rule them out.")
    if analysis.model.breakpoints:
        return cautions + _of_known_dates(analysis)
    return cautions + _of_ends(analysis) + (_of_shape(analysis) if rejects else [])
