"""One or more results as the columns of a table for a paper."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from sm_breaks import _checks
from sm_breaks.data.dateset import DateSet
from sm_breaks.report import formats, typeset
from sm_breaks.report.tables import number, percent, set_text
from sm_breaks.report.typeset import Cell, Figure, Row
from sm_breaks.report.wording import name_of_test
from sm_breaks.simulation.hypothesis import HypothesisTest, pvalue_text

_STAR_LEVELS = (0.10, 0.05, 0.01)


@dataclass(frozen=True)
class Estimate:
    """``name`` is the one in ``params``, and ``label`` the one to print."""

    name: str
    label: str
    value: float
    error: float
    pvalue: float


@dataclass(frozen=True)
class Column:
    """What a paper would show of one result. The headline test comes first."""

    heading: str
    model: str
    estimates: Sequence[Estimate]
    facts: Mapping[str, str]
    dates: Sequence[str] = ()
    sets: Sequence[DateSet] = ()
    tests: Mapping[str, HypothesisTest] = field(default_factory=dict)
    notes: Sequence[str] = ()

    def counted_as(self, facts: Iterable[tuple[str, str]]) -> "Column":
        """With a summary's count of observations, which matches the sample's span."""
        count = int(dict(facts)["Observations"])
        return replace(self, facts={**self.facts, "Observations": f"{count:,}"})


def _in_order(groups: Iterable[Iterable[str]]) -> list[str]:
    """Each key once. One that only a later group has follows its neighbour there."""
    merged: list[str] = []
    for group in groups:
        keys = list(group)
        for i, key in enumerate(keys):
            if key not in merged:
                later = [merged.index(k) for k in keys[i + 1 :] if k in merged]
                merged.insert(min(later, default=len(merged)), key)
    return merged


def _set_cell(dates: DateSet) -> str:
    return re.sub(r", | (?=\()", "\n", set_text(dates))


class PaperTable:
    """A table for a paper, from `sm_breaks.side_by_side`.

    Print it, show it in a notebook, or call `as_latex` or `as_html`.
    """

    def __init__(
        self,
        columns: Sequence[Column],
        *,
        caption: str | None = None,
        label: str | None = None,
        tests: str | Sequence[str] | None = None,
        rename: Mapping[str, str] | None = None,
        decimals: int = 3,
        stars: bool = True,
    ) -> None:
        models = list(dict.fromkeys(column.model for column in columns))
        usual = models[0] if len(models) == 1 else "Estimates and Tests"
        self._caption = usual if caption is None else str(caption)
        if label is None:
            label = "tab:" + "-".join(re.findall("[a-z0-9]+", self._caption.lower()))
        if not isinstance(label, str) or not re.fullmatch(r"[A-Za-z0-9:._-]+", label):
            raise ValueError(
                "label may hold letters, digits and : . _ - as 'tab:breaks' does; "
                f"got {label!r}."
            )
        self._columns, self._label, self._rename = columns, label, dict(rename or {})
        self._decimals = _checks.count("decimals", decimals)
        self._stars = _checks.flag("stars", stars)
        self._tests = _chosen_tests(columns, tests)

    def _starred(self, value: float, pvalue: float) -> Figure:
        stars = sum(pvalue <= level for level in _STAR_LEVELS) if self._stars else 0
        return Figure(number(value, self._decimals), stars=stars)

    def _estimate_rows(self) -> list[Row]:
        found = [{e.label: e for e in column.estimates} for column in self._columns]
        rows = []
        for label in _in_order(found):
            cells = [column.get(label) for column in found]
            name = next(cell.name for cell in cells if cell)
            values: list[Cell] = [
                self._starred(e.value, e.pvalue) if e else "" for e in cells
            ]
            errors: list[Cell] = [
                Figure(number(e.error, self._decimals), "()")
                if e and not np.isnan(e.error)
                else ""
                for e in cells
            ]
            rows += [Row(self._rename.get(name, label), values), Row("", errors)]
        return rows

    def _date_rows(self) -> list[Row]:
        columns, rows = self._columns, []
        most = max(len(column.dates) for column in columns)
        for i in range(most):
            label = f"Break {i + 1} after" if most > 1 else "Break after"
            rows.append(
                Row(label, [c.dates[i] if i < len(c.dates) else "" for c in columns])
            )
            sets = [c.sets[i] if i < len(c.sets) else None for c in columns]
            if alphas := [dates.alpha for dates in sets if dates is not None]:
                cells = ["" if dates is None else _set_cell(dates) for dates in sets]
                rows.append(Row(f"{percent(1 - alphas[0])} confidence set", cells))
        return rows

    def _test_rows(self) -> list[Row]:
        rows = []
        for key in _in_order(self._tests):
            tests = [column.get(key) for column in self._tests]
            values: list[Cell] = [
                self._starred(t.statistic, t.pvalue) if t else "" for t in tests
            ]
            pvalues: list[Cell] = [
                Figure(pvalue_text(t.pvalue, t.pvalue_is_bound), "[]") if t else ""
                for t in tests
            ]
            label = self._rename.get(key, name_of_test(key))
            rows += [Row(label, values), Row("", pvalues)]
        return rows

    def _fact_rows(self) -> list[Row]:
        facts = [column.facts for column in self._columns]
        return [Row(k, [f.get(k, "") for f in facts]) for k in _in_order(facts)]

    def _legend(self) -> list[str]:
        notes = []
        if any(column.estimates for column in self._columns):
            notes.append("Standard errors are in parentheses.")
        if any(self._tests):
            notes.append("P-values are in brackets.")
        if self._stars:
            notes.append(
                "One, two and three stars mark significance at 10%, 5% and 1%."
            )
        if any(column.dates for column in self._columns):
            notes.append("A break date is the last period of the old regime.")
        return notes

    def _notes(self) -> list[str]:
        """The legend, and then each note once, under the columns that it is of."""
        several = len({column.model for column in self._columns}) > 1
        columns_of: dict[str, list[str]] = {}
        for i, (column, tests) in enumerate(
            zip(self._columns, self._tests, strict=True)
        ):
            notes = [f"{column.model}."] if several else []
            for key, test in list(tests.items())[:1]:
                name = self._rename.get(key, name_of_test(key))
                notes.append(f"Null hypothesis ({name}): {test.null}.")
                notes.append(f"Source of the p-value: {test.source}.")
            for note in dict.fromkeys([*notes, *column.notes]):
                columns_of.setdefault(note, []).append(f"({i + 1})")
        paragraphs = {"": self._legend()}
        for note, numbers in columns_of.items():
            start = "" if len(numbers) == len(self._columns) else ", ".join(numbers)
            paragraphs.setdefault(start, []).append(note)
        texts = [
            " ".join([start, *notes]).strip() for start, notes in paragraphs.items()
        ]
        return [text for text in texts if text]

    def _layout(self) -> typeset.Layout:
        columns = self._columns
        head = [Row("", [column.heading for column in columns])]
        if len(columns) > 1:
            head.insert(0, Row("", [f"({i + 1})" for i in range(len(columns))]))
        blocks = (
            self._estimate_rows(),
            self._date_rows(),
            self._test_rows(),
            self._fact_rows(),
        )
        shown = [head, *(block for block in blocks if block)]
        return typeset.Layout(self._caption, self._label, shown, self._notes())

    def as_latex(self) -> str:
        r"""A ``table`` environment. It needs ``\usepackage{booktabs}``, and no more."""
        return typeset.latex(self._layout())

    def as_html(self) -> str:
        """An HTML table, whose ``id`` is the label."""
        return typeset.html(self._layout())

    def as_text(self) -> str:
        """Plain text, 80 columns wide."""
        return formats.text_with_notes(*typeset.plain(self._layout()))

    def _repr_html_(self) -> str:
        return self.as_html()

    def __repr__(self) -> str:
        return self.as_text()


def _chosen_tests(
    columns: Sequence[Column], tests: str | Sequence[str] | None
) -> list[dict[str, HypothesisTest]]:
    if isinstance(tests, str) and tests not in ("headline", "all"):
        tests = [tests]
    if tests is not None and not isinstance(tests, str):
        known = _in_order(column.tests for column in columns)
        for key in tests:
            _checks.choice("tests", key, [*known, "headline", "all"])
        return [{k: c.tests[k] for k in tests if k in c.tests} for c in columns]
    chosen = []
    for column in columns:
        has_all = tests == "all" or (tests is None and not column.estimates)
        chosen.append(dict(list(column.tests.items())[: None if has_all else 1]))
    return chosen
