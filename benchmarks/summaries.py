"""What people wait for: every model's first summary, and whole summaries once warm."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cache, partial
from statistics import median
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.sarimax import SARIMAX

from benchmarks.designs import SERIES, default_model, series
from benchmarks.harness import Measure, page, seconds
from sm_breaks import BaiPerron, BrokenTrend, _registry
from sm_breaks._checks import ignored_warnings
from sm_breaks.numerics.jit import COMPILE_SETTING
from sm_breaks.simulation import runs

_FIRST_NOBS, _REPEATS = 300, 3
_OLS = f"""
import numpy as np, statsmodels.api as sm
y, x = np.random.default_rng(0).standard_normal((2, {_FIRST_NOBS}))
print(sm.OLS(y, sm.add_constant(x)).fit().summary())
"""
_FIRST = f"""
from benchmarks.designs import SERIES, default_model, series
print(default_model("{{}}", series(SERIES[1], {_FIRST_NOBS})).fit().summary())
"""


def process_seconds(code: str) -> float:
    """The CPU time of a whole process that finds no compiled kernel on disk."""

    def used() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    with tempfile.TemporaryDirectory() as empty:
        env = os.environ | {"NUMBA_CACHE_DIR": empty, COMPILE_SETTING: "auto"}
        command, before = [sys.executable, "-W", "ignore", "-c", code], used()
        subprocess.run(command, env=env, check=True, stdout=subprocess.DEVNULL)
        return used() - before


def first_summaries() -> str:
    ols = median(process_seconds(_OLS) for _ in range(_REPEATS))
    measures = [
        Measure(f"`{name}`", process_seconds(_FIRST.format(name)) / ols, at_most=2.5)
        for name in _registry.models()
    ]
    remarks = (
        f"A whole process that prints a default summary at T = {_FIRST_NOBS}, with no "
        "compiled code on disk, against one that imports `statsmodels.api` and prints "
        f"an OLS summary ({ols:.1f} s). The series is an AR(2) with a shift."
    )
    return page("The first summary", measures, remarks)


@cache
def sarimax_seconds(nobs: int) -> float:
    """On a random walk. It takes longer on a stationary series."""
    y = series("random walk", nobs).to_numpy()
    return seconds(
        lambda: str(SARIMAX(y, order=(1, 1, 1), trend="c").fit(disp=0).summary()),
        patience=1,
        warm=False,
    )


def summary_seconds(fit: Callable[[pd.Series], Any], shape: str, nobs: int) -> float:
    """The median over new series of new lengths, for which nothing is kept."""
    times = []
    for repeat in range(1 + _REPEATS):  # the first loads the code
        y = series(shape, nobs + _REPEATS - repeat, seed=repeat)
        runs._kept.clear()
        start = time.process_time()
        str(fit(y).summary())
        times.append(time.process_time() - start)
    return median(times[1:])


def _default(name: str, y: pd.Series) -> Any:
    return default_model(name, y).fit()


def _with_dummies(y: pd.Series) -> Any:
    months = pd.get_dummies(y.index.month, prefix="month", drop_first=True, dtype=float)
    return BrokenTrend(y + np.cos(y.index.month), months.set_axis(y.index)).fit()


def _three_breaks(y: pd.Series) -> Any:
    quarters = 4 * np.arange(len(y)) // len(y)
    zigzag = np.where(quarters % 2, 0.5, -0.5).cumsum()
    return BrokenTrend(y + zigzag, n_breaks="sequential", max_breaks=3).fit()


def _with_hac(y: pd.Series) -> Any:
    return BaiPerron(y).fit(cov_type="HAC")


def warm_cases() -> list[tuple[str, Callable[[pd.Series], Any], int, int]]:
    """What is fitted, how, the sample size, and the most SARIMAX fits it may cost."""
    trend = partial(_default, "BrokenTrend")
    return [
        ("`BrokenTrend`", trend, 200, 3),
        ("`BrokenTrend`", trend, 10_000, 1),
        ("`BrokenTrend` with eleven dummies as `exog`", _with_dummies, 190, 5),
        ("`BrokenTrend`, sequential with three breaks", _three_breaks, 2000, 5),
        ("`BaiPerron` with HAC", _with_hac, 200, 5),
        *(
            (f"`{name}`", partial(_default, name), 200, 10)
            for name in _registry.models()
            if name != "BrokenTrend"
        ),
    ]


def warm_summaries() -> str:
    measures = [
        Measure(
            f"{what}, T = {nobs:,}",
            max(summary_seconds(fit, shape, nobs) for shape in SERIES)
            / sarimax_seconds(nobs),
            "SARIMAX fits",
            at_most=most,
        )
        for what, fit, nobs, most in warm_cases()
    ]
    remarks = (
        "The model, its fit and its summary, with the kernels compiled and nothing yet "
        "simulated for the design. Each figure is the median of three series, and the "
        "worse of a random walk and an AR(2) with a shift. The unit is the fit and "
        'summary of `SARIMAX(y, order=(1, 1, 1), trend="c")` on a random walk of the '
        f"same length ({sarimax_seconds(200):.2f} s at T = 200)."
    )
    return page("Whole summaries, once warm", measures, remarks)


def report() -> str:
    with ignored_warnings():
        return f"{first_summaries()}\n\n{warm_summaries()}"
