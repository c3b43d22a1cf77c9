"""The summary of a Gumbel fit."""

from typing import Any

from sm_breaks.report import tables
from sm_breaks.report.formats import Table
from sm_breaks.report.summary import Report
from sm_breaks.report.tables import number, percent
from sm_breaks.simulation.hypothesis import pvalue_phrase

PERIODS = (2, 10, 50, 100)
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


def _conclusion(results: Any, alpha: float) -> str:
    test = results.fit_test
    verdict = "rejected" if test.pvalue <= alpha else "not rejected"
    text = (
        f"The Gumbel law for {EXTREMES[results.tail]} is {verdict} at the "
        f"{percent(alpha)} level (T1: {pvalue_phrase(test)})."
    )
    if test.pvalue <= alpha:
        return f"{text} The intervals and return levels below rest on that law."
    others = sum(other.pvalue <= alpha for other in results.tests.values())
    if others:
        text += f" It is rejected by {others} of the other six tests."
    return text


def build(results: Any, alpha: float) -> Report:
    bounds = [f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]
    estimates = zip(
        results.model.exog_names,
        results.params,
        results.bse,
        *results.conf_int(alpha).T,
        strict=True,
    )
    levels = results.return_level(PERIODS, alpha).itertuples()
    passed = "exceeded" if results.tail == "max" else "undershot"
    return Report(
        "Gumbel Fit by GLS on Order Statistics",
        [
            ("Series", results._sample.name),
            ("Observations", str(results._sample.nobs)),
            ("Extremes", EXTREMES[results.tail]),
            ("Moments", results._options["moments"]),
        ],
        _conclusion(results, alpha),
        [
            Table(
                ["", "coef", "std err", *bounds],
                [[name, *map(number, values)] for name, *values in estimates],
            ),
            tables.tests_table({_LABELS[k]: test for k, test in results.tests.items()}),
            Table(
                [f"Level {passed} once in", "estimate", *bounds],
                [[f"{period:g}", *map(number, values)] for period, *values in levels],
            ),
        ],
        [
            *results._notes,
            f"P-values and intervals: {results.fit_test.source}. They assume "
            "independent observations from one law.",
        ],
    )
