"""`GumbelGLS` against SciPy's Monte Carlo test, and on very large samples."""

import itertools

import numpy as np
from scipy import stats

from benchmarks.harness import Measure, page, peak_megabytes, seconds
from sm_breaks import GumbelGLS

DRAWS, _SCIPY_DRAWS = 9_999, 999
_LARGE_FIT = """
import numpy as np
from sm_breaks import GumbelGLS
sample = np.random.default_rng(0).gumbel(size={nobs})
GumbelGLS(sample, tail="max").fit().bse
"""


def _sample(nobs: int) -> np.ndarray:
    return np.random.default_rng(0).gumbel(size=nobs)


def _speed_up(nobs: int) -> float:
    # A new seed each time, or the simulation would be found in memory.
    sample, seeds = _sample(nobs), itertools.count()

    def ours() -> object:
        results = GumbelGLS(sample, tail="max").fit(n_sim=DRAWS, rng=next(seeds))
        return [test.pvalue for test in results.tests.values()]

    def theirs() -> object:
        return stats.goodness_of_fit(stats.gumbel_r, sample, n_mc_samples=_SCIPY_DRAWS)

    return seconds(theirs, warm=False) * DRAWS / _SCIPY_DRAWS / seconds(ours)


def _fit_seconds(nobs: int) -> float:
    # A new size each time, or the moments would be found in memory.
    sample, sizes = _sample(nobs), itertools.count(nobs, -1)
    return seconds(lambda: GumbelGLS(sample[: next(sizes)], tail="max").fit())


def report() -> str:
    idle, small, large = (
        peak_megabytes(_LARGE_FIT.format(nobs=nobs)) for nobs in (10, 10**5, 10**6)
    )
    measures = [
        Measure(
            f"Seven p-values against one from SciPy's `goodness_of_fit`, n = {nobs}",
            _speed_up(nobs),
            "times faster",
            at_least=10,
            extrapolated_from=f"{_SCIPY_DRAWS} of SciPy's draws",
        )
        for nobs in (50, 500)
    ]
    measures += [
        Measure(
            "Peak memory of a process that fits n = 100,000", small, "MB", None, 200
        ),
        Measure("The part of that due to the sample's size", small - idle, "MB"),
        Measure(
            "That part, n = 1,000,000 over 100,000", (large - idle) / (small - idle)
        ),
        Measure(
            "Time of a fit, n = 100,000 over 10,000",
            _fit_seconds(10**5) / _fit_seconds(10**4),
        ),
    ]
    remarks = f"The comparison is of {DRAWS:,} samples, simulated afresh in every call."
    return page("The Gumbel fit", measures, remarks)
