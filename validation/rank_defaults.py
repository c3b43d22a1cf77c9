"""Size and power of the defaults of `BreakUnitRoot` and `BreakCointegration`."""

from typing import Any

import numpy as np
import pandas as pd

from sm_breaks import BreakCointegration, BreakUnitRoot
from validation.harness import monte_carlo_error, noise, replicate
from validation.pages import markdown

# The noise, what is added to it, and the draws at T = 100 and at T = 200.
WALK = {"integrated": True}
ONE_SERIES: dict[str, tuple[dict[str, Any], dict[str, Any], tuple[int, int]]] = {
    "random walk": (WALK, {}, (400, 200)),
    "drift changes by 1": (WALK, {"kink": 1}, (200, 0)),
    "dip of 15": (WALK, {"dip": [15]}, (200, 0)),
    "dip of 20, then 4": (WALK, {"dip": [20, 4]}, (400, 200)),
    "MA(-0.5)": (WALK | {"ma": -0.5}, {}, (400, 200)),
    "level jumps by 5": (WALK, {"step": 5}, (100, 0)),
    "t(3) steps": (WALK | {"shocks": "t3"}, {}, (100, 0)),
    "seasons of 2": (WALK, {"season": 2}, (100, 0)),
    "white noise, step of 3": ({}, {"step": 3}, (100, 0)),
    "AR(0.5), step of 3": ({"ar": 0.5}, {"step": 3}, (100, 0)),
    "AR(0.7), kink of 1": ({"ar": 0.7}, {"kink": 1}, (100, 0)),
}
SYSTEMS: dict[str, tuple[dict[str, Any], tuple[int, int]]] = {
    **{
        f"{dim} walks, kink of {kink:g}": ({"dim": dim, "kink": kink}, (800, 400))
        for dim in (2, 3)
        for kink in (0.0, 0.5, 1.0)
    },
    "2 walks, kink of 1 and jump of 5": ({"dim": 2, "kink": 1, "jump": 5}, (400, 0)),
    "the same, no kink, `trend='level'`": (
        {"dim": 2, "jump": 5, "trend": "level"},
        (100, 0),
    ),
    "rank 1 tested and true, kink of 1": (
        {"dim": 2, "kink": 1, "ar": 0.5, "rank": 1},
        (400, 0),
    ),
    "power: rank 1, no kink": ({"dim": 2, "ar": 0.5}, (100, 0)),
    "power: rank 1, kink of 1": ({"dim": 2, "kink": 1, "ar": 0.5}, (100, 0)),
}
# The steps' noise, what is added to every series, and the root of a relation's error.
REAL_SYSTEMS: dict[str, tuple[dict[str, Any], dict[str, Any], float | None]] = {
    "random walks": ({}, {}, None),
    "MA(-0.3)": ({"ma": -0.3}, {}, None),
    "MA(-0.5)": ({"ma": -0.5}, {}, None),
    "MA(-0.5), kink of 1": ({"ma": -0.5}, {"kink": 1}, None),
    "MA(-0.7)": ({"ma": -0.7}, {}, None),
    "MA(0.5)": ({"ma": 0.5}, {}, None),
    "AR(0.5)": ({"ar": 0.5}, {}, None),
    "seasons of 1": ({}, {"season": 1}, None),
    "dip of 20, then 4": ({}, {"dip": [20, 4]}, None),
    "t(3) steps": ({"shocks": "t3"}, {}, None),
    "variance shift": ({"shocks": "variance shift"}, {}, None),
    "power: white error": ({}, {}, 0.0),
    "power: the same, one series jumps by 8": ({}, {"own_step": 8}, 0.0),
    "power: AR(0.5) error": ({}, {}, 0.5),
    "power: AR(0.7) error": ({}, {}, 0.7),
    "power: AR(0.5), seasons and dip": ({}, {"season": 1, "dip": [20, 4]}, 0.5),
}
REAL_DESIGNS: dict[str, tuple[dict[str, Any], int]] = {
    "T = 100": ({"nobs": 100, "dim": 2, "known": False}, 400),
    "T = 170": ({"nobs": 170, "dim": 2, "known": False}, 200),
    "T = 100, known date": ({"nobs": 100, "dim": 2, "known": True}, 200),
    "T = 100, three series": ({"nobs": 100, "dim": 3, "known": False}, 200),
}


def _added(
    nobs: int, kink: float = 0, step: float = 0, season: float = 0, dip: Any = ()
) -> np.ndarray:
    since = np.arange(1, nobs + 1) - nobs // 2
    values = kink * np.maximum(since, 0.0) + step * (since > 0)
    values += season * np.cos(np.pi / 2 * since)
    first = 3 * nobs // 4
    values[first : first + len(dip)] -= dip
    return values


