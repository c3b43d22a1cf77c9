"""A column's dates are read from all its values together."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sm_breaks.data.dates import parse_dates, read_dates
from sm_breaks.data.index import label_text

pytestmark = pytest.mark.filterwarnings("error")


def read(text, **options):
    dates = read_dates(text.split("|"), [], **options)
    return "|".join(map(label_text, dates))


@pytest.mark.parametrize(
    ("expected", "spellings"),
    [
        ("1990", "1990|1990.0|1990 [YR1990]|X1990|1990/91|1990-1991|1990*|1990 (p)"),
        (
            "2020Q2",
            "2020Q2|2020-Q2|2020 q2|Q2 2020|2Q20|Q2-20|2020:Q2|2020:II|2020-T2|"
            "2. Quartal 2020|2020 2nd quarter|2020K2",
        ),
        (
            "2020-03",
            "2020M03|2020-M03|2020m3|2020-03|03/2020|03.2020|202003|2020 MAR|Mar-20|"
            "March 2020|März 2020|mars 2020|2020年3月|2020\u201303",
        ),
        (
            "2020-01-31",
            "2020-01-31|2020/1/31|20200131|31.01.2020|1/31/2020|31/01/20|31jan2020|"
            "31-Jan-20|Jan 31, 2020|Friday, January 31st, 2020|31. Januar 2020|"
            "2020-01-31T00:00:00Z|1/31/2020 12:00:00 AM|31 de enero de 2020",
        ),
        ("2020-01-31 15:30:00", "2020-01-31 15:30|1/31/2020 3:30 PM"),
        ("2019-12-30", "2020-W01|2020w1"),
        ("2020-07-01", "2020-S2|2020H2"),
        ("1968-01-02", "02 Jan 68"),
        ("2020-02-01", "01.02.2020"),
    ],
)
def test_one_date_in_many_spellings(expected, spellings):
    assert {text: read(text) for text in spellings.split("|")} == dict.fromkeys(
        spellings.split("|"), expected
    )


@pytest.mark.parametrize(
    ("column", "last"),
    [
        ("1871.08|1871.09|1871.1", "1871-10"),
        ("1871.8|1871.9|1871.10", "1871-10"),
        ("1871.3|1871.4|1872.1", "1872Q1"),
        ("1871|1871.25|1871.5", "1871Q3"),
        ("1871,75|1872|1872,25", "1872Q2"),
        ("1871|1871.083|1871.167|1871.25", "1871-04"),
        ("1871.04|1871.13|1871.21", "1871-03"),
        ("2020:1|2020:2|2020:3|2020:4|2021:1", "2021Q1"),
        ("2020:11|2020:12|2021:1", "2021-01"),
        ("2000/01|2001/02|2002/03", "2002"),
        ("13/01/2020|01/02/2020", "2020-02-01"),
        ("01/13/2020|01/02/2020", "2020-01-02"),
        ("01/11/2020|01/12/2020|01/01/2021|01/02/2021", "2021-02-01"),
        ("11/01/2020|12/01/2020|01/01/2021|02/01/2021", "2021-02-01"),
        ("Jan-05|Jan-70|Jan-45|Jan-05", "1905-01"),
        ("99-12-30|99-12-31|00-01-03", "2000-01-03"),
        ("2020-03-28 00:00+01:00|2020-03-30 00:00+02:00", "2020-03-30"),
        ("2020-10-25 02:30+02:00|2020-10-25 02:30+01:00", "2020-10-25 01:30:00+00:00"),
    ],
)
def test_the_column_decides(column, last):
    assert read(column).split("|")[-1] == last


@pytest.mark.parametrize(
    ("column", "option", "value", "last"),
    [
        ("01/02/2020|01/03/2020", "dayfirst", True, "2020-03-01"),
        ("01/02/2020|01/03/2020", "dayfirst", False, "2020-01-03"),
        ("2020:1|2020:2", "frequency", "Q", "2020Q2"),
        ("2020.1|2020.2", "frequency", "M", "2020-02"),
        ("43831|43862", "date_format", "excel", "2020-02-01"),
        ("1577836800", "date_format", "unix", "2020-01-01"),
        ("680102|680103", "date_format", "%y%m%d", "1968-01-03"),
        ("m1y2020", "date_format", "m%my%Y", "2020-01"),
    ],
)
def test_a_refusal_names_the_option_that_settles_it(column, option, value, last):
    with pytest.raises(ValueError, match=f"{option}=.*--{option.replace('_', '-')}"):
        read(column)
    assert read(column, **{option: value}).split("|")[-1] == last


@pytest.mark.parametrize(
    "column",
    [
        "",
        "Germany",
        "2020-13",
        "2021-W53",
        "2020-02-30",
        "2020|2020 Q1",
        "13/01/2020|01/13/2020",
        "1871.37|1902.11|1750.62",
        "2020-11-01|2020-12-01|13/01/2020",
    ],
)
def test_what_is_no_column_of_dates_is_refused(column):
    with pytest.raises(ValueError, match=r"\w"):
        read(column)


def test_integers_are_years_and_not_nanoseconds():
    assert parse_dates([1990, 1991]).equals(pd.period_range("1990", "1991", freq="Y"))


@given(
    st.dates(pd.Timestamp("1935").date(), pd.Timestamp("2015").date()),
    st.sampled_from(["D", "B", "W", "MS", "ME", "QS"]),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%d %b %y"]),
    st.integers(2, 40),
)
def test_days_are_read_rightly_or_refused(start, step, pattern, count):
    dates = pd.date_range(start, periods=count, freq=step)
    try:
        found = parse_dates(dates.strftime(pattern))
    except ValueError as error:
        assert "dayfirst" in str(error)
    else:
        assert list(found) == list(dates)


@given(st.lists(st.text("0129-/.:, QMWJan", max_size=11), max_size=4))
def test_any_text_gives_dates_or_a_value_error(texts):
    try:
        dates = parse_dates(texts)
    except ValueError:
        return
    assert len(dates) == len(texts)
    assert not dates.hasnans
