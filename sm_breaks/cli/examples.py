"""Data sets that come with statsmodels, on time indexes."""

from importlib import import_module

import numpy as np
import pandas as pd

from sm_breaks.data.dates import periods


def load_example(name: str) -> pd.DataFrame:
    source = name.removesuffix("_maxima")
    frame = import_module(f"statsmodels.datasets.{source}").load_pandas().data
    frame = frame.rename(columns={"YEAR": "year"})
    if "year" not in frame:
        return frame.to_period("M" if name == "elec_equip" else "Q").rename_axis(None)
    years = frame.pop("year").to_numpy(int)
    if "firm" in frame:
        dates = periods(years, np.ones_like(years), "Y").rename("year")
        return frame.set_index(["firm", dates])
    if "quarter" in frame:
        quarters = frame.pop("quarter").to_numpy(int)
        return frame.set_axis(periods(years, quarters, "Q"))
    frame = frame.set_axis(pd.period_range(str(years[0]), periods=len(years), freq="Y"))
    return frame if source == name else frame.max(axis=1).to_frame("temperature")
