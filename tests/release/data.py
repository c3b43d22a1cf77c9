"""The series of the frozen calls: statsmodels' own, and seeded draws."""

from functools import cache

import numpy as np
import pandas as pd
from statsmodels import datasets


@cache
def nile():
    frame = datasets.nile.load_pandas().data
    return frame.set_index(frame["year"].astype(int))["volume"]


@cache
def macro():
    frame = datasets.macrodata.load_pandas().data
    return frame.set_axis(pd.period_range("1959Q1", periods=len(frame), freq="Q"))


def gdp():
    return np.log(macro()["realgdp"])


@cache
def danish():
    frame = datasets.danish_data.load_pandas().data
    return frame.set_axis(pd.period_range("1974Q1", periods=len(frame), freq="Q"))


@cache
def maxima():
    return datasets.elnino.load_pandas().data.set_index("YEAR").max(axis=1)


@cache
def drawn():
    """120 quarters of series that break in known ways, and two regressors."""
    rng, t = np.random.default_rng(20), np.arange(120)
    noise = rng.normal(size=(9, 120))
    columns = {
        "x": noise[0],
        "z": noise[1],
        "calm": noise[2],
        "step": noise[3] + 3.0 * (t >= 62) + 0.5 * noise[0],
        "steps": noise[4] + 5.0 * (t >= 35) - 6.0 * (t >= 80),
        "kink": noise[5].cumsum() + 1.2 * np.maximum(t - 50, 0),
        "walk": noise[6].cumsum(),
        "switch": noise[7] + np.where(t >= 70, 2.0, 0.5) * noise[0] + noise[1],
        "late": noise[8] + 4.0 * (t >= 114),
    }
    return pd.DataFrame(columns, pd.period_range("1990Q1", periods=120, freq="Q"))


def ragged():
    """The series "step", with values missing at both ends."""
    series = drawn()["step"].copy()
    series.iloc[[0, 1, -1]] = np.nan
    return series


def with_constant(*names):
    return drawn()[list(names)].assign(const=1.0)
