"""The summary of a regression with breaks."""

from collections.abc import Sequence

import pandas as pd

from sm_breaks.data.dateset import DateSet
from sm_breaks.regression.analysis import PERSISTENCE, BaiPerronAnalysis
from sm_breaks.regression.inference import ROBUST, breaks_phrase
from sm_breaks.report import tables
from sm_breaks.report.formats import Table
from sm_breaks.report.summary import Report
from sm_breaks.simulation.hypothesis import pvalue_phrase

_TEST_LABELS = {
    "udmax": "UDmax",
    "wdmax": "WDmax",
    "sup_wald": "sup-Wald",
    "mean_wald": "mean-Wald",
    "exp_wald": "Exp-Wald",
    "chow": "Chow F",
}
_RULES = {"sequential": "sequential tests", "bic": "BIC", "lwz": "LWZ"}
# The cautions that the first sentence carries, besides that of a unit root.
_DOUBTS = {
    "no_constant": "the regression seems to lack a constant",
    "moved_end": "an end of the sample has moved, beyond the dates searched",
    "neighbouring_date": "a neighbouring date fits far better",
    "seasonal": "the seasons are not modelled",
    "serial_correlation": "the test ignores the errors' serial correlation",
    "changing_variance": "the test ignores the errors' changing variance",
}
_SET_NOTES = {
    "bai": "The sets are Bai's intervals, which are too short for a small break; see "
    "conf_set(method='auto').",
    "large": "The sets are Bai's intervals, which hold for shifts this large.",
    "likelihood_ratio": "The sets hold the dates that pass a likelihood-ratio test.",
}
_MOST_NAMED = 3


def label_of(name: str) -> str:
    if name.startswith(ROBUST):
        return f"robust {label_of(name.removeprefix(ROBUST))}"
    if name in _TEST_LABELS:
        return _TEST_LABELS[name]
    more, _, fewer = name.removeprefix("sup_f(").removesuffix(")").partition("|")
    return f"supF ({fewer or 0} vs {more})"


def _moved(change: float) -> str:
    return f"{'rose' if change > 0 else 'fell'} by {tables.rounded(abs(change))}"


def _significant(changes: pd.DataFrame, alpha: float) -> pd.Series:
    """One break's clearest changes, in the order of the coefficients."""
    clearest = changes["pvalue"].rank(method="first") <= _MOST_NAMED
    return changes["change"][clearest & (changes["pvalue"] <= alpha)]


def _what_changed(analysis: BaiPerronAnalysis, alpha: float) -> str:
    changes, found = analysis.changes, analysis.breakpoints
    if analysis.is_mean_shift:
        return "it " + ", then ".join(map(_moved, changes["change"]))
    clauses = []
    for number in range(1, len(found) + 1):
        moves = _significant(changes.loc[number], alpha)
        clauses.append(
            tables.listed([f"{name} {_moved(by)}" for name, by in moves.items()])
        )
    unclear = "no single coefficient stands out"
    if len(found) == 1 or not any(clauses):
        return clauses[0] or unclear
    return "; ".join(
        f"after {analysis.sample.label(count - 1)}, {clause or unclear}"
        for count, clause in zip(found, clauses, strict=True)
    )


def _finding(analysis: BaiPerronAnalysis, alpha: float) -> str:
    test, found = analysis.headline_test, analysis.breakpoints
    count, known = len(found), analysis.model.breakpoints
    level = f"at the {tables.percent(alpha)} level"
    evidence = f"({label_of(analysis.headline)}, {pvalue_phrase(test)})"
    dates = tables.listed([analysis.sample.label(b - 1) for b in found])
    what = "The mean" if analysis.is_mean_shift else "The regression"
    if test.pvalue > alpha:
        if known:
            return f"No break after {dates} is supported {level} {evidence}"
        if analysis.robust_because and analysis.test("udmax").pvalue <= alpha:
            evidence += f", after allowing for {analysis.robust_because}"
        below = "; the dates below are only the best-fitting candidates"
        return f"No break is supported {level} {evidence}{below if count else ''}"
    if count == 0:
        return f"No break was fitted, but the data support one {level} {evidence}"
    if known:
        some = "one or more of " if count > 1 else ""
        changed = _what_changed(analysis, alpha)
        return f"{what} broke after {some}{dates} {evidence}: {changed}"
    supported = analysis.supported_breaks(alpha)
    if supported < count:
        return (
            f"{what} broke {evidence}, but {level} the tests support only {supported} "
            f"of the {count} breaks fitted, which follow {dates}"
        )
    times = {1: "", 2: " twice,"}.get(count, f" {count} times,")
    finding = f"{what} broke{times} after {dates} {evidence}"
    more = (
        f"; the tests support {supported} breaks {level}" if supported > count else ""
    )
    return f"{finding}: {_what_changed(analysis, alpha)}{more}"


