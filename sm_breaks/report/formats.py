"""Tables of text, rendered as plain text, HTML, LaTeX and CSV."""

import io
import re
import textwrap
from collections.abc import Iterable, Sequence
from csv import writer
from dataclasses import dataclass
from html import escape
from itertools import zip_longest

from sm_breaks.report.escape import is_number, latex_text, one_line, spreadsheet_text

WIDTH = 80
_GUTTER = 2
# About what an article's line holds in \small type.
_LATEX_WIDTH = 76


@dataclass(frozen=True)
class Table:
    """Cells of unescaped text. Columns of numbers align right, and text wraps."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: str = ""


def _cells(table: Table) -> list[list[str]]:
    rows = [table.header, *table.rows] if table.header else table.rows
    return [[one_line(cell) for cell in row] for row in rows]


def _numeric_columns(table: Table) -> list[bool]:
    return [
        bool(table.header) and j > 0 and all(is_number(c) or not c for c in column)
        for j, column in enumerate(zip(*table.rows, strict=True))
    ]


def _natural_widths(table: Table) -> list[int]:
    return [max(1, *map(len, column)) for column in zip(*_cells(table), strict=True)]


def _fitted_widths(table: Table, total: int) -> list[int]:
    """Narrow the widest columns until all fit, splitting numbers last."""
    widths, numeric = _natural_widths(table), _numeric_columns(table)
    floors = [
        max(len(word) for cell in column for word in ["-", *cell.split()])
        for column in zip(*_cells(table), strict=True)
    ]
    columns = range(len(widths))
    while sum(widths) + _GUTTER * (len(widths) - 1) > total and max(widths) > 1:
        options = (
            [j for j in columns if widths[j] > floors[j]]
            or [j for j in columns if not numeric[j] and widths[j] > 8]
            or list(columns)
        )
        widths[max(options, key=lambda j: widths[j])] -= 1
    return widths


def _wrap(text: str, width: int = WIDTH, indent: str = "") -> list[str]:
    # textwrap does not break at a no-break space, so "p = 0.03" stays on one line.
    text = re.sub(r"\bp ([=<>]) ", "p\xa0\\1\xa0", text)
    lines = textwrap.wrap(text, width, subsequent_indent=indent, break_on_hyphens=False)
    return [re.sub("p\xa0([=<>])\xa0", r"p \1 ", line) for line in lines]


def _text_rows(table: Table) -> list[str]:
    widths, numeric = _fitted_widths(table, WIDTH), _numeric_columns(table)
    spare, gutters = WIDTH - sum(widths), max(len(widths) - 1, 1)
    if not table.header:
        spare = min(spare, 4 * gutters)
    pads = [spare * (j + 1) // gutters - spare * j // gutters for j in range(gutters)]
    lines = []
    for number, row in enumerate(_cells(table)):
        wrapped = [_wrap(cell, width) for cell, width in zip(row, widths, strict=True)]
        for pieces in zip_longest(*wrapped, fillvalue=""):
            cells = zip(pieces, widths, numeric, [*pads, 0], strict=False)
            lines.append(
                "".join(
                    (piece.rjust(width) if right else piece.ljust(width)) + " " * pad
                    for piece, width, right, pad in cells
                ).rstrip()
            )
        if number == 0 and table.header:
            lines.append("-" * WIDTH)
    return lines


def text_table(table: Table) -> str:
    title = [line.center(WIDTH).rstrip() for line in _wrap(one_line(table.title))]
    return "\n".join([*title, "=" * WIDTH, *_text_rows(table), "=" * WIDTH])


def text(tables: Sequence[Table], conclusion: str, notes: Sequence[str]) -> str:
    lines = [text_table(tables[0]), *_wrap(one_line(conclusion)), "=" * WIDTH]
    for table in tables[1:]:
        lines += [*_wrap(one_line(table.title)), *_text_rows(table), "=" * WIDTH]
    for note in notes:
        lines += _wrap(one_line(note), indent="    ")
    return "\n".join(lines)


def text_with_notes(table: Table, notes: Sequence[str]) -> str:
    lines = [line for note in notes for line in _wrap(one_line(note))]
    return "\n".join([text_table(table), *lines])


def html_table(table: Table) -> str:
    numeric = _numeric_columns(table)
    lines = [
        '<table class="simpletable" style="border-collapse:collapse;width:100%;'
        'margin:0.8em 0;border-top:2px solid;border-bottom:1px solid">'
    ]
    if table.title:
        style = "caption-side:top;text-align:left;font-weight:bold;padding:0.3em 0"
        lines.append(f'<caption style="{style}">{escape(table.title)}</caption>')
    for number, row in enumerate(_cells(table)):
        is_header = number == 0 and bool(table.header)
        tag, rule = ("th", ";border-bottom:1px solid") if is_header else ("td", "")
        cells = (
            f'<{tag} style="padding:0.15em 0.6em;text-align:'
            f'{"right" if right else "left"}{rule}">{escape(cell)}</{tag}>'
            for cell, right in zip(row, numeric, strict=True)
        )
        lines.append(f"<tr>{''.join(cells)}</tr>")
    return "\n".join([*lines, "</table>"])


def html(tables: Sequence[Table], conclusion: str, notes: Sequence[str]) -> str:
    small = '<p style="font-size:0.85em;margin:0.3em 0">'
    return "\n".join(
        [
            # The classes keep notebooks from typesetting dollar signs.
            '<div class="sm-breaks tex2jax_ignore mathjax_ignore" '
            'style="max-width:52em">',
            html_table(tables[0]),
            f"<p><strong>{escape(conclusion)}</strong></p>",
            *map(html_table, tables[1:]),
            *(f"{small}{escape(note)}</p>" for note in notes),
            "</div>",
        ]
    )


def latex_table(table: Table, center: bool = True) -> str:
    natural, widths = _natural_widths(table), _fitted_widths(table, _LATEX_WIDTH)
    wraps = [width < full for width, full in zip(widths, natural, strict=True)]
    columns = "".join(
        rf"p{{{width / _LATEX_WIDTH:.3f}\linewidth}}" if wrap else "lr"[right]
        for width, wrap, right in zip(
            widths, wraps, _numeric_columns(table), strict=True
        )
    )
    lines = [
        rf"\begin{{tabular*}}{{\linewidth}}{{@{{\extracolsep{{\fill}}}}{columns}@{{}}}}"
    ]
    if table.title:
        lines.append(
            rf"\multicolumn{{{len(widths)}}}{{@{{}}p{{\linewidth}}@{{}}}}"
            rf"{{\textbf{{{latex_text(table.title)}}}}} \\"
        )
    lines.append(r"\hline")
    for number, row in enumerate(_cells(table)):
        cells = (
            r"\raggedright " * wrap + latex_text(cell)
            for cell, wrap in zip(row, wraps, strict=True)
        )
        lines.append(" & ".join(cells) + r" \tabularnewline")
        if number == 0 and table.header:
            lines.append(r"\hline")
    lines += [r"\hline", r"\end{tabular*}"]
    if center:
        lines = [
            r"\begin{center}\small\setlength{\tabcolsep}{3pt}",
            *lines,
            r"\end{center}",
        ]
    return "\n".join(lines)


def latex(tables: Sequence[Table], conclusion: str, notes: Sequence[str]) -> str:
    return "\n\n".join(
        [
            latex_table(tables[0]),
            rf"\noindent {latex_text(conclusion)}",
            *map(latex_table, tables[1:]),
            *(
                rf"{{\footnotesize\raggedright {latex_text(note)}\par}}"
                for note in notes
            ),
        ]
    )


def all_rows(table: Table) -> list[list[str]]:
    return [[table.title]] * bool(table.title) + _cells(table)


def csv_rows(rows: Iterable[Sequence[str]]) -> str:
    out = io.StringIO()
    writer(out, lineterminator="\n").writerows(map(spreadsheet_text, r) for r in rows)
    return out.getvalue()


def csv(tables: Sequence[Table], conclusion: str, notes: Sequence[str]) -> str:
    rows = [*all_rows(tables[0]), [], [conclusion]]
    for table in tables[1:]:
        rows += [[], *all_rows(table)]
    return csv_rows([*rows, [], *([note] for note in notes)])