def one_series(rng: np.random.Generator, nobs: int, case: str) -> list[bool]:
    """Whether the default rejects, and whether the paper's hybrid-date test does."""
    kind, added, _ = ONE_SERIES[case]
    values = noise(rng, nobs, **kind) + _added(nobs, **added)
    series = pd.Series(values, pd.period_range("1970Q1", periods=nobs, freq="Q"))
    res = BreakUnitRoot(series).fit()
    return [res.pvalue <= 0.05, res.tests["at_hybrid_dates"].pvalue <= 0.05]


def kinked_system(
    rng: np.random.Generator,
    nobs: int,
    dim: int,
    kink: float = 0.0,
    jump: float = 0.0,
    ar: float | None = None,
    rank: int = 0,
    trend: str = "kinked",
) -> list[bool]:
    """Whether the trace test of ``rank`` rejects: by default, and at its supremum.

    With ``ar``, the second series is the first plus autoregressive noise.
    """
    series = rng.standard_normal((nobs, dim)).cumsum(axis=0)
    series += _added(nobs, kink, jump)[:, None]
    if ar is not None:
        series[:, 1] = series[:, 0] + noise(rng, nobs, ar=ar)
    model = BreakCointegration(series, trend=trend)
    fits = model.fit(), model.fit(dating="sup")
    return [fit.tests[f"trace(r={rank})"].pvalue <= 0.05 for fit in fits]


def real_system(
    rng: np.random.Generator, nobs: int, case: str, dim: int, known: bool
) -> list[bool]:
    """Whether the default finds cointegration, and whether it does with no checks."""
    kind, added, error = REAL_SYSTEMS[case]
    series = np.column_stack([noise(rng, nobs, **WALK, **kind) for _ in range(dim)])
    if error is not None:
        series[:, 1] = series[:, 0] + noise(rng, nobs, ar=error)
    shared = dict(added)
    series[:, 1] += _added(nobs, step=shared.pop("own_step", 0))
    series += _added(nobs, **shared)[:, None]
    frame = pd.DataFrame(series, pd.period_range("1970Q1", periods=nobs, freq="Q"))
    model = BreakCointegration(frame, breakpoints=[nobs // 2] if known else None)
    return [model.fit(noise=each).pvalue <= 0.05 for each in ("auto", "classical")]


def _cells(trial: Any, draws: tuple[int, int], **design: Any) -> dict[str, str]:
    cells = {}
    for nobs, count in zip((100, 200), draws, strict=True):
        cells[f"T = {nobs}"] = ""
        if count:
            ours, paper = 100 * replicate(trial, count, nobs=nobs, **design).mean(
                axis=0
            )
            cells[f"T = {nobs}"] = f"{ours:.1f} / {paper:.1f} ({count})"
    return cells


def _real_systems() -> str:
    rows = []
    for case in REAL_SYSTEMS:
        row = {"Series": case}
        for label, (design, draws) in REAL_DESIGNS.items():
            rates = replicate(real_system, draws, case=case, **design).mean(axis=0)
            row[f"{label} ({draws})"] = " / ".join(f"{100 * x:.1f}" for x in rates)
        rows.append(row)
    return markdown(pd.DataFrame(rows))


def report() -> str:
    single = [
        {"Series": case, **_cells(one_series, draws, case=case)}
        for case, (*_, draws) in ONE_SERIES.items()
    ]
    systems = [
        {"Series": name, **_cells(kinked_system, draws, **design)}
        for name, (design, draws) in SYSTEMS.items()
    ]
    errors = [f"{100 * monte_carlo_error(0.05, n):.1f}" for n in (100, 400)]
    return f"""
## The defaults of the unit-root and cointegration tests

Rejections in percent at the 5% level, with the draws in brackets. The Monte Carlo error
of a rate of 5 is {errors[0]} with 100 draws and {errors[1]} with 400. Sizes are in
standard deviations of a shock. Breaks are at mid-sample, and dips at three quarters.

### BreakUnitRoot

Cells are the default / Kunitomo and Sato's test at the hybrid date. The last three rows
are stationary and show power; the others have a unit root.

{markdown(pd.DataFrame(single))}

### BreakCointegration

The trace test of rank 0 unless stated, with lags chosen by BIC. Cells are the default,
SC-VECM / the supremum. Every series has the break. A cointegrating error is AR(0.5).

{markdown(pd.DataFrame(systems))}

### BreakCointegration with seasons, spikes and other noise

The trace test of rank 0, for two quarterly series and an unknown date unless stated.
Cells are the default / `noise="classical"`. A row names the walks' steps or what is
added to every series. In the rows of power, the second series is the first plus an
error.

{_real_systems()}
"""
