"""Excel workbooks and Stata files, as cells."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from sm_breaks import _checks
from sm_breaks.data.files.grid import Grid, spread
from sm_breaks.data.files.names import find_name, listing
from sm_breaks.data.files.numbers import Exact, is_number
from sm_breaks.data.files.source import check_size

_OLD_STATA = re.compile(rb"[\x66-\x73][\x01\x02]\x01\0")


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def is_stata(content: bytes) -> bool:
    return content.startswith(b"<stata_dta>") or bool(_OLD_STATA.match(content))


@contextmanager
def _reading(what: str) -> Iterator[None]:
    try:
        with _checks.ignored_warnings():  # about styles and labels, not values
            yield
    except Exception as error:  # the libraries fail in many ways on a damaged file
        raise ValueError(
            f"The {what} cannot be read ({error}). Save it again, or as CSV."
        ) from error


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return " ".join(value.replace("\ufeff", "").replace("\u200b", "").split())
    if pd.isna(value):
        return ""
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, bool | np.bool_):
        return Exact(int(value))
    if isinstance(value, int | float | np.number):
        # str gives a float32 the digits that were typed, and not its binary tail.
        return Exact(str(value).removesuffix(".0"))
    return str(value)


def read_stata(content: bytes) -> Grid:
    with _reading("Stata file"):
        frame = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
    columns = [
        [str(name), *map(_cell, column if column.dtype.kind == "M" else column.values)]
        for name, column in frame.items()
    ]
    return Grid.from_rows(enumerate(zip(*columns, strict=True), 1))


def _sheet_grid(sheet: Any) -> Grid:
    with _reading("workbook"):
        sheet.reset_dimensions()  # some programs declare a wrong size
        rows = [list(map(_cell, row)) for row in sheet.iter_rows(values_only=True)]
    for row in rows:
        while row and not row[-1]:
            row.pop()
    return Grid.from_rows(enumerate(rows, 1))


def _holds_data(grid: Grid) -> bool:
    """Whether there are more numbers than a cover or a list of contents has."""
    rows = (row[row != ""] for row in grid.cells[:200])
    return sum(sum(map(is_number, spread(row, 20))) for row in rows) >= 4


def read_workbook(
    content: bytes, sheet: str | int | None, max_megabytes: float, notes: list[str]
) -> Grid:
    with _reading("workbook or archive"), zipfile.ZipFile(io.BytesIO(content)) as file:
        sizes = {member.filename: member.file_size for member in file.infolist()}
    if "xl/workbook.xml" not in sizes:
        raise ValueError(
            f"The file is a zip archive of {listing(sizes)}, and not an .xlsx "
            "workbook. Unpack it, or save it as CSV or .xlsx."
        )
    check_size(sum(sizes.values()), max_megabytes, "Unpacked, the workbook")
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise ValueError(
            "Reading a workbook needs openpyxl: pip install 'sm_breaks[excel]'."
        ) from None
    with _reading("workbook"):
        book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    sheets = {page.title: page for page in book.worksheets}
    titles = list(sheets)
    if sheet is not None:
        numbered = {str(i): title for i, title in enumerate(titles, 1)}
        by_number = isinstance(sheet, int) or sheet not in sheets
        if by_number and str(sheet) in numbered:
            sheet = numbered[str(sheet)]
        return _sheet_grid(sheets[titles[find_name(titles, str(sheet), "sheet")]])
    visible = [title for title in titles if sheets[title].sheet_state == "visible"]
    grids = {title: _sheet_grid(sheets[title]) for title in visible or titles}
    full = [title for title, grid in grids.items() if _holds_data(grid)] or list(grids)
    if len(full) != 1:
        raise ValueError(
            f"The workbook has the sheets {listing(full)}. Choose one with sheet= "
            "(--sheet)."
        )
    if len(titles) > 1:
        notes.append(
            f"Of {len(titles)} sheets, {full[0]!r} was read. For another, set sheet= "
            "(--sheet)."
        )
    return grids[full[0]]
