"""What every model does about the order of its rows, and about gaps between them."""

from typing import Literal

import numpy as np
import pandas as pd

from sm_breaks import _checks
from sm_breaks._caution import Caution
from sm_breaks.data.index import counts_time, first_gap, label_text, time_axis
from sm_breaks.data.spacing import Grid, grid_of

# Data more frequent than this are seldom complete, so a gap is noted, not refused.
_FREQUENT_DAYS = 5
_RENUMBER = " If the labels are only row numbers, use reset_index(drop=True)."


def warned(code: str, text: str, undermines: bool = False) -> Caution:
    """A caution about the input, warned of as the model is built."""
    _checks.warn(text)
    return Caution(code, text, undermines)


def _are_row_numbers(labels: pd.Index) -> bool:
    return labels.dtype.kind in "iu" and not counts_time(labels)


def time_order(index: pd.Index) -> tuple[np.ndarray | None, list[Caution]]:
    """The positions that sort the rows in time (None to leave them), and a note.

    Dates, years and numbers named as time are sorted. Other labels, such as the row
    numbers that sorting a frame leaves behind, say nothing about order.
    """
    if isinstance(index, pd.MultiIndex):
        raise ValueError(
            "The index has several levels. Pass one unit at a time on a plain time "
            "index, or give the panel to fit_many with by=."
        )
    if index.hasnans:
        raise ValueError(
            f"Row {int(index.isna().argmax())} has no date. Drop it or fill it in."
        )
    axis = time_axis(index)
    labels = index if axis is None else axis
    if not labels.is_unique:
        repeated = label_text(index[int(labels.duplicated().argmax())])
        raise ValueError(
            f"The date {repeated} is repeated. If this is a stacked panel, pass one "
            "unit at a time, or give it to fit_many with by=."
            + (_RENUMBER if _are_row_numbers(labels) else "")
        )
    if axis is None or axis.is_monotonic_increasing:
        return None, []
    note = "The rows were not in time order, and have been sorted oldest first."
    return axis.argsort(), [warned("sorted", note)]


def _spaced_labels(given: pd.Index, rows: np.ndarray) -> pd.Index:
    """What tells the distances between the ``rows`` that are kept."""
    axis = time_axis(given)
    if axis is None and given.dtype.kind in "iu" and given.is_monotonic_decreasing:
        axis = pd.Index(int(given[0]) - given.to_numpy(np.int64))
    if axis is None:
        axis = pd.RangeIndex(len(given))
    return axis if len(rows) == len(axis) else axis[rows]


def _grid(axis: pd.Index) -> Grid | None:
    grid = grid_of(axis)
    # Holes in row numbers are dropped rows only if most neighbours have none.
    if grid is not None and len(grid.gaps) > len(axis) / 2 and _are_row_numbers(axis):
        return None
    return grid


def _refuse_gap(where: str, axis: pd.Index) -> ValueError:
    return ValueError(
        f"The sample has a gap {where}. This model needs evenly spaced data: fill "
        "the gap (reindex, then interpolate), or use the part on one side of it."
        + (_RENUMBER if _are_row_numbers(axis) else "")
    )


def place_rows(
    given: pd.Index, rows: np.ndarray, gaps: bool | Literal["grid"]
) -> tuple[np.ndarray | None, list[Caution]]:
    """The places in time of the ``rows`` kept (None if evenly spaced), and notes.

    With ``gaps="grid"`` absent periods keep their length, and dates on no common
    grid are refused. With True the model does not use distances in time. With False
    it needs even steps: a gap is refused, or in daily and finer data warned of.
    """
    jumps = np.flatnonzero(np.diff(rows) > 1)
    dropped = rows[-1] - rows[0] + 1 - len(rows)
    first_dropped = label_text(given[rows[jumps[0]] + 1]) if dropped else ""
    if gaps is True:
        note = (
            f"{dropped} incomplete row(s) inside the sample were left out, the first "
            f"at {first_dropped}."
        )
        return None, [Caution("dropped_rows", note, False)] if dropped else []
    axis = _spaced_labels(given, rows)
    grid, notes = _grid(axis), []
    if grid is not None and grid.weekdays and len(np.setdiff1d(jumps, grid.gaps)):
        note = (
            f"{dropped} row(s) without data, the first at {first_dropped}, were taken "
            "as times without trading: time counts observations."
        )
        notes.append(warned("holidays", note))
    if grid is not None and not len(grid.gaps):
        return None, notes
    gap = first_gap(axis) or 0
    before, after = (label_text(given[row]) for row in rows[gap : gap + 2])
    where = f"between {before} and {after}"
    if gaps == "grid" and grid is None:
        raise ValueError(
            f"The dates are unevenly spaced and lie on no common grid (see the gap "
            f"{where}). Round or resample them to one frequency; or, to count "
            "observations instead of time, use reset_index(drop=True)."
        )
    if gaps == "grid" and grid is not None:
        absent = grid.positions[-1] + 1 - len(rows)
        note = (
            f"{absent:,} of {absent + len(rows):,} periods have no data, the first "
            f"{where}. Time runs on through them, and nothing is filled in."
        )
        return grid.positions, [*notes, Caution("gap", note, False)]
    if not is_frequent(axis):
        missing = f"at {first_dropped}, where a value is missing"
        raise _refuse_gap(missing if dropped else where, axis)
    note = (
        f"The dates are unevenly spaced: there are no data {where}. Every step "
        "counts as one, so a change of spacing can look like a break."
    )
    return None, [*notes, warned("uneven_spacing", note, undermines=True)]


def is_frequent(axis: pd.Index) -> bool:
    """Whether the labels are dates, mostly less than a few days apart."""
    if not isinstance(axis, pd.PeriodIndex | pd.DatetimeIndex):
        return False
    if isinstance(axis, pd.PeriodIndex):
        if axis.freqstr.lstrip("0123456789")[0] in "YQMW":
            return False
        axis = axis.to_timestamp()
    return bool((axis[1:] - axis[:-1]).median() < pd.Timedelta(days=_FREQUENT_DAYS))
