"""Small files in the forms that statistics offices and programs write."""

import gzip
import io
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest

from sm_breaks import read_data

pytestmark = pytest.mark.filterwarnings("error")
NAN = np.nan


def read(text, **options):
    return read_data(io.BytesIO(text.encode()), **options)


def check(frame, start, freq, **columns):
    count = len(next(iter(columns.values())))
    make = pd.date_range if freq in "BD" else pd.period_range
    assert list(frame.index) == list(make(start, periods=count, freq=freq))
    assert list(frame) == list(columns)
    assert set(frame.dtypes) == {np.dtype(float)}
    np.testing.assert_array_equal(frame, np.transpose(list(columns.values())))


def noted(frame, words):
    return any(words in note for note in frame.attrs["notes"])


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return io.BytesIO(file.getvalue())


def test_a_clean_file_needs_no_notes():
    frame = read("date,y\n2020Q1,1.5\n2020Q2,2.125\n")
    check(frame, "2020Q1", "Q", y=[1.5, 2.125])
    assert frame.attrs["notes"] == []


def test_fred_quarters_and_years_stamped_with_their_first_day():
    text = "observation_date,GDP\n2020-01-01,1.5\n2020-04-01,.\n2020-07-01,\n"
    check(read(text), "2020Q1", "Q", GDP=[1.5, NAN, NAN])
    check(read("DATE,A\n1990-01-01,1\n1991-01-01,2\n"), "1990", "Y", A=[1, 2])
    assert isinstance(read(text, frequency="D").index, pd.DatetimeIndex)


def test_fred_holiday_rows():
    frame = read("DATE,R\n2020-01-01,.\n2020-01-02,1.5\n2020-01-03,2\n2020-01-06,3\n")
    check(frame, "2020-01-02", "B", R=[1.5, 2, 3])
    assert noted(frame, "holidays")


@pytest.mark.parametrize("codes", ["Transform:,5,2\n", "factors,1,0\ntransform,5,2\n"])
def test_fred_md(codes):
    rows = "11/1/1959,2437.3,5\n12/1/1959,2446.9,6\n1/1/1960,2462.7,7\n,,\n"
    frame = read("sasdate,RPI,U\n" + codes + rows)
    check(frame, "1959-11", "M", RPI=[2437.3, 2446.9, 2462.7], U=[5, 6, 7])
    assert noted(frame, "ransform")


@pytest.mark.parametrize(
    ("dates", "freq"),
    [("2020-Q1 2020-Q2 2020-Q3", "Q"), ("2020M01 2020M02 2020M03", "M")],
)
def test_eurostat_with_time_along_the_columns(dates, freq):
    frame = read(
        "freq,unit,geo\\TIME_PERIOD\t" + dates.replace(" ", " \t") + "\n"
        "Q,PC,DE\t4.5 p\t: \t4.7 b\nQ,PC,FR\t: c\t8.1 \t8.2 ep\n"
    )
    check(frame, "2020-01", freq, DE=[4.5, NAN, 4.7], FR=[NAN, 8.1, 8.2])
    assert noted(
        frame, f"'DE': the source flags a break in the series (b) at {frame.index[2]}"
    )


def test_eurostat_stacked_with_a_column_of_flags():
    text = "DATAFLOW,LAST UPDATE,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n" + "".join(
        f"ESTAT:UNE(1.0),14/03/24 23:00:00,{row}\n"
        for row in [
            "DE,2020-M01,1.5,",
            "DE,2020-M02,2,b",
            "FR,2020-M01,3,",
            "FR,2020-M02,4,",
        ]
    )
    with pytest.raises(ValueError, match=r"2020-01 is repeated.*unstack='geo'"):
        read(text)
    frame = read(text, unstack="GEO")
    check(frame, "2020-01", "M", DE=[1.5, 2], FR=[3, 4])
    assert noted(frame, "'DE': the source flags a break in the series (b) at 2020-02")


def test_eurostat_workbook_with_flags_in_their_own_cells():
    rows = [
        ["Data extracted on 01/02/2024"],
        ["Last updated:", "14/03/2024 23:00"],
        ["TIME", "2020", None, "2021", None, "2022", None],
        ["GEO (Labels)"],
        ["Spain", 1.5, None, 2.5, "b", ":", None],
        ["Italy", 3, None, 4, None, 5, "p"],
        [],
        ["Special value"],
        [":", "not available"],
    ]
    frame = read_data(workbook(Summary=[["Contents"], ["Sheet 1", "Annual"]], S=rows))
    check(frame, "2020", "Y", Spain=[1.5, 2.5, NAN], Italy=[3, 4, 5])
    assert noted(frame, "(b) at 2021")


