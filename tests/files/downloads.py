"""Invented numbers in the layouts of real downloads."""

import numpy as np
import pandas as pd

MONTHS = pd.period_range("2018-01", periods=36, freq="M")
YEARS = range(1990, 2015)
VALUES = np.random.default_rng(0).normal(20, 2, 730).round(1)


def lines(*rows):
    return "\n".join(rows) + "\n"


def monthly(head, row, sep=","):
    """``row(i)`` gives the cells after the date."""
    return lines(head, *(f"{month}{sep}{row(i)}" for i, month in enumerate(MONTHS)))


def peaks(day=lambda i: f"{1 + i * 5 % 9:02}-{1 + i:02}", code=lambda i: "5"):
    return lines(
        "# a gauge",
        "agency\tpeak_dt\tflow\tcode\theight",
        "5s\t10d\t8s\t33s\t8s",
        *(
            f"AB\t{year}-{day(i)}\t{VALUES[i] * 300:.0f}\t{code(i)}\t{VALUES[i]}"
            for i, year in enumerate(YEARS)
        ),
    )


DASHES = monthly("Month;change", lambda i: "-" if i % 5 == 2 else VALUES[i], ";")
CODED = monthly("date,temp", lambda i: "-999.0" if i in (7, 20) else VALUES[i])
MONTHS_THEN_YEARS = lines(
    "Returns of a factor.\n\n,F1,F2",
    *(f"{m.strftime('%Y%m')},  {VALUES[i]},  0.25" for i, m in enumerate(MONTHS)),
    "\n By year \n,F1,F2",
    *(f"  {year},  {VALUES[year % 9]},  3.1" for year in range(2018, 2021)),
    "\nInvented in 2021",
)
TWO_KEYS = lines(
    "flow,item,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG",
    *(
        f"X(1.0),{unit},{month},{VALUES[36 * j + i]},"
        for j, unit in enumerate(["R1,AA", "R1,BB", "R2,AA", "R2,BB"])
        for i, month in enumerate(MONTHS)
    ),
)
WATER_YEARS = peaks().replace("2000-06-11", "1999-11-05")
LONG_NAMES = [
    f"{'Widgets per household, as a share of output ' * 2}({u})" for u in "AB"
]
