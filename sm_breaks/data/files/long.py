"""Time down the rows: which are the header, the data, and titles or notes."""

import re
from dataclasses import replace

import numpy as np

from sm_breaks.data.dates import ASK_FORMAT
from sm_breaks.data.files import time_cells
from sm_breaks.data.files.grid import TOP_ROWS, Grid, Table, check_fields, spread
from sm_breaks.data.files.names import folded, names_row_numbers, names_time
from sm_breaks.data.files.numbers import has_number, is_missing, is_number
from sm_breaks.data.files.time_cells import TimeColumn
from sm_breaks.data.spelling import kind_of

_SLIPPED_NUMBER = re.compile(r"\D{0,8}\b\d+[.,][\d.,]*\d\D?|\W?\d{3,}\D?\d*")
_TOTALS = ("total", "sum", "mean", "average")
_TITLE_LABELS = ("", "title", "name", "series", "variable")
_CODE_LABELS = re.compile(r"|units?|einheit|factors|transform|.*:|[(\[].*")
_ASK_HEADER = "give the line of the column names with header= (--header)"


def _is_comment(row: np.ndarray) -> bool:
    return row[0].startswith(("#", "//")) and not is_missing(row[0])


def _mostly_digits(cell: str) -> bool:
    return 2 * sum(map(str.isdigit, cell)) >= len(cell) > 0


def _like_value(cell: str) -> bool:
    """A number, or one with a slip in it."""
    return is_number(cell) or _SLIPPED_NUMBER.fullmatch(cell[:100]) is not None


def _like_name(cell: str) -> bool:
    """Neither a value nor a day, such as that of the last update."""
    return not _like_value(cell) and kind_of(cell) not in ("day", "either")


def _numeric_columns(cells: np.ndarray) -> np.ndarray:
    def is_numeric(column: np.ndarray) -> bool:
        probe = spread(column[column != ""], 8)
        return 2 * sum(is_number(c) or is_missing(c) for c in probe) > len(probe)

    return np.array([is_numeric(column) for column in cells.T], bool)


def _dated_rows(grid: Grid, time: TimeColumn) -> np.ndarray:
    """The rows with dates, but for a title or a footnote that is only a date."""
    labels = grid.cells[:, time.position]
    dated = time_cells.date_test(time.date_format)(list(labels))
    rows, others = np.flatnonzero(dated), np.delete(grid.cells, time.position, axis=1)
    first = next((int(i) for i in rows if has_number(others[i])), None)
    if first is None:
        return rows
    last = next(int(i) for i in rows[::-1] if has_number(others[i]))

    def continues(row: int, inner: int) -> bool:
        if not (0 <= row < len(dated) and dated[row]):
            return False
        if len({kind_of(labels[i]) for i in (row, inner)}) == 1:
            return True
        return any(others[row]) and all(map(is_missing, others[row]))

    while continues(first - 1, first):
        first -= 1
    while continues(last + 1, last):
        last += 1
    return rows[(rows >= first) & (rows <= last)]


