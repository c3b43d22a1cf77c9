"""Layouts of real downloads that a plain reading gets wrong."""

import io

import numpy as np
import pandas as pd
import pytest
from downloads import (
    CODED,
    DASHES,
    LONG_NAMES,
    MONTHS,
    MONTHS_THEN_YEARS,
    TWO_KEYS,
    VALUES,
    WATER_YEARS,
    YEARS,
    lines,
    monthly,
    peaks,
)

from sm_breaks import read_data
from sm_breaks.data.files import find_column
from sm_breaks.data.sample import read_sample


def read(text, **options):
    return read_data(io.StringIO(text), **options)


def notes(frame):
    return " ".join(frame.attrs["notes"])


def test_a_dash_may_mean_zero():
    assert "7 dash(es), the first at 2018-03" in notes(read(DASHES))
    frame = read(DASHES.replace(";-", ";\u2013", 1), zero_values="-")
    expected = np.where(np.arange(36) % 5 == 2, 0, VALUES[:36])
    np.testing.assert_array_equal(frame["change"], expected)
    assert notes(frame) == ""


@pytest.mark.parametrize("header", [False, None])
def test_a_column_without_a_name_can_be_named_as_the_dates(header):
    text = lines(*(f"{year},{VALUES[year % 50]}" for year in range(1990, 2010)))
    assert read(text, header=header, date="column_1").shape == (20, 1)


@pytest.mark.parametrize("code", ["-999", -999, "-999.00", "-999,0"])
def test_a_code_for_missing_values_matches_however_it_is_written(code):
    assert read(CODED, na_values=code)["temp"].isna().sum() == 2


@pytest.mark.parametrize("code", ["-9.99", "-0.99", "-99", "999.9", "9999"])
def test_nines_far_from_the_other_values_get_a_note(code):
    assert f"--na-value={code})" in notes(read(CODED.replace("-999.0", code)))
    near = monthly("date,y", lambda i: code if i == 7 else float(code) * (1 - i / 50))
    assert notes(read(near)) == ""


def test_any_flag_may_follow_the_mark_for_a_missing_value():
    frame = read(
        lines(
            "\t".join(["freq,geo\\TIME_PERIOD", *MONTHS.astype(str)]),
            "\t".join(["M,AA", *map(str, VALUES[:36])]),
            "\t".join(["M,BB", ": m", ": @C", *map(str, VALUES[:34])]),
        )
    )
    assert frame.count().to_dict() == {"AA": 36, "BB": 34}


@pytest.mark.parametrize("codes", ["2,5,8", "2,5", "Bd"])
def test_an_odd_cell_spoils_only_its_own_column(codes):
    frame = read(peaks(code=lambda i: codes if i == 3 else "5"))
    assert frame.count().to_dict() == {"flow": 25, "height": 25}
    assert f"{codes!r} at line 7" in frame.attrs["unread"]["code"]
    assert "The column was left out" in notes(frame)


def test_columns_may_still_differ_in_their_decimal_marks_throughout():
    frame = read("year;a;b\n1990;1.5;2,5\n1991;2.5;3,25\n")
    assert frame.to_numpy().tolist() == [[1.5, 2.5], [2.5, 3.25]]


def test_months_and_then_a_table_of_years():
    with pytest.raises(ValueError, match="mix frequencies"):
        read(MONTHS_THEN_YEARS)
    np.testing.assert_array_equal(
        read(MONTHS_THEN_YEARS, frequency="M")["F1"], VALUES[:36]
    )
    assert list(read(MONTHS_THEN_YEARS, frequency="Y").index.year) == [2018, 2019, 2020]


def test_a_panel_with_two_keys():
    for options in ({}, {"unstack": "geo"}):
        with pytest.raises(ValueError, match=r"unstack=\['item', 'geo'\]"):
            read(TWO_KEYS, **options)
    frame = read(TWO_KEYS, unstack=["item", "geo"])
    assert list(frame) == ["R1, AA", "R1, BB", "R2, AA", "R2, BB"]
    np.testing.assert_array_equal(frame.T, VALUES[:144].reshape(4, 36))


def test_one_repeated_date_is_not_called_a_panel():
    text = monthly("date,y,dummy", lambda i: f"{VALUES[i]},{i % 2}")
    with pytest.raises(ValueError, match="Keep one row for each date"):
        read(text.replace("2018-02", "2018-01"))


@pytest.mark.parametrize(
    "text",
    [
        WATER_YEARS,
        peaks().replace("1990-01-01", "1990-06-00").replace("03-05", "00-00"),
    ],
    ids=["water years", "unknown days"],
)
def test_yearly_peaks_on_any_day_are_consecutive(text):
    sample = read_sample(read(text)["flow"])
    assert (sample.nobs, sample.notes) == (25, [])
    assert list(read(text, frequency="Y").index.year) == list(YEARS)


@pytest.mark.parametrize("name", ["DOY", "day of year", "yday"])
def test_the_year_and_its_day(name):
    days = pd.date_range("2019", periods=730)
    rows = (f"{d.year},{d.day_of_year},{v}" for d, v in zip(days, VALUES, strict=True))
    frame = read(lines("-BEGIN-\ninvented\n-END-", f"YEAR,{name},T", *rows))
    assert list(frame.index) == list(days) and list(frame) == ["T"]


def test_the_year_and_its_week():
    frame = read("year,week,y\n2020,52,1\n2020,53,2\n2021,1,3\n")
    assert list(frame.index) == list(pd.date_range("2020-12-21", periods=3, freq="7D"))


def test_the_time_of_the_last_update_is_no_name():
    head = "Label;Output;Codes\nidBank;0001;\nLast update;05/06/2021 08:45;\nPeriod;;"
    frame = read(monthly(head, lambda i: f"{VALUES[i]};A", ";"))
    assert (list(frame), frame.index.name) == (["Output"], "Period")


def test_a_second_column_of_dates_is_no_series():
    rows = (f"{year}-12-31,{year},{VALUES[year % 50]}" for year in YEARS)
    assert list(read(lines("DATE,TIME PERIOD,debt", *rows))) == ["debt"]
    regressor = monthly("date,yr,y", lambda i: f"{MONTHS[i].year},{VALUES[i]}")
    assert list(read(regressor)) == ["yr", "y"]


@pytest.mark.parametrize("upper", ["Close,Close,Open,Open", "Close,,Open,"])
def test_two_rows_of_names(upper):
    head = f"Price,{upper}\nTicker,AA,BB,AA,BB\nDate,,,,"
    frame = read(monthly(head, lambda i: f"{VALUES[i]},1,2,3"))
    assert list(frame) == ["Close, AA", "Close, BB", "Open, AA", "Open, BB"]


def test_long_names_are_listed_whole():
    with pytest.raises(ValueError, match="no column") as refusal:
        find_column(LONG_NAMES, "x")
    assert all(repr(name) in str(refusal.value) for name in LONG_NAMES)
