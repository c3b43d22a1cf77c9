"""What could be misread is read rightly, or refused with the option that settles it."""

import csv
import gzip
import io
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from sm_breaks import read_data
from sm_breaks.data.files import find_column


def read(text, **options):
    return read_data(io.BytesIO(text.encode()), **options)


def column(cells, sep, **options):
    file = io.StringIO()
    rows = [("year", "y"), *enumerate(cells.split("|"), 1990)]
    csv.writer(file, delimiter=sep).writerows(rows)
    return read(file.getvalue(), **options)


@pytest.mark.parametrize(
    ("cells", "sep", "expected"),
    [
        ("1,234.5|987", ",", [1234.5, 987]),
        ("1,234|987", ",", [1234, 987]),
        ("1,5|2,25", ",", [1.5, 2.25]),
        ("1.234|2.345", ",", [1.234, 2.345]),
        ("1,234|2,345", ";", [1.234, 2.345]),
        ("1.234|1.234.567", ";", [1234, 1234567]),
        ("1.234|0.987", ";", [1.234, 0.987]),
        ("1 234,5|1\u202f234\u202f567", ";", [1234.5, 1234567]),
        ("1'234.5|12,34,567", "\t", [1234.5, 1234567]),
        ("\u22121.5|(2.5)|3.5-|+4|1E-2", ",", [-1.5, -2.5, -3.5, 4, 0.01]),
        ("$1,200.50|-$3|4 €", ",", [1200.5, -3, 4]),
        ("4.5%|-1 %", ",", [4.5, -1]),
        ("1.5 p|2.5*|3.5 (e)|\uff14.5", ",", [1.5, 2.5, 3.5, 4.5]),
        ("1|#N/A|n.a.|..|-|NULL|2", ",", [1, *[np.nan] * 5, 2]),
    ],
)
def test_numbers(cells, sep, expected):
    np.testing.assert_array_equal(column(cells, sep)["y"], expected)


@pytest.mark.parametrize(
    ("cells", "sep"), [("1.234|2.345", ";"), ("1,234|2,345", "\t"), ("987|1.234", "\t")]
)
def test_thousands_or_decimals_must_be_said(cells, sep):
    with pytest.raises(ValueError, match=r"decimal= \(--decimal\)"):
        column(cells, sep)
    last = {column(cells, sep, decimal=mark)["y"].iloc[-1] for mark in ".,"}
    assert max(last) == pytest.approx(1000 * min(last))


def test_another_column_settles_the_decimal_mark():
    frame = read("year;a;b\n1990;1.234;0,5\n1991;2.345;1\n")
    assert frame["a"].tolist() == [1234, 2345]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("date,y\n", "no column of numbers"),
        ("year,y\n1990,abc\n1991,2\n1992,3\n", "'abc' at line 2.*na_values="),
        ("year,y\n1990,1\n1991,2\n1992,3 bn\n", "'3 bn' at line 4"),
        ("y\n1.5.2\n2\n3\n4\n", "'1.5.2' at line 2"),
        ("year;y\n1990;1.5\n1991;2,5\n", "decimal point.*decimal comma"),
        ("year,y\n1990,5%\n1991,0.06\n", "percent sign"),
        ("year,y\n1990,1,5\n1991,2,5\n1992,3,5\n", "Line 2.*3 fields"),
        ("year,y\n1990,987\n1991,1,002\n1992,990\n", "Line 3.*3 fields"),
        ("year a b\n1990 1 2\n1991   2\n1992 3 4\n", "Line 3.*2 fields"),
        ('year,y,z\n1990,1,"a\n1991,2,b\n1992,3,c\n', "quotation mark on line 2"),
        ("date,y\n2020Q1,1\n2020Q5,2\n2020Q3,3\n", "Line 3.*'2020Q5' is not a date"),
        ("date,y\n2020Q1,1\n2020Q2,2\n202Q3,3\n", "'202Q3' is not a date"),
        ("d,y\n202Q1,1\n202Q2,1\n2020Q3,2\n2020Q4,3\n", "'202Q2' is not a date"),
        ("date,y\n2020Q1,1\n,2\n2020Q3,3\n", "has no date"),
        ("year,a,b\n1990,1,2\n1991,3,4\nyear,b,a\n1992,5,6\n", "Line 4"),
        ("date,y\n2020-01-31,1\n2020-02-30,2\n", "'2020-02-30' is not in the calendar"),
        ("date,y\n2020Q1,1\n2020Q1,2\n", "2020Q1 is repeated, at line 2 and line 3"),
        ("date,y\n01/02/2020,1\n01/03/2020,2\n", "dayfirst=.*--monthfirst"),
        ("when,y\n2020#032,1\n2020#031,2\n", "date_format=.*--no-date"),
        ("<!DOCTYPE html><title>Not found</title>", "web page"),
        ("\0\1\2\0\3\4\5\0\0\7\1\1", "not text"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("date", "when"),
        ("date", 3),
        ("date_format", "dd/mm/yyyy"),
        ("date_format", "%d/%m/%Y"),
        ("frequency", "hourly"),
        ("frequency", "Y"),
        ("frequency", "M"),
        ("sheet", "Data"),
        ("encoding", "nonesuch"),
        ("sep", "ab"),
        ("decimal", ";"),
        ("decimal", ","),
        ("header", 0),
        ("header", 9),
        ("max_megabytes", 1e-6),
    ],
)
def test_a_wrong_option_is_named_with_its_flag(option, value):
    with pytest.raises(ValueError, match=f"{option}=.*--{option.replace('_', '-')}"):
        read("date,y\n2020Q1,1.5\n2020Q2,2\n", **{option: value})


