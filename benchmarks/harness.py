"""Timing, peak memory, and the table that sets a measure beside its target."""

import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS

from validation.pages import markdown


@dataclass(frozen=True)
class Measure:
    what: str
    value: float
    unit: str = "times"
    at_least: float | None = None
    at_most: float | None = None
    extrapolated_from: str = ""  # what was timed, if that was only a part of the whole


def seconds(
    function: Callable[[], object], *, patience: float = 0.5, warm: bool = True
) -> float:
    """The least CPU time of as many calls as fit in ``patience`` seconds."""
    if warm:
        function()
    times: list[float] = []
    while sum(times) < patience:
        start = time.process_time()
        function()
        times.append(time.process_time() - start)
    return min(times)


def ols_seconds(nobs: int, columns: int = 4) -> float:
    """The yardstick: one ``OLS(y, X).fit()`` of statsmodels."""
    data = np.random.default_rng(0).standard_normal((nobs, columns))
    response, design = data[:, 0].copy(), np.column_stack([np.ones(nobs), data[:, 1:]])
    return seconds(lambda: OLS(response, design).fit())


def in_fresh_process(code: str, env: dict[str, str] | None = None) -> float:
    """Run Python code and return the last number that it prints."""
    command = [sys.executable, "-W", "ignore", "-c", code]
    done = subprocess.run(command, env=env, check=True, capture_output=True, text=True)
    return float(done.stdout.split()[-1])


def peak_megabytes(code: str) -> float:
    """The peak resident memory of a fresh process that runs ``code``, on Linux."""
    # Unlike getrusage, VmHWM does not inherit the peak of the parent process.
    peak = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    return in_fresh_process(f"{code}\n{peak}") / 1024


def page(title: str, measures: Sequence[Measure], remarks: str = "") -> str:
    def row(measure: Measure) -> tuple[str, str, str, str]:
        target, met = "", ""
        if measure.at_least is not None:
            target = f"at least {measure.at_least:,g}"
            met = "yes" if measure.value >= measure.at_least else "**no**"
        if measure.at_most is not None:
            target = f"at most {measure.at_most:,g}"
            met = "yes" if measure.value <= measure.at_most else "**no**"
        value = f"{float(f'{measure.value:.3g}'):,g} {measure.unit}"
        if measure.extrapolated_from:
            value += f" (extrapolated from {measure.extrapolated_from})"
        return measure.what, value, target, met

    frame = pd.DataFrame(
        map(row, measures), columns=["Measure", "Reached", "Target", "Met"]
    )
    return f"## {title}\n\n{markdown(frame)}\n\n{remarks}"
