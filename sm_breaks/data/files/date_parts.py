"""Dates whose year, quarter or month, and day stand in separate cells."""

import re
from dataclasses import replace

import numpy as np

from sm_breaks.data.files.grid import TOP_ROWS, Grid
from sm_breaks.data.files.names import date_part
from sm_breaks.data.spelling import kind_of

_YEAR = re.compile(r"[12]\d{3}")
_CLOCK = re.compile(r"\d\d?:\d\d")
_LEADING_COLUMNS = 10
_PARTS_OF_A_YEAR = (
    ["month", "day"],
    ["day of year"],
    ["week"],
    ["month"],
    ["quarter"],
    ["period"],
)
# What joins a year to the number of its part, as `spell` reads it.
_LETTERS = {"quarter": "Q", "month": "M", "week": "W", "day of year": "D", "day": "D"}


def _are_years_and_words(years: np.ndarray, parts: np.ndarray) -> bool:
    """Whether cells such as 2020 stand beside cells such as "March" or "Q1"."""
    worded = [
        kind_of(f"{year} {part}") in ("quarter", "month")
        for year, part in zip(years, parts, strict=True)
        if _YEAR.fullmatch(year)
    ]
    return sum(worded) > 0.7 * len(worded)


def find_parts(grid: Grid) -> list[int]:
    """The columns of the year and of its parts, largest first; or none."""
    top = grid.cells[:TOP_ROWS, :_LEADING_COLUMNS]
    for row in top:
        found = {date_part(name): j for j, name in reversed(list(enumerate(row)))}
        for parts in _PARTS_OF_A_YEAR:
            if all(part in found for part in ["year", *parts]):
                return [found[part] for part in ["year", *parts]]
    for j in range(top.shape[1] - 1):
        if _are_years_and_words(top[:, j], top[:, j + 1]):
            return [j, j + 1]
        day, clock = top[len(top) // 2, j : j + 2]
        if _CLOCK.match(clock) and kind_of(f"{day} {clock}") in ("day", "either"):
            return [j, j + 1]
    return []


def _joined(columns: np.ndarray) -> list[str]:
    """A whole date for each row of parts; other rows keep their first cell."""
    texts, year, letter = [], "", ":"
    for row in columns:
        written, part, *day = (re.sub(r"\.0+$", "", cell) for cell in row)
        if written:  # tables often give the year only where it changes
            year = written if written.isdigit() else ""
        if not part:
            texts.append(written)
        elif _CLOCK.match(part):
            texts.append(f"{written} {part}")
        elif not year:
            letter = _LETTERS.get(date_part(part) or "", letter)
            texts.append("date" if date_part(written) else written)
        elif day:
            texts.append("-".join([year, part, *day]))
        else:
            texts.append(year + (letter if part.isdigit() else " ") + part)
    return texts


def join_parts(grid: Grid, parts: list[int]) -> Grid:
    """Put whole dates in the year's column, and empty the columns of its parts."""
    cells = grid.cells.copy()
    cells[:, parts[0]], cells[:, parts[1:]] = _joined(cells[:, parts]), ""
    return replace(grid, cells=cells)


def join_headings(grid: Grid) -> Grid:
    """Make one row of dates from years that stand over quarters or months."""
    for i in range(min(TOP_ROWS, len(grid.cells) - 2)):
        pair = grid.cells[i : i + 2]
        if _are_years_and_words(*pair[:, :_LEADING_COLUMNS]):
            joined = _joined(pair.T)
            if sum(kind_of(text) is not None for text in joined) >= 3:
                cells = grid.cells.copy()
                cells[i + 1] = joined
                return replace(grid, cells=cells).rows(slice(i + 1, None))
    return grid
