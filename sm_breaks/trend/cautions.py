"""Reasons to doubt a broken-trend fit."""

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from sm_breaks._caution import Caution
from sm_breaks.base.analysis import USUAL_ALPHA
from sm_breaks.base.search import edge_cautions, most_breaks_caution
from sm_breaks.data.sample import first_redundant
from sm_breaks.numerics.terms import TERMS, with_breaks
from sm_breaks.trend.noisy_walk import noisy_walk

if TYPE_CHECKING:
    from sm_breaks.trend.analysis import TrendAnalysis

_SHORTEST_PEG = 5
_OUTLYING_SHOCK = 3.0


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
    sample, classical, found = analysis.sample, analysis.classical, analysis.breakpoints
    if analysis.model.breakpoints or not found:
        return []
    cautions = edge_cautions(sample, found, classical.candidates, classical.gap)
    if sample.exog_names:
        trend = with_breaks(classical.stable[:2], found, classical.kind)
        redundant = first_redundant(np.vstack([trend, classical.stable[2:]]).T)
        if redundant is not None:
            text = (
                f"The regressor {sample.exog_names[redundant - len(trend)]!r} "
                "duplicates a break term at these dates, so the two coefficients "
                "cannot be told apart. Leave it out."
            )
            cautions.append(Caution("collinear", text))
    return cautions


def of_estimate(analysis: "TrendAnalysis") -> list[Caution]:
    return [*_of_count(analysis), *_of_no_noise(analysis), *_of_search(analysis)]


def _of_one_shock(analysis: "TrendAnalysis") -> list[Caution]:
    """Under a unit root, a level break that is no more than one large difference."""
    kind = analysis.model.kind
    if analysis.estimate.rho < 1 or kind == "slope":
        return []
    size = len(TERMS[kind])
    for i, count in enumerate(analysis.breakpoints):
        ratios = np.abs(analysis.coefficients.tvalues[2 + i * size :][:size])
        if ratios[0] > _OUTLYING_SHOCK and ratios[0] == ratios.max():
            text = (
                f"One outlying difference, in {analysis.sample.label(count)}, drives "
                "this result and its date. With a unit root, fat tails produce such "
                "jumps without any break: check with pvalue='bootstrap', or test the "
                "slope alone with kind='slope'."
            )
            return [Caution("one_shock", text)]
    return []


def of_tests(analysis: "TrendAnalysis") -> list[Caution]:
    """Reasons not to take the headline test at its word."""
    if analysis.estimate.perfect or analysis.has_offsetting_breaks(USUAL_ALPHA):
        return []
    model, classical, cautions = analysis.model, analysis.classical, []
    rejects = analysis.headline_test.pvalue <= USUAL_ALPHA
    if rejects and analysis.options.pvalue != "bootstrap":
        cautions += _of_one_shock(analysis)
        design = classical.design(analysis.breakpoints)
        if noisy_walk(classical.series, classical.stable, design) is not None:
            text = (
                "The series could be a random walk observed with noise, in which this "
                "test finds breaks far too often. Accept the break only if it holds "
                "with pvalue='bootstrap'."
            )
            cautions.append(Caution("wandering_level", text))
    if not rejects and not model.breakpoints and model.n_breaks not in (0, 1):
        text = (
            "Several breaks can pass for a unit root and so hide from the test of one. "
            "Look at the plot, and at a fit with a fixed number of breaks."
        )
        cautions.append(Caution("hidden_breaks", text, undermines=False))
    second = analysis.tests.get("t_lambda")
    if second is None or (second.pvalue <= USUAL_ALPHA) == rejects:
        return cautions
    if not rejects:
        advice = "Only t-lambda rejects: take a change of slope as possible, not shown."
    elif model.kind == "both":
        advice = "t-lambda looks only at the slope, and finds no change in it."
    else:
        advice = "t-lambda is the less powerful, and the harder to fool."
    text = f"The two tests disagree. {advice}"
    return [*cautions, Caution("tests_disagree", text, undermines=False)]
