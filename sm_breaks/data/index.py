"""What a sample's labels say about time: order, gaps, look-up and the future."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype, is_numeric_dtype

from sm_breaks.data.dates import parse_dates

# Dates closer than this run in trading time: weekends and holidays are no gaps.
_TRADING_DAYS = 5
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


def time_axis(index: pd.Index) -> pd.Index | None:
    """The labels as numbers, periods or dates; None if they are only names."""
    if isinstance(index, pd.RangeIndex | pd.PeriodIndex | pd.DatetimeIndex):
        return index
    if isinstance(index, pd.TimedeltaIndex):
        return index
    if isinstance(index, pd.MultiIndex) or len(index) == 0:
        return None
    if is_numeric_dtype(index.dtype) and index.dtype != bool:
        steps = np.abs(np.diff(index.to_numpy(float)))
        if index.dtype.kind in "iu" and index.min() > 1e4 and len(set(steps)) > 1:
            coded = _parsed(index.astype(str))  # such as 199012, 199101
            return index if coded is None else coded
        return index
    kind = infer_dtype(np.asarray(index, object))
    if kind in ("date", "datetime"):
        return pd.DatetimeIndex(pd.to_datetime(index, utc=kind == "datetime"))
    if kind in ("integer", "floating", "period"):
        return pd.Index(list(index))
    return _parsed(index) if kind == "string" else None


def _steps(axis: pd.Index) -> np.ndarray:
    """The distances between neighbours: in days for dates, else in own units."""
    if isinstance(axis, pd.DatetimeIndex | pd.TimedeltaIndex):
        return np.diff(axis.asi8) / (
            np.timedelta64(1, "D") / np.timedelta64(1, axis.unit)
        )
    return np.diff(axis.asi8 if isinstance(axis, pd.PeriodIndex) else axis.to_numpy())


def runs_in_trading_time(axis: pd.Index | None) -> bool:
    if isinstance(axis, pd.PeriodIndex):
        if not axis.freqstr.lstrip("0123456789").startswith(tuple("DBhmsun")):
            return False
        axis = axis.to_timestamp()
    if not isinstance(axis, pd.DatetimeIndex) or len(axis) < 2:
        return False
    return bool(np.median(_steps(axis)) < _TRADING_DAYS)


def first_gap(axis: pd.Index | None, times_usual: float = 1.5) -> int | None:
    """The position of the first label that is followed by too long a step."""
    if axis is None or isinstance(axis, pd.RangeIndex) or len(axis) < 3:
        return None
    steps = _steps(axis)
    usual = np.median(steps) if steps.dtype.kind == "f" else steps.min()
    if runs_in_trading_time(axis):
        usual = max(usual, 1)
    gaps = np.flatnonzero(steps >= times_usual * usual)
    return int(gaps[0]) if len(gaps) else None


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
    if isinstance(axis, pd.PeriodIndex):
        if axis.freqstr == "D" and runs_in_trading_time(axis):
            return future_labels(axis.to_timestamp(), steps).to_period("D")
        ordinals = axis.asi8[-1] + _steps(axis).min() * ahead
        return pd.PeriodIndex.from_ordinals(ordinals, freq=axis.freq, name=index.name)
    if isinstance(axis, pd.DatetimeIndex):
        dates = pd.date_range(axis[-1], periods=steps + 1, freq=_frequency(axis))
        return dates[dates > axis[-1]][:steps].as_unit(axis.unit).rename(index.name)
    if axis.dtype.kind in "iu":
        last, step = int(axis[-1]), int(_steps(axis).min())
        return pd.RangeIndex(last + step, last + step * steps + 1, step, name=axis.name)
    return pd.Index(axis[-1] + (axis[-1] - axis[-2]) * ahead, name=index.name)


def _frequency(dates: pd.DatetimeIndex) -> Any:
    with warnings.catch_warnings():
        # Either of the forms that pandas may return will do.
        warnings.filterwarnings("ignore", ".*BaseOffset")
        known = dates.freq or (dates.inferred_freq if len(dates) > 2 else None)
    if known is not None:
        return known
    days = float(np.median(_steps(dates)))
    if days > 27:
        months = round(days / 30.44)
        if dates.is_month_end.all():
            return pd.offsets.MonthEnd(months)
        return pd.DateOffset(months=months)
    if round(days, 1) == 1:
        return "B" if (dates.day_of_week < 5).all() else "D"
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
