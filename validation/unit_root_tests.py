"""Size and power of the named unit-root tests, and their published critical values."""

from typing import Any

import numpy as np
import pandas as pd

from sm_breaks import MDFGLS, BreakKPSS, LeeStrazicich, ZivotAndrews
from validation.harness import noise, replicate
from validation.pages import markdown

ALPHA = 0.05
MODELS = {model.__name__: model for model in (MDFGLS, ZivotAndrews, LeeStrazicich)}
# (breaks, T, draws). The tables have no row for T = 140.
SIZES = [(1, 100, 2000), (1, 140, 1000), (1, 200, 2000), (2, 100, 1500), (2, 200, 1000)]
# Keywords of `_series`. All but the last two have a unit root.
DESIGNS: dict[str, dict[str, Any]] = {
    "Drift changes by 1": {"kink": 1},
    "Drift changes by 3": {"kink": 3},
    "Level jumps by 5": {"jump": 5},
    "MA(-0.5) steps": {"ma": -0.5},
    "A dip of 12 for one period": {"dip": 12},
    "Shocks fall to a third": {"calm": 1 / 3},
    "Power: AR(0.7), kink of 1": {"ar": 0.7, "kink": 1, "integrated": False},
    "Power: white noise, kink of 1": {"kink": 1, "integrated": False},
}
KPSS_DESIGNS: dict[str, dict[str, Any]] = {
    "No break": {"integrated": False},
    "Level jumps by 3": {"jump": 3, "integrated": False},
    "Jump, AR(0.5)": {"jump": 3, "ar": 0.5, "integrated": False},
    "Jump, AR(0.8)": {"jump": 3, "ar": 0.8, "integrated": False},
    "Power: random walk": {},
}
# More draws go to the cases that a default is held to.
MORE_DRAWS, KPSS_DRAWS, DRAWS, KPSS_SIMULATIONS = 1500, 2000, 200, 99

_LIMIT = {"lags": 0}
_LP = {"n_breaks": 2, "trim": 2}
_LS = {"lags": 0, "trim": 0.1}
# (model, T, settings, draws, the published 5% points; several where they vary by date)
PUBLISHED: list[tuple[str, int, dict[str, Any], int, tuple[float, ...]]] = [
    ("ZivotAndrews", 500, {"kind": "level", **_LIMIT}, 2999, (-4.80,)),
    ("ZivotAndrews", 500, {"kind": "slope", **_LIMIT}, 2999, (-4.42,)),
    ("ZivotAndrews", 500, {"kind": "both", **_LIMIT}, 2999, (-5.08,)),
    ("ZivotAndrews", 125, {"kind": "level", **_LP}, 499, (-6.24,)),
    ("ZivotAndrews", 125, {"kind": "both", **_LP}, 499, (-6.82,)),
    ("LeeStrazicich", 100, {"kind": "level", **_LS}, 4999, (-3.566,)),
    ("LeeStrazicich", 100, {"kind": "both", **_LS}, 4999, (-4.45, -4.51)),
    (
        "LeeStrazicich",
        100,
        {"kind": "level", "n_breaks": 2, "gap": 2, **_LS},
        1999,
        (-3.842,),
    ),
    (
        "LeeStrazicich",
        100,
        {"kind": "both", "n_breaks": 2, "gap": 3, **_LS},
        1999,
        (-5.59, -5.74),
    ),
    ("MDFGLS", 500, _LIMIT, 2999, (-3.85,)),
    ("MDFGLS", 200, {"n_breaks": 2, **_LIMIT}, 2999, (-4.58,)),
    ("MDFGLS", 150, {"n_breaks": 3, **_LIMIT}, 2999, (-5.06,)),
]