def conclusion(analysis: BaiPerronAnalysis, alpha: float) -> str:
    codes = [caution.code for caution in analysis.cautions if caution.undermines]
    if "integrated" in codes:
        what = "series looks" if analysis.is_mean_shift else "regression's errors look"
        if analysis.design.lags:
            what = "series looks"
        return (
            f"The {what} integrated, so these tests cannot tell breaks from a trend "
            "or a unit root: use BrokenTrend, or difference the data."
        )
    doubts = [text for code, text in _DOUBTS.items() if code in codes]
    but = f"; but {tables.listed(doubts)}" if doubts else ""
    return f"{_finding(analysis, alpha)}{but}."


def _tests_tables(analysis: BaiPerronAnalysis) -> list[Table]:
    tests = {label_of(name): test for name, test in analysis.tests.items()}
    if not analysis.robust_because:
        return [tables.tests_table(tests)]
    ours = {label: t for label, t in tests.items() if label.startswith("robust")}
    published = {label: t for label, t in tests.items() if label not in ours}
    title = "Classical tests, which assume white noise"
    return [tables.tests_table(ours), tables.tests_table(published, title)]


def _partitions_table(analysis: BaiPerronAnalysis) -> Table:
    fitted = len(analysis.breakpoints)
    rows = [
        [
            f"{row.Index} (fitted)" if row.Index == fitted else str(row.Index),
            *map(tables.number, (row.ssr, row.bic, row.lwz)),
            ", ".join(row.break_dates) + ("" if row.exact else " (not proven best)"),
        ]
        for row in analysis.partitions.itertuples()
    ]
    return Table(["Breaks", "SSR", "BIC", "LWZ", "Old regimes end"], rows)


def _choice_note(analysis: BaiPerronAnalysis) -> str:
    model, count, frame = analysis.model, len(analysis.breakpoints), analysis.partitions
    criteria = (
        f"BIC chooses {breaks_phrase(frame['bic'].idxmin())} and LWZ "
        f"{breaks_phrase(frame['lwz'].idxmin())}."
    )
    if model.n_breaks != "sequential":
        return criteria
    alpha = analysis.options.alpha
    steps = [
        f"{label_of(name)} "
        + ("rejects" if analysis.test(name).pvalue <= alpha else "does not reject")
        for name in map(analysis.step_name, range(count + 1))
        if name
    ]
    if len(steps) == count < model.max_breaks:
        steps.append("no regime is then long enough to split")
    return f"Steps at {tables.percent(alpha)}: {'; '.join(steps)}. {criteria}"


def _method_notes(analysis: BaiPerronAnalysis, sets: Sequence[DateSet]) -> list[str]:
    notes, errors = [], analysis.coefficients.description.rstrip(".") + "."
    is_auto = analysis.options.cov_type == "auto"
    if analysis.robust_because == PERSISTENCE:
        notes.append(
            "Persistent lags make the classical tests reject too often, so the robust "
            "ones shrink them for the effective size of the sample."
        )
    elif analysis.robust_because:
        notes.append(
            f"The data show {analysis.robust_because}, so inference is robust: by "
            "GLS likelihood ratios that allow for autocorrelation and any variance."
        )
    elif is_auto:
        notes.append(
            "The residuals pass the checks for serial correlation and changing "
            "variance, so inference is classical."
        )
    if not analysis.model.breakpoints:
        notes.append(_choice_note(analysis))
    if sets:
        is_checked = is_auto and sets[0].method == "bai"
        notes.append(_SET_NOTES["large" if is_checked else sets[0].method])
    if analysis.breakpoints:
        errors += " They treat the break dates as known."
    return [*notes, f"P-value from the {analysis.headline_test.source}.", errors]


def regression_report(analysis: BaiPerronAnalysis, alpha: float) -> Report:
    model, sample, found = analysis.model, analysis.sample, analysis.breakpoints
    known, rule = bool(model.breakpoints), _RULES.get(str(model.n_breaks))
    dating = "least squares" if sample.weights is None else "WLS"
    facts = [
        *tables.sample_facts(analysis.design.sample),
        ("Breaks", f"{len(found)}, {f'by {rule}' if rule else 'as given'}"),
        ("Dating", "known" if known else f"{dating}, trim {model.trim:g}"),
        ("Covariance", analysis.coefficients.cov_type),
    ]
    sets = () if known else analysis.shown_sets(alpha)
    return Report(
        "Bai-Perron Regression Results",
        facts,
        conclusion(analysis, alpha),
        [
            tables.dates_table(sample, found, sets),
            tables.changes_table(analysis.changes),
            *_tests_tables(analysis),
            *([] if known else [_partitions_table(analysis)]),
            tables.coefficients_table(analysis.coefficients, alpha),
        ],
        _method_notes(analysis, sets),
    )