def _undated_rows(grid: Grid, has_header: bool) -> np.ndarray:
    """All rows from the first to the last with values where most rows have them."""
    tail = grid.cells[len(grid.cells) // 3 :]
    values = grid.cells[:, _numeric_columns(tail)]

    def is_data(row: int) -> bool:
        cells = [cell for cell in values[row] if cell]
        good = sum(_like_value(cell) or is_missing(cell) for cell in cells)
        is_total = folded(grid.cells[row, 0]) in _TOTALS
        is_note = is_total or _is_comment(grid.cells[row]) or set(cells) <= {"x", "-"}
        return 2 * good > len(cells) and not is_note

    rows = range(has_header, len(values))
    first = next(filter(is_data, rows), 0)
    last = next(filter(is_data, reversed(rows)), -1)
    inside = range(first, last + 1)
    return np.array([i for i in inside if not _is_comment(grid.cells[i])], int)


def _find_header(grid: Grid, data: np.ndarray, time: TimeColumn | None) -> int | None:
    """The row of names, among titles above it and units or codes below it."""
    numeric = _numeric_columns(grid.cells[data])
    if time is not None:
        numeric[time.position] = False
    above = range(max(0, data[0] - TOP_ROWS), data[0])
    names = {i: [cell for cell in grid.cells[i, numeric] if cell] for i in above}
    label = {i: folded(grid.cells[i, time.position if time else 0]) for i in above}
    rows = [i for i in above if names[i]]
    if (
        rows
        and _mostly_digits(label[rows[-1]])
        and all(map(is_number, names[rows[-1]]))
    ):
        return None  # that row is data with a date that cannot be read
    named = [i for i in rows if time and names_time(label[i].lstrip("# "))]
    if named or not rows:
        return max(named, key=lambda i: (len(names[i]), i), default=None)
    merit = {i: (any(map(_like_name, names[i])), len(set(names[i]))) for i in rows}
    rows = [i for i in rows if merit[i] == max(merit.values())]
    # A blank line sets titles apart from the table.
    skipped = grid.lines - np.arange(len(grid.lines))
    rows = [i for i in rows if skipped[i] == skipped[rows[-1]]]
    if time is None:
        return ([i for i in rows if names[i][0][0] not in "([-"] or rows)[-1]
    if label[rows[0]] in _TITLE_LABELS:
        return rows[0]
    return ([i for i in rows if not _CODE_LABELS.fullmatch(label[i])] or rows)[-1]


def _found_names(
    grid: Grid, head: int, first_data: int, time: TimeColumn | None
) -> list[str]:
    """The names in row ``head``; where they repeat, joined to those of the row above
    or below that tells them apart, as in "Close, AAA"."""
    names = list(grid.cells[head])
    series = [j for j, name in enumerate(names) if name]
    if time is not None:
        series = [j for j in series if j != time.position]
        labels = grid.cells[head:first_data, time.position]
        names[time.position] = next(filter(names_time, labels), labels[0])
    if len({names[j] for j in series}) == len(series):
        return names
    for upper in (head - 1, head):
        if upper < 0 or upper + 1 == first_data:
            continue
        # A merged cell has its text in the first of its columns.
        over = grid.cells[upper, series]
        over = over[np.maximum.accumulate(np.where(over != "", range(len(over)), 0))]
        pairs = list(zip(over, grid.cells[upper + 1, series], strict=True))
        if len(set(pairs)) == len(pairs) and all(map(all, pairs)):
            joined = dict(zip(series, map(", ".join, pairs), strict=True))
            return [joined.get(j, name) for j, name in enumerate(names)]
    return names


def _check_other_rows(
    grid: Grid, head: int | None, data: np.ndarray, time: TimeColumn | None
) -> list[str]:
    """Refuse a row of data whose date cannot be read; report other rows of numbers."""
    start = data[0] if head is None else head + 1
    start = max(0, start - (head is None))
    skipped = []
    for i in np.setdiff1d(np.arange(start, len(grid.cells)), data):
        row, inside = grid.cells[i], data[0] < i < data[-1]
        repeats = head is not None and list(row) == list(grid.cells[head])
        if repeats or _is_comment(row):
            continue
        if time is None:
            skipped.append(i)
            continue
        label, others = row[time.position], np.delete(row, time.position)
        numbers = has_number(others)
        mistyped = numbers and _mostly_digits(label)
        if mistyped or (inside and (numbers or sum(row != "") > 1)):
            raise ValueError(
                f"Line {grid.quote(i)} is among the data, but "
                f"{repr(label[:40]) + ' is not a date' if label else 'has no date'}. "
                f"Correct or remove it. Or: {ASK_FORMAT}; or {_ASK_HEADER}."
            )
        if numbers or inside:
            skipped.append(i)
    more = f", and {len(skipped) - 3} more" if len(skipped) > 3 else ""
    shown = ", ".join(map(grid.quote, skipped[:3]))
    return [f"Left out as not being data: line {shown}{more}."] if skipped else []


def _is_row_numbers(name: str, cells: np.ndarray) -> bool:
    if not names_row_numbers(name) or not all(map(str.isdecimal, cells)):
        return False
    steps = np.diff([float(cell) for cell in cells])
    return bool((steps > 0).all() and (name == "" or (steps == 1).all()))


def long_table(
    grid: Grid, time: TimeColumn | None, header: int | bool | None, notes: list[str]
) -> Table:
    has_header = bool(header)
    data = _dated_rows(grid, time) if time else _undated_rows(grid, has_header)
    data = data[data >= has_header]
    if len(data) == 0:
        if time is None:
            raise ValueError(
                "The file has no column of numbers. If it should, set sep= (--sep) or "
                "header= (--header)."
            )
        cells = [cell for cell in grid.cells[:, time.position] if cell] or [""]
        raise ValueError(
            f"{cells[len(cells) // 2][:40]!r} is not a date. {ASK_FORMAT}; or name "
            "the dates' column with date= (--date), or none with date=False "
            "(--no-date)."
        )
    head = _find_header(grid, data, time) if header is None else 0 if header else None
    notes += _check_other_rows(grid, head, data, time) + check_fields(grid, head, data)
    names = [""] * grid.cells.shape[1] if head is None else list(grid.cells[head])
    if header is None and head is not None:
        names = _found_names(grid, head, data[0], time)
    names[0] = re.sub(r"^# +", "", names[0])
    if header is None and head is None:
        notes.append(f"No column names were found. If there are some, {_ASK_HEADER}.")
    elif header is None and head is not None and data[0] > 1:
        notes.append(f"The column names were taken from line {grid.lines[head]}.")
    if time is None and np.ptp(grid.lines[data]) >= len(data):
        notes.append("Blank lines among the data were skipped, not taken as missing.")
    cells = grid.cells[data]
    used = [j for j, name in enumerate(names) if name or any(cells[:, j])]
    keep = [j for j in used if time is None or j != time.position]
    counts = len(keep) > 1 and keep[0] == used[0] and (head is not None or time)
    if counts and _is_row_numbers(names[keep[0]], cells[:, keep[0]]):
        keep = keep[1:]
    table = Table(
        [str(names[j]) or f"column_{j + 1}" for j in keep],
        cells[:, keep],
        [f"line {line}" for line in grid.lines[data]],
    )
    if time is None:
        return table
    return replace(
        table,
        times=list(cells[:, time.position]),
        time_name=names[time.position] or None,
        date_format=time.date_format,
    )
