"""A column of dates, read in the one way that suits all its values."""

import datetime
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sm_breaks.data.spelling import Spelling, spell

PER_YEAR = {"Y": 1, "Q": 4, "M": 12}
KIND_FREQUENCY = {"year": "Y", "quarter": "Q", "month": "M"}
ASK_FORMAT = "Give the format with date_format= (--date-format), such as '%d/%m/%Y'"
ASK_FREQUENCY = "Say which with frequency= (--frequency)"
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d)?)?", re.ASCII)
# The day that counts as zero, and the seconds in a unit.
_COUNTS = {"excel": ("1899-12-30", 86_400), "unix": ("1970-01-01", 1)}
_YEARS_AHEAD = 5  # how far past today a two-digit year may lie


class AmbiguousDatesError(ValueError):
    """The values are dates, but can be read in more than one way."""


def parse_dates(
    values: Iterable[Any],
    *,
    date_format: str | None = None,
    dayfirst: bool | None = None,
) -> pd.Index:
    """Periods for years, quarters and months, else timestamps; or a ValueError.

    >>> parse_dates(["1871.09", "1871.1", "1871.11"]).astype(str).tolist()
    ['1871-09', '1871-10', '1871-11']
    """
    return read_dates(values, [], date_format=date_format, dayfirst=dayfirst)


def read_dates(
    values: Iterable[Any],
    notes: list[str],
    *,
    date_format: str | None = None,
    dayfirst: bool | None = None,
    frequency: str | None = None,
) -> pd.Index:
    """`parse_dates`, adding what it had to assume to ``notes``."""
    texts = [str(value).strip() for value in values]
    if not texts:
        raise ValueError("There are no dates to read.")
    if date_format is not None:
        return _by_format(texts, date_format, notes)
    if all(map(_ISO_DAY.fullmatch, texts)):
        stamps = pd.to_datetime(texts, format="ISO8601", errors="coerce")
        if not stamps.hasnans:
            return stamps.as_unit("us")
    dates = []
    for text in texts:
        date = spell(text)
        if date is None:
            raise ValueError(f"{text[:40]!r} is not a date. {ASK_FORMAT}.")
        dates.append(date)
    kinds = {date.kind for date in dates}
    if kinds <= {"day", "either"}:
        return _days(dates, texts, dayfirst, notes)
    if "decimal" in kinds and kinds <= {"decimal", "year"}:
        return _decimal_years(dates, texts, frequency, notes)
    if kinds == {"pair"}:
        return _pairs(dates, texts, frequency, notes)
    if kinds == {"pair", "month"}:
        kinds = {"month"}
    if len(kinds) > 1:
        other = next(
            t for t, d in zip(texts, dates, strict=True) if d.kind != dates[0].kind
        )
        raise AmbiguousDatesError(
            f"The dates mix frequencies, as {texts[0]!r} and {other!r} do. "
            "Choose one with frequency= (--frequency)."
        )
    years = _full_years([date.year for date in dates], texts, notes)
    return _parts_of_years(kinds.pop(), years, _parts(dates), texts)


def _parts(dates: Sequence[Spelling]) -> np.ndarray:
    return np.array([int(date.part) for date in dates])


def periods(years: np.ndarray, parts: np.ndarray, frequency: str) -> pd.PeriodIndex:
    """Periods from years and their quarters or months, which count from one."""
    ordinals = (years - 1970) * PER_YEAR[frequency] + parts - 1
    return pd.PeriodIndex.from_ordinals(ordinals, freq=frequency)


def _parts_of_years(
    kind: str, years: np.ndarray, parts: np.ndarray, texts: Sequence[str]
) -> pd.Index:
    if kind == "year":
        return periods(years, np.ones_like(years), "Y")
    most = {"half": 2, "quarter": 4, "month": 12, "week": 53, "day of year": 366}[kind]
    wrong = (parts < 1) | (parts > most)
    counts_days = kind in ("week", "day of year")
    if counts_days:
        # ISO 8601: a week belongs to the year of its Thursday.
        new_year = (years - 1970).astype("M8[Y]").astype("M8[D]")
        days = inside = new_year + (parts - 1)
        if kind == "week":
            inside = np.busday_offset(new_year, parts - 1, "forward", weekmask="Thu")
            days = inside - 3
        wrong |= inside.astype("M8[Y]") != new_year
    if wrong.any():
        raise ValueError(f"{texts[int(wrong.argmax())]!r} is no {kind}. {ASK_FORMAT}.")
    if counts_days:
        return pd.DatetimeIndex(days.astype("M8[us]"))
    if kind == "half":
        return _stamps(years, 6 * parts - 5, np.ones_like(years))
    return periods(years, parts, KIND_FREQUENCY[kind])


