"""Size, power and coverage of `VarianceBreaks`, through its public call."""

import numpy as np
import pandas as pd

from sm_breaks import VarianceBreaks
from validation.harness import noise, replicate
from validation.pages import markdown

TESTS = ("wide_window", "udmax", "inclan_tiao", "kappa1", "kappa2")
_GARCH = {"GARCH(0.1, 0.8)": (0.1, 0.8), "GARCH(0.1, 0.85)": (0.1, 0.85)}
# The standard deviations of equal parts of the sample.
SHAPES = {
    "constant": (1,),
    "halved": (1, 0.5),
    "down by 30%": (1, 0.7),
    "doubled in the middle third": (1, 2, 1),
    "alternating four times": (1, 2.5, 1, 2.5),
}
_BURN_IN = 100


def simulate(
    rng: np.random.Generator, nobs: int, errors: str, shape: str = "constant"
) -> np.ndarray:
    if errors in _GARCH:
        arch, lagged = _GARCH[errors]
        shocks, variance = rng.standard_normal(nobs + _BURN_IN).tolist(), 1.0
        for t, shock in enumerate(shocks):
            shocks[t] = shock * variance**0.5
            variance = 1 - arch - lagged + arch * shocks[t] ** 2 + lagged * variance
        series = np.array(shocks[_BURN_IN:])
    elif errors == "t(5)":
        series = rng.standard_t(5, nobs)
    else:
        series = noise(rng, nobs, ar=0.5 if errors == "AR(0.5)" else 0.0)
    scales = np.array(SHAPES[shape])
    return series * scales[np.arange(nobs) * len(scales) // nobs]


def trial(rng: np.random.Generator, nobs: int, errors: str, shape: str) -> list[float]:
    """Each test's verdict; whether the first sentence claims a break without a doubt;
    whether the count is right; and for one break, the set's coverage and length."""
    results = VarianceBreaks(simulate(rng, nobs, errors, shape)).fit()
    verdicts = [results.tests[name].pvalue <= 0.05 for name in TESTS]
    plain = verdicts[0] and "; but" not in results.conclusion
    count, found = len(SHAPES[shape]) - 1, [np.nan] * 2
    if count == results.n_breaks == 1:
        dates = results.conf_set()[0]
        found = [nobs // 2 in dates.breakpoints, len(dates)]
    return [*verdicts, plain, results.n_breaks == count, *found]


def _rates(cases: list[tuple[int, str, str, int]], columns: list[str]) -> str:
    names = [*TESTS, "Claimed", "Right count", "Set covers", "Dates in set"]
    rows = []
    for nobs, errors, shape, draws in cases:
        found = pd.DataFrame(
            replicate(trial, draws, nobs=nobs, errors=errors, shape=shape),
            columns=names,
        )
        rows.append(
            {
                "T": nobs,
                "Errors": errors,
                "Change": shape,
                "Samples": draws,
                **found.mean(),
            }
        )
    return markdown(pd.DataFrame(rows)[columns])


def report() -> str:
    sizes = [
        (60, "normal", "constant", 400),
        (200, "normal", "constant", 300),
        (200, "AR(0.5)", "constant", 300),
        (200, "GARCH(0.1, 0.8)", "constant", 300),
        (500, "t(5)", "constant", 500),
        (500, "GARCH(0.1, 0.8)", "constant", 1000),
        (500, "GARCH(0.1, 0.85)", "constant", 200),
    ]
    powers = [
        (200, "normal", "halved", 400),
        (200, "t(5)", "halved", 300),
        (200, "GARCH(0.1, 0.8)", "halved", 200),
        (200, "normal", "down by 30%", 300),
        (200, "normal", "doubled in the middle third", 150),
        (200, "normal", "alternating four times", 150),
    ]
    after = [
        "wide_window",
        "udmax",
        "kappa2",
        "Right count",
        "Set covers",
        "Dates in set",
    ]
    return f"""
## Breaks in variance

Rates are for 5% tests and 95% sets from `VarianceBreaks(y).fit()`, whose headline is
`wide_window`. A rate of 0.05 from 400 samples has a standard error of 0.011.
`python -m validation variance` writes this page.

### Size

"Claimed" is how often the first sentence states a break and adds no doubt.

{_rates(sizes, ["T", "Errors", "Samples", *TESTS, "Claimed"])}

### Power and dates

The change is in the standard deviation. Sets are scored where one break is chosen.

{_rates(powers, ["T", "Errors", "Change", "Samples", *after])}
"""
