"""Size, power and coverage of the default `BrokenTrend` in realistic noise."""

import numpy as np
import pandas as pd

from sm_breaks import BrokenTrend
from validation.harness import monte_carlo_error, replicate
from validation.pages import markdown
from validation.trend_designs import KINDS, by_noise, percents, sample

DRAWS, POWER_DRAWS, SET_DRAWS = 400, 400, 200
# A cell of the size table that comes this near its target gets three times the draws.
NEAR = 0.01
GAUSSIAN = ("white", "AR(0.5)", "AR(0.7)", "AR(0.8)", "AR(0.9)", "walk")
# The most that each may reject at T = 100, 140 and 250.
TARGETS = dict.fromkeys(GAUSSIAN, (0.07,) * 3) | {
    "walk, t(3)": (0.08,) * 3,
    "walk, GARCH": (0.08,) * 3,
    "fixed seasons": (0.08,) * 3,
    "walk, sd doubles": (0.09,) * 3,
    "walk, sd halves": (0.09,) * 3,
    "walk, dip": (0.10,) * 3,
    "differences MA(-0.5)": (0.15, 0.15, 0.08),
    "differences MA(-0.8)": (0.22, 0.22, 0.15),
}
SIZES = (100, 140, 250)
SHORT = ("white", "walk", "walk, t(3)", "walk, dip", "differences MA(-0.5)")
HARDER = (
    "white, t(3)",
    "ARIMA(1,1,0), 0.5",
    "walk, sd tenfold",
    "peg, then walk",
    "policy rate",
    "drifting seasons",
)
BREAKS = [
    ("white", 2, 0),
    ("white", 0, 0.1),
    ("AR(0.5)", 4, 0),
    ("walk", 0, 1),
    ("walk, t(3)", 0, 1),
    ("walk, dip", 0, 1),
    ("walk", 6, 0),
    ("walk", 12, 0),
    ("walk, t(3)", 12, 0),
]


def rejects(rng: np.random.Generator, nobs: int, errors: str, kind: str) -> bool:
    return (
        BrokenTrend(sample(rng, nobs, errors), kind=kind).fit().break_test.pvalue
        <= 0.05
    )


def finds(
    rng: np.random.Generator, errors: str, level: float, slope: float
) -> list[bool]:
    tests = (results := BrokenTrend(sample(rng, 100, errors, level, slope)).fit()).tests
    return [
        tests[name].pvalue <= 0.05 for name in (results.headline, "exp_wald", "exp_lr")
    ]


def set_covers(
    rng: np.random.Generator, errors: str, level: float, slope: float
) -> list[float]:
    dates = BrokenTrend(sample(rng, 100, errors, level, slope)).fit().conf_set()[0]
    return [50 in dates.breakpoints, len(dates)]


def count(
    rng: np.random.Generator, nobs: int, errors: str, level: float, slope: float
) -> int:
    """The breaks come at a third of the sample, and are undone at two thirds."""
    since = np.arange(1, nobs + 1) - np.array([[nobs // 3], [2 * nobs // 3]])
    first, second = (since > 0) * (level + slope * since)
    series = sample(rng, nobs, errors) + first - second
    return BrokenTrend(series, n_breaks="sequential").fit().n_breaks


def _size(errors: str, nobs: int) -> list[float]:
    rates = []
    for kind in KINDS:
        design = {"nobs": nobs, "errors": errors, "kind": kind}
        rate = replicate(rejects, DRAWS, **design).mean()
        if rate > TARGETS[errors][SIZES.index(nobs)] - NEAR:
            rate = replicate(rejects, 3 * DRAWS, **design).mean()
        rates.append(rate)
    return rates


def _size_of_both(errors: str, nobs: int) -> list[float]:
    return [replicate(rejects, 300, nobs=nobs, errors=errors, kind="both").mean()]


def _power() -> str:
    rows = [
        [
            errors,
            str(level),
            str(slope),
            *100
            * replicate(
                finds, POWER_DRAWS, errors=errors, level=level, slope=slope
            ).mean(axis=0),
        ]
        for errors, level, slope in BREAKS
    ]
    return markdown(
        pd.DataFrame(
            rows, columns=["Noise", "Level", "Slope", "Default", "Exp-W", "Exp-LR"]
        ),
        1,
    )


def _coverage() -> str:
    rows = []
    for errors in TARGETS:
        row = {"Noise": errors}
        for label, level, slope in (("Step of 4", 4, 0), ("Kink of 1", 0, 1)):
            design = {"errors": errors, "level": level, "slope": slope}
            covered, size = replicate(set_covers, SET_DRAWS, **design).mean(axis=0)
            row[label] = f"{percents([covered])} ({size:.0f})"
        rows.append(row)
    return markdown(pd.DataFrame(rows))


def _counts() -> str:
    def share(
        errors: str, nobs: int, true: int, level: float = 0, slope: float = 0
    ) -> str:
        design = {"nobs": nobs, "errors": errors, "level": level, "slope": slope}
        return percents(
            [np.mean(replicate(count, 100 if true else SET_DRAWS, **design) == true)]
        )

    rows = [
        {
            "Noise": errors,
            "None, T = 100": share(errors, 100, 0),
            "None, T = 250": share(errors, 250, 0),
            "Two, T = 140": share(errors, 140, 2, 8, 1.5),
        }
        for errors in TARGETS
        if "MA" not in errors
    ]
    return markdown(pd.DataFrame(rows))


def report() -> str:
    return f"""
## Trend breaks: the default fit

All figures are percentages from `BrokenTrend(y).fit()` at the 5% level. Breaks are at
mid-sample, in standard deviations of the shocks. A dip lasts one to four rows and is
8 to 20 deep; the GARCH has coefficients 0.1 and 0.85; seasons are monthly.

**Rejections with no break**, for kinds level / slope / both. Each cell has {DRAWS}
draws (error {100 * monte_carlo_error(0.05, DRAWS):.1f} at 5%), or three times as many
if those came within a point of our limit for that noise.

{by_noise(_size, SIZES, TARGETS)}

**Shorter samples and other noises**, kind both (300 draws). The policy rate moves in
15% of periods. The drifting seasons are the airline model's, whose slope drifts too.

{by_noise(_size_of_both, (30, 60), SHORT)}

{by_noise(_size_of_both, (140,), HARDER)}

**Power** at T = 100, kind both, with that of each test alone ({POWER_DRAWS} draws).
Exp-W's is not comparable where it also finds false breaks.

{_power()}

**Coverage of the 95% date set** at T = 100, with its mean number of dates out of 71
({SET_DRAWS} draws, error {100 * monte_carlo_error(0.95, SET_DRAWS):.1f}).

{_coverage()}

**The sequential count is right**, with no break ({SET_DRAWS} draws), and where the
level rises by 8 and the slope by 1.5 and both fall back (100 draws).

{_counts()}
"""
