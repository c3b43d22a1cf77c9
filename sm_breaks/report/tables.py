"""The tables that several models' summaries share."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from sm_breaks.data.dateset import DateSet
from sm_breaks.data.sample import Sample
from sm_breaks.numerics.coefficients import Coefficients
from sm_breaks.report.formats import Table
from sm_breaks.simulation.hypothesis import HypothesisTest, pvalue_text

_MOST_RANGES = 3


def number(value: float, decimals: int = 4) -> str:
    """At most ten characters, with three digits that matter. NaN is left blank."""
    if np.isnan(value):
        return ""
    size = abs(value)
    if size >= 1e7 or 0 < size < 1e-4:
        return f"{value:.2e}"
    if 0 < size < 10.0 ** (2 - decimals):
        return f"{value:#.3g}"
    spare = 7 - len(f"{size:.0f}")
    return f"{value + 0.0:.{min(decimals, max(spare, 0))}f}"


def percent(share: float) -> str:
    return f"{100 * share:g}%"


def rounded(value: float) -> str:
    """Three significant digits, for use in a sentence."""
    value = float(f"{value:.3g}")
    for word, size in (("trillion", 1e12), ("billion", 1e9), ("million", 1e6)):
        if size <= abs(value) < 1000 * size:
            return f"{value / size:g} {word}"
    return f"{value:g}"


def times(count: int) -> str:
    """'twice' or '3 times'."""
    return "twice" if count == 2 else f"{count} times"


def listed(items: Sequence[str]) -> str:
    """'a, b and c'."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(count: int, thing: str) -> str:
    """'1 lag' or '2 lags'."""
    return f"{count} {thing}{'' if count == 1 else 's'}"


def sample_facts(sample: Sample) -> list[tuple[str, str]]:
    return [
        ("Series", sample.name),
        ("Sample", f"{sample.label(0)} to {sample.label(-1)}"),
        ("Observations", str(sample.nobs)),
    ]


def set_text(dates: DateSet) -> str:
    """The ranges, or their span where there are too many to read."""
    if len(dates.intervals) <= _MOST_RANGES:
        return str(dates)
    ends = dates.to_dict()["intervals"]
    return f"{ends[0][0]} to {ends[-1][1]} ({len(dates)} dates in {len(ends)} ranges)"


def dates_table(
    sample: Sample,
    breakpoints: Sequence[int] | np.ndarray,
    sets: Sequence[DateSet] = (),
) -> Table:
    """A row for each break, with its confidence set if any are given."""
    header = ["Break", "Old regime ends", "New regime starts"]
    rows = [
        [str(i + 1), sample.label(count - 1), sample.label(count)]
        for i, count in enumerate(breakpoints)
    ]
    if sets:
        header.append(f"{percent(1 - sets[0].alpha)} confidence set")
        for row, dates in zip(rows, sets, strict=True):
            row.append(set_text(dates))
    return Table(header, rows)


def tests_table(tests: Mapping[str, HypothesisTest], title: str = "") -> Table:
    """A row for each test, under the label that it is given here."""
    rows = [
        [
            label,
            number(test.statistic),
            pvalue_text(test.pvalue, test.pvalue_is_bound),
            *(number(test.critical_values[level], 3) for level in (0.1, 0.05, 0.01)),
        ]
        for label, test in tests.items()
    ]
    header = ["Test", "statistic", "p-value", "10% crit.", "5% crit.", "1% crit."]
    return Table(header, rows, title)


def bounds(alpha: float) -> list[str]:
    """The headings of an interval's two columns."""
    return [f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]


def coefficients_table(found: Coefficients, alpha: float) -> Table:
    """The usual table of estimates, standard errors and intervals."""
    letter = "t" if found.use_t else "z"
    columns = (found.params, found.bse, found.tvalues, found.pvalues)
    lines = zip(found.names, *columns, found.conf_int(alpha), strict=True)
    rows = [
        [
            name,
            number(value),
            number(error),
            f"{ratio:.3f}" if abs(ratio) < 1 else number(ratio, 3),
            "" if np.isnan(pvalue) else pvalue_text(pvalue),
            *map(number, interval),
        ]
        for name, value, error, ratio, pvalue, interval in lines
    ]
    header = ["", "coef", "std err", letter, f"P>|{letter}|"]
    return Table([*header, *bounds(alpha)], rows)


def changes_table(changes: pd.DataFrame) -> Table:
    """The frame ``changes``: each quantity before and after each break."""
    rows = [
        [
            str(number_of_break),
            name,
            *map(number, (row.before, row.after, row.change, row.std_err)),
            "" if np.isnan(row.pvalue) else pvalue_text(row.pvalue),
        ]
        for (number_of_break, name), row in changes.iterrows()
    ]
    header = [
        "Break",
        "What changed",
        "before",
        "after",
        "change",
        "std err",
        "p-value",
    ]
    return Table(header, rows)


def with_dates(tests: Table, dates: Sequence[Sequence[str]]) -> Table:
    """A `tests_table` with a last column: the dates at which each test was made."""
    rows = [
        [*row, ", ".join(labels) or "none"]
        for row, labels in zip(tests.rows, dates, strict=True)
    ]
    return Table([*tests.header[:3], "10%", "5%", "1%", "Breaks after"], rows)
