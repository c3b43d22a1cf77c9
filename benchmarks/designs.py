"""Each model's default call, on series such as people have."""

from typing import Any

import numpy as np
import pandas as pd

import sm_breaks

SERIES = ("random walk", "autoregression with a shift")
_UNITS = 20


def series(shape: str, nobs: int, seed: int = 0) -> pd.Series:
    """Monthly data. The autoregression has two lags, which is the slower case."""
    values = np.random.default_rng(seed).standard_normal(nobs)
    if shape == "random walk":
        values = values.cumsum()
    else:
        for t in range(2, nobs):
            values[t] += 0.3 * values[t - 1] + 0.25 * values[t - 2]
        values[int(0.6 * nobs) :] += 3
    return pd.Series(values, pd.period_range("1990-01", periods=nobs, freq="M"))


def default_model(name: str, y: pd.Series) -> Any:
    """The model with only the arguments that it needs, built around ``y``."""
    model, rng = getattr(sm_breaks, name), np.random.default_rng(len(y))
    walk = pd.Series(rng.standard_normal(len(y)).cumsum(), y.index, name="x")
    if name == "BreakCointegration":
        return model(pd.DataFrame({"y": y + walk, "x": walk}))
    if name == "GregoryHansen":
        return model(y + walk, walk)
    if name == "PanelBreaks":
        index = pd.MultiIndex.from_product([range(_UNITS), y.index])
        x, noise = rng.standard_normal((2, len(index)))
        columns = {"y": np.tile(y, _UNITS) + x + noise, "x": x}
        return model.from_formula("y ~ x", pd.DataFrame(columns, index))
    needed = {"EndOfSampleShift": {"window": 10}, "GumbelGLS": {"tail": "max"}}
    return model(y, **needed.get(name, {}))
