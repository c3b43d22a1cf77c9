"""Size and power of Kunitomo and Sato's tests, through the public models."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from sm_breaks import BreakCointegration, BreakUnitRoot
from validation.harness import NOISES, monte_carlo_error, noise, replicate
from validation.pages import markdown

SIZES = (50, 100, 200, 500)
MAIN_DRAWS, OTHER_DRAWS = 2_000, 400
NOISE_DRAWS, POWER_DRAWS, BREAK_DRAWS, LAG_DRAWS = 300, 150, 1_000, 300
# Settings, in which "known" holds fractions, and the label of each test's row.
SEARCHES: list[tuple[dict[str, Any], list[str]]] = [
    ({"n_breaks": 0}, ["no break"]),
    ({"known": (0.5,)}, ["one known date"]),
    ({"known": (0.3, 0.7)}, ["two known dates"]),
    ({}, ["one hybrid date", "one date, supremum"]),
    ({"n_breaks": 2}, ["two hybrid dates", "two dates, supremum"]),
    ({"n_breaks": 3}, ["three dates, supremum"]),
    ({"n_breaks": "unknown"}, ["up to three dates, F-type"]),
    ({"trend": "curved", "known": (0.3, 0.7)}, ["curved, known dates"]),
    ({"trend": "curved"}, ["curved, supremum"]),
    ({"dim": 2, "known": (0.5,)}, ["one known date, trace", "the same, max"]),
    ({"dim": 2}, ["one unknown date, trace", "the same, max"]),
    ({"dim": 2, "n_breaks": 2}, ["two unknown dates, trace", "the same, max"]),
    ({"dim": 2, "rank": 1}, ["rank 1, one unknown date, trace"]),
    ({"dim": 5}, ["one unknown date, trace", "the same, max"]),
]
# The searches that get more draws at T = 100 and 200.
MAIN = [
    one | series
    for one in ({"known": (0.5,)}, {}, {"n_breaks": 2})
    for series in ({}, {"dim": 2})
] + [{"n_breaks": "unknown"}]
WITH_LAGS: list[dict[str, Any]] = [
    {"lags": 4},
    {"lags": 8},
    {"lags": 4, "n_breaks": 2},
    {"lags": 2, "seasons": 12},
    {"lags": 2, "dim": 2, "n_breaks": 2, "form": "lm"},
    {"lags": 2, "dim": 5, "seasons": 4, "form": "wald"},
    {"lags": 2, "dim": 4, "rank": 2},
    {"lags": 2, "dim": 4, "rank": 2, "known": (0.5,)},
]


def _rejections(
    series: np.ndarray,
    rank: int = 0,
    known: Sequence[float] = (),
    form: str = "lr",
    **settings: Any,
) -> list[bool]:
    """Each test of one series; or the trace and max tests of the true rank."""
    if known:
        settings["breakpoints"] = [int(share * len(series)) for share in known]
    if series.shape[1] == 1:
        fit = BreakUnitRoot(series, **settings).fit(form=form, noise="classical")
        tests = list(fit.tests.values())
    else:
        by_name = (
            BreakCointegration(series, **settings).fit(form=form, dating="sup").tests
        )
        tests = [by_name[f"{stem}(r={rank})"] for stem in ("trace", "max_eig")]
    return [test.pvalue <= 0.05 for test in tests]


def random_walks(
    rng: np.random.Generator, nobs: int, dim: int = 1, rank: int = 0, **settings: Any
) -> list[bool]:
    series = [noise(rng, nobs, integrated=j >= rank) for j in range(dim)]
    return _rejections(np.column_stack(series), rank, **settings)


def _three_models(first: np.ndarray, second: np.ndarray) -> list[bool]:
    return [
        *_rejections(first[:, None], known=[0.5]),
        *_rejections(first[:, None]),
        _rejections(np.column_stack([first, second]), known=[0.5])[0],
    ]


def summed_noise(rng: np.random.Generator, nobs: int, **kind: Any) -> list[bool]:
    return _three_models(*(noise(rng, nobs, **kind).cumsum() for _ in range(2)))


def noise_on_a_broken_trend(
    rng: np.random.Generator, nobs: int, **kind: Any
) -> list[bool]:
    trend = 0.5 * np.maximum(np.arange(1, nobs + 1) - nobs // 2, 0)
    walk = noise(rng, nobs, integrated=True)
    return _three_models(trend + noise(rng, nobs, **kind), walk)


def broken_walks(
    rng: np.random.Generator,
    nobs: int,
    kinks: Sequence[float],
    jump: float = 0.0,
    dim: int = 1,
    fat: bool = False,
    **settings: Any,
) -> list[bool]:
    steps = rng.standard_t(3, (nobs, dim)) if fat else rng.standard_normal((nobs, dim))
    for i, kink in enumerate(kinks):
        first = (i + 1) * nobs // (len(kinks) + 1)
        steps[first:, 0] += kink
        steps[first, 0] += jump
    return _rejections(steps.cumsum(axis=0), n_breaks=len(kinks), **settings)


def _rates(trial: Any, draws: int, **design: Any) -> np.ndarray:
    return 100 * replicate(trial, draws, **design).mean(axis=0)


def _joined(rates: np.ndarray) -> str:
    return " / ".join(f"{rate:.1f}" for rate in rates)


def _error(draws: int) -> str:
    return f"{100 * monte_carlo_error(0.05, draws):.1f}"


def _size_table() -> str:
    rows = []
    for settings, labels in SEARCHES:
        main = (100, 200) if settings in MAIN else ()
        draws = {n: MAIN_DRAWS if n in main else OTHER_DRAWS for n in SIZES}
        rates = [
            _rates(random_walks, draws[nobs], nobs=nobs, **settings) for nobs in SIZES
        ]
        rows += [
            [
                settings.get("dim", 1),
                label + " \\*" * bool(main),
                *(column[i] for column in rates),
            ]
            for i, label in enumerate(labels)
        ]
    columns = ["Series", "Test", *(f"T = {nobs}" for nobs in SIZES)]
    return markdown(pd.DataFrame(rows, columns=columns), 1)


def _lag_table() -> str:
    rows = [
        {
            "Settings": ", ".join(f"{name}={value}" for name, value in case.items()),
            **{
                f"T = {n}": _joined(_rates(random_walks, LAG_DRAWS, nobs=n, **case))
                for n in (100, 200)
            },
        }
        for case in WITH_LAGS
    ]
    return markdown(pd.DataFrame(rows))


def _noise_table(trial: Any, noises: dict[str, dict[str, Any]], draws: int) -> str:
    rows = [
        {
            "Noise": name,
            **{
                f"T = {nobs}": _joined(_rates(trial, draws, nobs=nobs, **kind))
                for nobs in SIZES
            },
        }
        for name, kind in noises.items()
    ]
    return markdown(pd.DataFrame(rows))


def _break_table() -> str:
    cases: dict[str, dict[str, Any]] = {
        **{f"drift changes by {k:g}": {"kinks": [k]} for k in (0.25, 0.5, 1, 3)},
        "two breaks: by 0.5, then -0.5": {"kinks": [0.5, -0.5]},
        "two breaks: by 2, then -1": {"kinks": [2, -1]},
        "level jumps by 5": {"kinks": [0], "jump": 5},
        "the same, `impulse=True`": {"kinks": [0], "jump": 5, "impulse": True},
        "t(3) steps, `impulse=True`": {"kinks": [0], "fat": True, "impulse": True},
        "two series, one drift changes by 1": {"kinks": [1], "dim": 2},
        "the same, date known": {"kinks": [1], "dim": 2, "known": (0.5,)},
    }
    rows = [
        {
            "Random walk": name,
            **{
                f"T = {n}": _joined(_rates(broken_walks, BREAK_DRAWS, nobs=n, **case))
                for n in (100, 200)
            },
        }
        for name, case in cases.items()
    ]
    return markdown(pd.DataFrame(rows))


def report() -> str:
    long = _rates(random_walks, LAG_DRAWS, nobs=1_000, n_breaks=2)
    differences = {name: kind for name, kind in NOISES.items() if name != "unit root"}
    differences["MA(-0.5)"] = {"ma": -0.5}
    return f"""
