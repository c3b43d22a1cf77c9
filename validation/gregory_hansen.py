"""Size, power and coverage of `GregoryHansen`, and its published critical values.

Source of the published figures: Gregory, A. W. and Hansen, B. E. (1996), Journal of
Econometrics 70, 99-126, and Oxford Bulletin of Economics and Statistics 58, 555-560, as
the programs tspdlib and ghansen quote them.
"""

from typing import Any

import numpy as np
import pandas as pd

from sm_breaks import GregoryHansen
from validation.harness import monte_carlo_error, noise, replicate
from validation.pages import markdown

# Minus the limiting 5% points of ADF and Zt, for one to four regressors.
PUBLISHED = {
    "C": (4.61, 4.92, 5.28, 5.56),
    "C/T": (4.99, 5.29, 5.57, 5.83),
    "C/S": (4.95, 5.50, 6.00, 6.41),
    "C/S/T": (5.50, 5.96, 6.32, 6.84),
}
# The design, and its draws.
SIZES: list[tuple[dict[str, Any], int]] = [
    ({"nobs": 100}, 1_000),
    ({"nobs": 200}, 1_000),
    ({"nobs": 70, "count": 3, "model": "C/S/T"}, 400),
    ({"nobs": 140, "count": 2, "model": "C"}, 400),
    ({"nobs": 100, "n_breaks": 2}, 1_500),
    ({"nobs": 200, "n_breaks": 2}, 1_500),
]
OTHERS: dict[str, dict[str, Any]] = {
    "size: AR(0.5) steps": {"steps": {"ar": 0.5}},
    "size: MA(-0.5) steps": {"steps": {"ma": -0.5}},
    "size: the series jumps by 5": {"jump": 5},
    "power: AR(0.5) error": {"ar": 0.5},
    "power: AR(0.8) error": {"ar": 0.8},
}
OTHER_DRAWS, COVERAGE_DRAWS = 100, 200


def _relation(rng: np.random.Generator, x: np.ndarray, ar: float) -> np.ndarray:
    """At mid-sample the constant goes from 0 to 3, and the slope from 1 to 2."""
    later = np.arange(len(x)) >= len(x) // 2
    return x + later * (3 + x) + noise(rng, len(x), ar=ar)


def rejections(
    rng: np.random.Generator,
    nobs: int,
    count: int = 1,
    ar: float | None = None,
    steps: dict[str, Any] | None = None,
    jump: float = 0.0,
    **settings: Any,
) -> list[bool]:
    """By each test. The walks are unrelated, or have an error with root ``ar``."""
    y, *x = (noise(rng, nobs, integrated=True, **steps or {}) for _ in range(count + 1))
    if ar is not None:
        y = _relation(rng, x[0], ar)
    y[nobs // 2 :] += jump
    res = GregoryHansen(y, np.column_stack(x), **settings).fit()
    return [test.pvalue <= 0.05 for test in res.tests.values()]


def coverage(rng: np.random.Generator, nobs: int, ar: float) -> list[bool]:
    """Whether 95% intervals hold the later slope: by default, and with Bartlett's."""
    x = noise(rng, nobs, integrated=True)
    res = GregoryHansen(_relation(rng, x, ar), x).fit()
    fits = res.long_run(), res.long_run(hac_lags=4)
    return [abs(fit.params["x1_2"] - 2) <= 1.96 * fit.bse["x1_2"] for fit in fits]


def _rates(trial: Any, draws: int, **design: Any) -> str:
    rates = 100 * replicate(trial, draws, **design).mean(axis=0)
    return " / ".join(f"{rate:.1f}" for rate in rates)


def limit(model: str, count: int) -> float:
    """Minus the 5% point of Zt, extrapolated in 1/T as the published ones were."""
    sizes, points = np.array([50, 100, 200, 400]), []
    for nobs in sizes:
        x = np.random.default_rng(0).standard_normal((nobs, count + 1)).cumsum(axis=0)
        res = GregoryHansen(x[:, 0], x[:, 1:], model=model).fit()
        points.append(-res.tests["zt"].critical_values[0.05])
    return float(np.polyfit(1 / sizes, points, 1)[1])


def report() -> str:
    limits = [
        [model, *(f"{limit(model, i + 1):.2f} ({x:.2f})" for i, x in enumerate(row))]
        for model, row in PUBLISHED.items()
    ]
    sizes = [
        {
            "T": design["nobs"],
            "Model": design.get("model", "C/S"),
            "Regressors": design.get("count", 1),
            "Breaks": design.get("n_breaks", 1),
            "ADF / Zt / Za": _rates(rejections, draws, **design),
            "Draws": draws,
            "Error": 100 * monte_carlo_error(0.05, draws),
        }
        for design, draws in SIZES
    ]
    others = [
        [name, _rates(rejections, OTHER_DRAWS, nobs=100, **design)]
        for name, design in OTHERS.items()
    ]
    covered = [
        [nobs, f"AR({ar:g})", _rates(coverage, COVERAGE_DRAWS, nobs=nobs, ar=ar)]
        for nobs, ar in ((100, 0.5), (200, 0.8))
    ]
    return f"""
## Gregory-Hansen

### Published critical values

Minus the 5% point of Zt, by the number of regressors: the intercept of a line in 1/T
through the shipped tables for T = 50 to 400, and in brackets the published limit. The
published 6.32 is out of line with its neighbours, and with its own 10% point of 6.16.

{markdown(pd.DataFrame(limits, columns=["Model", "1", "2", "3", "4"]))}

### Size

Rejections in percent at the 5% level, for independent Gaussian walks and default lags.

{markdown(pd.DataFrame(sizes), 1)}

### Other noise, and power

The default call at T = 100 with one regressor, {OTHER_DRAWS} draws. For power, the
constant goes from 0 to 3 at mid-sample and the slope from 1 to 2.

{markdown(pd.DataFrame(others, columns=["Case", "ADF / Zt / Za"]))}

### Coverage of `long_run()`

How often the 95% interval holds the slope of the second regime, in the same design with
the date estimated. {COVERAGE_DRAWS} draws.

{markdown(pd.DataFrame(covered, columns=["T", "Error", "Default / `hac_lags=4`"]))}
"""
