"""Whether the stable period, on which all the inference rests, is stable."""

import math

import numpy as np

import sm_breaks
from sm_breaks import _checks
from sm_breaks.end_of_sample.andrews import (
    UNWEIGHTED,
    andrews_test,
    stronger_unweighted_test,
)
from sm_breaks.simulation.hypothesis import HypothesisTest
from sm_breaks.simulation.settings import Simulation

LABELS = {
    "udmax": "UDmax",
    "wdmax": "WDmax",
    "andrews": "Andrews",
    UNWEIGHTED: "unweighted",
}
FEWEST_ROWS = 50
_TRIM, _MAX_BREAKS = 0.15, 3
# The search is quadratic in time, and means of neighbours keep any shift in the mean.
_MOST_ROWS = 1_000
# The shortest regime and the longest sample in the table of the HAC statistics.
_SHORTEST_TABLED, _LONGEST_TABLED = 12, 210


def _block_means(values: np.ndarray, most: int) -> np.ndarray:
    each = math.ceil(len(values) / most)
    return values[len(values) % each :].reshape(-1, each).mean(axis=1)


def _double_maximum_tests(
    series: np.ndarray, simulation: Simulation
) -> dict[str, HypothesisTest]:
    trim, most = _TRIM, _MAX_BREAKS
    if not simulation.n_sim:
        series = _block_means(series, _LONGEST_TABLED)
        if _TRIM * len(series) < _SHORTEST_TABLED:
            trim, most = _SHORTEST_TABLED, 2  # three would hardly fit
    if np.ptp(series) <= 1e-12:  # the blocks cancel a cycle
        return {}
    with _checks.collected_warnings():  # they would speak of a model the user never saw
        model = sm_breaks.BaiPerron(series, n_breaks=1, max_breaks=most, trim=trim)
        results = model.fit(
            cov_type="HAC",
            n_sim=simulation.n_sim,
            rng=simulation.seed,
            n_jobs=simulation.n_jobs,
        )
        return {name: results.tests[name] for name in ("udmax", "wdmax")}


def stability_tests(
    stable: np.ndarray, published: bool, simulation: Simulation
) -> dict[str, HypothesisTest]:
    """Bai and Perron's tests, and Andrews' for the end that their trimming hides."""
    series = _block_means(stable - stable[0], _MOST_ROWS)
    if len(series) < FEWEST_ROWS or np.ptp(series) <= 1e-12 * np.ptp(stable):
        return {}
    series = (series - series.mean()) / series.std()
    found = _double_maximum_tests(series, simulation)
    arguments = (series, np.ones((len(series), 1)), len(series) // 10, "the mean")
    found["andrews"] = andrews = andrews_test(*arguments)
    if not published and (ours := stronger_unweighted_test(andrews, *arguments)):
        found[UNWEIGHTED] = ours
    return found


def rejections(
    tests: dict[str, HypothesisTest], alpha: float
) -> dict[str, HypothesisTest]:
    """The tests that reject when they share the level between them."""
    share = alpha / 3  # the unweighted test only stands in for Andrews'
    return {name: test for name, test in tests.items() if test.pvalue <= share}