def test_world_bank():
    frame = read(
        '\ufeff"Data Source","World Development Indicators",\n\n'
        '"Last Updated Date","2024-03-28",\n\n'
        '"Country Name","Country Code","Indicator Name","1990","1991","1992",\n'
        '"Aruba","ABW","GDP, real","","1.5","2.5",\n'
        '"Chad","TCD","GDP, real","3","4","5",\n'
        '"Niue","NIU","GDP, real","","","",\n'
    )
    check(frame, "1990", "Y", Aruba=[NAN, 1.5, 2.5], Chad=[3, 4, 5], Niue=[NAN] * 3)


def test_world_bank_databank():
    frame = read(
        "Series Name,Country Name,1990 [YR1990],1991 [YR1991],1992 [YR1992]\n"
        "GDP,Chad,..,1.5,2\nGDP,Peru,3,4,5\nCPI,Chad,6,7,8\n,,,,\n"
        "Data from database: World Development Indicators,,,,\n"
    )
    columns = {"GDP, Chad": [NAN, 1.5, 2], "GDP, Peru": [3, 4, 5]}
    check(frame, "1990", "Y", **columns, **{"CPI, Chad": [6, 7, 8]})


def test_ecb():
    frame = read("Date,USD,CYP,\n2020-01-03,1.1147,N/A,\n2020-01-02,1.1193,0.5,\n")
    check(frame, "2020-01-02", "D", USD=[1.1193, 1.1147], CYP=[0.5, NAN])
    assert noted(frame, "newest first")


def test_bundesbank():
    frame = read(
        '"";BBK01.X;BBK01.X_FLAGS\n"";Umlaufsrendite / Monatswerte;\n'
        "Dezimalstellen;2;\nEinheit;Prozent;\nStand vom;02.04.2020 10:15:00 Uhr;\n"
        "31.01.2020;1.001,25;\n29.02.2020;.;Kein Wert vorhanden\n31.03.2020;-0,5;\n"
        '"";"Bemerkung: ab 2020,\nneue Methode";\n'
    )
    check(frame, "2020-01", "M", **{"BBK01.X": [1001.25, NAN, -0.5]})


def test_destatis_with_the_year_and_month_apart():
    text = (
        "Tabelle: 61111-0002\nVerbraucherpreisindex;;\nJahr;Monat;Index\n;;2020=100\n"
        "2020;Februar;100,1\n2020;März;100,3\n2020;April;...\n______\n"
        "© Statistisches Bundesamt, 2024\nStand: 01.02.2024 / 10:00:00\n"
    )
    frame = read_data(io.BytesIO(text.encode("cp1252")))
    check(frame, "2020-02", "M", Index=[100.1, 100.3, NAN])
    assert noted(frame, "cp1252")


def test_destatis_with_no_names_over_the_year_and_month():
    frame = read(
        "Tabelle\n;;Index;Rate\n;;2020=100;in (%)\n2020;November;99,7;-0,7\n"
        "2020;Dezember;99,8;-0,6\n2021;Januar;101,0;+1,2\n______\n"
    )
    check(frame, "2020-11", "M", Index=[99.7, 99.8, 101], Rate=[-0.7, -0.6, 1.2])


def test_ons_with_stacked_frequencies():
    text = (
        '"Title","CPI"\n"CDID","D7BT"\n"PreUnit",""\n"Unit","Index"\n'
        '"Release date","14-02-2024"\n"Important notes",\n"2019","1"\n"2020","2"\n'
        '"2020 Q1","3"\n"2020 Q2","4"\n"2020 JAN","5"\n"2020 FEB","6"\n'
    )
    with pytest.raises(ValueError, match=r"mix frequencies.*frequency= \(--frequency"):
        read(text)
    check(read(text, frequency="Y"), "2019", "Y", CPI=[1, 2])
    check(read(text, frequency="quarterly"), "2020Q1", "Q", CPI=[3, 4])
    check(read(text, frequency="m"), "2020-01", "M", CPI=[5, 6])


@pytest.mark.parametrize(
    ("dates", "start", "freq"),
    [
        ("2020q3 2020q4 2021q1 2021q2", "2020Q3", "Q"),
        ("2020m9 2020m10 2020m11 2020m12", "2020-09", "M"),
        ("2020:3 2020:4 2021:1 2021:2", "2020Q3", "Q"),
        ("1871 1871.25 1871.5 1871.75", "1871Q1", "Q"),
        ("1871.09 1871.1 1871.11 1871.12", "1871-09", "M"),
        ("1990 1991 1992 1993", "1990", "Y"),
        ("199011 199012 199101 199102", "1990-11", "M"),
        ("43831 43862 43891 43922", "2020-01", "M"),
    ],
)
@pytest.mark.parametrize("name", ["date", "when"])
def test_stata_eviews_and_r_dates(dates, start, freq, name):
    rows = [f"{date},{i}.5\n" for i, date in enumerate(dates.split())]
    check(read(f"{name},y\n" + "".join(rows)), start, freq, y=[0.5, 1.5, 2.5, 3.5])