def _full_years(written: Any, texts: Sequence[str], notes: list[str]) -> np.ndarray:
    """Give two-digit years their century, so that time runs on through '99, '00."""
    years = np.array(written)
    short = years < 100
    if not short.any():
        return years
    latest = datetime.date.today().year + _YEARS_AHEAD
    steps = (np.diff(years) + 50) % 100 - 50
    if (steps >= 0).all() or (steps <= 0).all():
        run = years[0] % 100 + np.r_[0, steps.cumsum()]
        if short.all():
            run += (latest - run.max()) // 100 * 100
        else:
            run += (years - run)[~short][0]
    else:
        run = latest - (latest - years) % 100
    years = np.where(short, run, years)
    first = int(short.argmax())
    notes.append(
        f"The century is not given: {texts[first]!r} was taken to lie in "
        f"{years[first]}."
    )
    return years


def _pairs(
    dates: Sequence[Spelling],
    texts: Sequence[str],
    frequency: str | None,
    notes: list[str],
) -> pd.Index:
    """A year and a number, as in 2020:1, 2020-01 or 1990/91."""
    years, parts = np.array([date.year for date in dates]), _parts(dates)
    spans = (parts == years + 1) | (parts == (years + 1) % 100)
    if spans.all() and (len(set(years)) > 1 or parts[0] > 12 or frequency == "Y"):
        notes.append(f"Years such as {texts[0]!r} are labelled by their first year.")
        return _parts_of_years("year", years, parts, texts)
    # 2020-01 is a month by ISO 8601; 2020:01 and 2020-1 are written for quarters too.
    iso = all(len(date.part) == 2 and date.mark != ":" for date in dates)
    several_years = len(set(years)) > 1
    if parts.max() > 4 or frequency == "M":
        kind = "month"
    elif frequency == "Q" and len(set(parts)) + (not iso) > 1:
        kind = "quarter"
    elif several_years and set(parts) == {1, 2, 3, 4} and (not iso or len(parts) > 8):
        kind = "quarter"
        notes.append(f"Dates such as {texts[0]!r} were read as quarters.")
    elif iso:
        kind = "month"
    elif several_years and set(parts) == {1, 2} and len(parts) > 4:
        kind = "half"
        notes.append(f"Dates such as {texts[0]!r} were read as half-years.")
    elif several_years and len(set(parts)) == 1 and frequency == "Y":
        kind = "year"
    else:
        raise AmbiguousDatesError(
            f"{texts[0]!r} may be a quarter or a month. {ASK_FREQUENCY}."
        )
    return _parts_of_years(kind, years, parts, texts)


