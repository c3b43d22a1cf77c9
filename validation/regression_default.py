"""Size, power and coverage of `BaiPerron`'s defaults, and of its HAC table."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sm_breaks import BaiPerron
from validation.harness import monte_carlo_error, noise, replicate
from validation.pages import markdown

DRAWS, FEWER = 600, 300


def _errors(rng: np.random.Generator, kind: str, exog: np.ndarray) -> np.ndarray:
    nobs = len(exog)
    tripled = np.where(np.arange(nobs) < nobs // 2, 1, 3)
    makers: dict[str, Callable[[], np.ndarray]] = {
        "white": lambda: noise(rng, nobs),
        "AR(0.25)": lambda: noise(rng, nobs, ar=0.25),
        "AR(0.5)": lambda: noise(rng, nobs, ar=0.5),
        "AR(0.8)": lambda: noise(rng, nobs, ar=0.8),
        "ARMA(0.8, -0.5)": lambda: noise(rng, nobs, ar=0.8, ma=-0.5),
        "unit root": lambda: noise(rng, nobs, integrated=True),
        "t(5)": lambda: rng.standard_t(5, nobs) * np.sqrt(3 / 5),
        "sd triples": lambda: noise(rng, nobs) * tripled,
        "AR(0.5), sd triples": lambda: noise(rng, nobs, ar=0.5) * tripled,
        "sd is abs(x)": lambda: noise(rng, nobs) * exog[:, -1],
    }
    return makers[kind]()


def _sample(
    rng: np.random.Generator, nobs: int, errors: str, q: int, shift: float
) -> tuple[np.ndarray, np.ndarray]:
    """A constant and AR(0.5) regressors, whose coefficients all move at 0.4 T."""
    others = [noise(rng, nobs, ar=0.5) * np.sqrt(0.75) for _ in range(q - 1)]
    exog = np.column_stack([np.ones(nobs), *others])
    change = shift / np.sqrt(q) * exog.sum(axis=1) * (np.arange(nobs) >= 2 * nobs // 5)
    return _errors(rng, errors, exog) + change, exog


def testing(
    rng: np.random.Generator, nobs: int, errors: str, q: int, shift: float, call: str
) -> list[bool]:
    model: dict[str, Any] = {"known date": {"breakpoints": 2 * nobs // 5}}.get(call, {})
    model |= {"lags": 1} if call == "lags=1" else {}
    fit = BaiPerron(*_sample(rng, nobs, errors, q, shift), **model).fit
    results = fit(cov_type="HAC") if call == "HAC" else fit()
    return [
        results.break_test.pvalue <= 0.05,
        results.tests[results.headline.removeprefix("robust_")].pvalue <= 0.05,
        results.n_breaks > 1,
        results.headline.startswith("robust"),
        any(caution.code == "integrated" for caution in results.cautions),
        any(caution.undermines for caution in results.cautions),
    ]


def covering(
    rng: np.random.Generator, nobs: int, errors: str, q: int, shift: float
) -> list[float]:
    sample = _sample(rng, nobs, errors, q, shift)
    results = BaiPerron(*sample, n_breaks=1).fit()
    ours, bai = (results.conf_set(method=m)[0].breakpoints for m in (None, "bai"))
    date, found = 2 * nobs // 5, results.break_test.pvalue <= 0.05
    return [date in ours, len(ours) / nobs, date in bai, len(bai) / nobs, found]


def _table(rows: list[list[Any]], columns: Sequence[str], draws: int) -> str:
    error = 100 * monte_carlo_error(0.05, draws)
    return (
        f"{markdown(pd.DataFrame(rows, columns=columns), 1)}\n\n{draws:,} samples a "
        f"row; the Monte Carlo error at 5% or 95% is {error:.1f} points."
    )


def _tests(cases: Sequence[tuple[Any, ...]], draws: int) -> str:
    names = ("call", "errors", "nobs", "q", "shift")
    rows = []
    for case in cases:
        found = replicate(testing, draws, **dict(zip(names, case, strict=True)))
        rows.append([*case, *100 * found.mean(axis=0)])
    columns = ["Call", "Errors", "T", "q", "Shift", "Rejects", "Published"]
    return _table(rows, [*columns, "2+ breaks", "Robust", "Integrated", "Warns"], draws)


def _coverage(cases: Sequence[tuple[Any, ...]]) -> str:
    names, rows = ("errors", "nobs", "q", "shift"), []
    for case in cases:
        found = 100 * replicate(covering, FEWER, **dict(zip(names, case, strict=True)))
        if_found = found[found[:, -1] > 0, 0].mean()
        rows.append([*case, *found.mean(axis=0), if_found])
    columns = [
        "Errors",
        "T",
        "q",
        "Shift",
        "Covers",
        "Share",
        "Bai covers",
        "Bai share",
    ]
    return _table(rows, [*columns, "Found", "Covers if found"], FEWER)


_USUAL = [
    ("default", errors, nobs, 1, 0.0)
    for errors in ("white", "AR(0.5)", "sd triples", "t(5)")
    for nobs in (100, 200)
]
_HARDER = [
    ("default", "AR(0.25)", 100, 1, 0.0),
    ("default", "AR(0.5)", 50, 1, 0.0),
    ("default", "AR(0.8)", 130, 1, 0.0),
    ("default", "ARMA(0.8, -0.5)", 130, 1, 0.0),
    ("default", "AR(0.5), sd triples", 130, 1, 0.0),
    ("default", "unit root", 130, 1, 0.0),
    ("default", "AR(0.5)", 100, 3, 0.0),
    ("default", "sd triples", 100, 3, 0.0),
    ("default", "t(5)", 100, 3, 0.0),
    ("default", "sd is abs(x)", 100, 2, 0.0),
    ("known date", "AR(0.5)", 100, 1, 0.0),
    ("lags=1", "AR(0.8)", 130, 1, 0.0),
    ("HAC", "AR(0.5)", 120, 1, 0.0),
    ("HAC", "AR(0.8)", 180, 1, 0.0),
]
_POWER = [
    ("default", "white", 100, 1, 0.6),
    ("default", "AR(0.5)", 100, 1, 1.2),
    ("HAC", "AR(0.5)", 100, 1, 1.2),
    ("default", "AR(0.5)", 100, 1, 4.0),
    ("default", "white", 30, 1, 1.5),
    ("lags=1", "AR(0.8)", 130, 1, 4.0),
]
_SETS = [
    ("white", 100, 1, 0.5),
    ("white", 200, 1, 1.0),
    ("white", 100, 1, 1.6),
    ("white", 100, 3, 0.5),
    ("white", 100, 3, 1.0),
    ("AR(0.5)", 100, 1, 1.0),
    ("AR(0.5)", 200, 1, 2.0),
    ("AR(0.5)", 100, 3, 1.0),
    ("sd triples", 100, 1, 1.0),
    ("t(5)", 200, 1, 0.5),
]


def report() -> str:
    return f"""
## The defaults for breaks in a regression

All figures are percentages, for 5% tests and 95% sets. A shift is the root mean square
change in the fit, in standard deviations of the shocks. "Published" is the classical
test on the same samples, or Bai and Perron's HAC test in its own rows. "Robust" is how
often `"auto"` set that aside. Run `python -m validation regression_default`.

### Size

{_tests(_USUAL, DRAWS)}

### Size in harder designs

{_tests(_HARDER, FEWER)}

### Power

{_tests(_POWER, FEWER)}

### Coverage of the date

With `n_breaks=1`. "Share" is the set's mean share of the sample, and "found" means that
the headline test rejects.

{_coverage(_SETS)}
"""
