"""From the dates that users ask a prediction for to rows of the extended sample."""

from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from sm_breaks import _checks
from sm_breaks.data.frames import to_pandas
from sm_breaks.data.index import calendar, future_labels, label_text, position_ahead

_LONGEST_HORIZON = 1_000_000


def _position(index: pd.Index, when: Any, name: str) -> int:
    """An integer is a label where the labels are numbers or years, else a position."""
    if pd.api.types.is_list_like(when):
        raise ValueError(
            f"{name} must be one date or position. For new regressors, use "
            "forecast(steps, exog=...)."
        )
    is_count = isinstance(when, Integral) and not isinstance(when, bool)
    axis = calendar(index)
    counts_years = isinstance(axis, pd.PeriodIndex) and axis.freqstr.startswith("Y")
    if not is_count or index.dtype.kind in "iuf" or counts_years:
        found = position_ahead(index, when, name)
        if found is not None:
            return found
    if is_count and 0 <= when < len(index) + _LONGEST_HORIZON:
        return int(when)
    raise ValueError(
        f"{name} must be a date from {label_text(index[0])} on, or a position counted "
        f"from 0; got {when!r}."
    )


def prediction_rows(
    index: pd.Index, start: Any, end: Any
) -> tuple[np.ndarray, pd.Index]:
    """The positions from ``start`` to ``end``, both included, and their labels."""
    nobs = len(index)
    first = 0 if start is None else _position(index, start, "start")
    last = max(nobs - 1, first) if end is None else _position(index, end, "end")
    if last < first:
        raise ValueError(f"end ({end!r}) lies before start ({start!r}). Swap them.")
    return rows_between(index, first, last)


def rows_between(index: pd.Index, first: int, last: int) -> tuple[np.ndarray, pd.Index]:
    nobs, labels = len(index), index[first : last + 1]
    if last >= nobs:
        future = future_labels(index, last + 1 - nobs)[max(first - nobs, 0) :]
        labels = labels.append(future) if len(labels) else future
    return np.arange(first, last + 1), labels


def forecast_rows(index: pd.Index, steps: Any) -> tuple[np.ndarray, pd.Index]:
    """The next ``steps`` rows, or those up to a date."""
    nobs = len(index)
    if isinstance(steps, int | float | np.number):
        last = nobs - 1 + _checks.count("steps", steps, 1)
    else:
        last = _position(index, steps, "end")
    if not nobs <= last < nobs + _LONGEST_HORIZON:
        raise ValueError(
            f"steps must be from 1 to {_LONGEST_HORIZON:,}, or a date after "
            f"{label_text(index[-1])}; got {steps!r}."
        )
    return rows_between(index, nobs, last)


def _are_comparable(dates: Any, index: pd.Index) -> bool:
    if isinstance(index, pd.DatetimeIndex) and isinstance(dates, pd.DatetimeIndex):
        return (dates.tz is None) == (index.tz is None)
    return isinstance(dates, pd.PeriodIndex) and dates.dtype == index.dtype


def in_date_order(future: Any, index: pd.Index) -> Any:
    """Future regressors oldest first, if they carry dates of the sample's kind."""
    future = to_pandas(future, years=False)
    dates = getattr(future, "index", None)
    if dates is None or not _are_comparable(dates, index):
        return future
    if (dates <= index[-1]).any():
        _checks.warn(
            f"exog has dates up to {label_text(index[-1])}, where the sample ends. Its "
            "rows are used in the order given, for the periods after that."
        )
        return future
    return future.sort_index()
