"""The speed of the unit-root and cointegration tests."""

import warnings
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import numpy as np
from statsmodels.tsa.stattools import zivot_andrews

from benchmarks.harness import Measure, page, peak_megabytes, seconds
from sm_breaks import BreakCointegration, BreakUnitRoot, GregoryHansen
from sm_breaks.simulation import runs

_SETUP = """
import numpy as np
from sm_breaks import BreakCointegration, BreakUnitRoot
y = np.random.default_rng(0).normal(size={nobs}).cumsum()
"""


def _walks(nobs: int, dim: int) -> np.ndarray:
    """Random walks with autocorrelated steps, so that a lag is chosen."""
    shocks = np.random.default_rng(0).normal(size=(nobs + 1, dim))
    return (shocks[1:] + 0.5 * shocks[:-1]).cumsum(axis=0)


def _afresh(call: Callable[[], object]) -> float:
    """The time of a call that finds no simulation kept from an earlier one."""
    return seconds(lambda: (runs._kept.clear(), call()))


def _against_zivot_andrews(lags: int) -> list[Measure]:
    y = _walks(1_000, 1)[:, 0]

    def ours() -> float:
        return BreakUnitRoot(y, lags=lags).fit(dating="sup").pvalue

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        theirs = seconds(
            lambda: zivot_andrews(y, maxlag=lags, regression="ct", autolag=None)
        )
    own, case = seconds(ours), f"T = 1,000, {lags} lags"
    measures = [
        Measure(
            f"One break and its p-value against statsmodels' `zivot_andrews`, {case}",
            theirs / own,
            at_least=10,
        )
    ]
    if find_spec("arch"):
        from arch.unitroot import ZivotAndrews

        arch = seconds(lambda: ZivotAndrews(y, lags=lags, trend="ct").pvalue)
        measures.append(Measure("The same against arch's `ZivotAndrews`", arch / own))
    if lags:
        what = "Against statsmodels, on the first call with this T and these lags"
        measures.append(Measure(what, theirs / _afresh(ours)))
    return measures


def _summary(what: str, dim: int, at_most: float | None, **settings: Any) -> Measure:
    model, y = BreakUnitRoot if dim == 1 else BreakCointegration, _walks(400, dim)
    taken = _afresh(lambda: model(y, **settings).fit().summary())
    return Measure(f"Fit and summary at T = 400: {what}", taken, "s", at_most=at_most)


def _two_breaks() -> list[Measure]:
    y = _walks(200, 3)
    models = {
        "`BreakUnitRoot`": BreakUnitRoot(y[:, 0], n_breaks=2),
        "`BreakCointegration`, three series": BreakCointegration(y, n_breaks=2),
        "`GregoryHansen`, two regressors": GregoryHansen(y[:, 0], y[:, 1:], n_breaks=2),
    }
    return [
        Measure(
            f"Fit and summary with two unknown dates at T = 200: {name}",
            _afresh(lambda model=model: model.fit().summary()),
            "s",
            at_most=1.5,
        )
        for name, model in models.items()
    ]


def _growth(n_breaks: int, nobs: int) -> list[Measure]:
    sizes, call = (nobs, 10 * nobs), f"BreakUnitRoot(y, lags=2, n_breaks={n_breaks})"
    short, long = (
        seconds(BreakUnitRoot(_walks(n, 1), lags=2, n_breaks=n_breaks).fit)
        for n in sizes
    )
    least, most = (
        peak_megabytes(f"{_SETUP.format(nobs=n)}{call}.fit()") for n in sizes
    )
    what = f"{n_breaks} break(s), from T = {sizes[0]:,} to {sizes[1]:,}"
    return [
        Measure(f"Growth in the time of a fit: {what}", long / short),
        Measure(f"Growth in peak memory: {what}", most - least, "MB"),
    ]


def report() -> str:
    measures = [
        *_against_zivot_andrews(0),
        *_against_zivot_andrews(4),
        _summary("five series, defaults", 5, 2),
        _summary("one series, two unknown dates", 1, 2, n_breaks=2),
        _summary("five series, two unknown dates", 5, 2, n_breaks=2),
        _summary("five series, a known date", 5, 2, breakpoints=[200]),
        *_two_breaks(),
        *_growth(1, 1_000),
        *_growth(2, 200),
    ]
    return page(
        "Unit-root and cointegration tests",
        measures,
        "The code is compiled beforehand. The summaries start with no simulation kept, "
        "on series for which a lag is chosen. Our side of the Zivot-Andrews comparison "
        "also finds the hybrid date. Two breaks are searched over all pairs, so their "
        "time grows as T squared.",
    )
