"""The seasons that a sample's dates allow, and regressors for them."""

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from sm_breaks.data.index import are_years, future_labels, time_axis
from sm_breaks.data.sample import Sample
from sm_breaks.data.spacing import YEAR_DAYS, Grid, grid_of

# A dummy for each hour of the day is usual; one for each week of the year is not.
_MOST_DUMMIES = 24
# Four pairs follow a cycle as closely as nine dummies, and smoothly.
_FOURIER_PAIRS = 4
_YEARLY = (2, 3, 4, 6, 12, 13, 24, 26, 36, 52)


def _dated_grid(index: pd.Index) -> Grid | None:
    """The grid with its step in days, if the labels are dates or years."""
    axis = time_axis(index)
    if axis is None or len(axis) < 2 or (grid := grid_of(axis)) is None:
        return None
    if not is_numeric_dtype(axis.dtype):
        return grid
    return Grid(grid.positions, grid.step * YEAR_DAYS) if are_years(axis) else None


def periods_per_year(index: pd.Index) -> float | None:
    """How many steps of the time grid make a year; None without dates or years."""
    grid = _dated_grid(index)
    if grid is None:
        return None
    count = YEAR_DAYS / grid.step
    # Decimal years are rounded, and a few months in a row may be equally long.
    if 0.9 < count < 12.5 and abs(count / round(count) - 1) < 0.002:
        return float(round(count))
    return count


def _cycles(index: pd.Index) -> dict[int, str]:
    """Each period that the calendar suggests, and its cycle: day, week or year."""
    grid = _dated_grid(index)
    if grid is None:
        return {}
    if grid.step < 0.9:
        per_day = 1 / grid.step
        is_whole = not grid.weekdays and abs(per_day - round(per_day)) < 0.01
        return {round(per_day): "day"} if is_whole else {}
    if grid.weekdays and grid.step < 1.3 * 7 / len(grid.weekdays):
        return {len(grid.weekdays): "week", 365: "year"}
    if grid.step == 1:
        return {7: "week", 365: "year"}
    count = YEAR_DAYS / grid.step
    return {period: "year" for period in _YEARLY if abs(count / period - 1) < 0.01}


def candidate_periods(index: pd.Index) -> tuple[int, ...]:
    """The seasonal periods to look for, shortest first, however long the sample.

    They are 4, 12 or 52 for quarters, months or weeks; 7 (5 in trading time) and 365
    for days; and 24 for hours. Years and plain numbers have none.
    """
    return tuple(_cycles(index))


def _calendar_phase(axis: pd.Index, period: int, cycle: str) -> np.ndarray:
    """Each label's place in the cycle, from 0 up to ``period``."""
    if is_numeric_dtype(axis.dtype):
        return (axis.to_numpy(float) * period + 0.25) % period
    if isinstance(axis, pd.PeriodIndex):
        if axis.freqstr.startswith("Q"):
            return (axis.quarter.to_numpy() - 1) * period / 4
        axis = axis.to_timestamp()
    dates = axis.tz_localize(None)
    if cycle == "day":
        seconds = (dates - dates.normalize()).total_seconds().to_numpy()
        return (seconds * period / 86_400 + 0.25) % period
    if cycle == "week":
        weekday = dates.day_of_week.to_numpy()
        commonest = np.sort(np.argsort(-np.bincount(weekday, minlength=7))[:period])
        return np.searchsorted(commonest, weekday) % period
    if period <= 12:
        return (dates.month.to_numpy() - 1) * period / 12
    return (dates.day_of_year.to_numpy() - 1) * period / (365 + dates.is_leap_year)


def _phase(sample: Sample, period: int, ahead: int) -> np.ndarray:
    axis, cycle = time_axis(sample.index), _cycles(sample.index).get(period)
    # Dummies for 13 or 24 parts of a year would not keep step with the rows.
    drifts = cycle == "year" and 12 < period <= _MOST_DUMMIES
    if axis is None or cycle is None or drifts or axis.dtype.kind == "m":
        places = sample.positions
        places = np.arange(sample.nobs) if places is None else places
        return np.r_[places, places[-1] + 1 + np.arange(ahead)] % period
    if ahead:
        axis = axis.append(future_labels(sample.index, ahead))
    return _calendar_phase(axis, period, cycle)


def season_columns(
    sample: Sample, period: int, ahead: int = 0
) -> tuple[list[str], np.ndarray]:
    """Names, and seasonal regressors for the sample's rows and ``ahead`` more.

    Up to a period of 24 they are dummies less ``1 / period``, named ``season_2``
    onwards. Longer periods get four Fourier pairs, ``season_sin_1``,
    ``season_cos_1`` and so on. For one of `candidate_periods` the seasons follow
    the calendar, so that ``season_2`` is February, the second quarter or Tuesday.
    Otherwise they count steps from the first row. A period below 2 has no columns.
    """
    if period < 2:
        return [], np.empty((sample.nobs + ahead, 0))
    phase = _phase(sample, period, ahead)[:, None]
    if period <= _MOST_DUMMIES:
        names = [f"season_{season}" for season in range(2, period + 1)]
        return names, (np.floor(phase) == np.arange(1, period)) - 1 / period
    orders = np.arange(1, _FOURIER_PAIRS + 1)
    angles = 2 * np.pi * phase * orders / period
    names = [f"season_{wave}_{order}" for order in orders for wave in ("sin", "cos")]
    waves = np.stack([np.sin(angles), np.cos(angles)], axis=2)
    return names, waves.reshape(len(phase), -1)
