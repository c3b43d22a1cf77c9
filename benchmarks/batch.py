"""Many series at once."""

import os
import platform
import time
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Measure, ols_seconds, page
from sm_breaks import fit_many


def _wall_seconds(frame: pd.DataFrame, n_jobs: int) -> float:
    """The better of two runs, once the workers have started and compiled."""
    fit_many(frame.iloc[:, :400], n_jobs=n_jobs)
    times = []
    for _ in range(2):
        start = time.perf_counter()
        fit_many(frame, n_jobs=n_jobs)
        times.append(time.perf_counter() - start)
    return min(times)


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
            "`fit_many`, 1,000 series of T = 200 with their cautions, one core",
            one / ols_seconds(200),
            "OLS fits",
            at_most=60_000,
        ),
        Measure("Gain from two workers, once started", one / two, at_least=1.6),
    ]
    return page("Many series", measures, _machine())