@pytest.mark.parametrize(
    "text",
    [
        '"","year","y"\n"1",1990,5.5\n"2",1991,7\n',
        '"year" "y"\n"1" 1990 5.5\n"2" 1991 7\n',
        "y\n1990\t5.5\n1991\t7\n",
        ",year,y\n0,1990,5.5\n1,1991,7\n",
        "  year      y\n  1990    5.5\n  1991    7\n",
        "y,year\n5.5,1990\n7,1991\n",
        "sep=|\nyear|y\n1990|5.5\n1991|7\n",
        "# made by hand\nyear,y\n1990,5.5\n# revised\n\nyear,y\n1991,7\nTotal,12.5\n",
    ],
)
def test_row_numbers_and_other_layouts(text):
    check(read(text), "1990", "Y", y=[5.5, 7])


def test_year_and_quarter_in_two_columns():
    text = "Year,Quarter,y\n2020,3,1\n,4,2\n2021,1,3\n"
    check(read(text), "2020Q3", "Q", y=[1, 2, 3])
    text = "a,b,c,y\n2020,1,30,1\n2020,1,31,2\n"
    check(read(text, date=["A", "B", "C"]), "2020-01-30", "D", y=[1, 2])


def test_excel_with_real_dates_a_title_and_several_sheets():
    days = pd.date_range("2020-01-01", periods=4, freq="MS").to_pydatetime()
    rows = [["Prices, 2020"], [], [None, "Month", "p"]]
    rows += [[None, day, 1.234 + i] for i, day in enumerate(days)]
    expected = [1.234 + i for i in range(4)]
    frame = read_data(workbook(About=[["Read me"]], Data=rows))
    check(frame, "2020-01", "M", p=expected)
    with pytest.raises(ValueError, match=r"'A', 'B'.*sheet= \(--sheet\)"):
        read_data(workbook(A=rows, B=rows))
    for sheet in ("b", 2, "2"):
        frame = read_data(workbook(A=[["x"], [1]], B=rows), sheet=sheet)
        check(frame, "2020-01", "M", p=expected)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    content = "Jahr\tGröße\r\n1990\t1,5\r\n1991\t2\r\n".encode(encoding)
    check(read_data(io.BytesIO(content)), "1990", "Y", Größe=[1.5, 2])


def test_an_encoding_that_is_detected_and_one_that_is_given():
    name = "Валовой внутренний продукт в постоянных ценах"
    content = f"year;{name}\n1990;1\n1991;2\n".encode("cp1251")
    assert list(read_data(io.BytesIO(content))) == [name]
    content = "year;Łódź\n1990;1\n1991;2\n".encode("cp1250")
    assert list(read_data(io.BytesIO(content), encoding="cp1250")) == ["Łódź"]


@pytest.mark.parametrize("version", [114, 118])
def test_stata_file(tmp_path, version):
    dates = pd.date_range("2020-01-01", periods=3, freq="QS")
    frame = pd.DataFrame({"qdate": dates, "y": np.float32([1.1, NAN, 3.125])})
    frame.to_stata(tmp_path / "a.dta", convert_dates={"qdate": "tq"}, version=version)
    check(read_data(tmp_path / "a.dta"), "2020Q1", "Q", y=[1.1, NAN, 3.125])


def test_gzip_on_standard_input(monkeypatch):
    content = gzip.compress(b"year,y\n1990,1\n1991,2\n")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    check(read_data("-"), "1990", "Y", y=[1, 2])


def test_years_over_quarters():
    frame = read(
        "Table 1.1\nLine,,2019,,2020,\nLine,,Q3,Q4,Q1,Q2\n"
        "1,GDP,1.5,2,3,4\n2,PCE,5,6,7,8\n"
    )
    check(frame, "2019Q3", "Q", GDP=[1.5, 2, 3, 4], PCE=[5, 6, 7, 8])


def test_annual_averages_among_months():
    text = "Year,Period,y\n2020,M11,1\n2020,M12,2\n2020,M13,9\n2021,M01,3\n"
    with pytest.raises(ValueError, match="frequency="):
        read(text)
    check(read(text, frequency="M"), "2020-11", "M", y=[1, 2, 3])


def test_the_day_and_the_time_in_two_columns():
    frame = read("Date,Time,y\n31/01/2020,10:00,1\n31/01/2020,11:00,2\n")
    assert list(frame.index) == list(
        pd.date_range("2020-01-31 10:00", periods=2, freq="h")
    )
