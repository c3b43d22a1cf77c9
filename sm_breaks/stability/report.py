"""The summary of the fluctuation tests."""

import numpy as np

from sm_breaks.report import tables
from sm_breaks.report.formats import Table
from sm_breaks.report.summary import Report
from sm_breaks.simulation.hypothesis import pvalue_phrase, pvalue_text
from sm_breaks.stability.analysis import StabilityAnalysis

LABELS = {
    "nyblom": "Nyblom",
    "nyblom_published": "Nyblom, as published",
    "re": "Recursive estimates",
    "me": "Moving estimates",
    "ols_cusum": "OLS-CUSUM",
    "ols_mosum": "OLS-MOSUM",
    "rec_cusum": "Recursive CUSUM",
    "rec_mosum": "Recursive MOSUM",
    "nyblom_hansen": "Nyblom-Hansen, with variance",
    "score_cusum": "Score CUSUM, with variance",
    "score_mosum": "Score MOSUM, with variance",
    "hansen_variance": "Hansen, variance alone",
    "cusum_squares": "CUSUM of squares",
}
_DOUBTS = {
    "integrated": "the errors may have a unit root, which these tests do not allow for",
    "serial_correlation": "the test ignores the errors' serial correlation",
    "changing_variance": "the error variance seems to change",
}


def _is_mean(analysis: StabilityAnalysis) -> bool:
    exog = analysis.sample.exog
    return exog.shape[1] == 1 and np.ptp(exog) == 0


def verdict(analysis: StabilityAnalysis, alpha: float) -> str:
    subject = "the mean is" if _is_mean(analysis) else "the coefficients are"
    evidence = pvalue_phrase(analysis.headline_test)
    if analysis.rejects(alpha):
        return f"{subject.capitalize()} not stable ({evidence})"
    level = tables.percent(alpha)
    return f"No evidence at the {level} level that {subject} unstable ({evidence})"


def conclusion(analysis: StabilityAnalysis, alpha: float) -> str:
    text = verdict(analysis, alpha)
    if len(analysis.filter):
        text += ", allowing for serial correlation"
    if doubts := [_DOUBTS[c.code] for c in analysis.cautions if c.code in _DOUBTS]:
        text += f", but {tables.listed(doubts)}"
    if not analysis.rejects(alpha):
        return f"{text}."
    date = analysis.sample.label(analysis.estimate.split - 1)
    return f"{text}. If there was a single break, it fits best after {date}."


def _coefficients_table(analysis: StabilityAnalysis) -> Table:
    rows = [
        [
            str(name),
            tables.number(analysis.estimate.params[name]),
            tables.number(row.statistic),
            "" if np.isnan(row.pvalue) else pvalue_text(row.pvalue),
        ]
        for name, row in analysis.by_coefficient.iterrows()
    ]
    header = ["Coefficient", "OLS estimate", "statistic", "p-value"]
    return Table(header, rows, "Is each coefficient stable? (Hansen)")


def _notes(analysis: StabilityAnalysis, alpha: float) -> list[str]:
    notes = [
        "The conclusion rests on the Nyblom test alone. The others describe the kind "
        "of change, and among so many one may well reject by chance."
    ]
    if len(ar := analysis.filter):
        removed = analysis.estimate.breaks_removed
        after = f", estimated net of {removed} clear break(s)" if removed else ""
        notes.append(
            f"The published tests need uncorrelated errors, so the rows were first "
            f"filtered by an AR({len(ar)}){after}. Use cov_type='nonrobust' for the "
            "published tests."
        )
    if analysis.rejects(alpha):
        notes.append(
            "The change may be one break, several or a drift, and where a path leaves "
            "its band is not its date. BaiPerron counts and dates breaks."
        )
        if analysis.test("hansen_variance").pvalue <= alpha:
            notes.append(
                "The variance is not stable either, which a break in the coefficients "
                "may explain. VarianceBreaks dates changes in volatility."
            )
    return notes


def report(analysis: StabilityAnalysis, alpha: float) -> Report:
    ar = analysis.filter
    facts = [
        *tables.sample_facts(analysis.sample),
        ("Covariance", analysis.options.cov_type),
        ("Filter", f"AR({len(ar)}), rho = {ar.sum():.2f}" if len(ar) else "none"),
        ("Window", f"{tables.percent(analysis.model.bandwidth)} of the sample"),
    ]
    tests = {LABELS[name]: test for name, test in analysis.tests.items()}
    if analysis.is_published:
        del tests[LABELS["nyblom_published"]]
    shown = [tables.tests_table(tests), _coefficients_table(analysis)]
    text = conclusion(analysis, alpha)
    return Report("Stability tests", facts, text, shown, _notes(analysis, alpha))
