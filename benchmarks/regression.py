"""`BaiPerron` beside rustures, ruptures and R's strucchange."""

import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from benchmarks.harness import Measure, page, peak_megabytes, seconds
from sm_breaks import BaiPerron, BreakWarning

_BREAKS, _TRIM = 5, 0.15
_R = """
suppressMessages(library(strucchange))
d <- as.matrix(read.table(commandArgs(TRUE)[1]))
took <- system.time(found <- breakpoints(d[, 1] ~ 0 + d[, -1], h = 0.15, breaks = 5))
cat(sum(took[1:2]), breakpoints(found, breaks = 5)$breakpoints)
"""


def sample(nobs: int, q: int) -> tuple[np.ndarray, np.ndarray]:
    """A constant and q - 1 regressors, with two breaks in every coefficient."""
    rng = np.random.default_rng(0)
    exog = np.column_stack([np.ones(nobs), rng.standard_normal((nobs, q - 1))])
    middle = np.abs(np.arange(nobs) / nobs - 0.5) < 0.2
    return 0.5 * middle * exog.sum(axis=1) + rng.standard_normal(nobs), exog


def _ours(nobs: int, q: int) -> tuple[float, list[int]]:
    """The time of a default fit, tests and all, and its five-break partition."""
    endog, exog = sample(nobs, q)
    dates = BaiPerron(endog, exog, n_breaks=_BREAKS).fit().breakpoints.tolist()
    return seconds(lambda: BaiPerron(endog, exog).fit(), patience=1), dates


def _speed_up(nobs: int, q: int, peer: Callable[..., tuple[float, list[int]]]) -> float:
    ours, dates = _ours(nobs, q)
    theirs, their_dates = peer(*sample(nobs, q))
    if their_dates != dates:
        raise AssertionError(f"The peer found {their_dates}, and we found {dates}.")
    return theirs / ours


def _python_peer(package: str, detector: str, **options: str) -> Callable:
    def run(endog: np.ndarray, exog: np.ndarray) -> tuple[float, list[int]]:
        signal = np.column_stack([endog, exog][: 1 + (exog.shape[1] > 1)])
        make, found = getattr(import_module(package), detector), []

        def search() -> None:
            fitted = make(min_size=int(_TRIM * len(endog)), jump=1, **options).fit(
                signal
            )
            found[:] = fitted.predict(_BREAKS)[:-1]

        return seconds(search, warm=False), found

    return run


def _strucchange(endog: np.ndarray, exog: np.ndarray) -> tuple[float, list[int]]:
    with tempfile.TemporaryDirectory() as folder:
        script, data = Path(folder, "search.R"), Path(folder, "data.txt")
        script.write_text(_R)
        np.savetxt(data, np.column_stack([endog, exog]))
        took, *dates = subprocess.check_output(["Rscript", script, data]).split()
    return float(took), [int(date) for date in dates]


def _has_strucchange() -> bool:
    probe = ["Rscript", "-e", "library(strucchange)"]
    return bool(shutil.which("Rscript")) and not (
        subprocess.run(probe, capture_output=True).returncode
    )


def _against_peers() -> list[Measure]:
    three, mean = "3 regressors", "mean shifts"
    cases = [
        ("rustures", "Dynp", {"model": "linear"}, 5000, 3, 60),
        ("rustures", "Dynp", {"model": "l2"}, 5000, 1, 3),
        ("rustures", "KernelCPD", {"kernel": "linear"}, 5000, 1, 3),
        ("ruptures", "Dynp", {"model": "linear"}, 1000, 3, None),
        ("ruptures", "KernelCPD", {"kernel": "linear"}, 5000, 1, None),
    ]
    measures = [
        Measure(
            f"Faster than {package}' {detector}: {three if q > 1 else mean}, "
            f"T = {nobs:,}",
            _speed_up(nobs, q, _python_peer(package, detector, **options)),
            at_least=target,
        )
        for package, detector, options, nobs, q, target in cases
        if find_spec(package)
    ]
    if _has_strucchange():
        what = f"Faster than strucchange: {three}, T = 1,000"
        measures.append(Measure(what, _speed_up(1000, 3, _strucchange), at_least=1000))
    return measures


def _growth() -> list[Measure]:
    def memory(nobs: int) -> float:
        return peak_megabytes(
            "from benchmarks.regression import BaiPerron, sample\n"
            f"BaiPerron(*sample({nobs}, 3)).fit()"
        )

    short, _ = _ours(5000, 3)
    endog, exog = sample(50_000, 3)
    long = seconds(lambda: BaiPerron(endog, exog).fit(), warm=False)
    small, large = memory(5000), memory(50_000)
    return [
        Measure("`fit()`, 3 regressors, T = 5,000", 1000 * short, "ms"),
        Measure("Growth in time to T = 50,000", long / short),
        Measure("Growth in peak memory to T = 50,000", large / small),
        Measure("Peak memory at T = 50,000", large, "MB", at_most=500),
    ]


def report() -> str:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", BreakWarning)
        measures = [*_against_peers(), *_growth()]
    return page(
        "Breaks in a regression",
        measures,
        "Up to five breaks and a trim of 0.15. Our time is a whole default "
        "`BaiPerron(y, x).fit()`: the search, the sequential tests and the regression. "
        "A peer's is its exact search alone, which must return the same five dates. "
        "Memory is that of the whole Python process. Run "
        "`python -m benchmarks regression`.",
    )
