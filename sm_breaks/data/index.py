"""What a sample's labels say about time: order, gaps, look-up and the future."""

import re
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype, is_numeric_dtype

from sm_breaks import _checks
from sm_breaks.data.dates import parse_dates
from sm_breaks.data.spacing import Grid, grid_of

_EARLIEST_YEAR, _LATEST_YEAR = 1000, 3000
_TIME_NAMES = re.compile(
    r"t|(.*[ _])?(time|date|period|year|quarter|month|week|day|hour|minute|second)s?"
)
_CALENDARS = {"M": (27, 32), "Q": (88, 93), "Y": (360, 370)}


def label_text(label: Any) -> str:
    """A label as people write it: no midnight, no ``.0``."""
    if isinstance(label, pd.Timestamp) and label == label.normalize():
        return label.date().isoformat()
    if isinstance(label, float | np.floating):
        return f"{label:.10g}"
    return str(label)


def _parsed(texts: Any) -> pd.Index | None:
    try:
        dates = parse_dates(list(texts))
    except ValueError:
        return None
    return None if dates.hasnans else dates


def are_years(numbers: pd.Index) -> bool:
    return bool(_EARLIEST_YEAR <= numbers.min() <= numbers.max() <= _LATEST_YEAR)


def is_time_name(name: Any) -> bool:
    return _TIME_NAMES.fullmatch(str(name).lower()) is not None


def counts_time(numbers: pd.Index) -> bool:
    """Whether numbers are years, Unix times or named as time. Others may be the row
    numbers that sorting or filtering a frame leaves behind."""
    return is_time_name(numbers.name) or are_years(numbers) or bool(numbers.min() > 1e8)


def _numbers_as_time(index: pd.Index) -> pd.Index | None:
    rising = index.is_monotonic_increasing
    may_be_coded = index.dtype.kind in "iu" and index.min() > 1e4
    if may_be_coded and not (rising and len(set(np.diff(index))) < 2):
        coded = _parsed(index.astype(str))  # such as 199012, 199101
        if coded is not None:
            return coded
    return index if rising or counts_time(index) else None


def time_axis(index: pd.Index) -> pd.Index | None:
    """The labels as numbers, periods or dates; None if they are only names, as row
    numbers out of order are."""
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex | pd.TimedeltaIndex):
        return index
    if isinstance(index, pd.RangeIndex) and index.step > 0:
        return index
    if isinstance(index, pd.MultiIndex) or len(index) == 0:
        return None
    if is_numeric_dtype(index.dtype) and index.dtype != bool:
        return _numbers_as_time(index)
    kind = infer_dtype(np.asarray(index, object))
    if kind in ("date", "datetime"):
        return pd.DatetimeIndex(pd.to_datetime(index, utc=kind == "datetime"))
    if kind in ("integer", "floating", "period"):
        typed = pd.Index(list(index), name=index.name)
        return None if typed.dtype == object else time_axis(typed)
    return _parsed(index) if kind == "string" else None


def _steps(axis: pd.Index) -> np.ndarray:
    """The distances between neighbours: in days for dates, else in own units."""
    if isinstance(axis, pd.DatetimeIndex | pd.TimedeltaIndex):
        return np.diff(axis.asi8) / (
            np.timedelta64(1, "D") / np.timedelta64(1, axis.unit)
        )
    return np.diff(axis.asi8 if isinstance(axis, pd.PeriodIndex) else axis.to_numpy())


def runs_in_trading_time(axis: pd.Index | None) -> bool:
    """Whether the dates skip weekends or nights, which are then no gaps."""
    grid = None if axis is None else grid_of(axis)
    return grid is not None and bool(grid.weekdays)


def first_gap(axis: pd.Index | None) -> int | None:
    """The position of the first label that is followed by an absent period; for
    labels on no grid, by the longest step."""
    if axis is None:
        return None
    grid = grid_of(axis)
    if grid is None:
        return int(_steps(axis).argmax())
    return int(grid.gaps[0]) if len(grid.gaps) else None


def calendar(index: pd.Index) -> pd.Index | None:
    """`time_axis`, with the date stamps of months, quarters or years as periods."""
    axis = time_axis(index)
    if isinstance(axis, pd.DatetimeIndex) and len(axis) > 1:
        usual = np.median(_steps(axis))
        for frequency, (least, most) in _CALENDARS.items():
            if least <= usual <= most:
                periods = axis.tz_localize(None).to_period(frequency)
                return periods if periods.is_unique else axis
    return axis


