"""Each option that a refusal or a note advises gives the right table when followed."""

import inspect
import io
import re

import numpy as np
import pandas as pd
import pytest

from sm_breaks import read_data

NAN = np.nan
YEARLY = "year,y\n1990,1\n1991,2\n1992,3\n"


def dated(dates, head="date,y"):
    return head + "".join(f"\n{d},{i}" for i, d in enumerate(dates.split(), 1))


def workbook():
    file = io.BytesIO()
    with pd.ExcelWriter(file) as writer:
        for sheet in "AB":
            pd.read_csv(io.StringIO(YEARLY)).to_excel(writer, sheet_name=sheet)
    return file.getvalue()


def case(file, says, remedy, first, values=(1, 2, 3), given=None):
    """A file, words of the message, the remedy, and the first label and last column."""
    return pytest.param(file, given or {}, says, remedy, first, values, id=says)


CASES = [
    case(
        dated("2020#032 2020#033 2020#034"),
        "not understood",
        {"date_format": "%Y#%j"},
        "2020-02-01",
    ),
    case(dated("a1x1 a1x2 a1x3"), "seems to hold dates", {"date": False}, "1"),
    case(
        dated("2020#1 2020#2 2020#3"),
        "is not a date",
        {"date_format": "%Y#%m"},
        "2020-01",
        given={"date": "date"},
    ),
    case(
        "k,when,y\na,1990,1\nb,1991,2\nc,1992,3",
        "name the dates' column",
        {"date": "when"},
        "1990",
        given={"date": "k"},
    ),
    case(
        dated("2020-13-01 2020-14-01 2020-15-01"),
        "not in the calendar",
        {"date_format": "%Y-%d-%m"},
        "2020-01-13",
    ),
    case(
        dated("2020-31 2020-32 2020-33"),
        "is no month",
        {"date_format": "%Y-%j"},
        "2020-01-31",
    ),
    case(
        dated("2020.031 2020.032 2020.033"),
        "do not run as",
        {"date_format": "%Y.%j"},
        "2020-01-31",
    ),
    case(
        dated("01/02/2020 01/03/2020 01/04/2020"),
        "do not tell. Say",
        {"dayfirst": True},
        "2020-02",
    ),
    case(
        dated("01.02.2020 01.03.2020 01.04.2020"),
        "were read day first",
        {"dayfirst": False},
        "2020-01-02",
    ),
    case(
        dated("2020:1 2020:2 2020:3"),
        "a quarter or a month",
        {"frequency": "Q"},
        "2020Q1",
    ),
    case(dated("2020.1 2020.2 2020.3"), "may be 2020Q3", {"frequency": "M"}, "2020-01"),
    case(
        dated("2020Q1 2020Q2 2020Q3 2020"),
        "mix frequencies",
        {"frequency": "Q"},
        "2020Q1",
    ),
    case(YEARLY, "Leave it out", {"frequency": None}, "1990", given={"frequency": "M"}),
    case(dated("43831 43832 43833", "date,y"), "serial numbers", {"date": False}, "1"),
    case("n,y\n5,1\n6,2\n7,3", "No dates were found", {"date": "n"}, "5"),
    case(
        dated("2020,7 2020,8 2020,9", "year,p,y"),
        "go on in other columns",
        {"date": ["year", "p"]},
        "2020-07",
    ),
    case(
        dated("1990,a 1991,a 1990,b 1991,b", "year,u,y"),
        "stacked panel",
        {"unstack": "u"},
        "1990",
        (3, 4),
    ),
    case(YEARLY.replace(",", "~"), "no column of numbers", {"sep": "~"}, "1990"),
    case(
        "0,1\n1990,1\n1991,2\n1992,3", "line of the column names", {"header": 1}, "1990"
    ),
    case(
        YEARLY.replace(",2", ",tbc"),
        "is not a number. Correct",
        {"na_values": "tbc"},
        "1990",
        (1, NAN, 3),
    ),
    case(
        YEARLY.replace(",2", ",-99"),
        "kept as a number",
        {"na_values": "-99"},
        "1990",
        (1, NAN, 3),
    ),
    case(YEARLY.replace(",2", ",-"), "dash", {"zero_values": "-"}, "1990", (1, 0, 3)),
    case(
        "year;y\n1990;1.000\n1991;2.000\n1992;3.000",
        "may be 1 or 1000",
        {"decimal": "."},
        "1990",
    ),
    case(
        "year;y\n1990;1,000\n1991;2,000",
        "was read as 1",
        {"decimal": "."},
        "1990",
        (1000, 2000),
    ),
    case(
        "year;x;y\n1990;1.5;1\n1991;2.5;2,5\n1992;0.5;3",
        "another decimal mark",
        {"decimal": ","},
        "1990",
        (1, 2.5, 3),
    ),
    case(
        YEARLY + "1993,4.5",
        "Change that",
        {"decimal": "."},
        "1990",
        (1, 2, 3, 4.5),
        given={"decimal": ","},
    ),
    case(
        YEARLY.replace("y\n", "\u0141\n").encode("cp1250"),
        "not valid UTF-8",
        {"encoding": "cp1250"},
        "1990",
    ),
    case(
        YEARLY.encode("utf-16"),
        "not in the encoding",
        {"encoding": "utf-16"},
        "1990",
        given={"encoding": "utf-8"},
    ),
    case(YEARLY.encode("utf-32-le"), "not text", {"encoding": "utf-32-le"}, "1990"),
    case(workbook, "has the sheets", {"sheet": "B"}, "1990"),
    case(
        YEARLY,
        "larger than the limit",
        {"max_megabytes": 1},
        "1990",
        given={"max_megabytes": 1e-6},
    ),
]


def read(file, **options):
    content = file() if callable(file) else file
    content = content.encode() if isinstance(content, str) else content
    return read_data(io.BytesIO(content), **options)


@pytest.mark.parametrize(("file", "given", "says", "remedy", "first", "values"), CASES)
def test_following_the_advice(file, given, says, remedy, first, values):
    try:
        messages = read(file, **given).attrs["notes"]
    except ValueError as error:
        messages = [str(error)]
    (message,) = (text for text in messages if says in text)
    assert all(re.search(rf"\b{keyword}=", message) for keyword in remedy)
    frame = read(file, **given | remedy)
    assert str(frame.index[0]).removesuffix(" 00:00:00") == first
    np.testing.assert_array_equal(frame.iloc[:, -1], values)


def test_a_panel_can_stay_long():
    text = dated("1991,a 1990,a 1990,b 1991,b", "year,u,y")
    with pytest.raises(ValueError, match="by="):
        read(text)
    table = read(text, by="U")["y"].unstack("u")
    assert table.to_dict("list") == {"a": [2, 1], "b": [3, 4]}


def test_every_option_has_a_case():
    followed = {"by", *(keyword for one in CASES for keyword in one.values[3])}
    assert followed == set(inspect.signature(read_data).parameters) - {"path"}
