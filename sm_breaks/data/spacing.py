"""The one rule for spacing: each row's place on a common grid of time.

The grid is the first of these that fits:

1. Trading time, for days that skip the same weekdays every week and a few holidays,
   for every k-th such day, and for the opening hours of such days.
2. Multiples of the shortest step.
3. The calendar's years, quarters, months or weeks, whatever day stamps them.
4. Steps that are even but for a jitter, such as the 1st and 15th of each month.
5. Multiples of the steps' greatest common divisor, unless that is mostly empty.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

YEAR_DAYS = 365.25
_PERIOD_DAYS = {"Y": YEAR_DAYS, "Q": YEAR_DAYS / 4, "M": YEAR_DAYS / 12, "W": 7.0}
# Exchanges close for up to 7 weekdays at the lunar new year, and on up to 8% of all.
_LONGEST_HOLIDAY, _HOLIDAY_SHARE = 7, 0.08
# Any dates lie on a grid of microseconds. One this much longer than the data is none.
_EMPTIEST_GRID = 20


@dataclass(frozen=True)
class Grid:
    """``positions`` count steps from the first row. ``step`` is the mean length of
    one: in days for dates, else in the labels' own units. ``weekdays`` are the days
    that count in trading time (Monday is 0), and are empty in real time."""

    positions: np.ndarray
    step: float
    weekdays: tuple[int, ...] = ()

    @property
    def gaps(self) -> np.ndarray:
        """The rows that are followed by an absent period."""
        return np.flatnonzero(np.diff(self.positions) > 1)


def _grid(counts: np.ndarray, step: float) -> Grid:
    return Grid(np.r_[0, np.cumsum(counts)].astype(np.int64), float(step))


def _by_divisor(steps: np.ndarray, unit: float = 1.0) -> Grid | None:
    divisor = np.gcd.reduce(steps)
    if steps.sum() / divisor > _EMPTIEST_GRID * len(steps):
        return None
    return _grid(steps // divisor, divisor * unit)


def _by_shortest(steps: np.ndarray, unit: float = 1.0) -> Grid | None:
    return None if (steps % steps.min()).any() else _by_divisor(steps, unit)


def _by_rounding(steps: np.ndarray, unit: float = 1.0) -> Grid | None:
    """Most steps are about one length, and no row strays far from its place."""
    ratios = steps / np.sort(steps)[(len(steps) - 1) // 2]
    counts = np.rint(ratios)
    if counts.min() < 1 or np.mean(np.abs(ratios - counts) < 0.25) < 0.9:
        return None
    step = steps.sum() / counts.sum()
    drift = np.abs(np.cumsum(steps / step - counts)).max()
    if drift > max(0.5, 0.005 * len(steps)):
        return None
    if counts.sum() > _EMPTIEST_GRID * len(steps):
        return None
    return _grid(counts, step * unit)


def _years_apart(dates: pd.DatetimeIndex, month: int) -> np.ndarray:
    return np.diff((dates.year * 12 + dates.month - month) // 12)


def first_month(dates: pd.DatetimeIndex) -> int | None:
    """The month with which a year must begin to hold one of the dates at most, and
    to be empty least often. Water years begin in October."""
    steps = {month: _years_apart(dates, month) for month in (1, 10, *range(12, 1, -1))}
    months = [month for month in steps if (steps[month] > 0).all()]
    return max(months, key=lambda month: np.sum(steps[month] == 1), default=None)


def _by_calendar(dates: pd.DatetimeIndex) -> Grid | None:
    months = np.diff(dates.year * 12 + dates.month).astype(np.int64)
    # Within a long weekend of one day of the month, counted from either end.
    spread = min(np.ptp(dates.day), np.ptp(dates.days_in_month - dates.day))
    if months.min() > 0 and spread <= 4:
        return _by_divisor(months, _PERIOD_DAYS["M"])
    for frequency, days in _PERIOD_DAYS.items():
        if frequency == "Y":
            steps = _years_apart(dates, first_month(dates) or 1)
        else:
            steps = np.diff(dates.to_period(frequency).asi8)
        if steps.min() > 0 and np.mean(steps == 1) >= 0.75:
            return _grid(steps, days)
    return None


def _trading_days(days: np.ndarray) -> Grid | None:
    """``days`` are distinct, and count from 1970-01-01, a Thursday."""
    weekday = (days + 3) % 7
    rows = np.bincount(weekday, minlength=7)
    is_open = rows > 0.02 * len(days)  # a rare Saturday session opens no weekend
    if is_open.all() or is_open.sum() < 3 or np.diff(days).max() == 1:
        return None
    stamps = days.astype("datetime64[D]")
    open_days = np.busday_count(stamps[:-1], stamps[1:], weekmask=is_open.tolist())
    steps = np.maximum(open_days, 1)
    every = int(steps.min())
    if every > 1 and (is_open[5:].any() or np.mean(steps == every) < 0.5):
        return None
    weekdays = tuple(np.flatnonzero(is_open).tolist())
    closed = steps - every
    is_holiday = closed <= _LONGEST_HOLIDAY
    counts = np.where(is_holiday, 1, np.rint(steps / every))
    if closed[is_holiday].sum() > _HOLIDAY_SHARE * steps[is_holiday].sum() + 3:
        if every > 1 or steps.sum() > _EMPTIEST_GRID * len(steps):
            return None
        counts = steps
    return replace(_grid(counts, np.ptp(days) / counts.sum()), weekdays=weekdays)


def _opening_hours(local: np.ndarray, per_day: int) -> Grid | None:
    """The same times on each day, with nights or weekends left out."""
    days, times = np.unique(local // per_day), np.unique(local % per_day)
    if len(days) < 3 or len(times) < 2 or len(local) < 0.8 * len(days) * len(times):
        return None
    week = _trading_days(days)
    has_nights = per_day - np.ptp(times) > 2 * np.diff(times).min()
    if week is None and not (has_nights and np.diff(days).max() == 1):
        return None
    counts = np.ones(len(local) - 1, np.int64)
    if week is not None:
        last_rows = np.flatnonzero(np.diff(local // per_day))
        counts[last_rows] += (np.diff(week.positions) - 1) * len(times)
    grid = _grid(counts, np.ptp(local) / per_day / counts.sum())
    return replace(grid, weekdays=tuple(range(7)) if week is None else week.weekdays)


def _of_dates(dates: pd.DatetimeIndex) -> Grid | None:
    per_day = int(np.timedelta64(1, "D") / np.timedelta64(1, dates.unit))
    steps = np.diff(dates.asi8)
    if steps.min() == steps.max():
        return _by_divisor(steps, 1 / per_day)
    local = dates.tz_localize(None)
    days = local.asi8 // per_day
    if np.diff(days).min() < 1:
        return (
            _opening_hours(local.asi8, per_day)
            or _by_shortest(steps, 1 / per_day)
            or _by_rounding(steps, 1 / per_day)
            or _by_divisor(steps, 1 / per_day)
        )
    # With a row a day at most, the hour (and so daylight saving) does not matter.
    steps = np.diff(days)
    return (
        _trading_days(days)
        or _by_shortest(steps)
        or _by_calendar(local)
        or _by_rounding(steps)
        or _by_divisor(steps)
    )


def grid_of(axis: pd.Index) -> Grid | None:
    """The grid of rising numbers, periods or dates; None if they lie on none."""
    if len(axis) < 2:
        return Grid(np.arange(len(axis)), 1.0)
    if isinstance(axis, pd.RangeIndex):
        return Grid(np.arange(len(axis)), axis.step)
    if not (axis.is_monotonic_increasing and axis.is_unique):
        return None
    if isinstance(axis, pd.PeriodIndex):
        days = _PERIOD_DAYS.get(axis.freqstr.lstrip("0123456789")[0])
        if days is None:
            return _of_dates(axis.to_timestamp())
        return _by_divisor(np.diff(axis.asi8), days)
    if isinstance(axis, pd.DatetimeIndex):
        return _of_dates(axis)
    if isinstance(axis, pd.TimedeltaIndex):
        steps = np.diff(axis.asi8)
        unit = float(np.timedelta64(1, axis.unit) / np.timedelta64(1, "D"))
    else:
        steps, unit = np.diff(axis.to_numpy(float)), 1.0
        if not np.isfinite(steps).all() or steps.min() <= 0:
            return None
        if axis.dtype.kind == "f":
            rounded = _by_rounding(steps)
            if rounded is not None or not 1e-4 < steps.min() <= steps.max() < 1e9:
                return rounded
            steps, unit = np.rint(steps * 1e6), 1e-6
        steps = steps.astype(np.int64)
    return (
        _by_shortest(steps, unit)
        or _by_rounding(steps, unit)
        or _by_divisor(steps, unit)
    )
