"""Text with separators, split into cells."""

import csv
import io
import re
from collections.abc import Iterator

from sm_breaks.data.files.grid import Grid, spread
from sm_breaks.data.files.names import names_time
from sm_breaks.data.files.numbers import is_number
from sm_breaks.data.spelling import spell

SPACES, _WIDE_SPACES, _NO_SEPARATOR = " ", "  ", "\x1f"
_SEPARATORS = ("\t", ";", "|", ",", _NO_SEPARATOR, _WIDE_SPACES, SPACES)
_WORDS = {
    SPACES: re.compile(r'"([^"]*)"|([^ \t]+)'),
    _WIDE_SPACES: re.compile(r'"([^"]*)"|([^ \t]+(?: [^ \t]+)*)'),
}
_INVISIBLE = re.compile("[\0\x1a\ufeff\u200b\u200e\u200f\u2060]")
_SAMPLE_LINES, _SAMPLE_CELLS = 60, 40


def _trimmed(cell: str) -> str:
    cell = cell.strip()
    if cell[:2] == '="' and cell[-1] == '"':  # how exports stop Excel from converting
        return cell[2:-1]
    return cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] == "'" else cell


def _split(text: str, sep: str) -> Iterator[tuple[int, list[str]]]:
    if sep in _WORDS:
        for number, line in enumerate(text.split("\n"), 1):
            yield number, [_trimmed(a or b) for a, b in _WORDS[sep].findall(line)]
        return
    reader = csv.reader(io.StringIO(text), delimiter=sep, skipinitialspace=True)
    number = 1
    try:
        for row in reader:
            if reader.line_num > number:
                _check_quotes(row, number, sep)
                row = [" ".join(cell.split()) for cell in row]
            yield number, list(map(_trimmed, row))
            number = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(
            f"Line {number} cannot be split into fields ({error}). Close its "
            "quotation marks, or give the separator with sep= (--sep)."
        ) from None


def _is_value(cell: str) -> bool:
    return is_number(cell) or spell(cell) is not None


def _check_quotes(row: list[str], number: int, sep: str) -> None:
    """Refuse a field of several lines if it has swallowed rows of data."""
    for cell in row:
        for line in cell.split("\n")[1:]:
            fields = line.replace('"', "").split(sep)
            if (len(fields) > 1 or len(row) == 1) and any(map(is_number, fields)):
                raise ValueError(
                    f"A quotation mark on line {number} is not closed, and takes in "
                    "the rows after it. Close it or remove it."
                )


def _merit(lines: list[str], sep: str) -> int:
    """How many digits this separator puts in whole numbers or dates."""
    digits = 0
    for line in lines:
        try:
            _, row = next(_split(line, sep))
        except ValueError:
            continue
        if len(row) > 1 or sep == _NO_SEPARATOR:
            digits += sum(sum(map(str.isdigit, c)) for c in row if _is_value(c))
    return digits


def _is_one_column(text: str, lines: list[str]) -> bool:
    """Whether the commas are inside numbers, under a name that has none."""
    heading = text.lstrip().partition("\n")[0]
    if "," in heading or is_number(heading):
        return False
    values = [line.strip() for line in lines if line.strip() != heading.strip()]
    starts = [value.partition(",")[0] for value in values]
    counting = len(set(starts)) == len(starts) > 2 and all(map(spell, starts))
    return all(map(is_number, values)) and not counting


def _guess_separator(text: str) -> str:
    lines = [line for line in text.split("\n") if re.search(r"\d", line)]
    lines = [line[: 12 * _SAMPLE_CELLS] for line in spread(lines, _SAMPLE_LINES)]
    merits = {sep: _merit(lines, sep) for sep in _SEPARATORS}
    marked = max("\t;|,", key=merits.__getitem__)
    spaced = _WIDE_SPACES if 1.1 * merits[_WIDE_SPACES] >= merits[SPACES] else SPACES
    alone = merits[_NO_SEPARATOR]
    # Spaces also cut titles and dates into numbers, so they must do clearly better.
    margin = 1.5 if marked == "," and '"' not in text else 10
    if merits[spaced] > max(margin * merits[marked], 1.2 * alone):
        return spaced
    if marked == "," and _is_one_column(text, lines):
        return _NO_SEPARATOR
    return marked if 2 * merits[marked] > alone else _NO_SEPARATOR


def _lacks_corner(rows: list[list[str]], sep: str) -> bool:
    """Whether the header has no field over the row names, as R writes it."""
    if len(rows) < 3 or any(len(row) != len(rows[0]) + 1 for row in rows[1:]):
        return False
    if all(row[0] == str(i) for i, row in enumerate(rows[1:], 1)):
        return any(row[-1] for row in rows[1:])
    # With commas, the extra field is more likely the rest of a decimal number.
    named = sep != "," and not names_time(rows[0][0])
    return named and all(row[-1] and spell(row[0]) for row in rows[1:])


def read_delimited(text: str, sep: str | None) -> Grid:
    text = _INVISIBLE.sub("", text).replace("\r\r\n", "\n")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if re.match(r'\s*(<(!doctype|html|\?xml)|[\[{]\s*[\[{]|\{\s*")', text, re.I):
        raise ValueError(
            "The file is a web page, XML or JSON, and not a table. Download the data "
            "as CSV or .xlsx."
        )
    if declared := re.match(r'"?sep=([^"\n])"?[,;\t]*(?=\n)', text):
        text, sep = text[declared.end() :], sep or declared[1]
    sep = sep or _guess_separator(text)
    if sep == _NO_SEPARATOR:  # how a lone column tells a missing value from no row
        text = re.sub(r'(?m)^""(?=\n[-+.\d]|\n"[-"\d])', "NA", text)
    rows = [(line, row) for line, row in _split(text, sep) if any(row)]
    if _lacks_corner([row for _, row in rows], sep):
        rows[0][1].insert(0, "")
    return Grid.from_rows(rows, SPACES if sep == _WIDE_SPACES else sep)
