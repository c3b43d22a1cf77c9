"""Which cells hold the dates: a column or a row."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from sm_breaks.data.dates import AmbiguousDatesError, by_format, read_dates
from sm_breaks.data.files.grid import TOP_ROWS, Grid, spread
from sm_breaks.data.files.names import names_time
from sm_breaks.data.files.numbers import is_number
from sm_breaks.data.spelling import kind_of, spell

_RUN = 40  # this many neighbours show whether numbers advance as time does
_PLAIN_NUMBER = re.compile(r"-?\d{1,15}(?:[.,]\d*)?", re.ASCII)
_DAYS_APART = ((1, 5), (7, 7), (28, 33), (89, 94), (181, 184), (365, 366))
COUNT = "count"  # in place of a date format: time is a plain number


@dataclass(frozen=True)
class TimeColumn:
    position: int
    date_format: str | None = None


def date_test(date_format: str | None) -> Callable[[Sequence[str]], np.ndarray]:
    """A function that marks the cells which are written as dates."""
    if date_format == COUNT:
        return lambda cells: np.array([bool(_PLAIN_NUMBER.fullmatch(c)) for c in cells])
    if date_format is not None:
        return lambda cells: ~by_format(cells, date_format).isna()
    return lambda cells: np.array([spell(cell) is not None for cell in cells], bool)


def _middle(cells: Sequence[str]) -> list[str]:
    start = max(0, (len(cells) - _RUN) // 2)
    return list(cells[start : start + _RUN])


def _plain_numbers(cells: Sequence[str]) -> np.ndarray:
    plain = [cell for cell in cells if _PLAIN_NUMBER.fullmatch(cell)]
    return np.array([float(cell.replace(",", ".")) for cell in plain])


def _advances(cells: Sequence[str], leading: bool) -> bool:
    """Whether numbers that could be dates, such as 1990, step on as dates do.

    Those that are ``leading``, where dates usually stand, may skip or repeat.
    """
    # A table of months may be followed by one of years.
    kinds = [kind_of(cell) for cell in cells]
    if {"pair", "year"} == set(kinds):
        cells = [c for c, kind in zip(cells, kinds, strict=True) if kind == "pair"]
    different = list(dict.fromkeys(cells))
    if len(different) < 2 or (len(different) < 0.9 * len(cells) and not leading):
        return False
    try:
        dates = read_dates(different, [])
    except AmbiguousDatesError:
        years = [date.year for date in map(spell, different) if date]
        return len(set(map(kind_of, different))) == 1 and 2 * np.ptp(years) < len(years)
    except ValueError:
        return False
    if dates.dtype.kind == "M":  # eight digits seldom make a day by chance
        return True
    # Values that wander fill a range too, but not in order.
    steps = np.diff(dates.asi8 if len(different) < len(cells) else np.sort(dates.asi8))
    usual = np.median(steps)
    is_usual = abs(usual) in ((1, 2, 3, 4, 5, 10) if leading else (1,))
    return bool(is_usual and np.mean(steps == usual) >= 0.65)


def _dates_in(cells: Sequence[str], named: bool, leading: bool = True) -> int:
    """How many different dates the filled cells hold; 0 if they are not dates."""
    # Titles and notes may outnumber a short table, but they seldom hold digits.
    probe = [cell for cell in spread(cells, 12) if re.search(r"\d", cell)]
    if 3 * sum(spell(cell) is not None for cell in probe) <= len(probe):
        return 0
    cells = cells[: 50 * _RUN]
    dates = [cell for cell in cells if spell(cell) is not None]
    bare = sum(map(is_number, dates))
    if 2 * bare > len(dates):
        slips = sum(map(is_number, cells)) - bare
        if slips > min(2, bare // 3) or not (named or _advances(dates, leading)):
            return 0
    return len(set(dates))


def _counted_format(cells: Sequence[str], named: bool) -> str | None:
    """How to read a column of numbers as time, if it can be."""
    numbers = _plain_numbers(_middle(cells))
    if len(numbers) < 2 or 2 * len(numbers) < len(_middle(cells)):
        return None
    step = np.median(np.abs(np.diff(numbers)))
    in_order = abs(np.sign(np.diff(numbers)).sum()) >= 0.9 * (len(numbers) - 1)
    low, high = np.percentile(numbers, [10, 90])
    if named and 1e8 < low <= high < 5e9:
        return "unix"
    for least, most in _DAYS_APART:
        regular = np.mean(np.isin(np.abs(np.diff(numbers)), range(least, most + 1)))
        # Small numbers that go up by one or seven are counts, and not days of 1900.
        start = 10_000 if most <= 7 or not named else 60
        if in_order and regular >= 0.9 and start < low <= high < 80_000:
            return "excel" if named or step in (1, 7) or most > 7 else None
    if named and 20_000 < low <= high < 60_000:
        return "excel"
    return COUNT if named and in_order else None


def _filled(grid: Grid, position: int) -> list[str]:
    return [cell for cell in grid.cells[:, position] if cell]


def _is_named(cells: Sequence[str]) -> bool:
    return any(names_time(cell) for cell in cells[:TOP_ROWS] if not cell[0].isdigit())


def given_time_column(grid: Grid, position: int, date_format: str | None) -> TimeColumn:
    cells = _filled(grid, position)
    if date_format is not None or _dates_in(cells, named=True):
        return TimeColumn(position, date_format)
    counted = _counted_format(cells, named=True)
    plain = 2 * len(_plain_numbers(cells)) > len(cells)
    return TimeColumn(position, counted or (COUNT if plain else None))


def find_time_column(grid: Grid, date_format: str | None) -> TimeColumn | None:
    """The column with most dates; among equals, the first that is named like one."""
    merits, counted = {}, []
    for j in range(grid.cells.shape[1]):
        cells = _filled(grid, j)
        named = _is_named(cells[: TOP_ROWS if j < 20 else 3])
        if date_format is not None:
            probe = spread(cells, _RUN)
            share = date_test(date_format)(probe).mean() if probe else 0
            # Any number is a serial number, so the name and the place must tell.
            merits[j] = (int(share > 0.3), named, -j)
            continue
        count = _dates_in(cells, named, leading=j == 0)
        # A column of values that pass for years must not beat one of real dates.
        sure = count > 1 and (named or not all(map(is_number, _middle(cells)[-3:])))
        merits[j] = (count and count + len(grid.cells) * sure, named, -j)
        if not count and (named or j == 0):
            counted.append((not named, j, _counted_format(cells, named)))
    best = max(merits, key=merits.__getitem__)
    usable = [TimeColumn(j, how) for _, j, how in sorted(counted) if how]
    if merits[best][0] > (1 if usable else 0):
        return TimeColumn(best, date_format)
    return usable[0] if usable else None


def find_time_row(grid: Grid, date_format: str | None) -> tuple[int, np.ndarray] | None:
    """The row of dates of a table with time along it, and which cells they are."""
    are_dates = date_test(date_format)
    for i, row in enumerate(grid.cells[:-1][:TOP_ROWS]):
        cells = [cell for cell in row if cell]
        if len(cells) < 3 or are_dates(spread(cells, 12)).sum() < 3:
            continue
        dated = are_dates(row)
        after = [cell for cell in row[dated.argmax() :] if cell]
        count = len(set(row[dated])) if date_format else _dates_in(after, named=False)
        below = [cell for cell in grid.cells[i + 1, dated] if cell]
        more_dates = any(spell(cell) and not is_number(cell) for cell in below[:5])
        # Under a full row, a few numbers such as 1500, 1501, 1502 are only values.
        values = i > 0 and count < 8 and all(grid.cells[i - 1, dated])
        values = values and all(map(is_number, row[dated]))
        if count >= max(3, 0.6 * len(after)) and not (more_dates or values):
            return i, dated
    return None
