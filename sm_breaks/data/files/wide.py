"""Time along the columns: each row becomes a series."""

from collections.abc import Sequence

import numpy as np

from sm_breaks.data.dates import ASK_FORMAT
from sm_breaks.data.files.grid import Grid, Table, check_fields
from sm_breaks.data.files.numbers import FLAGS, has_number, is_missing


def _series_names(labels: np.ndarray, headings: Sequence[str]) -> list[str]:
    """The fewest labels that tell the rows of a wide table apart."""
    if len(headings) == 1 and "\\" in headings[0]:  # Eurostat: unit,geo\TIME_PERIOD
        parts = [cell.split(",") for cell in labels[:, 0]]
        if len({len(part) for part in parts}) == 1 and len(parts) > 1:
            labels = np.array(parts, dtype=object)
    columns = [list(column) for column in labels.T if any(column)]
    columns.sort(key=lambda column: all(map(str.isdigit, column)))  # words first
    unique = [column for column in columns if len(set(column)) == len(labels)]
    chosen, groups = unique[:1], 1
    for column in [] if unique else columns:
        if (count := len(set(zip(*chosen, column, strict=True)))) > groups:
            chosen, groups = [*chosen, column], count
    return [
        ", ".join(filter(None, (column[i] for column in chosen or columns[:1])))
        or f"row_{i + 1}"
        for i in range(len(labels))
    ]


def wide_table(
    grid: Grid, head: int, dated: np.ndarray, date_format: str | None, notes: list[str]
) -> Table:
    first, times = int(dated.argmax()), np.flatnonzero(dated)
    data = np.array(
        [
            i
            for i, row in enumerate(grid.cells[head + 1 :], head + 1)
            if has_number(row[dated])
            or (any(row[~dated]) and all(c and is_missing(c) for c in row[dated]))
            or (first > 1 and all(row[:first]) and not any(row[dated]))
        ],
        int,
    )
    if len(data) == 0:
        raise ValueError(f"There are no numbers under line {grid.quote(head)}.")
    notes += check_fields(grid, head, data)
    notes.append(f"Time runs along line {grid.lines[head]}; each row is a series.")
    headings, cells = grid.cells[head], grid.cells[data]
    for j in range(first, len(headings)):
        column = cells[:, j]
        if dated[j] or not any(column):
            continue
        if dated[j - 1] and all(FLAGS.fullmatch(cell) for cell in column if cell):
            flagged = column != ""
            cells[flagged, j - 1] = cells[flagged, j - 1] + " " + column[flagged]
        elif has_number(column) and j < times[-1]:
            raise ValueError(
                f"{headings[j][:40]!r} in field {j + 1} of line {grid.lines[head]} is "
                f"among the dates, but is not one. Correct it. Or: {ASK_FORMAT}."
            )
        elif has_number(column):
            notes.append(f"The values under {headings[j]!r}, no date, were left out.")
    labels = slice(first) if first else slice(times[-1] + 1, None)
    return Table(
        _series_names(cells[:, labels], list(headings[labels])),
        cells[:, dated].T,
        [f"field {j + 1}" for j in times],
        list(headings[dated]),
        date_format=date_format,
    )
