"""Size and power of `StabilityTests`."""

import numpy as np
import pandas as pd

from sm_breaks import StabilityTests
from validation.harness import noise, replicate
from validation.pages import markdown

MAIN_ERRORS = ("white", "AR(0.5)", "t(5)")
_ERRORS = {
    "white": {},
    "AR(0.2)": {"ar": 0.2},
    "AR(0.5)": {"ar": 0.5},
    "AR(0.8)": {"ar": 0.8},
    "MA(0.5)": {"ma": 0.5},
    "unit root": {"integrated": True},
    "variance shift": {"shocks": "variance shift"},
}
DESIGNS = (
    '"regression" has a constant, a white regressor and an AR(0.5) one. "trend" has a '
    'constant and a trend, "lagged" a constant and the last value of an AR(0.5) '
    'series, and "months" twelve dummies.'
)
_MAIN_DRAWS, _DRAWS, _POWER_DRAWS = 1000, 300, 150


def sample(
    rng: np.random.Generator, nobs: int, design: str, errors: str
) -> tuple[np.ndarray, np.ndarray]:
    """A stable regression whose shocks have unit variance."""
    if errors == "t(5)":
        endog = rng.standard_t(5, nobs) * np.sqrt(0.6)
    else:
        endog = noise(rng, nobs, **_ERRORS[errors])
    t, columns = np.arange(nobs), [np.ones(nobs)]
    if design == "regression":
        columns += [noise(rng, nobs), noise(rng, nobs, ar=0.5)]
    elif design == "trend":
        columns.append(t)
    elif design == "months":
        columns += [t % 12 == month for month in range(1, 12)]
    elif design == "lagged":
        series = noise(rng, nobs + 1, ar=0.5)
        endog, columns = series[1:], [*columns, series[:-1]]
    return endog, np.column_stack(columns)


def rejections(
    rng: np.random.Generator, nobs: int, design: str, errors: str, change: str = "none"
) -> list[bool]:
    endog, exog = sample(rng, nobs, design, errors)
    share = np.arange(nobs) / nobs
    shifts = {
        "none": 0.0,
        "0.5 at mid-sample": 0.5 * (share >= 0.5),
        "1 at mid-sample": 1.0 * (share >= 0.5),
        "10 at mid-sample": 10.0 * (share >= 0.5),
        "2 in the middle third": 2.0 * (np.abs(share - 0.5) < 1 / 6),
        "1 in a slope": exog[:, -1] * (share >= 0.5),
    }
    results = StabilityTests(endog + shifts[change], exog).fit()
    rejects = results.break_test.pvalue <= 0.05
    is_doubted = any(caution.undermines for caution in results.cautions)
    published = results.tests["nyblom_published"].pvalue <= 0.05
    return [rejects, rejects and not is_doubted, published]


def every_test(rng: np.random.Generator, errors: str) -> list[bool]:
    results = StabilityTests(*sample(rng, 150, "regression", errors)).fit()
    return [test.pvalue <= 0.05 for test in results.tests.values()]


def _table(cases: list[dict[str, object]], draws: int) -> str:
    names = ["Default", "Default, with no warning", "Published Nyblom"]
    rows = []
    for case in cases:
        rates = 100 * replicate(rejections, draws, **case).mean(axis=0)
        rows.append(case | dict(zip(names, rates, strict=True)))
    titles = {"nobs": "T", "design": "Design", "errors": "Errors", "change": "Change"}
    return markdown(pd.DataFrame(rows).rename(columns=titles), 1)


def report() -> str:
    main = [
        {"nobs": nobs, "design": design, "errors": errors}
        for design in ("mean", "regression")
        for nobs in (100, 200)
        for errors in MAIN_ERRORS
    ]
    others = [
        {"nobs": nobs, "design": design, "errors": errors}
        for nobs, design, errors in [
            *((150, "mean", name) for name in _ERRORS if name not in MAIN_ERRORS),
            (40, "regression", "AR(0.5)"),
            (150, "trend", "AR(0.5)"),
            (150, "lagged", "white"),
            (150, "months", "AR(0.5)"),
        ]
    ]
    power = [
        {"nobs": 100, "design": design, "errors": errors, "change": change}
        for design, errors, change in [
            ("mean", "white", "0.5 at mid-sample"),
            ("mean", "white", "1 at mid-sample"),
            ("mean", "AR(0.5)", "1 at mid-sample"),
            ("mean", "AR(0.5)", "10 at mid-sample"),
            ("mean", "white", "2 in the middle third"),
            ("regression", "white", "1 at mid-sample"),
            ("regression", "white", "1 in a slope"),
        ]
    ]
    names = list(StabilityTests(np.sin(np.arange(50.0) ** 2)).fit().tests)
    each = pd.DataFrame({"Test": [f"`{name}`" for name in names]})
    for errors in MAIN_ERRORS:
        each[errors] = 100 * replicate(every_test, 200, errors=errors).mean(axis=0)
    return f"""## Stability tests

Percent rejected at the 5% level by `StabilityTests(y, x).fit()`, from
`python -m validation stability`. {DESIGNS}

### Size

{_MAIN_DRAWS:,} draws a row, so the standard error is 0.7 points. The target is 3 to 8.

{_table(main, _MAIN_DRAWS)}

Harder cases, from {_DRAWS} draws a row (standard error 1.3). A unit root is outside the
tests' assumptions.

{_table(others, _DRAWS)}

### Power

{_POWER_DRAWS} draws a row. Changes are in standard deviations of the shocks. Under
AR(0.5) the published test's rate is not power, since its size is wrong.

{_table(power, _POWER_DRAWS)}

### Size of every test

The default fit of "regression" at T = 150, from 200 draws a column (standard error
1.5). All but `nyblom_published` are computed on the filtered rows.

{markdown(each, 1)}
"""
