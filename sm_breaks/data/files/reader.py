"""`read_data`: the steps from a file to a frame of floats on a time index."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from sm_breaks import _checks
from sm_breaks.data.files import binary, numbers, source
from sm_breaks.data.files.delimited import read_delimited
from sm_breaks.data.files.grid import Grid, Table
from sm_breaks.data.files.layout import find_table
from sm_breaks.data.files.names import distinct, listing, names_time
from sm_breaks.data.files.stacked import refuse_repeats, unstacked, with_units
from sm_breaks.data.files.time_cells import COUNT
from sm_breaks.data.files.timeline import FREQUENCIES, rows_of_frequency, time_index
from sm_breaks.data.files.values import read_values
from sm_breaks.data.index import label_text, runs_in_trading_time
from sm_breaks.data.spelling import spell

_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}
_FREQUENCY_NAMES = {word: code for code, word in FREQUENCIES.items()} | {
    "a": "Y",
    "yearly": "Y",
}
_COUNTED_DAYS = {"excel": "Excel's serial numbers", "unix": "seconds since 1970"}


def read_data(
    path: Any,
    *,
    date: str | Sequence[str] | bool | None = None,
    date_format: str | None = None,
    dayfirst: bool | None = None,
    frequency: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    header: int | bool | None = None,
    na_values: str | Collection[str] = (),
    zero_values: str | Collection[str] = (),
    unstack: str | Sequence[str] | None = None,
    by: str | Sequence[str] | None = None,
    max_megabytes: float = 100,
) -> pd.DataFrame:
    """Read a CSV, TSV, .xlsx or Stata file as statistics offices and people save it.

    What is not given is worked out from the file. Where the file can be read in two
    ways, a ValueError names the keyword that settles it.

    Parameters
    ----------
    path : path, open file or "-"
        "-" is standard input. The file may be gzipped. URLs are refused.
    date : str, list of str or False, optional
        The column of dates; or the columns of the year, its quarter or month, and
        the day; or False to number the rows from 1. A column with no name is
        "column_1", "column_2" and so on.
    date_format : str, optional
        `strptime` codes such as "%d/%m/%Y", "excel" for serial numbers, or "unix".
    dayfirst : bool, optional
        Whether 01/02/2020 is 1 February.
    frequency : {"Y", "Q", "M", "D"}, optional
        The rows to take where frequencies are stacked, and the meaning of dates
        such as 2020:1. "D" keeps days as days. Data are never aggregated.
    sheet : str or int, optional
        A workbook's sheet, by name or counting from 1.
    encoding : str, optional
        Such as "cp1250".
    sep : str, optional
        One character, "tab", or "space" for any run of spaces.
    decimal : {".", ","}, optional
        The decimal mark. The other then separates thousands.
    header : int or False, optional
        The line of the column names, counting from 1; False if there is none.
    na_values : str or list of str, optional
        Further cells that mean "missing", such as "-999". A number matches
        however it is written.
    zero_values : str or list of str, optional
        Cells that mean zero, as "-" does in the tables of some offices.
    unstack : str or list of str, optional
        In a stacked panel, the column(s) whose values become the columns.
    by : str or list of str, optional
        In place of ``unstack``, the column(s) of units of a panel that stays long.
        They become the index's first levels, as text, and the dates its last.
    max_megabytes : float
        The largest file that is read, after unpacking.

    Returns
    -------
    DataFrame
        Floats, oldest first: on a PeriodIndex for years, quarters and months, and a
        DatetimeIndex for other dates. ``attrs["notes"]`` lists what was assumed or
        left out, and the breaks that the source has flagged. ``attrs["unread"]``
        maps each column that an odd cell has spoiled to the reason.

    Examples
    --------
    >>> import io
    >>> text = "Output\\n\\nDatum;BIP\\n01.04.2020;1.204,5 b\\n01.01.2020;987,0\\n"
    >>> frame = read_data(io.StringIO(text), dayfirst=True)
    >>> frame["BIP"].to_dict()
    {Period('2020Q1', 'Q-DEC'): 987.0, Period('2020Q2', 'Q-DEC'): 1204.5}
    >>> frame.attrs["notes"][2]
    "Column 'BIP': the source flags a break in the series (b) at 2020Q2."
    """
    date, header, frequency = _date(date), _header(header), _frequency(frequency)
    for name, text in (("date_format", date_format), ("encoding", encoding)):
        if not isinstance(text, str | None):
            raise ValueError(f"{name} must be text; got {text!r}.")
    if dayfirst is not None:
        dayfirst = _checks.flag("dayfirst", dayfirst)
    if decimal is not None:
        _checks.choice("decimal= (--decimal)", decimal, (".", ","))
    if not isinstance(max_megabytes, Real) or not max_megabytes > 0:
        raise ValueError(
            f"max_megabytes= (--max-megabytes) must be above 0; got {max_megabytes!r}."
        )
    if by is not None and unstack is not None:
        raise ValueError("Give by= (--by) or unstack= (--unstack), not both.")
    notes: list[str] = []
    grid = _read_grid(path, sheet, encoding, _separator(sep), max_megabytes, notes)
    table = find_table(grid, date, date_format, header, notes)
    table = replace(table, names=distinct(table.names, notes))
    if table.times is not None and frequency and table.date_format is None:
        table = table.rows(rows_of_frequency(table.times, frequency))
    index = _index(table, date_format, dayfirst, frequency, notes)
    table = _without_second_dates(table, index, notes)
    if keys := _texts(by):
        table, index = with_units(table, index, keys)
    elif keys := _texts(unstack):
        table, index = unstacked(table, index, keys)
        table = replace(table, names=distinct(table.names, notes))
    refuse_repeats(table, index)
    style = numbers.Style(decimal, grid.sep, _texts(na_values), _texts(zero_values))
    frame, unread = read_values(table, index, style, notes)
    frame = frame.sort_index() if _texts(by) else _in_time_order(frame, notes)
    frame.attrs.update(notes=notes, unread=unread)
    return frame


def _texts(given: Any) -> list[str]:
    if given is None:
        return []
    return list(map(str, given if pd.api.types.is_list_like(given) else [given]))


def _date(date: Any) -> list[str] | bool | None:
    if date is None or date is False:
        return date
    names = list(date) if isinstance(date, list | tuple) else [date]
    if not 1 <= len(names) <= 3 or not all(isinstance(name, str) for name in names):
        raise ValueError(
            "date= (--date) must name one column, or the columns of the year, its "
            f"part and the day, or be False; got {date!r}."
        )
    return names


def _header(header: Any) -> int | bool | None:
    if header is None or header is False:
        return header
    return _checks.count("header= (--header), a line of the file,", header, 1)


def _frequency(frequency: Any) -> str | None:
    if frequency is None:
        return None
    code = _FREQUENCY_NAMES.get(str(frequency).lower(), str(frequency).upper())
    return _checks.choice("frequency= (--frequency)", code, FREQUENCIES)


def _separator(sep: Any) -> str | None:
    if sep is None:
        return None
    character = _SEPARATOR_NAMES.get(str(sep), str(sep))
    if len(character) != 1 or character in '"\r\n\0':
        raise ValueError(
            f"sep= (--sep) must be one character, 'tab' or 'space'; got {sep!r}."
        )
    return character


def _read_grid(
    path: Any,
    sheet: str | int | None,
    encoding: str | None,
    sep: str | None,
    max_megabytes: float,
    notes: list[str],
) -> Grid:
    content = source.read_content(path, max_megabytes)
    if isinstance(content, bytes) and binary.is_workbook(content):
        return binary.read_workbook(content, sheet, max_megabytes, notes)
    if sheet is not None:
        raise ValueError("sheet= (--sheet) is for workbooks, and this file is not one.")
    if isinstance(content, str):
        return read_delimited(content, sep)
    if binary.is_stata(content):
        return binary.read_stata(content)
    return read_delimited(source.decode(content, encoding, notes), sep)


def _index(
    table: Table,
    date_format: str | None,
    dayfirst: bool | None,
    frequency: str | None,
    notes: list[str],
) -> pd.Index:
    if table.times is None:
        return pd.RangeIndex(1, len(table.cells) + 1)
    index = time_index(table.times, table.date_format, dayfirst, frequency, notes)
    if date_format is None and table.date_format in _COUNTED_DAYS:
        notes.append(
            f"The dates were taken for {_COUNTED_DAYS[table.date_format]}: "
            f"{table.times[0]} is {label_text(index[0])}. If they are not dates, set "
            "date= (--date, --no-date)."
        )
    elif table.date_format == COUNT:
        notes.append(f"The numbers under {table.time_name!r} label the rows.")
    elif (
        table.time_name and not names_time(table.time_name) and table.times[0].isdigit()
    ):
        notes.append(f"The numbers under {table.time_name!r} were taken as dates.")
    return index.rename(table.time_name)


def _without_second_dates(table: Table, index: pd.Index, notes: list[str]) -> Table:
    """Without columns that only give each row's date again, as 1990 or 1990.042."""
    if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex) or len(index) < 3:
        return table
    years, count = index.year, index.nunique()

    def repeats_dates(cells: np.ndarray) -> bool:
        dates = zip(map(spell, cells), years, strict=True)
        same_years = all(date and date.year == year for date, year in dates)
        return same_years and len(set(cells)) == count

    again = [j for j, cells in enumerate(table.cells.T) if repeats_dates(cells)]
    if len(again) in (0, len(table.names)):
        return table
    notes.append(
        "Columns that repeat the dates were left out: "
        f"{listing(table.names[j] for j in again)}."
    )
    names = [name for j, name in enumerate(table.names) if j not in again]
    return replace(table, names=names, cells=np.delete(table.cells, again, axis=1))


def _in_time_order(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    if not frame.index.is_monotonic_increasing:
        was = "newest first" if frame.index.is_monotonic_decreasing else "out of order"
        notes.append(f"The dates were {was}, and have been sorted oldest first.")
        frame = frame.sort_index()
    empty = frame.isna().all(axis=1).to_numpy()
    if empty.any() and runs_in_trading_time(frame.index[~empty]):
        notes.append(
            f"{empty.sum()} date(s) without any value, the first "
            f"{label_text(frame.index[empty.argmax()])}, were left out as holidays."
        )
        frame = frame[~empty]
    return frame
