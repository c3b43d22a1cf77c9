"""The summary of a search for breaks in variance."""

from sm_breaks.data.index import label_text
from sm_breaks.report import tables
from sm_breaks.report.formats import Table
from sm_breaks.report.summary import Report
from sm_breaks.simulation.hypothesis import pvalue_phrase
from sm_breaks.variance.analysis import LABELS, VarianceAnalysis, step_name

# What the first sentence adds to a break, for each of these cautions.
_DOUBTS = {
    "integrated": "swings in the level could explain that",
    "mean_break": "a shift in the mean could explain that",
    "clustering": "volatility clustering could explain that",
}
_MOST_DATES_NAMED = 6


def _dates(analysis: VarianceAnalysis) -> str:
    labels = [analysis.sample.label(b - 1) for b in analysis.breakpoints]
    if len(labels) > _MOST_DATES_NAMED:
        return f"dates from {labels[0]} to {labels[-1]}"
    return tables.listed(labels)


def _no_break(analysis: VarianceAnalysis, alpha: float) -> str:
    known, pvalue = analysis.model.breakpoints, pvalue_phrase(analysis.headline_test)
    where = f" after {_dates(analysis)}" if known else ""
    sentence = (
        f"No break in the variance{where} is supported at the {tables.percent(alpha)} "
        f"level ({pvalue})"
    )
    if analysis.is_unconfirmed(alpha):
        sentence += (
            ": volatility clustering could explain the change that "
            f"{LABELS[analysis.published]} finds"
        )
        if not known:
            sentence += (
                f" after {analysis.sample.label(analysis.best_single_date() - 1)}"
            )
    if analysis.breakpoints and not known:
        return f"{sentence}. What follows is only the best fit."
    return f"{sentence}."


def _break(analysis: VarianceAnalysis, alpha: float) -> str:
    count, pvalue = len(analysis.breakpoints), pvalue_phrase(analysis.headline_test)
    if count == 0:
        return (
            f"No break was fitted, but the test rejects a constant variance ({pvalue})"
        )
    if count == 1:
        before, after = analysis.regimes["std"]
        return (
            f"The variance broke after {_dates(analysis)} ({pvalue}): the standard "
            f"deviation {'rose' if after > before else 'fell'} from "
            f"{tables.rounded(before)} to {tables.rounded(after)}"
        )
    if analysis.model.breakpoints:
        return f"The variance broke after one or more of {_dates(analysis)} ({pvalue})"
    if analysis.options.method == "absolute":
        for k in range(1, count):
            if (
                step_name(k) in analysis.test_names
                and analysis.test(step_name(k)).pvalue > alpha
            ):
                return (
                    f"The variance broke ({pvalue}); the tests support only {k} of the "
                    f"{count} breaks fitted, which follow {_dates(analysis)}"
                )
    times = f"{tables.times(count)}, after {_dates(analysis)}"
    return f"The variance broke {times} (first test: {pvalue})"


def conclusion(analysis: VarianceAnalysis, alpha: float) -> str:
    if analysis.headline_test.pvalue > alpha:
        return _no_break(analysis, alpha)
    if analysis.is_unconfirmed(alpha):
        where = (
            f", with breaks after {_dates(analysis)}" if analysis.breakpoints else ""
        )
        return (
            f"{LABELS[analysis.headline]} rejects a constant variance "
            f"({pvalue_phrase(analysis.headline_test)}){where}; but fat tails or "
            "volatility clustering could explain that."
        )
    codes = {caution.code for caution in analysis.cautions}
    doubts = [words for code, words in _DOUBTS.items() if code in codes]
    return _break(analysis, alpha) + (f"; but {doubts[0]}." if doubts else ".")


def _tests_table(analysis: VarianceAnalysis) -> Table:
    """The sequence as far as the first test past the fit, and the published tests."""
    labels = {name: LABELS[name] for name in (analysis.headline, "wide_window")}
    if analysis.options.method == "absolute":
        for k in range(1, len(analysis.breakpoints) + 1):
            labels[step_name(k)] = f"Wide window ({k} vs more)"
    labels |= {name: label for name, label in LABELS.items() if name != "sup_wald"}
    return tables.tests_table(
        {
            label: analysis.test(name)
            for name, label in labels.items()
            if name in analysis.test_names
        }
    )


def _regimes_table(analysis: VarianceAnalysis) -> Table:
    rows = [
        [
            str(number),
            label_text(row.start),
            label_text(row.end),
            str(row.nobs),
            tables.number(row.std),
            tables.number(row.rms),
        ]
        for number, row in enumerate(analysis.regimes.itertuples(), 1)
    ]
    return Table(["Regime", "start", "end", "nobs", "std", "rms"], rows)


def _notes(analysis: VarianceAnalysis) -> list[str]:
    options, level = analysis.options, tables.percent(analysis.options.alpha)
    notes = [
        f"P-value from the {analysis.headline_test.source}. The wide-window test "
        "allows for fat tails and volatility clustering. Under clustering the others "
        "reject too often, as Inclan-Tiao also does under fat tails.",
        "std is sqrt(pi/2) times the mean absolute residual; rms, the root mean "
        "square, is the larger under fat tails.",
    ]
    if options.method != "absolute":
        notes.append(f"ICSS tests each stretch at {level}, and has no overall level.")
    elif analysis.model.n_breaks == "sequential":
        notes.append(f"Breaks were added while the test for more rejected at {level}.")
    return notes


def variance_report(analysis: VarianceAnalysis, alpha: float) -> Report:
    model, sample = analysis.model, analysis.sample
    terms = ["intercept"] if model.intercept else []
    for count, word in ((model.lags, "lag"), (len(sample.exog_names), "regressor")):
        if count:
            terms.append(tables.counted(count, word))
    dating = f"absolute residuals, trim {model.trim:g}"
    if analysis.options.method != "absolute":
        dating = f"ICSS, {LABELS[analysis.headline]}"
    facts = [
        *tables.sample_facts(sample),
        ("Mean", ", ".join(terms) or "zero"),
        ("Dating", "known" if model.breakpoints else dating),
    ]
    sets = () if model.breakpoints else analysis.shown_sets(alpha)
    return Report(
        "Variance Break Results",
        facts,
        conclusion(analysis, alpha),
        [
            tables.dates_table(sample, analysis.breakpoints, sets),
            _regimes_table(analysis),
            _tests_table(analysis),
        ],
        _notes(analysis),
    )