def on_axis(label: Any, axis: pd.Index, side: str = "end") -> Any:
    """A typed date in the terms of ``axis``; None if it is not understood.

    A span longer than the axis' own periods stands for its ``side``.
    """
    when = label
    if is_numeric_dtype(axis.dtype):
        try:
            return float(label)
        except (TypeError, ValueError):
            pass
    if not isinstance(label, pd.Period | pd.Timestamp):
        parsed = _parsed([label_text(label)])
        if parsed is None:
            return None
        when = parsed[0]
    if isinstance(axis, pd.PeriodIndex):
        if isinstance(when, pd.Period):
            return when.asfreq(axis.freq, how=side)
        return when.tz_localize(None).to_period(axis.freq)
    if isinstance(axis, pd.DatetimeIndex):
        if isinstance(when, pd.Timestamp) and when.tz is None:
            when = when.to_period("D") if when == when.normalize() else when
        if isinstance(when, pd.Period):
            when = when.to_timestamp(how=side).floor("s")
        if when.tz is None or axis.tz is None:
            when = when.tz_localize(axis.tz)
        return when.as_unit(axis.unit)
    return when.year if axis.dtype.kind in "iu" else None


def locate(index: pd.Index, label: Any, side: str = "end") -> int | None:
    """The position of a typed date, or None if the sample does not hold it.

    A day without trading, or a span of several rows, gives the last row up to it;
    with ``side="start"``, the first row from it on.
    """
    axis = calendar(index)
    if axis is None or index.dtype.kind in "iuO":
        texts = index.astype(str) if index.dtype.kind in "iu" else map(str, index)
        wanted = label_text(label)
        same = [i for i, text in enumerate(texts) if text == wanted]
        if same or axis is None:
            return same[0] if same else None
    if isinstance(axis, pd.TimedeltaIndex):
        return int(axis.get_loc(label)) if label in axis else None
    first, last = on_axis(label, axis, "start"), on_axis(label, axis, "end")
    if first is None:
        return None
    if is_numeric_dtype(axis.dtype):
        same = np.flatnonzero(np.abs(axis.to_numpy(float) - first) < 1e-6).tolist()
        return same[0] if same else None
    if last < axis[0] or first > axis[-1]:
        return None
    if side == "start":
        return int(axis.searchsorted(first))
    return int(axis.searchsorted(last, side="right")) - 1


def future_labels(index: pd.Index, steps: int) -> pd.Index:
    """The next ``steps`` labels; positions where the labels are only names."""
    axis, ahead = time_axis(index), np.arange(1, steps + 1)
    if axis is None or len(axis) < 2:
        return pd.RangeIndex(len(index), len(index) + steps)
    grid = grid_of(axis) or Grid(np.arange(len(axis)), np.median(_steps(axis)))
    if isinstance(axis, pd.PeriodIndex):
        if axis.freqstr == "D" and grid.weekdays:
            return future_labels(axis.to_timestamp(), steps).to_period("D")
        step = round(np.median(_steps(axis) / np.diff(grid.positions)))
        ordinals = axis.asi8[-1] + step * ahead
        return pd.PeriodIndex.from_ordinals(ordinals, freq=axis.freq, name=index.name)
    if isinstance(axis, pd.DatetimeIndex):
        dates = pd.date_range(axis[-1], periods=steps + 1, freq=_frequency(axis, grid))
        return dates[dates > axis[-1]][:steps].as_unit(axis.unit).rename(index.name)
    if axis.dtype.kind in "iu":
        last, step = int(axis[-1]), round(grid.step)
        return pd.RangeIndex(last + step, last + step * steps + 1, step, name=axis.name)
    length = (axis[-1] - axis[-2]) / (grid.positions[-1] - grid.positions[-2])
    return pd.Index(axis[-1] + length * ahead, name=index.name)


def _frequency(dates: pd.DatetimeIndex, grid: Grid) -> Any:
    # Either of the forms that pandas may return will do.
    with _checks.ignored_warnings(".*BaseOffset"):
        known = dates.freq or (dates.inferred_freq if len(dates) > 2 else None)
    if known is not None:
        return known
    days = float(np.median(_steps(dates) / np.diff(grid.positions)))
    if grid.weekdays and grid.step > 0.9:
        every = max(int(grid.step * len(grid.weekdays) / 7 + 0.2), 1)
        if grid.weekdays == (0, 1, 2, 3, 4):
            return pd.offsets.BusinessDay(every)
        mask = [day in grid.weekdays for day in range(7)]
        return pd.offsets.CustomBusinessDay(every, weekmask=mask)
    months = round(grid.step / 30.44)
    if months and abs(grid.step / 30.44 - months) < 0.05 * months:
        if dates.is_month_end.all():
            return pd.offsets.MonthEnd(months)
        return pd.DateOffset(months=months)
    if grid.step >= 1 and grid.step == round(grid.step):
        return pd.DateOffset(days=round(grid.step))  # keeps the hour in summer time
    return pd.Timedelta(days=days).round("ms")


def position_ahead(index: pd.Index, label: Any, side: str = "end") -> int | None:
    """`locate`, for dates that may lie up to 100,000 steps after the sample."""
    for steps in (0, 100, 3_000, 100_000):
        try:
            future = future_labels(index, steps + 2) if steps else index
        except (OverflowError, ValueError):
            return None
        found = locate(future, label, side)
        if found is not None and (not steps or found <= steps):
            return found + (len(index) if steps else 0)
    return None
