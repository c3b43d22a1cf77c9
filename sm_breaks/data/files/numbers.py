"""Cells as numbers: decimal marks, grouping, flags and marks for missing values."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from sm_breaks.data.files.names import about


class Exact(str):
    """A number that its file stores as one, so its point is a decimal point."""

    __slots__ = ()


_MISSING = re.compile(
    r"|[-.:?*/\u2013\u2014\u2026\u2212]{1,3}|x|\(x\)|\.[a-z]|\(?n[./]?[ad]\.?\)?|nan|nat|"
    r"<na>|null|none|nil|missing|\\n|#[a-z/0 ]+[!?]?|k\.a\.|\[[a-z]\]|: [a-z@]{1,4}",
    re.IGNORECASE,
)
_FLAG = r"(?!bn)[bcdefinprsuz]{1,3}"
FLAGS = re.compile(_FLAG)
_FLAGGED = re.compile(
    rf"(.*?[\d:%])(?: +({_FLAG})| ?[(\[]({_FLAG}|[PRE])[)\]]| ?[prePRE]| ?\*+)"
)
_CURRENCY = r"(?: ?(?:[A-Z]{0,2}[$£€¥₹]|EUR|USD|GBP|CHF) ?)?"
_DRESSED = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+]?){_CURRENCY}(?P<late>-?) ?"
    r"(?P<digits>[\d.,](?:[\d.,' ]*[\d.,])?)(?P<power>[eE][-+]?\d+)?"
    rf"(?P<percent> ?%)?{_CURRENCY}(?P<last>-?)(?(open)\))",
    re.ASCII,
)
_STYLES = {
    point: re.compile(
        rf"(?:\d+|[1-9]\d{{0,2}}([{group}' ])(?:\d\d\1)*\d{{3}}(?:\1\d{{3}})*)"
        rf"(?:[{point}]\d*)?|[{point}]\d+"
    )
    for point, group in (".,", ",.")
}
_WORDS = {"true": "1", "false": "0", "inf": "inf", "+inf": "inf", "-inf": "-inf"}
_PLAIN_CHARACTERS = str.maketrans("\u2212\u2013\u2019\xa0\u202f\u2009", "--'   ") | {
    code: code - 0xFEE0
    for code in range(0xFF01, 0xFF5F)  # full-width forms
}
_BARE = re.compile(r"-?\d+(?:[.,]\d+)?", re.ASCII)
_NOT_PLAIN = re.compile(r"[^-+.,\deE\n]", re.ASCII)
_THREE_DECIMALS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}(?:[eE].*)?")
_NINES = re.compile(r"-0?\.?9\.?9[9.]*|9\.?9\.?9[9.]*")  # as in -9.99 and 9999
_DASHES = frozenset("-\u2013\u2014\u2212")
_ASK_DECIMAL = "Give the decimal mark with decimal= (--decimal), '.' or ','"


def _unflagged(cell: str) -> tuple[str, str]:
    cell = cell.translate(_PLAIN_CHARACTERS).removeprefix("'")
    match = _FLAGGED.fullmatch(cell) if len(cell) < 60 else None
    return (match[1], match[2] or match[3] or "*") if match else (cell, "")


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(_unflagged(cell)[0]) is not None


def _readings(text: str) -> tuple[float | None, float | None]:
    """The value with a decimal point, and with a decimal comma."""
    if text.lower() in _WORDS:
        return (float(_WORDS[text.lower()]),) * 2
    match = _DRESSED.fullmatch(text) if len(text) < 400 else None
    if match is None:
        return None, None
    signs = [match[part] for part in ("open", "sign", "late", "last") if match[part]]
    sign = "-" if signs and signs != ["+"] else ""
    digits, power = match["digits"], match["power"] or ""
    point, comma = (
        float(sign + re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".") + power)
        if len(signs) < 2 and style.fullmatch(digits)
        else None
        for mark, style in _STYLES.items()
    )
    return point, comma


def is_number(cell: str) -> bool:
    if isinstance(cell, Exact) or _BARE.fullmatch(cell):
        return True
    return _readings(_unflagged(cell)[0]) != (None, None)


def has_number(cells: Iterable[str]) -> bool:
    return any(is_number(cell) for cell in cells if cell)


@dataclass(frozen=True)
class Style:
    """What is known of how a file writes its numbers."""

    decimal: str | None
    sep: str | None
    absent: Collection[str]
    zeros: Collection[str]

    def respelled(self, cells: Sequence[str]) -> Sequence[str]:
        """The cells, with nothing for ``absent`` and 0 for ``zeros``."""
        zeros = {*self.zeros, *(_DASHES if _DASHES & set(self.zeros) else ())}
        spelled = dict.fromkeys(self.absent, "") | dict.fromkeys(zeros, Exact("0"))
        return [spelled.get(cell, cell) for cell in cells] if spelled else cells

    def without_codes(self, values: np.ndarray) -> np.ndarray:
        """NaN for the numbers in ``absent``, so that -999 matches -999.0."""
        codes = [
            float(text.replace(",", "."))
            for text in self.absent
            if _BARE.fullmatch(text)
        ]
        return np.where(np.isin(values, codes), np.nan, values)


@dataclass
class Column:
    """A column's values under each decimal mark that suits all its cells."""

    name: str
    cells: Sequence[str]
    values: dict[str, np.ndarray]
    flags: dict[int, str] = field(default_factory=dict)
    percent: bool = False

    @property
    def mark(self) -> str | None:
        """The decimal mark, if the column proves it."""
        return next(iter(self.values)) if len(self.values) == 1 else None


