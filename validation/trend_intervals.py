"""Coverage of the trend-break date set, of coefficient intervals and of forecasts."""

import numpy as np
import pandas as pd

from sm_breaks import BrokenTrend
from sm_breaks.numerics.dating import RHO_GRID, Criterion, date_breaks
from sm_breaks.numerics.terms import TERMS, stable_rows
from validation.harness import NOISES, monte_carlo_error, replicate
from validation.pages import markdown
from validation.trend_designs import by_noise, sample

DRAWS, LENGTH_DRAWS, SEARCH_DRAWS = 1_000, 400, 600
# So few sets of dates may be searched whole that small samples need the refinement.
REFINED_BUDGET = 2000
BOOTSTRAP_NOISES = (
    "white",
    "unit root",
    "t(3)",
    "variance shift",
    "unit root, t(3)",
    "unit root, variance shift",
)
BREAKS = {"small": (0.5, 0.01), "medium": (2, 0.1), "large": (0, 1)}


def _covers(model: BrokenTrend, true: list[int], pvalue: str = "table") -> list[bool]:
    """Only the true date need be tested to know whether a set holds it."""
    analysis = model._analysis(**BrokenTrend.fit.__kwdefaults__ | {"pvalue": pvalue})
    found = analysis.dates(len(true)).breakpoints.tolist()
    inversions = (analysis.inversion(found, i, 0.05) for i in range(len(true)))
    return [
        date == test.estimate or (date in test.screened() and test.keeps(date))
        for date, test in zip(true, inversions, strict=True)
    ]


def date_covered(rng: np.random.Generator, nobs: int, errors: str, size: str) -> bool:
    return _covers(BrokenTrend(sample(rng, nobs, errors, *BREAKS[size])), [nobs // 2])[
        0
    ]


def bootstrap_covered(
    rng: np.random.Generator, nobs: int, errors: str, size: str
) -> bool:
    model = BrokenTrend(sample(rng, nobs, errors, *BREAKS[size]))
    return _covers(model, [nobs // 2], "bootstrap")[0]


def two_dates_covered(rng: np.random.Generator, nobs: int, errors: str) -> list[bool]:
    time, true = np.arange(1, nobs + 1), [nobs // 3, 2 * nobs // 3]
    y = sample(rng, nobs, errors) + np.clip(time, *true)
    return _covers(BrokenTrend(y, kind="slope", n_breaks=2), true)


def set_size(rng: np.random.Generator, errors: str, size: str) -> int:
    return len(BrokenTrend(sample(rng, 150, errors, *BREAKS[size])).fit().conf_set()[0])


def intervals_cover(rng: np.random.Generator, nobs: int, errors: str) -> list[bool]:
    y = sample(rng, nobs + 8, errors, 3, 0.5)
    results = BrokenTrend(y[:nobs], breakpoints=(nobs + 8) // 2).fit()
    ahead = np.asarray(results.get_prediction(nobs, nobs + 7).conf_int())
    bounds = [results.conf_int().to_numpy()[3], ahead[0], ahead[7]]
    return [
        low <= v <= high
        for (low, high), v in zip(bounds, [0.5, y[nobs], y[-1]], strict=True)
    ]


def refined_is_exact(rng: np.random.Generator) -> float:
    nobs, n_breaks = int(rng.integers(40, 70)), int(rng.integers(3, 6))
    errors, kind = (
        rng.choice(["white", "AR(0.5)", "unit root"]),
        rng.choice(list(TERMS)),
    )
    criterion = Criterion(sample(rng, nobs, errors), stable_rows(nobs), kind)
    search = (criterion, RHO_GRID, np.arange(6, nobs - 5), n_breaks, 6)
    exact = date_breaks(*search)
    refined = date_breaks(
        *search, exhaustive_sets=REFINED_BUDGET * 4.0 ** (n_breaks - 3)
    )
    return np.nan if refined.exact else refined.ssr <= exact.ssr * (1 + 1e-9)


def _date_coverage(errors: str, nobs: int) -> list[float]:
    draws = {100: DRAWS, 150: 2 * DRAWS}.get(nobs, DRAWS // 2)
    design = {"nobs": nobs, "errors": errors}
    return [
        replicate(date_covered, draws, size=size, **design).mean() for size in BREAKS
    ]


def _bootstrap_coverage(errors: str, nobs: int) -> list[float]:
    design = {"nobs": nobs, "errors": errors}
    return [
        replicate(bootstrap_covered, DRAWS // 2, size=size, **design).mean()
        for size in BREAKS
    ]


def _two_dates(errors: str, nobs: int) -> np.ndarray:
    return replicate(two_dates_covered, DRAWS // 2, nobs=nobs, errors=errors).mean(
        axis=0
    )


def _interval_coverage(errors: str, nobs: int) -> np.ndarray:
    return replicate(intervals_cover, DRAWS, nobs=nobs, errors=errors).mean(axis=0)


def report() -> str:
    lengths = []
    for errors, size in [("white", "medium"), ("unit root", "large")]:
        sizes = replicate(set_size, LENGTH_DRAWS, errors=errors, size=size)
        lengths.append([errors, size, sizes.mean(), sizes.std() / LENGTH_DRAWS**0.5])
    columns = ["Noise", "Break", "Dates in the set", "Monte Carlo error"]
    matches = replicate(refined_is_exact, SEARCH_DRAWS)
    matches = matches[~np.isnan(matches)]
    return f"""
## Trend breaks: coverage

Percent of samples covered at the 95% level ({DRAWS:,} draws unless stated, error
{100 * monte_carlo_error(0.95, DRAWS):.1f}).

**The date set**, kind both, for a small / medium / large break at mid-sample. These are
(level, slope) = {", ".join(map(str, BREAKS.values()))} in standard deviations of the
shocks. There are twice as many draws at T = 150, and half as many at 50 and 500.

{by_noise(_date_coverage, (50, 100, 150, 500))}

**Its mean size** at T = 150 ({LENGTH_DRAWS} draws).

{markdown(pd.DataFrame(lengths, columns=columns), 1)}

**The set after `pvalue="bootstrap"`**, for the same breaks ({DRAWS // 2} draws).

{by_noise(_bootstrap_coverage, (150,), BOOTSTRAP_NOISES)}

**The sets of two breaks**, first / second: the slope rises by 1 and falls back
({DRAWS // 2} draws).

{by_noise(_two_dates, (100, 200), ("white", "AR(0.5)", "unit root"))}

**Intervals at a known date**, for `slope_1` / the forecast 1 step ahead / 8 steps
ahead.

{by_noise(_interval_coverage, noises=NOISES)}

**The refined search** for three to five breaks, forced on samples of 40 to 70
observations without a break, found the exhaustive search's minimum in
{int(matches.sum())} of {len(matches)} samples.
"""
