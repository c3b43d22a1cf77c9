"""Size and power of the trend-break tests, and the number of breaks chosen."""

from dataclasses import astuple, dataclass
from functools import partial

import numpy as np
import pandas as pd

from sm_breaks import BrokenTrend
from sm_breaks.trend.null import (
    Case,
    Simulation,
    default_setting,
    distribution,
    looks_persistent,
    with_persistence,
)
from validation.harness import monte_carlo_error, replicate, run
from validation.pages import markdown
from validation.trend_designs import by_noise, sample

DRAWS, POWER_DRAWS, SEQUENCE_DRAWS, BOOTSTRAP_DRAWS = 2_000, 500, 400, 400
KINDS = ("level", "slope", "both")
PLAIN_NOISES = ("white", "AR(0.5)", "unit root")


@dataclass(frozen=True)
class Rejections:
    """Exp-W for each kind, t_lambda for two, and Wald at a known date.

    It runs the statistics and distributions of a default fit on many series at once.
    """

    nobs: int
    errors: str
    level: float = 0
    slope: float = 0

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        nobs, design = self.nobs, astuple(self)
        series = np.array([sample(rng, *design) for _ in range(size)])
        settings = [default_setting(kind, nobs) for kind in KINDS]
        cases = [
            *(Case("exp_wald", setting, nobs, (0.15,)) for setting in settings),
            *(Case("t_lambda", setting, nobs, (0.15,)) for setting in settings[1:]),
            Case("wald", settings[2], nobs, breakpoints=(nobs // 2,)),
        ]
        return np.column_stack([_pvalues(case, series) for case in cases]) <= 0.05


def _pvalues(case: Case, series: np.ndarray) -> np.ndarray:
    statistics, usual = case(series)[:, 0], distribution(case, Simulation())
    persistent = [looks_persistent(case, y) for y in series]
    worse = with_persistence(usual, case, Simulation()) if any(persistent) else usual
    return np.where(persistent, worse.sf(statistics), usual.sf(statistics))


def seasonal_rejection(rng: np.random.Generator, nobs: int, errors: str) -> bool:
    dummies = np.arange(nobs)[:, None] % 4 == np.arange(3)
    return (
        BrokenTrend(sample(rng, nobs, errors), dummies).fit().break_test.pvalue <= 0.05
    )


def bootstrap_rejections(
    rng: np.random.Generator, nobs: int, errors: str, **size: float
) -> bool:
    model = BrokenTrend(sample(rng, nobs, errors, **size))
    return model.fit(pvalue="bootstrap", n_sim=99, rng=rng).break_test.pvalue <= 0.05


def number_chosen(
    rng: np.random.Generator, nobs: int, errors: str, kind: str, true: int
) -> int:
    y = sample(rng, nobs, errors)
    for sign, count in [(1, nobs // 3), (-1, 2 * nobs // 3)][:true]:
        since = np.arange(1, nobs + 1) - count
        y += (
            sign
            * (since > 0)
            * (8 * (kind != "slope") + 1.5 * since * (kind != "level"))
        )
    return len(BrokenTrend(y, kind=kind, n_breaks="sequential").fit().breakpoints)


def _size(errors: str, nobs: int, columns: slice) -> np.ndarray:
    return run("trend_tests", Rejections(nobs, errors), DRAWS).mean(axis=0)[columns]


def _power() -> str:
    rows = []
    for errors, level, slope in [
        ("white", 2, 0),
        ("white", 0, 0.1),
        ("AR(0.5)", 4, 0),
        ("AR(0.9)", 0, 1),
        ("unit root", 0, 1),
        ("unit root", 6, 0),
        ("t(3)", 0, 0.1),
    ]:
        for nobs in (100, 200):
            design = {"nobs": nobs, "errors": errors, "level": level, "slope": slope}
            rates = [
                *run("trend_tests", Rejections(**design), POWER_DRAWS).mean(axis=0)
            ]
            rates.append(replicate(bootstrap_rejections, 200, **design).mean())
            rows.append(
                [errors, str(level), str(slope), nobs, *(100 * np.array(rates))]
            )
    tests = [f"Exp-W {kind}" for kind in KINDS] + ["t-lambda slope", "t-lambda both"]
    names = ["Noise", "Level", "Slope", "T", *tests, "Wald", "Bootstrap"]
    return markdown(pd.DataFrame(rows, columns=names), 0)


def _right_number(errors: str, nobs: int, true: int) -> list[float]:
    design = {"nobs": nobs, "errors": errors, "true": true}
    draws = 2 * SEQUENCE_DRAWS if not true else SEQUENCE_DRAWS
    return [
        np.mean(replicate(number_chosen, draws, kind=k, **design) == true)
        for k in KINDS
    ]


def _bootstrap_size(errors: str, nobs: int) -> list[float]:
    hard = errors in ("unit root, t(3)", "unit root, MA(-0.5)") and nobs in (100, 150)
    draws = BOOTSTRAP_DRAWS * (3 if hard else 1) // (2 if nobs > 200 else 1)
    return [replicate(bootstrap_rejections, draws, nobs=nobs, errors=errors).mean()]


def _seasonal_size(errors: str, nobs: int) -> list[float]:
    return [replicate(seasonal_rejection, DRAWS, nobs=nobs, errors=errors).mean()]


def report() -> str:
    def error(draws: int) -> str:
        return (
            f"{draws:,} draws, error {100 * monte_carlo_error(0.05, draws):.1f} at 5%"
        )

    return f"""
## Trend breaks: size and power

Rejections in percent at the 5% level, with the default settings. The tables behind
the p-values assume Gaussian autoregressive noise, with or without a unit root.

**Exp-W with no break**, for kinds level / slope / both ({error(DRAWS)}).

{by_noise(partial(_size, columns=slice(0, 3)))}

**t-lambda with no break**, for kinds slope / both, and then the **Wald test at a known
date**, kind both (the same samples).

{by_noise(partial(_size, columns=slice(3, 6)))}

**Exp-W with quarterly dummies**, kind both ({error(DRAWS)}).

{by_noise(_seasonal_size, (50, 100, 200), PLAIN_NOISES)}

**Bootstrap Exp-W with no break**, kind both, 99 resamples ({error(BOOTSTRAP_DRAWS)};
half as many at T = 500, and three times as many for the unit root with t(3) or
MA(-0.5) shocks at T = 100 and 150).

{by_noise(_bootstrap_size, (50, 100, 150, 500))}

**Power** against a break at mid-sample, in standard deviations of the shocks
({POWER_DRAWS} draws; 200 for the bootstrap, which is of kind both).

{_power()}

**The sequential procedure chooses no break when there is none**, for kinds level /
slope / both ({2 * SEQUENCE_DRAWS} draws).

{by_noise(partial(_right_number, true=0), (100, 200), PLAIN_NOISES)}

**It chooses two when there are two**: at a third of the sample the level rises by 8
and the slope by 1.5, and at two thirds they fall back ({SEQUENCE_DRAWS} draws,
error 1.5 at 90%).

{by_noise(partial(_right_number, true=2), (100, 200), PLAIN_NOISES)}
"""
