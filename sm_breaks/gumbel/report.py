"""The summary of a Gumbel fit."""

import numpy as np

from sm_breaks.gumbel.analysis import GumbelAnalysis
from sm_breaks.gumbel.moments import LARGEST_EXACT
from sm_breaks.report import tables
from sm_breaks.report.formats import Table
from sm_breaks.report.summary import Report
from sm_breaks.report.tables import number, percent
from sm_breaks.simulation.hypothesis import pvalue_phrase

PERIODS = np.array([2.0, 10.0, 50.0, 100.0])
EXTREMES = {"max": "maxima", "min": "minima"}
_LABELS = {
    "t1": "T1 (regression)",
    "t2": "T2 (generalised)",
    "cramer_von_mises": "Cramer-von Mises",
    "anderson_darling": "Anderson-Darling",
    "kolmogorov_smirnov": "Kolmogorov-Smirnov",
    "stabilized": "Stabilized plot",
    "stabilized_blom": "Stabilized plot, Blom",
}


def conclusion(analysis: GumbelAnalysis, alpha: float) -> str:
    test = analysis.headline_test
    verdict = "rejected" if test.pvalue <= alpha else "not rejected"
    text = (
        f"The Gumbel distribution for {EXTREMES[analysis.estimate.tail]} is {verdict} "
        f"at the {percent(alpha)} level (T1: {pvalue_phrase(test)})"
    )
    if test.pvalue <= alpha:
        if any(caution.code == "ties" for caution in analysis.cautions):
            text += ", though ties may be the cause"
        return f"{text}. The intervals and return levels rest on that distribution."
    others = sum(other.pvalue <= alpha for other in analysis.tests.values())
    if others:
        text += f", but is by {others} of the other six tests"
    return f"{text}."


def _notes(analysis: GumbelAnalysis) -> list[str]:
    notes = [
        f"P-values and intervals: {analysis.headline_test.source}. They assume "
        "independent observations from one distribution."
    ]
    if analysis.options.moments == "exact" and analysis.sample.nobs > LARGEST_EXACT:
        notes.append(
            f"Above {LARGEST_EXACT} observations the means of the order statistics "
            "are exact and their covariances approximate."
        )
    return notes


def gumbel_report(analysis: GumbelAnalysis, alpha: float) -> Report:
    found, tail = analysis.coefficients, analysis.estimate.tail
    estimates = zip(
        found.names, found.params, found.bse, *analysis.conf_int(alpha).T, strict=True
    )
    levels = analysis.return_levels(PERIODS, alpha).itertuples()
    passed = "exceeded" if tail == "max" else "undershot"
    return Report(
        "Gumbel Fit by GLS on Order Statistics",
        [
            ("Series", analysis.sample.name),
            ("Observations", str(analysis.sample.nobs)),
            ("Extremes", EXTREMES[tail]),
            ("Moments", analysis.options.moments),
        ],
        conclusion(analysis, alpha),
        [
            Table(
                ["", "coef", "std err", *tables.bounds(alpha)],
                [[name, *map(number, values)] for name, *values in estimates],
            ),
            tables.tests_table({_LABELS[k]: t for k, t in analysis.tests.items()}),
            Table(
                [f"Level {passed} once in", "estimate", *tables.bounds(alpha)],
                [[f"{period:g}", *map(number, values)] for period, *values in levels],
            ),
        ],
        _notes(analysis),
    )
