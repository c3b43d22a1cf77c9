"""Size, power and coverage of `EndOfSampleShift` and `end_of_sample_test`."""

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS

from sm_breaks import EndOfSampleShift, end_of_sample_test
from validation.harness import NOISES, monte_carlo_error, noise, replicate
from validation.pages import markdown

ALPHA = 0.05
DRAWS, SIZE_DRAWS, POWER_DRAWS, CHECK_DRAWS = 1_000, 4_000, 200, 300
WINDOWS = {50: 5, 100: 10, 200: 10, 500: 10}
SHIFT = 2.0
_ANDREWS_NOISES = {"normal": {}, "t(3)": {"shocks": "t3"}, "AR(0.4)": {"ar": 0.4}}
_MEASURES = [
    "size, mean",
    "size, regression",
    "power",
    "date: subsampling",
    "empty",
    "date: asymptotic",
    "date: bootstrap",
    "old mean",
    "shift",
]


def _rejects(values: np.ndarray, window: int, published: bool = False) -> bool:
    """The headline test of `EndOfSampleShift`, without the cost of its cautions."""
    mean = OLS(values, np.ones(len(values))).fit()
    return end_of_sample_test(mean, window, published=published).pvalue <= ALPHA


def size(rng: np.random.Generator, window: int, kind: str, shift: float = 0) -> bool:
    values = noise(rng, 200 + window, **_ANDREWS_NOISES[kind])
    values[-window:] += shift
    return _rejects(values, window)


def power(rng: np.random.Generator, shift: float, lasting: int) -> list[bool]:
    values = noise(rng, 210)
    values[-lasting:] += shift
    results = EndOfSampleShift(values, window=10).fit()
    lower, upper = results.conf_int(ALPHA).loc["level_1"]
    return [_rejects(values, 10), _rejects(values, 10, True), not lower <= 0 <= upper]


def everything(rng: np.random.Generator, n_stable: int, kind: str) -> list[bool]:
    window = WINDOWS[n_stable]
    nobs, count = n_stable + window, n_stable + rng.integers(window)
    errors = noise(rng, nobs, **NOISES[kind])
    design = np.column_stack([np.ones(nobs), noise(rng, nobs, ar=0.5)])
    regression = OLS(errors + design.sum(axis=1), design).fit()
    shifted = errors + SHIFT * (np.arange(nobs) >= count)
    results = EndOfSampleShift(shifted, window=window).fit()
    default, asymptotic, bootstrap = (
        results.conf_set(ALPHA, method, n_sim=199, rng=rng)[0].breakpoints
        for method in ("subsampling", "asymptotic", "bootstrap")
    )
    lower, upper = results.conf_int(ALPHA).to_numpy().T
    return [
        _rejects(errors, window),
        end_of_sample_test(regression, window).pvalue <= ALPHA,
        _rejects(shifted, window),
        count in default,
        not len(default),
        count in asymptotic,
        count in bootstrap,
        *((lower <= [0, SHIFT]) & (upper >= [0, SHIFT])),
    ]


def flagged(rng: np.random.Generator, kind: str, shift: float) -> bool:
    values = noise(rng, 110, **NOISES[kind]) + shift * (np.arange(110) >= 50)
    cautions = EndOfSampleShift(values, window=10).fit().cautions
    return any(caution.code == "unstable_history" for caution in cautions)


def _stability_table() -> str:
    rows = [
        {"shift": f"{shift:g}"}
        | {
            kind: replicate(flagged, CHECK_DRAWS, kind=kind, shift=shift).mean()
            for kind in ("white", "AR(0.5)", "AR(0.9)", "t(3)")
        }
        for shift in (0.0, SHIFT)
    ]
    return markdown(pd.DataFrame(rows))


def _size_table() -> str:
    rows = [
        {"window": window}
        | {
            kind: replicate(size, SIZE_DRAWS, window=window, kind=kind).mean()
            for kind in _ANDREWS_NOISES
        }
        for window in (1, 5, 10)
    ]
    return markdown(pd.DataFrame(rows))


def _power_table() -> str:
    rows = [
        {"shift": f"{shift:g}"}
        | {
            f"last {lasting}": "{:.2f} / {:.2f} / {:.2f}".format(
                *replicate(power, POWER_DRAWS, shift=shift, lasting=lasting).mean(0)
            )
            for lasting in (10, 5, 1)
        }
        for shift in (1.0, 2.0, 4.0, 10.0, 100.0)
    ]
    return markdown(pd.DataFrame(rows))


def _main_table() -> str:
    rows = [
        [kind, size, *replicate(everything, DRAWS, n_stable=size, kind=kind).mean(0)]
        for kind in NOISES
        for size in WINDOWS
    ]
    return markdown(pd.DataFrame(rows, columns=["noise", "T", *_MEASURES]))


def report() -> str:
    return f"""
## A shift at the end of the sample

Tests are at the 5% level, and sets and intervals at 95%. T counts the stable period.

The default test with no shift, at T = 200 ({SIZE_DRAWS:,} draws, Monte Carlo error
{monte_carlo_error(ALPHA, SIZE_DRAWS):.4f}):

{_size_table()}

Rejections by the default test / by Andrews' alone (`published=True`) / by the interval
for the shift leaving out zero, by the shift's size and how long it has lasted.
The noise is white, T = 200 and the window 10
({POWER_DRAWS} draws, error up to {monte_carlo_error(0.5, POWER_DRAWS):.3f}). Andrews'
test looks at the window as a whole, so it is weak against a shift in the last row.

{_power_table()}

Size with no shift; then power and coverage with a shift of {SHIFT:g} innovation
standard deviations, at a date drawn evenly from the window. The window is 5 at T = 50
and 10 otherwise ({DRAWS:,} draws, error {monte_carlo_error(ALPHA, DRAWS):.3f} at 0.05
or 0.95). A unit root and a shift in variance are outside the assumptions.

{_main_table()}

Inside the assumptions, AR(0.9) is the failure: until T is in the hundreds the test
rejects too often and the set covers too rarely, as Kurozumi reports for AR(0.8). The
bootstrap under-covers throughout, and is not the default.

How often the summary reports breaks in a stable period of 100, with no shift and with
one at its middle ({CHECK_DRAWS} draws, error
{monte_carlo_error(ALPHA, CHECK_DRAWS):.3f} at 0.05):

{_stability_table()}
"""
