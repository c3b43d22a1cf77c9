"""Damaged files, dates and numbers give a frame or our own ValueError, and soon.

FUZZ_ROUNDS=3000 runs a long search in place of the quick one.
"""

import io
import os
import random
import traceback
import warnings

import pandas as pd
import pytest

from sm_breaks import read_data
from sm_breaks.data.dates import parse_dates
from sm_breaks.data.sample import read_sample

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "60"))
DATES = [
    *[("Y", pattern) for pattern in ("%Y", "%Y-06-00", "%Y/%y", "%Y.5", "%Y,%j")],
    *[("Q", pattern) for pattern in ("%YQ%q", "%Y:%q", "%Y.%q", "%Y,Q%q", "%qQ%y")],
    *[("M", pattern) for pattern in ("%Y%m", "%b-%y", "%Y,%m", "%Y.%m", "%Y,%B")],
    *[("D", pattern) for pattern in ("%Y-%m-%d", "%d/%m/%y", "%Y,%j", "%Y,%m,%d")],
    *[("h", pattern) for pattern in ("%Y-%m-%d %H:00+01:00", "%d.%m.%Y,%H:%M")],
    ("W", "%Y-W%W"),
]
HEADS = [
    ["date", "", "when"],
    ["year,month", "YEAR,DOY", "year,week", "Date,Time", ","],
    ["year,month,day"],
]
NUMERIC = "0 00 1 9 13 53 366 1000 2999 0000 9999 -999 1e999 -inf 1,5 1.234 . - : % e"
WORDS = "Q M W D T Z Jan year date flag b p ( ) ' # ; , | / \u00b2 \u0663 \uff11"
PIECES = [*NUMERIC.split(), *WORDS.split(), *'" \t\n\r\0', "24:00", "+23:59", "9" * 30]
LONG = [piece * 5000 for piece in ("1", "1,", "1 ", "1.", "a", "-", " ", '"', "(")]
OPTIONS = {
    "date": [False, "date", "column_1", "y", ["year", "month"], ["YEAR", "DOY"]],
    "date_format": ["%Y", "%d/%m/%y", "%Y%m", "%Y-%m-%d %H:%M%z", "excel", "unix"],
    "dayfirst": [True, False],
    "frequency": list("YQMD"),
    "sep": [",", ";", "space"],
    "header": [False, 1, 2],
    "decimal": [".", ","],
    "na_values": ["-999", ["1", "date"]],
    "zero_values": ["-", ""],
    "by": ["unit", ["unit", "y"]],
    "unstack": ["unit", ["unit", "y"]],
}


def dates_from(rng):
    frequency, pattern = rng.choice(DATES)
    start = f"{rng.choice([1700, 1899, 1969, 1999, 2020])}-{rng.randint(1, 12):02}"
    periods = pd.period_range(start, periods=rng.randint(1, 14), freq=frequency)
    return list(periods.strftime(pattern))


def table_from(rng):
    dates = dates_from(rng)
    rows = [[rng.choice(HEADS[dates[0].count(",")]), "unit", "y", "flag"]]
    for unit in rng.choice(["A", "A", "A", "AB"]):
        rows += [
            [d, unit, f"{rng.gauss(0, 900):.{rng.randint(0, 3)}f}", ""] for d in dates
        ]
    if rng.random() < 0.2:
        rows = list(zip(*rows, strict=True))
    text = "\n".join(map(",".join, rows))
    return text.replace(",", rng.choice(",,;\t "))


def damaged(text, rng):
    for _ in range(rng.choice([0, 0, 1, 1, 2, 5])):
        start = rng.randrange(len(text) + 1)
        piece = rng.choice(LONG if rng.random() < 0.02 else ["", text[:start], *PIECES])
        text = text[:start] + piece + text[start + rng.choice([0, 1, 4, 20]) :]
    return text


def outcome(call, case):
    """The result, or None after a refusal in our own words."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("ignore", UserWarning)
        try:
            return call()
        except Exception as error:
            last = traceback.extract_tb(error.__traceback__)[-1]
            ours = "sm_breaks" in last.filename and last.line.startswith("raise")
            if not (ours and isinstance(error, ValueError)):
                raise AssertionError(repr(case)[:900]) from error
    return None


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_damaged_tables(seed):
    rng, read = random.Random(seed), 0
    for _ in range(ROUNDS):
        text = damaged(table_from(rng), rng)
        names = rng.sample(list(OPTIONS), rng.choice([0, 0, 1, 2]))
        options = {name: rng.choice(OPTIONS[name]) for name in names}
        case = (options, text)
        frame = outcome(lambda c=case: read_data(io.StringIO(c[1]), **c[0]), case)
        if frame is not None:
            read += 1
            assert frame.index.is_unique and frame.index.is_monotonic_increasing, case
            assert frame.columns.is_unique and frame.notna().any(axis=None), case
            y = frame.iloc[:, -1]
            outcome(lambda y=y: read_sample(y, missing="drop", gaps="grid"), case)
    assert read > ROUNDS / 5


def test_damaged_dates():
    rng, read = random.Random(0), 0
    for _ in range(2 * ROUNDS):
        texts = damaged("\n".join(dates_from(rng)), rng).split("\n")
        dates = outcome(lambda texts=texts: parse_dates(texts), texts)
        if dates is not None:
            read += 1
            assert len(dates) == len(texts) and not dates.hasnans, texts
    assert read > ROUNDS / 10


def test_cells_made_of_scraps():
    rng, read = random.Random(0), 0
    for _ in range(ROUNDS):
        cells = [
            "".join(rng.choices(NUMERIC.split(), k=rng.randint(1, 3))) for _ in "abc"
        ]
        text = "year|y|z\n" + "".join(f"199{i}|{c}|1.5\n" for i, c in enumerate(cells))
        decimal = rng.choice([None, ".", ","])
        case = (text, decimal)
        frame = outcome(
            lambda c=case: read_data(io.StringIO(c[0]), sep="|", decimal=c[1]), case
        )
        read += frame is not None and "y" in frame
    assert read > ROUNDS / 20
