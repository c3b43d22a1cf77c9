"""BrokenTrend: the classical fit, Exp-W and two breaks."""

import tracemalloc
import warnings
from collections.abc import Callable

import numpy as np

from benchmarks.harness import (
    Measure,
    ols_seconds,
    page,
    peak_megabytes,
    seconds,
)
from sm_breaks import BreakWarning, BrokenTrend
from sm_breaks.numerics.dating import RHO_GRID, count_sets
from sm_breaks.numerics.terms import stable_rows
from sm_breaks.trend.null import default_setting
from sm_breaks.trend.perron_yabu import unit_root_cutoffs
from tests.trend import trend_twins as twins

_LONG_SUMMARY = """
import numpy as np
from sm_breaks import BrokenTrend
y = np.random.default_rng(0).standard_normal(10_000).cumsum()
str(BrokenTrend(y).fit().summary())
"""


def _walk(nobs: int) -> np.ndarray:
    return np.random.default_rng(0).standard_normal(nobs).cumsum()


def _numpy_wald(y: np.ndarray, date: int, max_lags: int, cutoff: float) -> float:
    """One date in NumPy, with one QR for all lag orders, where one lag is chosen."""
    nobs, design = len(y), twins.design(len(y), [date], "both")
    columns = [design[max_lags:], *twins.lagged(y, max_lags, max_lags), y[max_lags:]]
    last = np.linalg.qr(np.column_stack(columns), mode="r")[4:, -1]
    ssr, rows = np.cumsum(last[::-1] ** 2)[::-1], nobs - max_lags
    order = max(1, np.argmin(np.log(ssr) + np.arange(len(ssr)) * np.log(rows) / rows))
    u = twins.least_squares(y, design)[1]
    (root,), e = twins.least_squares(u[1:], u[:-1, None])
    error = np.sqrt(e @ e / (nobs - 1) / (u[:-1] @ u[:-1]))
    root = twins.roy_fuller(root, error, nobs, order, 4, cutoff)
    root = 1.0 if nobs * (root - 1) ** 2 <= 1 else root
    y, design = twins.filtered(y, root), twins.filtered(design, root)
    return nobs * (twins.ssr(y, design[:, :2]) / twins.ssr(y, design) - 1)


def _exp_wald_ratio() -> float:
    y, setting, stable = _walk(1000), default_setting("both", 1000), stable_rows(1000)
    dates = setting.candidates(0.15, 1000)
    cases = list(
        zip(dates, unit_root_cutoffs("both", dates[:, None], 1000), strict=True)
    )

    def loop() -> list[float]:
        return [
            _numpy_wald(y, date, setting.max_lags, cutoff) for date, cutoff in cases
        ]

    np.testing.assert_allclose(
        loop(), setting.wald(y[None], stable, dates[:, None])[0], atol=1e-6
    )
    return seconds(loop) / seconds(lambda: setting.exp_wald(y[None], stable, [0.15]))


def _two_breaks_ratio() -> float:
    y, sampled = _walk(1000), [(200 + i, 600 + i) for i in range(20)]
    loop = seconds(
        lambda: [
            twins.filtered_ssr(y, pair, "both", rho)
            for pair in sampled
            for rho in RHO_GRID
        ]
    )
    whole = loop * count_sets(701, 2, 150) / len(sampled)
    return whole / seconds(lambda: BrokenTrend(y, n_breaks=2).fit(method="hybrid"))


def _allocated(function: Callable[[], object]) -> float:
    function()
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _fitter(nobs: int, n_breaks: int = 1) -> Callable[[], object]:
    y = _walk(nobs)
    return lambda: BrokenTrend(y, n_breaks=n_breaks).fit(method="hybrid")


def report() -> str:
    warnings.simplefilter("ignore", BreakWarning)
    fits = {nobs: seconds(_fitter(nobs)) for nobs in (1_000, 10_000, 100_000)}
    measures = [
        *(
            Measure(
                f"Model and classical fit, T = {n:,}",
                fits[n] / ols_seconds(n),
                "OLS fits",
                at_most=10,
            )
            for n in (1_000, 100_000)
        ),
        Measure(
            "Exp-W against a NumPy loop over dates, T = 1,000",
            _exp_wald_ratio(),
            at_least=100,
        ),
        Measure(
            "Two breaks against a least-squares loop over pairs, T = 1,000",
            _two_breaks_ratio(),
            at_least=500,
            extrapolated_from="20 pairs",
        ),
        Measure(
            "Peak memory of a default summary, T = 10,000",
            peak_megabytes(_LONG_SUMMARY),
            "MB",
            at_most=500,
        ),
        Measure(
            "Time of a fit, T from 10,000 to 100,000", fits[100_000] / fits[10_000]
        ),
        Measure(
            "Its memory", _allocated(_fitter(100_000)) / _allocated(_fitter(10_000))
        ),
        Measure(
            "Time of two breaks, T from 500 to 5,000",
            seconds(_fitter(5000, 2)) / seconds(_fitter(500, 2)),
        ),
        Measure(
            "Its memory", _allocated(_fitter(5000, 2)) / _allocated(_fitter(500, 2))
        ),
    ]
    remarks = "The series is a random walk with no break, and the fits are classical."
    return page("BrokenTrend", measures, remarks)