def _series(
    rng: np.random.Generator,
    nobs: int,
    kink: float = 0,
    jump: float = 0,
    dip: float = 0,
    calm: float = 1,
    **settings: Any,
) -> np.ndarray:
    since = np.maximum(np.arange(1, nobs + 1) - nobs // 2, 0)
    shocks = noise(rng, nobs, **{"integrated": True, **settings})
    if calm != 1:
        shocks = np.cumsum(np.diff(shocks, prepend=0) * np.where(since > 0, calm, 1))
    return shocks + kink * since + jump * (since > 0) - dip * (since == 1)


def unit_root(
    rng: np.random.Generator, model: str, nobs: int, n_breaks: int, **design: Any
) -> list[bool]:
    """Whether it rejects, and whether it does so with no warning."""
    results = MODELS[model](_series(rng, nobs, **design), n_breaks=n_breaks).fit()
    rejects = results.pvalue <= ALPHA
    return [rejects, rejects and not any(c.undermines for c in results.cautions)]


def stationarity(rng: np.random.Generator, nobs: int, **design: Any) -> list[bool]:
    results = BreakKPSS(_series(rng, nobs, **design)).fit(
        n_sim=KPSS_SIMULATIONS, rng=rng
    )
    rejects = results.pvalue <= ALPHA
    return [rejects, rejects and not any(c.undermines for c in results.cautions)]


def _cell(draws: np.ndarray) -> str:
    rejected, unwarned = 100 * draws.mean(axis=0)
    return f"{rejected:.1f} ({unwarned:.1f})"


def _size_table() -> str:
    rows = []
    for n_breaks, nobs, draws in SIZES:
        trials = [
            replicate(unit_root, draws, model=model, nobs=nobs, n_breaks=n_breaks)
            for model in MODELS
        ]
        error = 100 * np.sqrt(ALPHA * (1 - ALPHA) / draws)
        rates = [100 * trial[:, 0].mean() for trial in trials]
        rows.append([n_breaks, nobs, *rates, draws, error])
    columns = ["Breaks", "T", *MODELS, "Draws", "Standard error"]
    return markdown(pd.DataFrame(rows, columns=columns), 1)


def _design_table() -> str:
    rows = []
    for name, design in DESIGNS.items():
        cells = []
        for model in MODELS:
            draws = MORE_DRAWS if model == "MDFGLS" and "kink" in design else DRAWS
            settings = {"model": model, "nobs": 100, "n_breaks": 1, **design}
            cells.append(_cell(replicate(unit_root, draws, **settings)))
        rows.append([name, *cells])
    return markdown(pd.DataFrame(rows, columns=["Series", *MODELS]))


def _kpss_table() -> str:
    rows = []
    for name, design in KPSS_DESIGNS.items():
        is_white = design.get("integrated") is False and "ar" not in design
        draws = KPSS_DRAWS if is_white else DRAWS
        trials = [replicate(stationarity, draws, nobs=n, **design) for n in (100, 200)]
        rows.append([name, *map(_cell, trials), draws])
    return markdown(
        pd.DataFrame(rows, columns=["Series", "T = 100", "T = 200", "Draws"])
    )


def _point(model: str, nobs: int, settings: dict[str, Any], draws: int) -> float:
    series = _series(np.random.default_rng(0), nobs)
    return MODELS[model](series, **settings).fit(n_sim=draws).critical_values[ALPHA]


def _published_table() -> str:
    rows = []
    for model, nobs, settings, draws, points in PUBLISHED:
        ours, sizes = _point(model, nobs, settings, draws), str(nobs)
        if model == "MDFGLS" and "n_breaks" in settings:
            ours = 2 * ours - _point(model, nobs // 2, settings, draws)
            sizes = f"{nobs // 2} and {nobs}"
        distance = abs(ours - np.clip(ours, min(points), max(points)))
        call = ", ".join(f"{name}={value!r}" for name, value in settings.items())
        printed = " to ".join(map(str, points))
        rows.append([f"`{model}({call})`", sizes, draws, printed, ours, distance])
    columns = ["Call", "T", "Draws", "Published", "Simulated", "Distance"]
    return markdown(pd.DataFrame(rows, columns=columns), 2)


def report() -> str:
    return f"""## The named unit-root and stationarity tests

Percent rejected at the 5% level by the default call. Shocks are standard normal, and
breaks lie at mid-sample. In brackets: the percent rejected with no `BreakWarning`.

### Random walks

{_size_table()}

### Other series

One break is searched for, with T = 100. A cell has {DRAWS} draws, or {MORE_DRAWS} for
`MDFGLS` where the slope or drift changes. The first six rows have a unit root, so 5
is right.

{_design_table()}

### `BreakKPSS`

All but the last row are stationary. Each p-value rests on {KPSS_SIMULATIONS} draws.

{_kpss_table()}

### Published 5% critical values

The points of Zivot and Andrews and of MDF-GLS are limits. Lumsdaine and Papell's rest
on 500 draws. Lee and Strazicich give a range, by the dates of the breaks. The papers'
figures are taken from other programs that quote them, and those of MDF-GLS from memory.
Where two sizes are given, our figure is the limit of a line in 1/T through them.

{_published_table()}
"""
