"""Size, power and coverage of `PanelBreaks`, through its public call."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from sm_breaks import PanelBreaks
from validation.harness import replicate
from validation.pages import markdown

SHAPES = ((20, 30), (100, 15))
ERRORS = ("independent", "AR(0.5)", "factor")
SIZE_DRAWS, DRAWS, FEW_DRAWS = 800, 150, 100
# 199 flips give a 5% test exactly the size that any larger number does.
_FLIPS = 199
_BURN_IN = 20


def _autoregression(rng: np.random.Generator, root: float, *shape: int) -> np.ndarray:
    shocks = rng.standard_normal((shape[0] + _BURN_IN, *shape[1:]))
    return lfilter([1], [1, -root], shocks, axis=0)[_BURN_IN:]


def simulate(
    rng: np.random.Generator,
    units: int,
    periods: int,
    q: int = 1,
    errors: str = "independent",
    changes: dict[int, float] | None = None,
    gaps: bool = False,
) -> pd.DataFrame:
    """y, x1, x2, ... on (unit, period). ``changes`` maps breakpoints to the change in
    the first slope; with no regressor, to the spread of the units' shifts."""
    x = _autoregression(rng, 0.5, periods, q, units) + rng.standard_normal((q, units))
    root = {"AR(0.5)": 0.5, "AR(0.9)": 0.9}.get(errors, 0.0)
    noise = _autoregression(rng, root, periods, units)
    if errors == "factor":
        factor = _autoregression(rng, 0.5, periods, 1)
        x += factor[:, None] * rng.normal(1, 0.5, (q, units))
        noise += factor * rng.normal(1, 0.5, units)
    y = x.sum(axis=1) + rng.standard_normal(units) + noise
    for date, change in (changes or {}).items():
        y[date:] += change * (x[date:, 0] if q else rng.standard_normal(units))
    columns = {"y": y.T.ravel()} | {f"x{j + 1}": x[:, j].T.ravel() for j in range(q)}
    pairs = [range(units), range(1, periods + 1)]
    data = pd.DataFrame(columns, pd.MultiIndex.from_product(pairs, names=["unit", "t"]))
    if gaps:
        entry = np.repeat(rng.integers(-periods, periods // 2, units), periods)
        seen = data.index.get_level_values("t") > entry
        data = data[seen & (rng.random(len(data)) > 0.1)]
    return data


def _model(data: pd.DataFrame, **settings: Any) -> PanelBreaks:
    return PanelBreaks(data["y"], data.drop(columns="y"), **settings)


def size(
    rng: np.random.Generator, known: tuple[int, ...] | None = None, **design: Any
) -> list[float]:
    settings = {"breakpoints": known} if known else {"n_breaks": 0}
    results = _model(simulate(rng, **design), **settings).fit(
        rng=rng, n_sim=None if design["units"] < 8 else _FLIPS
    )
    return [results.break_test.pvalue <= 0.05]


def published_size(rng: np.random.Generator, **design: Any) -> list[float]:
    model = _model(simulate(rng, **design), factors=False, n_breaks=0, max_breaks=1)
    return [model.fit(cov_type="nonrobust").break_test.pvalue <= 0.05]


def one_break(rng: np.random.Generator, change: float, **design: Any) -> list[float]:
    date = int(0.4 * design["periods"])
    data = simulate(rng, changes={date: change}, **design)
    results = _model(data, n_breaks=1).fit(rng=rng, n_sim=_FLIPS)
    dates, second = results.conf_set()[0], results.tests[f"{results.headline}(2|1)"]
    found = results.break_test.pvalue <= 0.05
    return [
        found,
        results.breakpoints[0] == date,
        date in dates,
        len(dates),
        second.pvalue <= 0.05,
    ]


def two_breaks(rng: np.random.Generator, **design: Any) -> list[float]:
    dates = design["periods"] // 3, 2 * design["periods"] // 3
    data = simulate(rng, changes=dict(zip(dates, (0.7, -0.7), strict=True)), **design)
    results = _model(data).fit(rng=rng, n_sim=_FLIPS)
    if results.n_breaks != 2:
        return [results.n_breaks < 2, False, results.n_breaks > 2, np.nan]
    covered = [d in found for d, found in zip(dates, results.conf_set(), strict=True)]
    return [False, True, False, float(np.mean(covered))]


_ONE_BREAK = ("Power", "Date exact", "Set covers", "Dates in set", "Second break")


def _row(
    design: dict[str, Any], change: float, draws: tuple[int, int]
) -> dict[str, Any]:
    row = {"N, T": f"{design['units']}, {design['periods']}", "Regressors": design["q"]}
    row["Errors"] = design["errors"] + (", unbalanced" if design.get("gaps") else "")
    row["Size"] = replicate(size, draws[0], **design).mean()
    found = replicate(one_break, draws[1], change=change, **design).mean(axis=0)
    return row | dict(zip(_ONE_BREAK, found, strict=True))


def _design(
    units: int, periods: int, q: int, errors: str, **more: Any
) -> dict[str, Any]:
    return {"units": units, "periods": periods, "q": q, "errors": errors, **more}


def _other_sizes() -> pd.DataFrame:
    cases = [
        ("Sign flips, 10 units, 2 regressors", size, _design(10, 30, 2, "AR(0.5)")),
        ("Sign flips, 3 regressors", size, _design(40, 20, 3, "factor")),
        (
            "Sign flips, late entry and 10% gaps",
            size,
            _design(40, 20, 1, "factor", gaps=True),
        ),
        (
            "Sign flips, 2 known dates, 2 regressors",
            size,
            _design(20, 30, 2, "AR(0.5)", known=(10, 20)),
        ),
        ("The HAC fall-back, 5 units", size, _design(5, 40, 1, "independent")),
        ("The HAC fall-back, 5 units", size, _design(5, 40, 1, "AR(0.5)")),
        ("xtbreak's default test", published_size, _design(20, 30, 1, "AR(0.5)")),
        ("xtbreak's default test", published_size, _design(100, 15, 1, "factor")),
    ]
    rows = [
        (
            name,
            f"{d['units']}, {d['periods']}",
            d["errors"],
            replicate(trial, 2 * DRAWS, **d).mean(),
        )
        for name, trial, d in cases
    ]
    return pd.DataFrame(rows, columns=["Test", "N, T", "Errors", "Size"])


def report() -> str:
    slopes = [
        _row(_design(*shape, q, errors), 0.4, (SIZE_DRAWS, DRAWS))
        for shape in SHAPES
        for q in (1, 2)
        for errors in ERRORS
    ]
    means = [
        _row(_design(30, 24, 0, errors), 1.0, (2 * DRAWS, FEW_DRAWS))
        for errors in (*ERRORS, "AR(0.9)")
    ]
    counts = pd.DataFrame(
        [
            [
                f"{n}, {t}",
                *np.nanmean(
                    replicate(two_breaks, FEW_DRAWS, **_design(n, t, 1, "factor")),
                    axis=0,
                ),
            ]
            for n, t in SHAPES
        ],
        columns=["N, T", "Fewer", "Two", "More", "Sets cover"],
    )
    return f"""
## Common breaks in panels

Rates are for 5% tests and 95% sets from the default call, with {_FLIPS} flips or
shuffles. Regressors are AR(0.5) about a level for each unit. The factor is AR(0.5), and
enters the regressors and the errors with loadings N(1, 0.25). `python -m validation
panel` writes this page.

### A break in a slope

Size is from {SIZE_DRAWS} samples (standard error 0.008). The other columns are from
{DRAWS} samples in which the first slope rises by 0.4 after 40% of the periods (standard
error 0.018 at 0.95). "Second break" is how often the next test then rejects, wrongly.

{markdown(pd.DataFrame(slopes))}

### Two breaks that cancel

The slope is higher by 0.7 in the middle third, with the factor. The number of breaks
chosen in {FEW_DRAWS} samples, and the coverage where it is two:

{markdown(counts)}

### Other designs

From {2 * DRAWS} samples each (standard error 0.013 at 0.05).

{markdown(_other_sizes())}

### A break in the units' own means

Size is from {2 * DRAWS} samples. In {FEW_DRAWS} more, each unit's mean shifts by a draw
from N(0, 1). The last two rows are the cases of the cautions "cross_dependence" and
"integrated".

{markdown(pd.DataFrame(means).drop(columns="Regressors"))}
"""
