"""From a table's cells to a frame of floats, column by column."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from sm_breaks.data.files import numbers
from sm_breaks.data.files.grid import Table
from sm_breaks.data.files.names import listing, names_flags
from sm_breaks.data.index import label_text


class _Labels(Sequence[str]):
    """An index as text, written only for the few labels that messages show."""

    def __init__(self, index: pd.Index) -> None:
        self._index = index

    def __getitem__(self, position: Any) -> Any:
        label = self._index[position]
        return ", ".join(map(label_text, label if type(label) is tuple else [label]))

    def __len__(self) -> int:
        return len(self._index)


def _columns(
    table: Table, style: numbers.Style
) -> tuple[list[numbers.Column], list[str], dict[str, str]]:
    """The columns of numbers, the names of those of text, and why others fail."""
    columns: list[numbers.Column] = []
    texts, unread = [], dict[str, str]()
    flagged = None  # the column that a column of flags would belong to
    for name, cells in zip(table.names, table.cells.T.tolist(), strict=True):
        if (columns or unread) and names_flags(name) and not numbers.has_number(cells):
            flags = enumerate(map(str.lower, cells))
            if flagged is not None:
                flagged.flags |= {i: f for i, f in flags if numbers.FLAGS.fullmatch(f)}
            continue
        try:
            column = numbers.read_column(name, cells, table.places, style)
        except ValueError as error:
            unread[name], flagged = str(error), None
            continue
        if column is None:
            texts.append(name)
        else:
            columns.append(flagged := column)
    unread |= numbers.stray_marks(columns, table.places) if not style.decimal else {}
    return [c for c in columns if c.name not in unread], texts, unread


def read_values(
    table: Table, index: pd.Index, style: numbers.Style, notes: list[str]
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The frame, and the reason for each column of numbers that had to be left out."""
    columns, texts, unread = _columns(table, style)
    proven, values = {column.mark for column in columns}, {}
    for column in columns:
        values[column.name] = numbers.choose_values(column, style, proven, notes)
        notes += numbers.column_notes(column, values[column.name], _Labels(index))
    if all(np.isnan(column).all() for column in values.values()):
        if unread:
            raise ValueError(next(iter(unread.values())))
        beside = " beside its dates" if table.times else ""
        found = f"; {listing(texts)} hold(s) text" if texts else ""
        raise ValueError(
            f"The file has no column of numbers{beside}{found}. If it should, set "
            "sep= (--sep), header= (--header) or date= (--date, --no-date)."
        )
    notes += [f"{reason} The column was left out." for reason in unread.values()]
    if texts:
        notes.append(f"Columns of text were left out: {listing(texts)}.")
    return pd.DataFrame(values, index), unread
