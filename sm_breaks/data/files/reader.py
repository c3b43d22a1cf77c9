"""`read_data`: the steps from a file to a frame of floats on a time index."""

import re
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
from sm_breaks.data.files.names import distinct, find_name, listing, names_time
from sm_breaks.data.files.time_cells import COUNT
from sm_breaks.data.files.timeline import FREQUENCIES, rows_of_frequency, time_index
from sm_breaks.data.index import label_text, runs_in_trading_time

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
    unstack: str | None = None,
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
        the day; or False to number the rows from 1.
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
        Further cells that mean "missing", such as "-999".
    unstack : str, optional
        In a stacked panel, the column whose values become the columns.
    max_megabytes : float
        The largest file that is read, after unpacking.

    Returns
    -------
    DataFrame
        Floats, oldest first: on a PeriodIndex for years, quarters and months, and a
        DatetimeIndex for other dates. ``attrs["notes"]`` lists what was assumed or
        left out, and the breaks that the source has flagged.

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
    listed = na_values if pd.api.types.is_list_like(na_values) else [na_values]
    notes: list[str] = []
    grid = _read_grid(path, sheet, encoding, _separator(sep), max_megabytes, notes)
    table = find_table(grid, date, date_format, header, notes)
    table = replace(table, names=distinct(table.names, notes))
    if table.times is not None and frequency and table.date_format is None:
        table = _only(table, rows_of_frequency(table.times, frequency))
    index = _index(table, date_format, dayfirst, frequency, notes)
    if unstack is not None:
        table, index = _unstacked(table, index, unstack)
    _refuse_repeats(table, index)
    frame = _values(table, index, decimal, set(map(str, listed)), grid.sep, notes)
    frame = _in_time_order(frame, notes)
    frame.attrs["notes"] = notes
    return frame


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


def _only(table: Table, rows: np.ndarray) -> Table:
    kept = np.flatnonzero(rows)
    return replace(
        table,
        cells=table.cells[kept],
        places=[table.places[i] for i in kept],
        times=table.times and [table.times[i] for i in kept],
    )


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


def _unstacked(table: Table, index: pd.Index, name: str) -> tuple[Table, pd.Index]:
    """A column for each unit and each variable."""
    by = find_name(table.names, name)
    units, times = table.cells[:, by], index.unique()
    flags = [j for j, name in enumerate(table.names) if _names_flags(name)]
    variables = [
        j
        for j, column in enumerate(table.cells.T)
        if j != by and numbers.has_number(column)
    ]
    names, blocks = [], [np.empty((len(times), 0), dtype=object)]
    for unit in dict.fromkeys(units):
        rows = units == unit
        _refuse_repeats(_only(table, rows), index[rows], f" for {unit!r}")
        columns = sorted({*variables, *flags})
        block = np.full((len(times), len(columns)), "", dtype=object)
        block[times.get_indexer(index[rows])] = table.cells[rows][:, columns]
        blocks.append(block)
        names += [
            str(unit) if [j] == variables else f"{unit}, {table.names[j]}"
            for j in columns
        ]
    return Table(names, np.hstack(blocks), list(map(label_text, times))), times


def _refuse_repeats(table: Table, index: pd.Index, unit: str = "") -> None:
    if index.is_unique:
        return
    second = int(index.duplicated().argmax())
    first = int((index == index[second]).argmax())
    keys = [
        name
        for name, column in zip(table.names, table.cells.T, strict=True)
        if 2 * len(set(column)) <= len(column)
        and pd.MultiIndex.from_arrays([index, column]).is_unique
    ]
    remedy = "Keep one row for each date, or set date= (--date, --no-date)."
    if keys and not unit:
        remedy = (
            f"If this is a stacked panel, unstack={keys[0]!r} (--unstack) gives each "
            "unit a column."
        )
    raise ValueError(
        f"The date {label_text(index[second])} is repeated{unit}, at "
        f"{table.places[first]} and {table.places[second]}. {remedy}"
    )


def _names_flags(name: str) -> bool:
    return re.search(r"flag|obs_status|^column_\d+$", name, re.IGNORECASE) is not None


class _Labels(Sequence[str]):
    """An index as text, written only for the few labels that messages show."""

    def __init__(self, index: pd.Index) -> None:
        self._index = index

    def __getitem__(self, position: Any) -> Any:
        return label_text(self._index[position])

    def __len__(self) -> int:
        return len(self._index)


def _values(
    table: Table,
    index: pd.Index,
    decimal: str | None,
    absent: Collection[str],
    sep: str | None,
    notes: list[str],
) -> pd.DataFrame:
    columns: list[numbers.Column] = []
    texts = []
    for name, cells in zip(table.names, table.cells.T.tolist(), strict=True):
        if columns and _names_flags(name) and not numbers.has_number(cells):
            flags = {i: cell.lower() for i, cell in enumerate(cells)}
            columns[-1].flags |= {
                i: flag for i, flag in flags.items() if numbers.FLAGS.fullmatch(flag)
            }
        elif column := numbers.read_column(name, cells, table.places, absent):
            columns.append(column)
        else:
            texts.append(name)
    proven, values = {column.mark for column in columns}, {}
    for column in columns:
        values[column.name] = numbers.choose_values(column, decimal, proven, sep, notes)
        notes += numbers.column_notes(column, values[column.name], _Labels(index))
    if all(np.isnan(column).all() for column in values.values()):
        beside = " beside its dates" if table.times else ""
        found = f"; {listing(texts)} hold(s) text" if texts else ""
        raise ValueError(
            f"The file has no column of numbers{beside}{found}. If it should, set "
            "sep= (--sep), header= (--header) or date= (--date, --no-date)."
        )
    if texts:
        notes.append(f"Columns of text were left out: {listing(texts)}.")
    return pd.DataFrame(values, index)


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