def test_values_that_could_be_years_are_not_dates():
    frame = read("flow\n1120\n1160\n1963\n1210\n1161\n")
    assert frame["flow"].to_dict() == {1: 1120, 2: 1160, 3: 1963, 4: 1210, 5: 1161}
    frame = read("price,when\n1990.25,2020-01\n1871.5,2020-02\n1902.75,2020-03\n")
    assert list(frame) == ["price"]


@pytest.mark.parametrize(
    "text",
    [
        "t,y\n1,1500\n2,1510\n3,1520\n4,1530\n",
        "a,b,c\n1500,1501,1502\n1601,1722,1800\n1400,1300,1350\n",
        "usd\n1.1147\n1.1193\n1.1201\n1.1155\n",
        "pop,y\n20000,1.5\n20011,2\n20063,3\n20092,2\n",
        "t,y\n" + "".join(f"{t},1.5\n" for t in range(1, 3000)),
    ],
    ids=lambda text: text[:12],
)
def test_plain_numbers_stay_values(text):
    np.testing.assert_array_equal(read(text), pd.read_csv(io.StringIO(text)))


def test_the_options_override_what_would_be_found():
    text = "year,y\ncode,GDP\n1990,-999\n1991,2\n"
    assert list(read(text, header=2)) == ["GDP"]
    assert "na_values=" in read(text).attrs["notes"][-1]
    assert np.isnan(read(text, na_values=[-999])["y"].iloc[0])
    frame = read("1990,5\n1991,6\n", date=False, header=False)
    assert frame.to_dict("list") == {"column_1": [1990, 1991], "column_2": [5, 6]}
    frame = read("d,y\n2020#032,1\n2020#031,2\n", date_format="%Y#%j")
    assert frame["y"].idxmin() == pd.Timestamp("2020-02-01")
    assert list(read("t,y\n5,1\n6,2\n", date="T").index) == [5, 6]


def test_a_lone_column():
    assert read("y\n1,5\n2,25\n3\n")["y"].tolist() == [1.5, 2.25, 3]
    assert list(read('Title\n""\ny\n-\n1\n2\n')) == ["y"]
    assert read("1.5\n2.5\n").iloc[:, 0].tolist() == [1.5, 2.5]
    np.testing.assert_array_equal(read('y\n1\n""\n2\n')["y"], [1, np.nan, 2])


def test_repeated_names_stay_apart():
    assert list(read("year,y,y,y_2\n1990,1,2,3\n1991,1,2,3\n")) == ["y", "y_3", "y_2"]


def test_find_column():
    assert find_column(["gdp", "GDP"], "GDP") == "GDP"
    assert find_column(pd.DataFrame(columns=["Größe"]), " GRÖSSE") == "Größe"
    with pytest.raises(ValueError, match="more than one"):
        find_column(["gdp", "GDP"], "Gdp")
    with pytest.raises(ValueError, match="Did you mean 'realgdp'"):
        find_column(["cpi", "realgdp"], "real_gdp")


def test_paths_that_cannot_be_read(tmp_path):
    for path in (tmp_path, tmp_path / "absent.csv"):
        with pytest.raises(ValueError, match="Cannot read"):
            read_data(path)
    with pytest.raises(ValueError, match="URL"):
        read_data((tmp_path / "data.csv").as_uri())


def test_the_size_limit_counts_unpacked_bytes():
    content, packed = b"1\n" * 1_000_000, io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", content)
    for file in (packed.getvalue(), gzip.compress(content)):
        with pytest.raises(ValueError, match=r"Unpacked.*max_megabytes="):
            read_data(io.BytesIO(file), max_megabytes=1)


@pytest.mark.slow
def test_reading_does_not_import_statsmodels():
    code = "import sys, sm_breaks.data.files; print('statsmodels' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b"False"


DATES = [
    *[("Y", pattern) for pattern in ("%Y", "%Y-01-01", "31.12.%Y")],
    *[("Q", pattern) for pattern in ("%YQ%q", "%Y-Q%q", "Q%q %Y", "%Y:%q", "%Y.%q")],
    *[("M", pattern) for pattern in ("%YM%m", "%b-%y", "%Y%m", "%m/01/%Y", "%B %Y")],
    *[("D", pattern) for pattern in ("%Y%m%d", "%d/%m/%Y", "%m/%d/%y", "%b %d, %Y")],
]