def _plain_column(name: str, cells: Sequence[str]) -> Column | None:
    """The quick way, for bare numbers whose mark cannot be a thousands separator."""
    text = "\n".join(cells)
    marks = [mark for mark in ".," if mark in text]
    if len(marks) > 1 or _NOT_PLAIN.search(text):
        return None
    try:
        values = np.array(
            [float(c or "nan") for c in text.replace(",", ".").split("\n")]
        )
    except ValueError:
        return None
    written = [cell for cell in cells if not isinstance(cell, Exact)]
    if not marks or not any(written):
        return Column(name, cells, {".": values, ",": values})
    if all(_THREE_DECIMALS.fullmatch(cell) or marks[0] not in cell for cell in written):
        return None
    return Column(name, cells, {marks[0]: values})


def read_column(
    name: str, cells: Sequence[str], places: Sequence[str], style: Style
) -> Column | None:
    """None for a column of text. ``places`` name the rows in messages."""
    cells = style.respelled(cells)
    column = _plain_column(name, cells) or _dressed_column(name, cells, places)
    if column is None:
        return None
    if style.decimal is not None and style.decimal not in column.values:
        cell = cells[_rows_against(cells, style.decimal)[0]]
        raise ValueError(
            f"{about(name)}{cell!r} is not a number with decimal={style.decimal!r} "
            "(--decimal). Change that or leave it out."
        )
    column.values = {m: style.without_codes(v) for m, v in column.values.items()}
    return column


def _rows_against(cells: Sequence[str], mark: str) -> list[int]:
    """The rows with numbers that cannot be read with this decimal mark."""
    side = ".,".index(mark)
    return [
        i
        for i, cell in enumerate(cells)
        if is_number(cell) and _readings(_unflagged(cell)[0])[side] is None
    ]


def stray_marks(columns: Sequence[Column], places: Sequence[str]) -> dict[str, str]:
    """Why to leave out columns that use, here and there, another decimal mark than
    the file does: among decimal points, "2,5" is a list of codes."""
    marked = [column for column in columns if column.mark is not None]
    if len({column.mark for column in marked}) < 2:
        return {}
    rows = {
        c.name: _rows_against(c.cells, "," if c.mark == "." else ".") for c in marked
    }
    usual = max(marked, key=lambda column: len(rows[column.name]))
    return {
        column.name: f"{about(column.name)}{column.cells[own[0]]!r} at "
        f"{places[own[0]]} has another decimal mark than {usual.name!r}, and may be a "
        f"list of codes. If it is a number, set decimal={column.mark!r} (--decimal)."
        for column in marked
        if column.mark != usual.mark
        and 0 < 2 * len(own := rows[column.name]) < sum(map(bool, column.cells))
    }


