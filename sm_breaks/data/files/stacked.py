"""Tables with several rows for each date, one for each unit."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from sm_breaks.data.files.grid import Table
from sm_breaks.data.files.names import find_name, names_flags
from sm_breaks.data.files.numbers import has_number
from sm_breaks.data.index import label_text


def _keys(table: Table, index: pd.Index) -> list[str]:
    """Few columns that tell the rows of each date apart; none if that fails."""
    groups, keys = pd.factorize(index)[0], []
    codes = {
        name: pd.factorize(column)[0]
        for name, column in zip(table.names, table.cells.T, strict=True)
        if 2 * len(set(column)) <= len(column) and not names_flags(name)
    }
    while codes and groups.max() + 1 < len(index):
        split = {n: pd.factorize(groups * len(index) + c)[0] for n, c in codes.items()}
        # A key splits the dates with few values; a series needs many to do so.
        useful = [name for name in codes if split[name].max() > groups.max()]
        if not useful:
            break
        best = max(useful, key=lambda n: (split[n].max() + 1) / (codes[n].max() + 1))
        groups = split[best]
        keys.append(best)
    # A few stray repeats do not make a panel.
    is_panel = groups.max() + 1 == len(index) > 1.2 * index.nunique()
    return [name for name in table.names if name in keys] if is_panel else []


def refuse_repeats(table: Table, index: pd.Index, by: Sequence[int] = ()) -> None:
    """Refuse two rows with one date and the same values in the columns ``by``."""
    rows = pd.MultiIndex.from_arrays([index, *table.cells.T[list(by)]]) if by else index
    if rows.is_unique:
        return
    second = int(rows.duplicated().argmax())
    first = int((rows == rows[second]).argmax())
    unit = f" for {', '.join(table.cells[second, list(by)])!r}" if by else ""
    remedy = (
        "Keep one row for each date; or, if the dates go on in other columns, list "
        "them all in date= (--date)."
    )
    if keys := _keys(table, index):
        remedy = (
            f"If this is a stacked panel, unstack={keys if keys[1:] else keys[0]!r} "
            f"(--unstack{', once for each' if keys[1:] else ''}) gives each unit a "
            "column, and by= (--by) keeps it long."
        )
    raise ValueError(
        f"The date {label_text(index[second])} is repeated{unit}, at "
        f"{table.places[first]} and {table.places[second]}. {remedy}"
    )


def _keyed(
    table: Table, index: pd.Index, keys: Sequence[str]
) -> tuple[Table, list[int]]:
    """The table with one spelling for each unit, and the positions of its keys."""
    by = [find_name(table.names, key) for key in keys]
    cells = table.cells.copy()
    for j in by:
        # An accent may be part of its letter or follow it, and both look the same.
        cells[:, j] = [unicodedata.normalize("NFC", cell) for cell in cells[:, j]]
    table = replace(table, cells=cells)
    refuse_repeats(table, index, by)
    return table, by


def unstacked(
    table: Table, index: pd.Index, keys: Sequence[str]
) -> tuple[Table, pd.Index]:
    """A column for each unit and each variable."""
    table, by = _keyed(table, index, keys)
    units, labels = pd.MultiIndex.from_arrays(list(table.cells.T[by])).factorize()
    rows, times = index.factorize()
    others = [j for j in range(len(table.names)) if j not in by]
    variables = [j for j in others if has_number(table.cells[:, j])]
    columns = [j for j in others if j in variables or names_flags(table.names[j])]
    cells = np.full((len(times), len(labels), len(columns)), "", dtype=object)
    cells[rows, units] = table.cells[:, columns]
    names = [
        ", ".join(unit if [j] == variables else (*unit, table.names[j]))
        for unit in labels
        for j in columns
    ]
    places = list(map(label_text, times))
    wide = Table(names, cells.reshape(len(times), len(names)), places)
    return wide, times.rename(index.name)


def with_units(
    table: Table, index: pd.Index, keys: Sequence[str]
) -> tuple[Table, pd.MultiIndex]:
    """The table without its keys, and an index of those and the dates."""
    table, by = _keyed(table, index, keys)
    units = [pd.Index(list(table.cells[:, j]), name=table.names[j]) for j in by]
    names = [name for j, name in enumerate(table.names) if j not in by]
    rest = replace(table, names=names, cells=np.delete(table.cells, by, axis=1))
    return rest, pd.MultiIndex.from_arrays([*units, index])
