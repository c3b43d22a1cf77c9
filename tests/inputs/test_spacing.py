"""Order, spacing, weights and seasons, as every model receives them."""

import numpy as np
import pandas as pd
import pytest
from pandas.tseries.holiday import USFederalHolidayCalendar

from sm_breaks import BreakWarning
from sm_breaks.data.index import future_labels
from sm_breaks.data.sample import known_breakpoints, read_sample
from sm_breaks.data.seasons import candidate_periods, periods_per_year, season_columns

START = pd.Timestamp("2001-01-01")
WEEKDAYS = pd.bdate_range(START, periods=1500)
TRADING = WEEKDAYS.difference(USFederalHolidayCalendar().holidays(START, "2008"))
MONTHS = pd.period_range("1990-03", periods=60, freq="M")
HOURS = pd.date_range(START, periods=2400, freq="h")
HOLES = np.r_[0:20, 23:40, 41:60]


def series(index):
    return pd.Series(np.random.default_rng(0).normal(size=len(index)), index)


def after(counts, unit="D"):
    return START + pd.to_timedelta(counts, unit=unit)


EVEN = {
    "trading days": TRADING,
    "trading days as periods": TRADING.to_period("D"),
    "every tenth trading day": TRADING[::10],
    "every tenth, closed for Christmas": TRADING[TRADING.day_of_year < 358][::10],
    "every fifth trading day": TRADING[::5],
    "Sunday to Thursday": TRADING - pd.Timedelta(days=1),
    "a rare Saturday": TRADING.union([pd.Timestamp("2002-02-02")]),
    "last trading days": TRADING[np.diff(TRADING.month, append=0) != 0][:-1],
    "last of each week": TRADING[np.diff(TRADING.day_of_week, append=0) < 0],
    "opening hours": HOURS[(HOURS.day_of_week < 5) & HOURS.hour.isin(range(9, 17))],
    "summer time": pd.date_range(START, periods=400, tz="Europe/Paris"),
    "hours in summer time": HOURS.tz_localize("UTC").tz_convert("Europe/Paris"),
    "twice a month": pd.date_range(START, periods=60, freq="SMS"),
    "month ends": MONTHS.to_timestamp(how="end"),
    "a jitter": after(10 * np.arange(99) + np.sin(np.arange(99)), "s"),
    "any day of each year": pd.to_datetime(
        [f"{1950 + i}-{1 + i * 5 % 12:02}-{1 + i % 28:02}" for i in range(30)]
    ),
    "decimal years": pd.Index(np.round(1990 + np.arange(60) / 12, 2)),
    "every fifth year": pd.Index(np.arange(1900, 2000, 5)),
}


@pytest.mark.parametrize("name", EVEN)
@pytest.mark.parametrize("gaps", [False, "grid"])
def test_even_spacing_needs_no_note(name, gaps):
    sample = read_sample(series(EVEN[name]), gaps=gaps)
    assert (sample.positions, sample.notes) == (None, [])


UNEVEN = {
    "days, then weeks": (after(np.r_[0:60, 60:340:7]), np.r_[0:60, 60:340:7]),
    "ten days absent": (after(np.r_[0:50, 60:110]), np.r_[0:50, 60:110]),
    "10 s, then 60 s": (
        after(np.r_[0:600:10, 600:4200:60], "s"),
        np.r_[0:60, 60:420:6],
    ),
    "2 days, then 3": (after(np.r_[0:60:2, 60:150:3]), np.r_[0:60:2, 60:150:3]),
    "months": (MONTHS[HOLES], HOLES),
    "month stamps": (MONTHS.to_timestamp()[HOLES], HOLES),
    "typed months": (MONTHS.astype(str)[HOLES], HOLES),
    "weeks": (after(7 * HOLES), HOLES),
    "hours": (HOURS[HOLES], HOLES),
    "years": (pd.Index(1900 + HOLES), HOLES),
    "decimal years": (pd.Index(1900 + HOLES / 4), HOLES),
    "row numbers": (pd.Index(HOLES), HOLES),
    "falling row numbers": (pd.Index(59 - HOLES), HOLES),
    "a long closure": (WEEKDAYS[np.r_[0:50, 70:120]], np.r_[0:50, 70:120]),
}


@pytest.mark.parametrize("name", UNEVEN)
def test_gaps_keep_their_length(name):
    index, places = UNEVEN[name]
    sample = read_sample(series(index), gaps="grid")
    np.testing.assert_array_equal(sample.positions, places)
    assert [note.code for note in sample.notes] == ["gap"]


@pytest.mark.parametrize("name", ["days, then weeks", "months", "hours", "years"])
def test_the_future_is_one_step_of_the_grid_ahead(name):
    index, places = UNEVEN[name]
    longer = index.append(future_labels(index, 2))
    found = read_sample(series(longer), gaps="grid").positions
    np.testing.assert_array_equal(found[-2:], places[-1] + [1, 2])


