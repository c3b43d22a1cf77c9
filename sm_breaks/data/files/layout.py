"""From cells to a table, whichever way time runs in it."""

import re
from collections.abc import Sequence

from sm_breaks.data.dates import ASK_FORMAT
from sm_breaks.data.files import date_parts, time_cells
from sm_breaks.data.files.grid import TOP_ROWS, Grid, Table, spread
from sm_breaks.data.files.long import long_table
from sm_breaks.data.files.names import find_name, folded, listing, names_time
from sm_breaks.data.files.numbers import has_number, is_number
from sm_breaks.data.files.time_cells import TimeColumn
from sm_breaks.data.files.wide import wide_table


def _count_dates(grid: Grid, time: TimeColumn, below: int = -1) -> int:
    labels = list(set(grid.cells[below + 1 :, time.position]))
    return int(time_cells.date_test(time.date_format)(labels).sum())


def _positions(
    grid: Grid, wanted: Sequence[str], header: int | bool | None
) -> tuple[int | None, list[int]]:
    """The first row that has all these names (None for column_1 and the like), and
    their columns."""
    top = grid.cells[:TOP_ROWS]
    for i, row in enumerate(top if header is not False else []):
        if {folded(name) for name in wanted} <= set(map(folded, row)):
            return i, [find_name(list(row), name) for name in wanted]
    unnamed = [f"column_{j + 1}" for j in range(top.shape[1])]
    if header is False or {folded(name) for name in wanted} <= set(unnamed):
        return None, [find_name(unnamed, name) for name in wanted]
    likeliest = max(top, key=lambda row: sum(not is_number(c) for c in row if c))
    raise ValueError(
        f"date= (--date) names {listing(wanted)}, but the columns are "
        f"{listing(c or n for c, n in zip(likeliest, unnamed, strict=True))}."
    )


def _refuse_unread_dates(table: Table) -> None:
    """Refuse to number the rows while a column looks like dates in an unknown form."""
    for j, name in enumerate(table.names):
        cells = spread(table.cells[:, j], 20)
        coded = [c for c in cells if re.search(r"\d\D*\d", c) and not is_number(c)]
        worded = names_time(name) and any(cells) and not has_number(table.cells[:, j])
        if worded or (2 * len(set(coded)) > len(cells) and j == 0):
            raise ValueError(
                f"Column {name!r} seems to hold dates, but "
                f"{(coded or cells)[0][:40]!r} is not understood. {ASK_FORMAT}; or "
                "do without dates with date=False (--no-date)."
            )


def find_table(
    grid: Grid,
    date: Sequence[str] | bool | None,
    date_format: str | None,
    header: int | bool | None,
    notes: list[str],
) -> Table:
    if header and header not in grid.lines:
        raise ValueError(
            f"header= (--header) is {header}, but that line is blank or past the end."
        )
    grid = grid.rows(grid.lines >= (header or 0))
    if grid.cells.size == 0:
        raise ValueError("The file is empty.")
    if date is False:
        return long_table(grid, None, header, notes)
    if isinstance(date, Sequence):
        head, parts = _positions(grid, date, header)
        grid = date_parts.join_parts(grid, parts) if len(parts) > 1 else grid
        given = time_cells.given_time_column(grid, parts[0], date_format)
        if head is not None:
            grid, header = grid.rows(slice(head, None)), int(grid.lines[head])
        return long_table(grid, given, header, notes)
    time = time_cells.find_time_column(grid, date_format)
    if date_format is None and (parts := date_parts.find_parts(grid)):
        joined, whole = date_parts.join_parts(grid, parts), TimeColumn(parts[0])
        rival = 0 if time is None or time.date_format else _count_dates(grid, time)
        if _count_dates(joined, whole) > rival:
            return long_table(joined, whole, header, notes)
    if (joined := date_parts.join_headings(grid)) is not grid:
        grid, time = joined, None
    along = time_cells.find_time_row(grid, date_format)
    if along is not None:
        head, dated = along
        # With dates both ways, as in a table of vintages, time runs down the rows.
        down = (
            time is not None
            and time.position < dated.argmax()
            and 2 * _count_dates(grid, time, head) > max(2, len(grid.cells) - head - 1)
        )
        if not down:
            return wide_table(grid, head, dated, date_format, notes)
    if time is not None:
        return long_table(grid, time, header, notes)
    if date_format is not None:
        raise ValueError(
            f"No column follows date_format= (--date-format) {date_format!r}."
        )
    table = long_table(grid, None, header, notes)
    _refuse_unread_dates(table)
    notes.append(
        "No dates were found, so the rows are numbered from 1, oldest first. If a "
        "column holds dates, name it with date= (--date)."
    )
    return table