## Kunitomo and Sato's unit-root and cointegration tests

Rejections in percent at the 5% level. The fits have `noise="classical"` for one series
and `dating="sup"` for several. Unless a row says otherwise, they use the LR form, with
lags chosen by BIC.

### Size with Gaussian random walks

Starred rows have {MAIN_DRAWS:,} draws at T = 100 and 200 (Monte Carlo error
{_error(MAIN_DRAWS)}), and other cells {OTHER_DRAWS:,}
({_error(OTHER_DRAWS)}). The null is rank 0 unless stated; a stationary series is
white noise.

{_size_table()}

Far beyond the last table, at T = 1,000, two hybrid dates reject {long[0]:.1f} and their
supremum {long[1]:.1f} ({LAG_DRAWS:,} draws).

### Size with given lags and seasons

One unknown date unless stated; `dim` is the number of series, and `rank` the true
rank, which is the one tested. Cells are hybrid / supremum for one series and
trace / max for several. {LAG_DRAWS:,} draws (error {_error(LAG_DRAWS)}).

{_lag_table()}

### Size when the random walk itself breaks

Sizes are in standard deviations of a step, and the breaks are evenly spaced. Cells
are as above. {BREAK_DRAWS:,} draws (error {_error(BREAK_DRAWS)}). The supremum's null
allows no break, and it fails. A jump in level needs `impulse=True`.

{_break_table()}

### Size when the differences are other noise

Cells are known date / hybrid date / supremum / trace test of two series at a known
date. {NOISE_DRAWS} draws (error {_error(NOISE_DRAWS)}). The tests assume an
autoregression with a constant variance and, at unknown dates, no outliers: the moving
averages, t(3) and the shift in variance lie outside that.

{_noise_table(summed_noise, differences, NOISE_DRAWS)}

### Power

The noise lies around a trend whose slope rises by 0.5 at mid-sample, so the row "unit
root" is a size. The second series is a random walk. Cells are as above, with
{POWER_DRAWS} draws (error at most {100 * monte_carlo_error(0.5, POWER_DRAWS):.1f}).

{_noise_table(noise_on_a_broken_trend, NOISES, POWER_DRAWS)}
"""