@pytest.mark.parametrize("name", list(UNEVEN)[:3])
def test_a_model_that_counts_rows_warns_of_a_change_of_spacing(name):
    with pytest.warns(BreakWarning, match="unevenly spaced: there are no data betw"):
        assert read_sample(series(UNEVEN[name][0])).positions is None


@pytest.mark.parametrize("labels", [MONTHS, range(60), [f"r{i}" for i in range(60)]])
def test_dropped_rows_keep_their_place_and_take_their_weights(labels):
    y, weights = series(labels), np.arange(1.0, 61)
    y.iloc[[20, 21, 22]], weights[40] = np.nan, np.nan
    sample = read_sample(y, missing="drop", gaps="grid", weights=weights)
    np.testing.assert_array_equal(sample.positions, HOLES)
    np.testing.assert_array_equal(sample.weights, HOLES + 1)
    assert sample.fixed.shape == sample.exog.shape == (len(HOLES), 0)


def test_dates_on_no_grid_are_refused_and_the_remedies_work():
    y = series(after(np.random.default_rng(1).exponential(size=80).cumsum()))
    with pytest.raises(ValueError, match=r"no common grid.*resample.*reset_index"):
        read_sample(y, gaps="grid")
    assert read_sample(y.reset_index(drop=True), gaps="grid").positions is None
    daily = read_sample(y.resample("D").mean(), gaps="grid", missing="drop")
    assert daily.positions[-1] == (y.index[-1].date() - y.index[0].date()).days


def test_weights_are_sorted_with_the_rows_and_checked():
    y = series(MONTHS)[::-1]
    with pytest.warns(BreakWarning, match="sorted"):
        assert read_sample(y, weights=np.arange(60, 0, -1)).weights[0] == 1
    for weights, message in [
        (np.arange(60), "must be positive; got 0 at 1990-03"),
        (np.ones(59), "weights has 59 rows"),
        (np.ones((60, 2)), "one number for each row"),
        (np.r_[np.nan, np.ones(59)], "'weights' has a missing value"),
    ]:
        with pytest.raises(ValueError, match=message):
            read_sample(y[::-1], weights=weights)


def test_starts_name_the_first_period_of_the_new_regime():
    assert known_breakpoints(MONTHS, None, None, starts=["1992", "1990-06"]) == [3, 22]
    sunday = known_breakpoints(TRADING, None, None, starts="2001-02-04")
    assert TRADING[sunday[0]] == pd.Timestamp("2001-02-05")
    with pytest.raises(ValueError, match="starts run from 1990-05 to 1995-01"):
        known_breakpoints(MONTHS, None, None, 2, starts="1990-04")
    with pytest.raises(ValueError, match="not both"):
        known_breakpoints(MONTHS, "1991", None, starts="1992")


@pytest.mark.parametrize(
    ("index", "per_year", "periods"),
    [
        (MONTHS, 12, (12,)),
        (MONTHS.astype(str)[HOLES], 12, (12,)),
        (pd.date_range(START, periods=40, freq="QS"), 4, (4,)),
        (after(7 * HOLES), 365.25 / 7, (52,)),
        (after(HOLES), 365.25, (7, 365)),
        (TRADING, 251, (5, 365)),
        (HOURS, 8766, (24,)),
        (pd.RangeIndex(1950, 2000), 1, ()),
        (pd.RangeIndex(50), None, ()),
    ],
)
def test_the_calendar_gives_the_periods(index, per_year, periods):
    assert periods_per_year(index) == (per_year and pytest.approx(per_year, rel=0.003))
    assert candidate_periods(index) == periods


@pytest.mark.parametrize(
    ("index", "period", "season"),
    [
        (MONTHS[HOLES], 12, lambda dates: dates.month),
        (MONTHS.to_timestamp()[::3], 4, lambda dates: dates.quarter),
        (TRADING, 5, lambda dates: dates.day_of_week + 1),
        (HOURS[HOLES + 5], 24, lambda dates: dates.hour + 1),
        (pd.Index(HOLES), 4, lambda rows: rows % 4 + 1),
    ],
)
def test_dummies_keep_their_phase_through_gaps_and_ahead(index, period, season):
    sample = read_sample(series(index), gaps="grid")
    names, columns = season_columns(sample, period, ahead=9)
    dummies = pd.get_dummies(season(index.append(future_labels(index, 9))), "season")
    np.testing.assert_allclose(columns, dummies[names] - 1 / period)
    assert len(names) == period - 1


def test_a_yearly_cycle_in_trading_days_follows_the_day_of_the_year():
    names, columns = season_columns(read_sample(series(TRADING)), 365)
    wave = np.cos(2 * np.pi * (TRADING.day_of_year - 1) / 365.25)
    np.testing.assert_allclose(columns[:, names.index("season_cos_1")], wave, atol=0.01)