def _dressed_column(
    name: str, cells: Sequence[str], places: Sequence[str]
) -> Column | None:
    both = np.full((len(cells), 2), np.nan)
    flags, words, percents = {}, [], []
    for i, cell in enumerate(cells):
        text, flag = _unflagged(cell)
        if flag:
            flags[i] = flag
        if isinstance(cell, Exact):
            both[i] = float(cell)
        elif not _MISSING.fullmatch(text):
            both[i] = readings = _readings(text)
            if readings == (None, None):
                words.append(i)
            elif "%" in text:
                percents.append(i)
    fits = ~np.isnan(both)
    numbers = np.flatnonzero(fits.any(axis=1))
    if len(words) > len(numbers):
        return None
    if words:
        raise ValueError(
            f"{about(name)}{cells[words[0]][:40]!r} at {places[words[0]]} is not a "
            "number. Correct it, or have it read as missing with na_values= "
            "(--na-value)."
        )
    if 0 < len(percents) < len(numbers):
        bare = min(set(numbers.tolist()) - set(percents))
        raise ValueError(
            f"{about(name)}{cells[percents[0]]!r} at {places[percents[0]]} has a "
            f"percent sign and {cells[bare]!r} at {places[bare]} has none. Write "
            "them in one way."
        )
    values = {m: both[:, j] for j, m in enumerate(".,") if fits[numbers, j].all()}
    if not values:
        comma, point = (numbers[fits[numbers, j].argmin()] for j in (0, 1))
        raise ValueError(
            f"{about(name)}{cells[point]!r} at {places[point]} has a decimal point "
            f"and {cells[comma]!r} at {places[comma]} a decimal comma. Write them in "
            "one way."
        )
    return Column(name, cells, values, flags, bool(percents))


def _likely_mark(cell: str, cells: Sequence[str], sep: str | None) -> str | None:
    """The decimal mark for 1,234 or 1.234, where custom leaves little doubt."""
    whole = [int(c) for c in cells if re.fullmatch(r"-?\d{1,3}", c, re.ASCII)]
    # 987 beside 1.234 suggests thousands; 2 beside 1,234 suggests decimals.
    hundreds = any(abs(number) >= 100 for number in whole)
    if "." in cell:
        return "." if sep == "," or not (sep == ";" or hundreds) else None
    if sep == ";":
        return None if hundreds else ","
    return "." if hundreds or (sep == "," and not whole) else None


def choose_values(
    column: Column, style: Style, proven: Collection[str | None], notes: list[str]
) -> np.ndarray:
    """The values, given the decimal marks that other columns have ``proven``."""
    if column.mark is not None:
        return column.values[column.mark]
    decimal, sep = style.decimal, style.sep
    point, comma = column.values["."], column.values[","]
    differ = np.flatnonzero((point != comma) & ~np.isnan(point))
    if decimal is not None or len(differ) == 0:
        return column.values[decimal or "."]
    row = differ[0]
    cell, known = column.cells[row], [mark for mark in ".," if mark in proven]
    mark = known[0] if len(known) == 1 else _likely_mark(cell, column.cells, sep)
    if mark is None:
        raise ValueError(
            f"{about(column.name)}{cell!r} may be {point[row]:g} or {comma[row]:g}, "
            f"and the other values do not tell. {_ASK_DECIMAL}."
        )
    if mark not in cell or (mark == "," and len(known) != 1):
        notes.append(
            f"{about(column.name)}{cell!r} was read as {column.values[mark][row]:g}. "
            "If that is wrong, set decimal= (--decimal)."
        )
    return column.values[mark]


def _coded_rows(values: np.ndarray) -> list[int]:
    """A row for each extreme value that is all nines and stands far from the rest."""
    found = []
    for sign in (-1, 1):
        sizes = np.unique(sign * values[~np.isnan(values)])[::-1]
        for size, following in zip(sizes, np.r_[sizes[1:], -np.inf], strict=False):
            if size < 2 * following or not _NINES.fullmatch(f"{sign * size:.12g}"):
                break
            found += [int(np.argmax(values == sign * size))] if size > 0 else []
    return found


def column_notes(
    column: Column, values: np.ndarray, places: Sequence[str]
) -> list[str]:
    """What a reader of the results should know about this column."""
    notes = []
    breaks = [places[i] for i, flag in sorted(column.flags.items()) if "b" in flag]
    if breaks:
        notes.append(
            f"the source flags a break in the series (b) at {', '.join(breaks)}."
        )
    if len(column.flags) > len(breaks):
        count = len(column.flags) - len(breaks)
        notes.append(f"flags such as 'provisional' were ignored on {count} value(s).")
    if column.percent:
        notes.append("percent signs were dropped, so 5% is 5.")
    dashes = [i for i, cell in enumerate(column.cells) if cell in _DASHES]
    if dashes:
        notes.append(
            f"{len(dashes)} dash(es), the first at {places[dashes[0]]}, were read as "
            "missing. Where a dash means zero, dropping those rows biases the results: "
            "say so with zero_values='-' (--zero-value=-)."
        )
    for row in _coded_rows(values):
        cell = column.cells[row]
        notes.append(
            f"{cell} was kept as a number. If it means 'missing', say so with "
            f"na_values= (--na-value={cell})."
        )
    return [about(column.name) + note for note in notes]
