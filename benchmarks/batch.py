"""Many series at once, and the cost of importing the package."""

import os
import platform
import time
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Measure, in_fresh_process, ols_seconds, page
from sm_breaks import fit_many

_IMPORT = """
import time
start = time.process_time()
import statsmodels.regression.linear_model
middle = time.process_time()
{statement}
print(100 * (time.process_time() - middle) / (middle - start))
"""


def _wall_seconds(frame: pd.DataFrame, n_jobs: int) -> float:
    """The best of several runs, so that the workers have started."""
    times = []
    for _ in range(4):
        start = time.perf_counter()
        fit_many(frame, n_jobs=n_jobs)
        times.append(time.perf_counter() - start)
    return min(times)


def _import_percent(statement: str) -> float:
    return min(in_fresh_process(_IMPORT.format(statement=statement)) for _ in range(3))


def _machine() -> str:
    info, processor = Path("/proc/cpuinfo"), platform.processor()
    if info.exists() and "model name" in info.read_text():
        processor = info.read_text().split("model name")[1].split("\n")[0].strip("\t :")
    packages = ", ".join(f"{p} {version(p)}" for p in ("statsmodels", "numpy", "numba"))
    return (
        f"The machine: {processor}, {os.cpu_count()} logical cores, "
        f"{platform.system()}, Python {platform.python_version()}, {packages}."
    )


def report() -> str:
    frame = pd.DataFrame(
        np.random.default_rng(0).standard_normal((200, 1000)).cumsum(0)
    )
    one, two = _wall_seconds(frame, 1), _wall_seconds(frame, 2)
    measures = [
        Measure(
            "`fit_many`, 1,000 series of T = 200, one core",
            one / ols_seconds(200),
            "OLS fits",
            at_most=20_000,
        ),
        Measure("Gain from two workers, once started", one / two, at_least=1.6),
        Measure(
            "`import sm_breaks`, on top of statsmodels' regression module",
            _import_percent("import sm_breaks"),
            "%",
            at_most=10,
        ),
        Measure(
            "The same, loading `BrokenTrend` too",
            _import_percent("from sm_breaks import BrokenTrend"),
            "%",
        ),
    ]
    return page("Many series, and importing", measures, _machine())
