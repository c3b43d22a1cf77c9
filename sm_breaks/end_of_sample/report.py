"""The summary of a shift at the end of a sample."""

from sm_breaks.base.analysis import USUAL_ALPHA
from sm_breaks.data.index import label_text
from sm_breaks.end_of_sample import stability
from sm_breaks.end_of_sample.analysis import ShiftAnalysis
from sm_breaks.report import tables
from sm_breaks.report.formats import Table
from sm_breaks.report.summary import Report
from sm_breaks.report.tables import number, percent, rounded
from sm_breaks.simulation.hypothesis import pvalue_phrase, pvalue_text

_MOST_DATES_LISTED = 24
_LABELS = {"andrews": "Window: Andrews", "unweighted": "Window: unweighted"}
_DOUBTS = {
    "unstable_history": "the stable period seems to have breaks of its own",
    "persistent": "the series is too persistent for the test",
    "short_sample": "the stable period is too short for a 5% test",
    "long_window": "the window is too long for its stable period",
}


def conclusion(analysis: ShiftAnalysis, alpha: float) -> str:
    test, size = analysis.headline_test, analysis.coefficients.params[1]
    evidence = f"at the {percent(alpha)} level ({pvalue_phrase(test)})"
    codes = {caution.code for caution in analysis.cautions if caution.undermines}
    doubts = [doubt for code, doubt in _DOUBTS.items() if code in codes]
    if doubts:
        evidence += f", though {tables.listed(doubts)}"
    shift = (
        f"a {'rise' if size > 0 else 'fall'} of {rounded(abs(size))} after "
        f"{analysis.sample.label(analysis.breakpoints[0] - 1)}"
    )
    lower, upper = analysis.conf_int(alpha)[1]
    if test.pvalue <= alpha:
        text = f"A shift in the window is found {evidence}. The best fit is {shift}."
    elif lower > 0 or upper < 0:
        text = (
            f"The test of the window as a whole finds no shift {evidence}. Yet "
            f"the interval for the best fit, {shift}, leaves out zero."
        )
    else:
        text = (
            f"No shift in the window is found {evidence}. If there is one, the best "
            f"fit is {shift}."
        )
    accepted = analysis.accepted(alpha)
    if not accepted.any():
        text += " But no single shift in the window fits the data."
    elif accepted.all() and analysis.window > 1:
        text += " The confidence set is the whole window: the data rule out no date."
    return text


def _coefficients_table(analysis: ShiftAnalysis, alpha: float) -> Table:
    """The usual table less its ratios, from which these p-values do not follow."""
    found = analysis.coefficients
    if not analysis.is_subsampled:
        return tables.coefficients_table(found, alpha)
    old, shift = analysis.pvalues
    pvalues = [pvalue_text(old), pvalue_text(shift, shift == analysis.least_pvalue)]
    columns = (found.params, found.bse, pvalues, analysis.conf_int(alpha))
    rows = [
        [name, number(value), number(error), pvalue, *map(number, ends)]
        for name, value, error, pvalue, ends in zip(found.names, *columns, strict=True)
    ]
    return Table(["", "coef", "std err", "p-value", *tables.bounds(alpha)], rows)


def _candidates_table(analysis: ShiftAnalysis, alpha: float) -> Table:
    if not 1 < analysis.window <= _MOST_DATES_LISTED:
        return Table([], [])
    least = 1 / (analysis.n_runs + 1)
    candidates = zip(
        analysis.date_pvalues.items(),
        analysis.shifts,
        analysis.accepted(alpha),
        strict=True,
    )
    rows = [
        [
            label_text(label),
            number(shift),
            pvalue_text(max(pvalue, least), pvalue == 0),
            "yes" if is_accepted else "no",
        ]
        for (label, pvalue), shift, is_accepted in candidates
    ]
    return Table(["If the old regime ends", "shift", "p-value", "in the set"], rows)


def _notes(analysis: ShiftAnalysis, alpha: float) -> list[str]:
    # Those of the usual level are among the cautions already.
    of_level = [] if alpha == USUAL_ALPHA else analysis.level_cautions(alpha)
    if analysis.is_subsampled:
        inference = (
            "const is the old mean and level_1 the shift. The shift's interval and "
            "p-value come from the stable period's runs and allow for every date in "
            "the set; its standard error takes the date as known."
        )
    else:
        inference = (
            f"The {analysis.coefficients.cov_type} standard errors take the date as "
            "known, and need many observations after it."
        )
    return [*(caution.text for caution in of_level), inference]


def shift_report(analysis: ShiftAnalysis, alpha: float) -> Report:
    sample, window = analysis.sample, analysis.window
    old, new = analysis.regimes["const"]
    tests = {_LABELS[name]: test for name, test in analysis.tests.items()} | {
        f"Stable period: {stability.LABELS[name]}": test
        for name, test in analysis.stability_tests.items()
    }
    return Report(
        "Shift in the Mean at the End of the Sample",
        [
            *tables.sample_facts(sample),
            ("Window", f"last {window}, from {sample.label(-window)}"),
            ("Old mean", number(old)),
            ("New mean", number(new)),
        ],
        conclusion(analysis, alpha),
        [
            tables.dates_table(sample, analysis.breakpoints, analysis.date_sets(alpha)),
            tables.tests_table(tests),
            _coefficients_table(analysis, alpha),
            _candidates_table(analysis, alpha),
        ],
        _notes(analysis, alpha),
    )