def _decimal_years(
    dates: Sequence[Spelling],
    texts: Sequence[str],
    frequency: str | None,
    notes: list[str],
) -> pd.Index:
    """1871.25 is a second quarter; 1871.1 is a first quarter, January or October."""
    years = np.array([date.year for date in dates])
    fractions = np.array([float(f"0.{date.part}") for date in dates])
    readings = [  # the frequency, the part of the year, and the rounding allowed
        ("Q", fractions * 4 + 1, 0.001),
        ("M", fractions * 12 + 1, 0.065),
        ("Q", fractions * 4 + 0.5, 0.021),  # stamped in mid-period
        ("M", fractions * 12 + 0.5, 0.065),
        ("Y", fractions + 0.5, 0.001),
        ("Q", _parts(dates), 0),
        ("M", _parts(dates), 0),
        ("M", fractions * 100, 0.001),
    ]
    found: list[tuple[float, pd.PeriodIndex]] = []
    for code, parts, rounding in readings:
        whole = np.rint(parts).astype(np.int64)
        if (
            frequency in (None, code)
            and np.abs(parts - whole).max() <= rounding
            and 1 <= whole.min() <= whole.max() <= PER_YEAR[code]
        ):
            index = periods(years, whole, code)
            steps = np.abs(np.diff(index.asi8))
            found.append((np.mean(steps == 1) if len(steps) else 1.0, index))
    best = max((share for share, _ in found), default=0.0)
    if best < 0.5:
        raise ValueError(
            f"Numbers such as {texts[0]!r} do not run as quarters or months. "
            f"{ASK_FORMAT}."
        )
    index, *others = (index for share, index in found if share == best)
    for other in others:
        if not other.equals(index):
            raise AmbiguousDatesError(
                f"{texts[-1]!r} may be {index[-1]} or {other[-1]}. {ASK_FREQUENCY}."
            )
    shown = int(fractions.argmax())
    notes.append(f"The date {texts[shown]!r} was read as {index[shown]}, and so on.")
    return index


def _stamps(years: np.ndarray, months: np.ndarray, days: np.ndarray) -> pd.Index:
    """Midnights, with NaT for a day that the calendar lacks."""
    month = ((years - 1970) * 12 + months - 1).astype("datetime64[M]")
    day = month.astype("datetime64[D]") + (days - 1)
    real = (months >= 1) & (months <= 12) & (day.astype("datetime64[M]") == month)
    day[~real] = np.datetime64("NaT")
    return pd.DatetimeIndex(day.astype("datetime64[us]"))


def _unevenness(stamps: pd.Index) -> float:
    steps = np.diff(np.unique(stamps.asi8))
    return steps.max() / steps.min() if len(steps) else 1.0


def _days(
    dates: Sequence[Spelling],
    texts: Sequence[str],
    dayfirst: bool | None,
    notes: list[str],
) -> pd.Index:
    either = np.array([date.kind == "either" for date in dates])
    written = np.array([date.year for date in dates])
    first, second = np.array([date.day for date in dates]), _parts(dates)
    unknown = ~either & ((first == 0) | (second == 0))
    if unknown.any():
        notes.append(
            f"{unknown.sum()} date(s) with the day or month 00, such as "
            f"{texts[int(unknown.argmax())]!r}, were given the first in its place."
        )
        first, second = (np.where(unknown, n.clip(1), n) for n in (first, second))
    orders = {"day first": (written, second, first)}
    if either.any():
        swapped = np.where(either, first, second), np.where(either, second, first)
        orders["month first"] = (written, *swapped)
        if dayfirst is not None:
            del orders["month first" if dayfirst else "day first"]
        elif either.all() and written.max() < 100:
            orders["year first"] = (first, second, written)
    centuries: dict[str, list[str]] = {order: [] for order in orders}
    readings = {
        order: _stamps(_full_years(years, texts, centuries[order]), months, days)
        for order, (years, months, days) in orders.items()
    }
    possible = {order: read for order, read in readings.items() if not read.hasnans}
    if not possible:
        order = min(readings, key=lambda order: readings[order].isna().sum())
        wrong = texts[readings[order].isna().argmax()]
        how = f" when read {order}, as the column is" if either.any() else ""
        raise ValueError(
            f"{wrong!r} is not in the calendar{how}. Correct it. Or: {ASK_FORMAT}."
        )
    dotted = all(date.mark == "." for date in dates)
    order = _likeliest_order(possible, dotted, texts, notes)
    stamps = possible[order]
    in_order = stamps.is_monotonic_increasing or stamps.is_monotonic_decreasing
    if either.any() and not either.all() and not in_order:
        raise AmbiguousDatesError(
            f"The dates are out of order and written in two ways, as "
            f"{texts[int(either.argmin())]!r} and {texts[int(either.argmax())]!r}: a "
            "spreadsheet may have swapped day and month in some. Write them all in "
            "one way."
        )
    notes.extend(centuries[order])
    return _with_times(stamps, dates)


