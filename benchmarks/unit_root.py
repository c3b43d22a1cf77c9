"""`ZivotAndrews` against arch's, and the cost of two-break summaries."""

import itertools
import warnings

import numpy as np
from scipy.signal import lfilter

from benchmarks.harness import Measure, page, seconds
from sm_breaks import MDFGLS, BreakKPSS, BreakWarning, LeeStrazicich, ZivotAndrews

MODELS = (MDFGLS, ZivotAndrews, LeeStrazicich, BreakKPSS)


def _shocks(nobs: int) -> np.ndarray:
    return np.random.default_rng(0).standard_normal(nobs)


def _speed_up(lags: int, root: float = 1.0) -> float:
    from arch.unitroot import ZivotAndrews as Theirs

    walk = lfilter([1], [1, -root], _shocks(1000))

    def ours() -> tuple[float, float]:
        results = ZivotAndrews(walk, kind="both", lags=lags).fit()
        return results.statistic, results.pvalue

    def theirs() -> tuple[float, float]:
        test = Theirs(walk, lags=lags, trend="ct")
        return test.stat, test.pvalue

    np.testing.assert_allclose(ours()[0], theirs()[0], atol=1e-6)
    return seconds(theirs, warm=False) / seconds(ours)


def _summary_seconds(model: type) -> float:
    # A stationary series is the slow case: a rejection is checked by MDF-GLS. A new
    # seed each time, or a simulation would be found in memory.
    series, seeds = _shocks(200) + 5.0 * (np.arange(200) >= 90), itertools.count()
    return seconds(
        lambda: str(model(series, n_breaks=2).fit(rng=next(seeds)).summary())
    )


def report() -> str:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", BreakWarning)
        measures = [
            Measure(
                f"`ZivotAndrews` and its p-value against arch, T = 1,000, {lags} lags",
                _speed_up(lags),
                "times faster",
                at_least=10,
            )
            for lags in (0, 4, 12)
        ]
        measures.append(
            Measure(
                "The same with 4 lags for an AR(0.7), whose rejection is then checked",
                _speed_up(4, 0.7),
                "times faster",
            )
        )
        measures += [
            Measure(
                f"`{model.__name__}`, summary with two breaks, T = 200",
                _summary_seconds(model),
                "s",
                at_most=1.5,
            )
            for model in MODELS
        ]
    remarks = "`BreakKPSS` simulates its two p-values afresh; the others read a table."
    return page("The named unit-root tests", measures, remarks)
