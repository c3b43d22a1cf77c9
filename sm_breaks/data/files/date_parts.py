"""Dates whose year, quarter or month, and day stand in separate columns."""

import re
from dataclasses import replace

import numpy as np

from sm_breaks.data.files.grid import TOP_ROWS, Grid
from sm_breaks.data.files.names import date_part
from sm_breaks.data.spelling import spell

_YEAR = re.compile(r"[12]\d{3}")
_LEADING_COLUMNS = 10


def find_parts(grid: Grid) -> list[int]:
    """The columns of the year and of its parts, largest first; or none."""
    top = grid.cells[:TOP_ROWS, :_LEADING_COLUMNS]
    for row in top:
        found = {date_part(name): j for j, name in reversed(list(enumerate(row)))}
        for parts in (["month", "day"], ["month"], ["quarter"], ["period"]):
            if all(part in found for part in ["year", *parts]):
                return [found[part] for part in ["year", *parts]]
    for j in range(top.shape[1] - 1):  # no names, but such as 2020 beside "March"
        pairs = [
            (year, part) for year, part in top[:, j : j + 2] if _YEAR.fullmatch(year)
        ]
        worded = [
            getattr(spell(f"{year} {part}"), "kind", "") in ("quarter", "month")
            for year, part in pairs
        ]
        if worded and np.mean(worded) > 0.7:
            return [j, j + 1]
    return []


def join_parts(grid: Grid, parts: list[int]) -> Grid:
    """Put whole dates in the year's column, and empty the columns of its parts."""
    cells, year, letter = grid.cells.copy(), "", ":"
    for i, row in enumerate(grid.cells[:, parts]):
        written, part, *day = (re.sub(r"\.0+$", "", cell) for cell in row)
        if written:  # tables often give the year only where it changes
            year = written if written.isdigit() else ""
        if not year and part:
            letter = {"quarter": "Q", "month": "M"}.get(date_part(part) or "", letter)
            cells[i, parts[0]] = written and "date"
        elif part and day:
            cells[i, parts[0]] = "-".join([year, part, *day])
        elif part:
            cells[i, parts[0]] = year + (letter if part.isdigit() else " ") + part
    cells[:, parts[1:]] = ""
    return replace(grid, cells=cells)