def _likeliest_order(
    possible: dict[str, pd.Index], dotted: bool, texts: Sequence[str], notes: list[str]
) -> str:
    if len(possible) == 1:
        return next(iter(possible))
    uneven = {order: _unevenness(stamps) for order, stamps in possible.items()}
    # Weekends and holidays make steps up to about five times the shortest.
    orders = [order for order in possible if uneven[order] <= 8 * min(uneven.values())]
    if min(uneven.values()) > 7:
        orders = list(possible)
    if len(orders) > 1:
        orders = [order for order in orders if order != "year first"]
    if len(orders) > 1 and dotted:
        orders = ["day first"]
    chosen = possible[orders[0]]
    for order, other in possible.items():
        differ = np.flatnonzero(other != chosen)
        if len(differ) == 0:
            continue
        text, day = texts[differ[0]], chosen[differ[0]].date()
        if order in orders:
            raise AmbiguousDatesError(
                f"{text!r} may be {day} or {other[differ[0]].date()}, and the other "
                "dates do not tell. Say which with dayfirst=True or False "
                "(--dayfirst or --monthfirst)."
            )
        notes.append(
            f"Dates were read {orders[0]}: {text!r} is {day}. If not, set dayfirst= "
            "(--dayfirst, --monthfirst) or date_format= (--date-format)."
        )
        break
    return orders[0]


def _with_times(days: pd.Index, dates: Sequence[Spelling]) -> pd.Index:
    seconds = np.array([date.seconds for date in dates])
    stamps = days + np.rint(seconds * 1e6).astype("timedelta64[us]")
    offsets = [date.offset for date in dates if date.offset is not None]
    # Daily data keep their local day, which UTC could move to the day before.
    if not offsets or (len(set(offsets)) > 1 and not seconds.any()):
        return stamps
    if len(offsets) < len(dates):
        raise AmbiguousDatesError(
            "Some times have a time zone and some do not. Write them all in one way."
        )
    if len(set(offsets)) == 1:
        zone = datetime.timezone(datetime.timedelta(minutes=offsets[0]))
        return stamps.tz_localize(zone)
    return (stamps - np.array(offsets, "timedelta64[m]")).tz_localize("UTC")


def by_format(texts: Sequence[str], date_format: str) -> pd.DatetimeIndex:
    """Timestamps, with NaT for the values that do not follow ``date_format``."""
    if date_format in _COUNTS:
        origin, unit = _COUNTS[date_format]
        numbers = pd.Series(texts, dtype=object).str.replace(",", ".")
        seconds = pd.to_numeric(numbers, errors="coerce").astype(float) * unit
        seconds = seconds.where(seconds.abs() < 9e9).round()
        elapsed = pd.to_timedelta(seconds.to_numpy(), unit="s").as_unit("us")
        return pd.Timestamp(origin) + elapsed
    try:
        if "%" not in date_format:
            raise ValueError("it has no % code")
        return pd.to_datetime(
            list(texts), format=date_format, errors="coerce", utc="%z" in date_format
        )
    except (ValueError, TypeError, re.error) as error:
        raise ValueError(
            "date_format= (--date-format) must be 'excel', 'unix' or codes such as "
            f"'%d/%m/%Y'; got {date_format!r} ({error})."
        ) from None


def _by_format(texts: Sequence[str], date_format: str, notes: list[str]) -> pd.Index:
    stamps = by_format(texts, date_format)
    if stamps.hasnans:
        raise ValueError(
            f"{texts[stamps.isna().argmax()][:40]!r} does not follow date_format= "
            f"(--date-format) {date_format!r}."
        )
    codes = set(re.findall("%(.)", date_format))
    years, months = stamps.year.to_numpy(np.int64), stamps.month.to_numpy(np.int64)
    if "y" in codes:
        years = _full_years(years % 100, texts, notes)
        days = _stamps(years, months, stamps.day.to_numpy(np.int64))
        stamps = (days + (stamps - stamps.normalize())).tz_localize(stamps.tz)
        if stamps.hasnans:
            raise ValueError(f"{texts[stamps.isna().argmax()]!r} is not a day.")
    if codes and codes <= set("Yy"):
        return _parts_of_years("year", years, months, texts)
    if codes and codes <= set("YymbB"):
        return periods(years, months, "M")
    return stamps.as_unit("us")
