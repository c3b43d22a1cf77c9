"""`PanelBreaks` against linearmodels' `PanelOLS`, and on ten times the units."""

import tracemalloc

import numpy as np
import pandas as pd
from linearmodels import PanelOLS

from benchmarks.harness import Measure, page, seconds
from sm_breaks import PanelBreaks
from validation.panel import simulate

UNITS, PERIODS, REGRESSORS = 5_000, 40, 3


def _data(units: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    return simulate(rng, units, PERIODS, REGRESSORS, "factor", {16: 0.2})


def _summary(data: pd.DataFrame) -> object:
    return PanelBreaks.from_formula("y ~ x1 + x2 + x3", data).fit().summary()


def _seconds_and_megabytes(data: pd.DataFrame) -> tuple[float, float]:
    """Of one traced call. Tracing adds little, since the arrays are few and large."""
    tracemalloc.start()
    time = seconds(lambda: _summary(data), patience=1e-9, warm=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return time, peak / 2**20


def report() -> str:
    data = _data(UNITS)
    _summary(_data(50))
    y, x = data["y"], data.drop(columns="y")
    theirs = seconds(lambda: PanelOLS(y, x, entity_effects=True).fit())
    ours = seconds(lambda: _summary(data), warm=False)
    small, large = map(_seconds_and_megabytes, (data, _data(10 * UNITS)))
    measures = [
        Measure("A default summary, N = 5,000", ours, "s"),
        Measure("The same, in `PanelOLS` fits", ours / theirs, "fits", at_most=30),
        Measure("Time, N = 50,000 over 5,000", large[0] / small[0], at_most=13),
        Measure("Peak memory allocated, N = 5,000", small[1], "MB"),
        Measure("Memory, N = 50,000 over 5,000", large[1] / small[1], at_most=13),
    ]
    remarks = (
        f"T = {PERIODS}, with {REGRESSORS} regressors, a common factor and one break. "
        "The summary includes reading the formula, two sign-flip tests and the date's "
        "set. `PanelOLS` is built and fitted with entity effects."
    )
    return page("Panel breaks", measures, remarks)
