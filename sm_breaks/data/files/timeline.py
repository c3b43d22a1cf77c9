"""From a table's dates to its index: one frequency, and periods where they fit."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sm_breaks.data.dates import KIND_FREQUENCY, read_dates
from sm_breaks.data.files.time_cells import COUNT
from sm_breaks.data.index import label_text
from sm_breaks.data.spacing import first_month
from sm_breaks.data.spelling import kind_of

FREQUENCIES = {"Y": "annual", "Q": "quarterly", "M": "monthly", "D": "daily"}
_MONTHS_APART = {1: "M", 3: "Q", 12: "Y"}


def rows_of_frequency(times: Sequence[str], frequency: str) -> np.ndarray:
    """Which rows to keep, where years, quarters and months are stacked."""
    codes = KIND_FREQUENCY | {
        "day": "D",
        "either": "D",
        "day of year": "D",
        "pair": "M",
    }
    kinds = [kind_of(text) for text in times]
    wanted = np.array([codes.get(kind or "") == frequency for kind in kinds])
    return wanted if wanted.any() and "decimal" not in kinds else np.ones_like(wanted)


def _stamped_frequency(stamps: pd.DatetimeIndex) -> str | None:
    """The frequency of days that stand for months, quarters or years."""
    stamps = stamps.unique().sort_values()
    months = np.diff(stamps.year * 12 + stamps.month)
    if len(months) == 0 or months.min() == 0:
        return None
    usual = int(np.median(months))
    # The first or last working day moves a little; the day of an event moves a lot.
    steady = np.ptp(stamps.day.to_numpy()) <= 6
    every_four_weeks = (
        len(months) > 1 and np.ptp(np.diff(stamps.asi8)) == 0 and usual == 1
    )
    if not steady or every_four_weeks or (months % usual).any():
        return None
    return _MONTHS_APART.get(usual)


def _years(stamps: pd.DatetimeIndex, notes: list[str]) -> pd.PeriodIndex:
    """Calendar years; or, where only they hold one date each, water or crop years."""
    month = first_month(stamps.unique().sort_values()) or 1
    if month > 1:
        notes.append(
            f"The years were taken to begin with month {month}, which gives each one "
            "date, and are labelled by the year in which they end."
        )
    return (stamps.to_period("M") + (13 - month) % 12).asfreq("Y")


def _as_periods(index: pd.Index, frequency: str | None, notes: list[str]) -> pd.Index:
    is_period = isinstance(index, pd.PeriodIndex)
    own = index.freqstr[0] if is_period else "D"
    if frequency == own or (frequency is None and own in "YQ"):
        return index
    stamps = index.to_timestamp() if is_period else index.tz_localize(None)
    chosen = frequency or _stamped_frequency(stamps)
    if chosen in (None, own):
        return index
    order = list(FREQUENCIES)
    periods = stamps.to_period(chosen)
    if chosen == "Y" and own == "D":
        periods = _years(stamps, notes)
    if order.index(chosen) > order.index(own) or periods.nunique() < index.nunique():
        raise ValueError(
            f"frequency= (--frequency) is {chosen!r}, but dates such as "
            f"{label_text(index[0])} are not {FREQUENCIES[chosen]}, and data are not "
            "converted. Leave it out."
        )
    if frequency is None:
        notes.append(
            f"The dates are {FREQUENCIES[chosen]}: {label_text(index[0])} stands for "
            f"{periods[0]}."
        )
    return periods


def time_index(
    times: Sequence[str],
    date_format: str | None,
    dayfirst: bool | None,
    frequency: str | None,
    notes: list[str],
) -> pd.Index:
    if date_format == COUNT:
        numbers = np.array([float(text.replace(",", ".")) for text in times])
        return pd.Index(numbers if (numbers % 1).any() else numbers.astype(np.int64))
    index = read_dates(
        times, notes, date_format=date_format, dayfirst=dayfirst, frequency=frequency
    )
    return _as_periods(index, frequency, notes)
