"""`EndOfSampleShift` and `end_of_sample_test`: cost, and growth with the sample."""

import tracemalloc
from collections.abc import Callable

import numpy as np
from statsmodels.regression.linear_model import OLS

from benchmarks.harness import Measure, ols_seconds, page, seconds
from sm_breaks import EndOfSampleShift, end_of_sample_test

WINDOW = 10
# Tenfold, with room for the processor's caches.
_LINEAR = 15


def _series(n_stable: int) -> np.ndarray:
    values = np.random.default_rng(0).standard_normal(n_stable + WINDOW)
    values[-5:] += 2
    return values


def _dating(n_stable: int, *, test: bool) -> Callable[[], object]:
    values = _series(n_stable)

    def run() -> object:
        results = EndOfSampleShift(values, window=WINDOW).fit()
        return results.conf_set(), test and results.break_test

    return run


def _regression(n_stable: int) -> Callable[[], object]:
    design = np.random.default_rng(1).standard_normal((n_stable + WINDOW, 4))
    results = OLS(_series(n_stable), design).fit()
    return lambda: end_of_sample_test(results, WINDOW)


def _allocated(function: Callable[[], object]) -> float:
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def report() -> str:
    ols = ols_seconds(300 + WINDOW)
    measures = [
        Measure(
            "Fit and default set, T = 300",
            seconds(_dating(300, test=False)) / ols,
            "OLS fits",
            at_most=50,
        ),
        Measure(
            "The same with Andrews' test",
            seconds(_dating(300, test=True)) / ols,
            "OLS fits",
        ),
        Measure(
            "`end_of_sample_test`, four regressors, T = 300",
            seconds(_regression(300)) / ols,
            "OLS fits",
        ),
    ]
    for name, build in {
        "Fit, set and test": lambda n_stable: _dating(n_stable, test=True),
        "`end_of_sample_test`": _regression,
    }.items():
        small, large = build(10_000), build(100_000)
        for what, measure in {"time": seconds, "peak memory": _allocated}.items():
            label = f"{name}: {what}, T = 100,000 over T = 10,000"
            growth = measure(large) / measure(small)
            measures.append(Measure(label, growth, at_most=_LINEAR))
    remarks = f"The window is {WINDOW}. Memory is what the call itself allocates."
    return page("A shift at the end of the sample", measures, remarks)
