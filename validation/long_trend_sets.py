"""Coverage of the classical date set where it is found by bisection."""

import numpy as np
import pandas as pd

from sm_breaks import BrokenTrend
from validation.harness import NOISES, monte_carlo_error, noise, replicate
from validation.pages import markdown

NOBS, DRAWS = 1_100, 150
# The noise and the change of slope. Each leaves a set of some hundred dates.
DESIGNS = [("unit root", 0.3), ("AR(0.5)", 0.005)]


def trial(rng: np.random.Generator, errors: str, slope: float) -> list[bool]:
    """Whether the set holds the true date, and whether that date's own test does."""
    true = NOBS // 2
    y = noise(rng, NOBS, **NOISES[errors])
    y += slope * np.maximum(np.arange(1, NOBS + 1) - true, 0)
    results = BrokenTrend(y).fit(date_set=False)
    found = results.breakpoints.tolist()
    inversion = results._analysis.classical.inversion(found, 0, 0.05)
    # The other stretches of dates cannot hold the true one, so they are not tested.
    stretch = next((part for part in inversion.stretches() if true in part), None)
    if true == found[0] or stretch is None:
        return [true == found[0]] * 2
    return [true in inversion.kept(stretch), inversion.keeps(true)]


def report() -> str:
    rows = [
        (errors, slope, *replicate(trial, DRAWS, errors=errors, slope=slope).mean(0))
        for errors, slope in DESIGNS
    ]
    columns = ["Noise", "Change of slope", "By bisection", "Each date tested"]
    return (
        "## The classical date set in a long series\n\n"
        f"Coverage of the 95% set at T = {NOBS:,}, both ways on the same {DRAWS} "
        f"samples. The standard error is {monte_carlo_error(0.95, DRAWS):.3f}.\n\n"
        f"{markdown(pd.DataFrame(rows, columns=columns))}"
    )
