"""The summary of a regression with breaks."""

from typing import TYPE_CHECKING

import numpy as np

from sm_breaks import _checks
from sm_breaks.regression import persistence
from sm_breaks.regression.analysis import step_name
from sm_breaks.regression.inference import breaks_phrase
from sm_breaks.report import tables
from sm_breaks.report.formats import Table
from sm_breaks.report.summary import Report
from sm_breaks.simulation.hypothesis import pvalue_phrase

if TYPE_CHECKING:
    from sm_breaks.regression.results import BaiPerronResults

_TEST_LABELS = {
    "udmax": "UDmax",
    "wdmax": "WDmax",
    "sup_wald": "sup-Wald",
    "mean_wald": "mean-Wald",
    "exp_wald": "Exp-Wald",
    "chow": "Chow F",
}
_RULES = {"sequential": "sequential tests", "bic": "BIC", "lwz": "LWZ"}


def _test_label(name: str) -> str:
    if name in _TEST_LABELS:
        return _TEST_LABELS[name]
    more, _, fewer = name.removeprefix("sup_f(").removesuffix(")").partition("|")
    return f"supF ({fewer or 0} vs {more})"


def _conclusion(results: "BaiPerronResults", alpha: float) -> str:
    model, test, count = results.specification, results.break_test, results.n_breaks
    level = f"at the {tables.percent(alpha)} level"
    evidence = f"({_test_label(next(iter(results.tests)))}, {pvalue_phrase(test)})"
    dates = tables.listed([results._sample.label(b - 1) for b in results.breakpoints])
    data = results._analysis.data
    what = "The mean" if data.q == 1 and not np.ptp(data.rows[0]) else "The regression"
    if test.pvalue > alpha:
        if model.breakpoints:
            return f"No break after {dates} is supported {level} {evidence}."
        below = "; the dates below are only the best-fitting candidates" * bool(count)
        return f"No break is supported {level} {evidence}{below}."
    if count == 0:
        return f"No break was fitted, but the data support one {level} {evidence}."
    if model.breakpoints:
        return (
            f"{what} broke after {'one or more of ' * (count > 1)}{dates} {evidence}."
        )
    steps = [results.tests.get(step_name(n)) for n in range(model.max_breaks + 1)]
    supported = next(n for n, s in enumerate(steps) if not s or s.pvalue > alpha)
    if supported < count:
        return (
            f"{what} broke {evidence}, but {level} the tests support only {supported} "
            f"of the {count} breaks fitted, which follow {dates}."
        )
    times = {1: "", 2: " twice,"}.get(count, f" {count} times,")
    more = f" The tests support {supported} breaks {level}." * (supported > count)
    return f"{what} broke{times} after {dates} {evidence}.{more}"


def _partitions_table(results: "BaiPerronResults") -> Table:
    frame = results.partitions
    rows = [
        [
            f"{row.Index}{' (fitted)' * (row.Index == results.n_breaks)}",
            *map(tables.number, (row.ssr, row.bic, row.lwz)),
            ", ".join(row.break_dates) + " (not proven best)" * (not row.exact),
        ]
        for row in frame.itertuples()
    ]
    return Table(["Breaks", "SSR", "BIC", "LWZ", "Old regimes end"], rows)


def _choice_note(results: "BaiPerronResults") -> str:
    model, count = results.specification, results.n_breaks
    frame = results.partitions
    criteria = (
        f"BIC chooses {breaks_phrase(frame['bic'].idxmin())} and LWZ "
        f"{breaks_phrase(frame['lwz'].idxmin())}."
    )
    if model.n_breaks != "sequential":
        return criteria
    steps = [
        f"{_test_label(name)} {'rejects' if n < count else 'does not reject'}"
        for n in range(count + 1)
        if (name := step_name(n)) in results.tests
    ]
    if len(steps) == count < model.max_breaks:
        steps.append("no regime is then long enough to split")
    level = tables.percent(results._options["alpha"])
    return f"Steps at {level}: {'; '.join(steps)}. {criteria}"


def _trending_note(results: "BaiPerronResults") -> list[str]:
    sample = results._sample
    trending = [
        repr(name)
        for name, column in zip(sample.exog_names, sample.exog.T, strict=True)
        if np.ptp(column) and persistence.looks_integrated(column - column.mean(), 0, 1)
    ]
    if not trending or results._options["pvalue"] == "bootstrap":
        return []
    return [
        f"These p-values assume stationary regressors, and {tables.listed(trending)} "
        "may trend. Check them with pvalue='bootstrap'."
    ]


def _method_notes(results: "BaiPerronResults") -> list[str]:
    notes = []
    if not results.specification.breakpoints:
        notes += [*_trending_note(results), _choice_note(results)]
        if results.n_breaks:
            notes.append(
                "The sets are Bai's intervals, which are too short for a small break; "
                "see conf_set(method='elliott_muller')."
            )
        if "sup_wald" not in results.tests:
            notes.append(
                "The sup, mean and Exp-Wald tests would take too long for this sample; "
                f"raise {_checks.WORK_SETTING} to get them."
            )
    if not results.exact:
        notes.append("The dates are the best from several starts, not proven optimal.")
    as_known = " They treat the break dates as known." * bool(results.n_breaks)
    return [
        *notes,
        f"P-value from the {results.break_test.source}.",
        results.cov_kwds["description"].rstrip(".") + "." + as_known,
    ]


def regression_report(results: "BaiPerronResults", alpha: float) -> Report:
    model, sample = results.specification, results._sample
    known, rule = bool(model.breakpoints), _RULES.get(model.n_breaks)
    facts = [
        *tables.sample_facts(sample),
        ("Breaks", f"{results.n_breaks}, {f'by {rule}' if rule else 'as given'}"),
        ("Dating", "known" if known else f"least squares, trim {model.trim:g}"),
        ("Covariance", results._options["cov_type"]),
    ]
    sets = () if known else results._reported_sets(alpha)
    return Report(
        "Bai-Perron Regression Results",
        facts,
        _conclusion(results, alpha),
        [
            tables.dates_table(sample, results.breakpoints, sets),
            tables.tests_table({_test_label(k): t for k, t in results.tests.items()}),
            *([] if known else [_partitions_table(results)]),
            tables.coefficients_table(results, alpha),
        ],
        [*results._notes, *_method_notes(results)],
    )
