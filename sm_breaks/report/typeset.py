"""A table for a paper in LaTeX and HTML: three rules, and figures on their points.

Every column is centred. Padding each figure to the column's longest whole part and
longest fraction then lines up the decimal points, with no package and no split cell.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape

from sm_breaks.report.escape import latex_text, one_line
from sm_breaks.report.formats import Table

# Points on each side of a cell, by the number of results: room for the notes beneath.
_NO_WRAP = "white-space:nowrap"
_GUTTERS = {1: 27, 2: 16, 3: 10}


@dataclass(frozen=True)
class Figure:
    """A number as text, between a pair of ``brackets`` or followed by ``stars``."""

    text: str
    brackets: str = ""
    stars: int = 0

    @property
    def parts(self) -> tuple[str, str, str]:
        """The sign or '<', the digits, and any power of ten."""
        digits, _, power = self.text.lstrip("-<").partition("e")
        sign = self.text[: len(self.text) - len(self.text.lstrip("-<"))]
        return sign, digits, power and str(int(power))

    @property
    def widths(self) -> tuple[int, int]:
        """The digits before and after the point."""
        whole, _, fraction = self.parts[1].partition(".")
        return len(whole), len(fraction)

    def enclosed(self, text: str) -> str:
        return self.brackets[:1] + text + self.brackets[1:]


# Text may hold several lines.
Cell = Figure | str


@dataclass(frozen=True)
class Row:
    label: str
    cells: Sequence[Cell]


@dataclass(frozen=True)
class Layout:
    """Rules separate the ``blocks``, the first of which is the head."""

    caption: str
    label: str
    blocks: Sequence[Sequence[Row]]
    notes: Sequence[str]

    def padded(self, row: Row) -> Iterator[tuple[Cell, int, int]]:
        """Each cell, and the digits that it lacks on its left and on its right."""
        for j, cell in enumerate(row.cells):
            if isinstance(cell, str):
                yield cell, 0, 0
                continue
            column = [other.cells[j] for block in self.blocks for other in block]
            widths = [other.widths for other in column if isinstance(other, Figure)]
            left, right = map(max, zip(*widths, strict=True))
            yield cell, left - cell.widths[0], right - cell.widths[1]


def _phantom(text: str) -> str:
    return rf"\phantom{{{text}}}" if text else ""


def _latex_cell(cell: Cell, left: int, right: int) -> str:
    if isinstance(cell, str):
        lines = [latex_text(line) for line in cell.split("\n")]
        if len(lines) == 1:
            return lines[0]
        return r"\begin{tabular}[t]{@{}c@{}}" + r" \\ ".join(lines) + r"\end{tabular}"
    sign, digits, power = cell.parts
    sign = sign and f"${sign}$"
    power = power and rf"${{}}\times10^{{{power}}}$"
    stars = rf"\rlap{{$^{{{'*' * cell.stars}}}$}}" if cell.stars else ""
    point = "." if right and "." not in digits else ""
    # Whatever stands on one side of the digits is balanced on the other.
    return (
        _phantom("0" * left + power)
        + cell.enclosed(sign + digits + power)
        + stars
        + _phantom(point + "0" * right + sign)
    )


def latex(layout: Layout) -> str:
    lines = []
    for i, block in enumerate(layout.blocks):
        lines.append(r"\midrule" if i else r"\toprule")
        for row in block:
            cells = [_latex_cell(*cell) for cell in layout.padded(row)]
            lines.append(" & ".join([latex_text(row.label), *cells]) + r" \\")
    count = len(layout.blocks[0][0].cells)
    notes = [latex_text(note) + r"\par" for note in layout.notes]
    return "\n".join(
        [
            r"\begin{table}[htbp]",
            r"\centering\small\setlength{\belowcaptionskip}{6pt}",
            rf"\setlength{{\tabcolsep}}{{{_GUTTERS.get(count, 6)}pt}}",
            rf"\caption{{{latex_text(layout.caption)}}}",
            rf"\label{{{layout.label}}}",
            # In a box, so that the notes can be as wide as the table.
            rf"\sbox0{{\begin{{tabular}}{{l{'c' * count}}}",
            *lines,
            r"\bottomrule",
            r"\end{tabular}}",
            r"\makebox[\linewidth]{\usebox0}\par\smallskip",
            r"\makebox[\linewidth]{\parbox{\wd0}{\footnotesize\raggedright",
            *([r"\emph{Notes.} " + notes[0], *notes[1:]] if notes else []),
            "}}",
            r"\end{table}",
        ]
    )


def _html_cell(cell: Cell, left: int, right: int) -> str:
    if isinstance(cell, str):
        return "<br>".join(escape(one_line(line)) for line in cell.split("\n"))
    sign, digits, power = cell.parts
    text = {"-": "&minus;", "<": "&lt;", "": ""}[sign] + digits
    if power:
        text += f"&times;10<sup>{power.replace('-', '&minus;')}</sup>"
        left += 3 + len(power)
    text = cell.enclosed(text)
    if cell.stars:
        text += f'<span style="display:inline-block;width:0">{"*" * cell.stars}</span>'
    return f'<span style="padding:0 {right + len(sign)}ch 0 {left}ch">{text}</span>'


def html(layout: Layout) -> str:
    lines = [
        # The classes keep notebooks from typesetting dollar signs.
        f'<table id="{layout.label}" class="sm-breaks tex2jax_ignore mathjax_ignore" '
        'style="border-collapse:collapse;font-variant-numeric:tabular-nums">',
        '<caption style="caption-side:top;padding:0.4em 0">'
        f"{escape(layout.caption)}</caption>",
    ]
    style = "padding:0.1em 1.2em;font-weight:normal;vertical-align:top;text-align:"
    for i, block in enumerate(layout.blocks):
        group, tag, rule = ("tbody", "td", 1) if i else ("thead", "th", 2)
        lines.append(f'<{group} style="border-top:{rule}px solid">')
        for row in block:
            cells = "".join(
                f'<{tag} style="{style}center;{_NO_WRAP}">{_html_cell(*cell)}</{tag}>'
                for cell in layout.padded(row)
            )
            label = f'<th style="{style}left;{_NO_WRAP}">{escape(row.label)}</th>'
            lines.append(f"<tr>{label}{cells}</tr>")
        lines.append(f"</{group}>")
    notes = "<br>".join(map(escape, layout.notes))
    # With no width of their own, the notes wrap to that of the table.
    lines.append(
        f'<tfoot style="border-top:2px solid"><tr><td colspan="{len(row.cells) + 1}" '
        'style="font-size:0.85em;text-align:left"><div style="width:0;min-width:100%">'
        f"{'<em>Notes.</em> ' if notes else ''}{notes}</div></td></tr></tfoot>"
    )
    return "\n".join([*lines, "</table>"])


def plain(layout: Layout) -> tuple[Table, Sequence[str]]:
    """The same cells as a table of text, and its notes."""

    def text(cell: Cell) -> str:
        if isinstance(cell, str):
            return cell.replace("\n(", " (").replace("\n", ", ")
        return cell.enclosed(cell.text) + "*" * cell.stars

    head, *blocks = (
        [[row.label, *map(text, row.cells)] for row in block] for block in layout.blocks
    )
    header = [" ".join(parts).strip() for parts in zip(*head, strict=True)]
    rows = [row for block in blocks for row in block]
    return Table(header, rows, layout.caption), layout.notes
