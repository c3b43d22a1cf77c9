"""`BrokenTrend` at a known date, with gaps and with regressors; its intervals."""

import numpy as np
import pandas as pd

from sm_breaks import BrokenTrend
from validation.harness import monte_carlo_error, replicate
from validation.trend_designs import by_noise, sample

DRAWS = 400
PLAIN = ("white", "AR(0.5)", "walk")
REAL = ("walk, t(3)", "walk, GARCH", "walk, dip", "differences MA(-0.5)")


def known_date(rng: np.random.Generator, nobs: int, errors: str) -> list[bool]:
    """With no break: the test, then whether each interval covers."""
    series = sample(rng, nobs + 8, errors)
    results = BrokenTrend(series[:nobs], breakpoints=nobs // 2).fit()
    effects = results.effect().iloc[[0, -1]]
    lower, upper = np.asarray(results.get_prediction(nobs, nobs + 7).conf_int()).T
    ahead = (lower <= series[nobs:]) & (series[nobs:] <= upper)
    covered = effects["lower"] * effects["upper"] <= 0
    return [results.break_test.pvalue <= 0.05, *covered, *ahead[[0, -1]]]


def declared_stationary(
    rng: np.random.Generator, errors: str, kind: str, level: float
) -> bool:
    months = pd.period_range("2000-01", periods=24, freq="M")
    series = pd.Series(sample(rng, 24, errors, level), months)
    model = BrokenTrend(series, kind=kind, breakpoints=12)
    return model.fit(noise="stationary").break_test.pvalue <= 0.05


def with_gaps(rng: np.random.Generator, errors: str, block: bool, slope: float) -> bool:
    series = sample(rng, 140, errors, slope=slope)
    start = rng.integers(1, 125)
    rows = (
        np.arange(start, start + 14)
        if block
        else 1 + rng.choice(138, 14, replace=False)
    )
    series[rows] = np.nan
    return BrokenTrend(series, missing="drop").fit().break_test.pvalue <= 0.05


def with_dummies(
    rng: np.random.Generator, nobs: int, errors: str, slope: float
) -> bool:
    dummies = pd.get_dummies(np.arange(nobs) % 12, drop_first=True, dtype=float)
    results = BrokenTrend(
        sample(rng, nobs, errors, slope=slope), dummies.to_numpy()
    ).fit()
    return results.break_test.pvalue <= 0.05


def _known(errors: str, nobs: int) -> np.ndarray:
    return replicate(known_date, DRAWS, nobs=nobs, errors=errors).mean(axis=0)


def _stationary(errors: str, nobs: int) -> list[float]:
    return [
        replicate(
            declared_stationary, DRAWS, errors=errors, kind=kind, level=level
        ).mean()
        for level in (0, -3)
        for kind in ("level", "both")
    ]


def _gaps(errors: str, nobs: int) -> list[float]:
    cases = [(False, 0, DRAWS), (True, 0, DRAWS), (False, 1, DRAWS // 4)]
    return [
        replicate(with_gaps, n, errors=errors, block=b, slope=s).mean()
        for b, s, n in cases
    ]


def _dummies(errors: str, nobs: int) -> list[float]:
    return [
        replicate(with_dummies, draws, nobs=nobs, errors=errors, slope=slope).mean()
        for slope, draws in ((0, DRAWS), (1, DRAWS // 4))
    ]


def report() -> str:
    return f"""
## Trend breaks: known dates, gaps and regressors

Percentages from the default fit at the 5% level ({DRAWS} draws, error
{100 * monte_carlo_error(0.05, DRAWS):.1f} at 5% or 95%).

**A known date at mid-sample with no break:** rejections / coverage of the 95% interval
for the first effect / the last effect / the forecast 1 step ahead / 8 steps ahead.

{by_noise(_known, (60, 140), PLAIN)}

{by_noise(_known, (140,), REAL)}

**`noise="stationary"`, 12 months on each side of a known date:** rejections with no
break for kinds level / both, then with a drop of 3 standard deviations.

{by_noise(_stationary, (24,), PLAIN[:2])}

**A tenth of the rows missing:** rejections with no break when they are scattered / in
one block, then power against a change of slope of 1 (a quarter of the draws).

{by_noise(_gaps, (140,), PLAIN)}

**Eleven month dummies as `exog`:** rejections with no break / the same power.

{by_noise(_dummies, (72, 190), PLAIN)}
"""
