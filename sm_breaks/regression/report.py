"""The summary of a regression with breaks."""

from sm_breaks.regression.analysis import BaiPerronAnalysis
from sm_breaks.regression.inference import breaks_phrase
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


def label_of(name: str) -> str:
    if name in _TEST_LABELS:
        return _TEST_LABELS[name]
    more, _, fewer = name.removeprefix("sup_f(").removesuffix(")").partition("|")
    return f"supF ({fewer or 0} vs {more})"


def conclusion(analysis: BaiPerronAnalysis, alpha: float) -> str:
    test, found = analysis.headline_test, analysis.breakpoints
    count, known = len(found), analysis.model.breakpoints
    level = f"at the {tables.percent(alpha)} level"
    evidence = f"({label_of(analysis.headline)}, {pvalue_phrase(test)})"
    dates = tables.listed([analysis.sample.label(b - 1) for b in found])
    what = "The mean" if analysis.is_mean_shift else "The regression"
    if test.pvalue > alpha:
        if known:
            return f"No break after {dates} is supported {level} {evidence}."
        below = "; the dates below are only the best-fitting candidates"
        return f"No break is supported {level} {evidence}{below if count else ''}."
    if count == 0:
        return f"No break was fitted, but the data support one {level} {evidence}."
    if known:
        some = "one or more of " if count > 1 else ""
        return f"{what} broke after {some}{dates} {evidence}."
    supported = analysis.supported_breaks(alpha)
    if supported < count:
        return (
            f"{what} broke {evidence}, but {level} the tests support only {supported} "
            f"of the {count} breaks fitted, which follow {dates}."
        )
    times = {1: "", 2: " twice,"}.get(count, f" {count} times,")
    more = (
        f" The tests support {supported} breaks {level}." if supported > count else ""
    )
    return f"{what} broke{times} after {dates} {evidence}.{more}"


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


def _method_notes(analysis: BaiPerronAnalysis) -> list[str]:
    notes, errors = [], analysis.coefficients.description.rstrip(".") + "."
    if not analysis.model.breakpoints:
        notes.append(_choice_note(analysis))
        if analysis.breakpoints:
            notes.append(
                "The sets are Bai's intervals, which are too short for a small break; "
                "see conf_set(method='elliott_muller')."
            )
    if analysis.breakpoints:
        errors += " They treat the break dates as known."
    return [*notes, f"P-value from the {analysis.headline_test.source}.", errors]


def regression_report(analysis: BaiPerronAnalysis, alpha: float) -> Report:
    model, sample, found = analysis.model, analysis.sample, analysis.breakpoints
    known, rule = bool(model.breakpoints), _RULES.get(str(model.n_breaks))
    facts = [
        *tables.sample_facts(sample),
        ("Breaks", f"{len(found)}, {f'by {rule}' if rule else 'as given'}"),
        ("Dating", "known" if known else f"least squares, trim {model.trim:g}"),
        ("Covariance", analysis.coefficients.cov_type),
    ]
    sets = () if known else analysis.shown_sets(alpha)
    return Report(
        "Bai-Perron Regression Results",
        facts,
        conclusion(analysis, alpha),
        [
            tables.dates_table(sample, found, sets),
            tables.tests_table({label_of(k): t for k, t in analysis.tests.items()}),
            *([] if known else [_partitions_table(analysis)]),
            tables.coefficients_table(analysis.coefficients, alpha),
        ],
        _method_notes(analysis),
    )
