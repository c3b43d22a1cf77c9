"""Whether the stable period, on which all the inference rests, is stable."""

import numpy as np

import sm_breaks
from sm_breaks import _checks
from sm_breaks.end_of_sample.andrews import (
    UNWEIGHTED,
    andrews_test,
    stronger_unweighted_test,
)
from sm_breaks.simulation.hypothesis import HypothesisTest

LABELS = {
    "udmax": "UDmax",
    "wdmax": "WDmax",
    "andrews": "Andrews",
    UNWEIGHTED: "unweighted",
}
FEWEST_ROWS = 50
_TRIM, _MAX_BREAKS = 0.15, 3
# Enough for a check that every summary makes.
_DRAWS = 999
# The search is quadratic in time, and means of neighbours keep any shift in the mean.
_MOST_ROWS = 1_000


def _shortened(stable: np.ndarray) -> np.ndarray:
    each = -(-len(stable) // _MOST_ROWS)
    return stable[len(stable) % each :].reshape(-1, each).mean(axis=1)


def stability_tests(stable: np.ndarray, published: bool) -> dict[str, HypothesisTest]:
    """Bai and Perron's tests, and Andrews' for the end that their trimming hides."""
    series = _shortened(stable - stable[0])
    if len(series) < FEWEST_ROWS or np.ptp(series) <= 1e-12 * np.ptp(stable):
        return {}
    series = (series - series.mean()) / series.std()
    with _checks.collected_warnings():  # they would speak of a model the user never saw
        model = sm_breaks.BaiPerron(
            series, n_breaks=1, max_breaks=_MAX_BREAKS, trim=_TRIM
        )
        tests = model.fit(cov_type="HAC", n_sim=_DRAWS).tests
        found = {name: tests[name] for name in ("udmax", "wdmax")}
    arguments = (series, np.ones((len(series), 1)), len(series) // 10, "the mean")
    found["andrews"] = andrews_test(*arguments)
    if not published and (
        ours := stronger_unweighted_test(found["andrews"], *arguments)
    ):
        found[UNWEIGHTED] = ours
    return found


def rejections(
    tests: dict[str, HypothesisTest], alpha: float
) -> dict[str, HypothesisTest]:
    """The tests that reject when they share the level between them."""
    share = alpha / 3  # the unweighted test only stands in for Andrews'
    return {name: test for name, test in tests.items() if test.pvalue <= share}
