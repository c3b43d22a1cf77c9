"""`StabilityTests` beside R's strucchange, and the cost of a monitor's update."""

import subprocess
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np

from benchmarks.harness import Measure, page, seconds
from benchmarks.regression import _has_strucchange
from sm_breaks import BreakWarning, Monitor, StabilityTests
from sm_breaks._checks import ignored_warnings

_TYPES = [f"{a}-{b}" for a in ("Rec", "OLS", "Score") for b in ("CUSUM", "MOSUM")]
_TYPES += ["RE", "ME"]
_R = """
suppressMessages(library(strucchange))
given <- commandArgs(TRUE)
d <- read.table(given[1])
test <- function(type) sctest(efp(V1 ~ V3 + V4, data = d, type = type))$statistic
took <- system.time(found <- sapply(given[-1], test))
cat(sum(took[1:2]), format(found, digits = 15))
"""


def _sample(nobs: int) -> tuple[np.ndarray, np.ndarray]:
    draws = np.random.default_rng(1).standard_normal((nobs, 3))
    return draws[:, 0], np.column_stack([np.ones(nobs), draws[:, 1:]])


def _every_test(nobs: int, cov_type: str = "auto") -> dict[str, float]:
    results = StabilityTests(*_sample(nobs)).fit(cov_type=cov_type)
    results.summary()
    return {name: test.statistic for name, test in results.tests.items()}


def _strucchange(nobs: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        script, data = Path(folder, "tests.R"), Path(folder, "data.txt")
        script.write_text(_R)
        np.savetxt(data, np.column_stack(_sample(nobs)))
        printed = subprocess.check_output(["Rscript", script, data, *_TYPES])
    took, *theirs = map(float, printed.split())
    ours = _every_test(nobs, "nonrobust")
    names = [name.lower().replace("-", "_") for name in _TYPES]
    np.testing.assert_allclose([ours[name] for name in names], theirs, 0, 1e-8)
    return took


def _megabytes(nobs: int) -> float:
    tracemalloc.start()
    _every_test(nobs)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def _update_seconds(watched: int) -> float:
    """One more row, for a monitor that has watched so many."""
    endog, exog = _sample(1000 + watched)
    start = Monitor(endog[:1000], exog[:1000], horizon=200, published=True).fit()
    latest = [start.update(endog[1000:], exog[1000:])]

    def one_row() -> None:
        latest[0] = latest[0].update(endog[0], exog[0])

    return seconds(one_row, patience=0.2)


def _measures() -> list[Measure]:
    short = seconds(lambda: _every_test(10_000), patience=1)
    long = seconds(lambda: _every_test(100_000), warm=False)
    small, large = _megabytes(10_000), _megabytes(100_000)
    # Twice each, since a millisecond is easily disturbed.
    early, late = np.min(
        [[_update_seconds(rows) for rows in (100, 100_000)] for _ in range(2)], axis=0
    )
    measures = [
        Measure("Every test and the summary, T = 10,000", 1000 * short, "ms"),
        Measure("Growth in time to T = 100,000", long / short, at_most=15),
        Measure("Memory allocated at its peak, T = 10,000", small, "MB"),
        Measure("Growth in that to T = 100,000", large / small, at_most=12),
        Measure("A monitor's update by one row, after 100 rows", 1000 * early, "ms"),
        Measure("Growth in that after 100,000 rows", late / early, at_most=1.5),
    ]
    if _has_strucchange():
        ratio = _strucchange(10_000) / short
        what = "Faster than strucchange, T = 10,000"
        measures.insert(0, Measure(what, ratio, at_least=10))
    return measures


def report() -> str:
    with ignored_warnings(category=BreakWarning):
        measures = _measures()
    return page(
        "Stability tests and monitoring",
        measures,
        "A constant and two regressors. Our time is a default `StabilityTests` fit "
        "with all its tests and its summary. strucchange's is `sctest(efp(...))` for "
        "its eight types, whose statistics must equal our published ones to 1e-8. Run "
        "`python -m benchmarks stability`.",
    )