@settings(max_examples=200, phases=[Phase.generate])  # shrinking takes minutes
@given(
    dates=st.sampled_from(DATES),
    start=st.dates(pd.Timestamp("1950").date(), pd.Timestamp("1990").date()),
    shape=st.tuples(st.integers(14, 30), st.integers(1, 3)),
    scale=st.sampled_from([(0, 1), (1500, 200), (40_000, 10), (0, 1e7)]),
    digits=st.sampled_from([0, 1, 2, 4]),
    marks=st.sampled_from([".", ",", ".,", ",.", ", ", ".'"]),
    sep=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    corner=st.sampled_from(["Date", "", "when"]),
    changes=st.sets(
        st.sampled_from(["title", "notes", "reversed", "wide", "blank", "trailing"])
    ),
)
def test_a_table_saved_in_any_way_is_read_back(
    dates, start, shape, scale, digits, marks, sep, encoding, corner, changes
):
    index = pd.period_range(start, periods=shape[0], freq=dates[0])
    values = (
        np.random.default_rng(start.toordinal()).normal(*scale, shape).round(digits)
    )
    names = ["gdp", "Größe, real", "a b"][: shape[1]]
    style = str.maketrans({".": marks[0], ",": marks[1:]})
    rows = [
        [label, *(f"{value:,.{digits}f}".translate(style) for value in row)]
        for label, row in zip(index.strftime(dates[1]), values, strict=True)
    ]
    rows = [[corner, *names], *rows[:: -1 if "reversed" in changes else 1]]
    if "wide" in changes:
        rows = [list(row) for row in zip(*rows, strict=True)]
    if "trailing" in changes:
        rows = [[*row, ""] for row in rows]
    if "blank" in changes:
        rows.insert(2, [])
    if "title" in changes:
        rows = [["Table 1. Output, 1950-2020"], ["Updated", "2024-03-01"], [], *rows]
    if "notes" in changes:
        rows += [[], ["Source: office; 2015 = 100"], ["1) Provisional, see p. 3"]]
    file = io.StringIO()
    csv.writer(file, delimiter=sep).writerows(rows)
    content = file.getvalue().encode(encoding)
    try:
        frame = read_data(io.BytesIO(content))
        assumed = any("decimal=" in note for note in frame.attrs["notes"])
    except ValueError as error:
        assert "decimal=" in str(error)
        assumed = True
    # Only a whole number such as 1.500 can be taken for another.
    if digits == 0 and (assumed or marks == ",."):
        frame = read_data(io.BytesIO(content), decimal=marks[0])
    assert list(frame) == names
    assert list(frame.index.astype(str)) == list(index.astype(str))
    np.testing.assert_array_equal(frame, values)


CELLS = st.sampled_from(
    [
        *["", "date", "year", "month", "y", "1990", "1991", "1992", "2020Q1", "1", "2"],
        *["1.5", "1,5", "01/02/2020", "2020-01-31", ":", "4 b", '"', "#", "43831"],
        *["Jan", "1e999", "9" * 30, "1871.25", "flag", "a b", "2020-01-01 10:00Z"],
    ]
)
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "date": st.sampled_from([False, "date", ["year", "month"]]),
        "date_format": st.sampled_from(["%Y", "excel", "unix"]),
        "frequency": st.sampled_from("YQMD"),
        "header": st.sampled_from([False, 1, 2]),
        "decimal": st.just(","),
        "unstack": st.just("y"),
    },
)


@settings(max_examples=400)
@given(
    st.lists(st.lists(CELLS, max_size=4), max_size=6),
    st.sampled_from(",; "),
    st.just({}) | OPTIONS,
)
def test_any_cells_give_a_frame_or_our_own_refusal(rows, sep, options):
    try:
        frame = read("\n".join(map(sep.join, rows)), **options)
    except ValueError as error:
        assert str(error).endswith(".")
    else:
        assert frame.index.is_unique
        assert frame.index.is_monotonic_increasing
        assert frame.notna().any(axis=None)


@given(st.sampled_from([b"", b"PK\3\4", b"\x1f\x8b", b"<stata_dta>"]), st.binary())
def test_any_bytes_give_a_frame_or_a_value_error(start, rest):
    try:
        assert read_data(io.BytesIO(start + rest)).size > 0
    except ValueError as error:
        assert str(error).endswith(".")


def test_a_unit_is_one_however_its_accent_is_encoded():
    text = "year,region,y\n2000,S\u00fcd,1\n2001,Su\u0308d,2\n2000,Ost,3\n2001,Ost,4\n"
    assert read(text, unstack="region")["S\u00fcd"].tolist() == [1, 2]
    assert read(text, by="region").loc["S\u00fcd", "y"].tolist() == [1, 2]
