"""One layout for every model's summary."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

from sm_breaks import _checks
from sm_breaks.report import formats
from sm_breaks.report.formats import Table
from sm_breaks.report.paper import Column, PaperTable

_PAPER_OPTIONS = ("caption", "label", "tests", "rename", "decimals", "stars")


@dataclass(frozen=True)
class Report:
    """What a summary says, as unescaped text.

    ``facts`` are (label, value) pairs, set two to a line under the title.
    """

    title: str
    facts: Sequence[tuple[str, str]]
    conclusion: str
    tables: Sequence[Table]
    notes: Sequence[str] = field(default_factory=list)

    def to_state(self) -> dict[str, Any]:
        return {**vars(self), "tables": [vars(table) for table in self.tables]}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Report":
        return cls(**{**state, "tables": [Table(**t) for t in state["tables"]]})


class _SafeTable(SimpleTable):
    """A statsmodels table that escapes its text when rendered alone."""

    def as_text(self, **_: Any) -> str:
        return formats.text_table(_read(self))

    def as_html(self, **_: Any) -> str:
        return formats.html_table(_read(self))

    def as_latex_tabular(self, center: bool = True, **_: Any) -> str:
        return formats.latex_table(_read(self), center)

    def as_csv(self, **_: Any) -> str:
        return formats.csv_rows(formats.all_rows(_read(self)))


def _read(table: SimpleTable) -> Table:
    """Any statsmodels table, such as the one that STLForecast appends."""
    rows = [[str(cell.data).strip() for cell in row] for row in table]
    has_header = bool(rows) and table[0][-1].datatype == "header"
    return Table(rows[0] if has_header else [], rows[has_header:], table.title or "")


class BreakSummary(Summary):
    """A statsmodels summary that is safe in text, HTML, LaTeX and CSV.

    ``column`` gives the same result as a paper would show it, under ``caption``.
    """

    def __init__(
        self, report: Report, column: Callable[[], Column], caption: str | None = None
    ) -> None:
        super().__init__()
        self._column, self._caption = column, caption
        facts = [[f"{label}:", value] for label, value in report.facts]
        half = -(-len(facts) // 2)
        facts.append(["", ""])
        head = Table(
            [], [facts[i] + facts[i + half] for i in range(half)], report.title
        )
        self.tables = [
            _SafeTable(table.rows, list(table.header) or None, title=table.title)
            for table in [head, *report.tables]
            if table.rows
        ]
        self.conclusion = report.conclusion
        numbered = [f"[{i + 1}] {note}" for i, note in enumerate(report.notes)]
        self.extra_txt = "\n".join(numbered) or None

    def _parts(self) -> tuple[list[Table], str, list[str]]:
        notes = self.extra_txt.split("\n") if self.extra_txt else []
        return [_read(table) for table in self.tables], self.conclusion, notes

    def as_text(self) -> str:
        """Plain text, 80 columns wide."""
        return formats.text(*self._parts())

    def _paper_table(self, style: str, options: dict[str, Any]) -> PaperTable | None:
        _checks.no_keywords(options, _PAPER_OPTIONS, "A table")
        if _checks.choice("style", style, ("summary", "paper")) == "paper":
            return PaperTable([self._column()], **{"caption": self._caption, **options})
        if options:
            raise ValueError(f"{next(iter(options))} needs style='paper'.")
        return None

    def as_html(self, style: str = "summary", **options: Any) -> str:
        """An HTML fragment. The arguments are those of `as_latex`."""
        table = self._paper_table(style, options)
        return table.as_html() if table else formats.html(*self._parts())

    def as_latex(self, style: str = "summary", **options: Any) -> str:
        """A LaTeX fragment.

        Parameters
        ----------
        style : {"summary", "paper"}
            The whole summary, which needs no package; or one table for a paper, which
            needs booktabs.
        **options
            For "paper": ``caption``, ``label``, ``tests``, ``rename``, ``decimals``
            and ``stars``, as in `sm_breaks.side_by_side`.
        """
        table = self._paper_table(style, options)
        return table.as_latex() if table else formats.latex(*self._parts())

    def as_csv(self) -> str:
        """Comma-separated rows, in which no cell can run as a formula."""
        return formats.csv(*self._parts())

    def __repr__(self) -> str:
        return self.as_text()
