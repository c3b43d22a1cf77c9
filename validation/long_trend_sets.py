"""Size, power and coverage of the default trend fit where it takes short cuts."""

import numpy as np
import pandas as pd

from sm_breaks import BrokenTrend
from validation.harness import monte_carlo_error, replicate
from validation.pages import markdown
from validation.trend_designs import sample

NOBS, DRAWS = 1_100, 200
# The noise, and the changes of level and of slope.
DESIGNS = [
    ("white", 0.7, 0.0),
    ("AR(0.5)", 0.0, 0.01),
    ("walk", 0.0, 0.3),
    ("walk, t(3)", 0.0, 0.3),
]


def trial(
    rng: np.random.Generator, errors: str, level: float, slope: float
) -> list[float]:
    results = BrokenTrend(sample(rng, NOBS, errors, level, slope)).fit()
    dates = results.conf_set()[0].breakpoints
    return [results.break_test.pvalue <= 0.05, NOBS // 2 in dates, len(dates)]


def report() -> str:
    rows = []
    for errors, level, slope in DESIGNS:
        size = replicate(trial, DRAWS, errors=errors, level=0, slope=0)[:, 0].mean()
        broken = replicate(trial, DRAWS, errors=errors, level=level, slope=slope)
        power, covered, dates = broken.mean(axis=0)
        rates = 100 * np.array([size, power, covered])
        rows.append([errors, f"{level:g}", f"{slope:g}", *rates, f"{dates:.0f}"])
    columns = ["Noise", "Level", "Slope", "Size", "Power", "Set covers", "Dates in set"]
    return (
        "## Trend breaks: a long series\n\n"
        f"Percentages from the default fit at T = {NOBS:,}, for 5% tests and 95% sets "
        f"({DRAWS} draws, error {100 * monte_carlo_error(0.05, DRAWS):.1f}).\n\n"
        f"{markdown(pd.DataFrame(rows, columns=columns), 1)}"
    )
