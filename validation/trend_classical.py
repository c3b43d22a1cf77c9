"""The published trend-break procedures alone, where they hold and where they fail."""

import numpy as np

from sm_breaks import BrokenTrend
from validation.harness import monte_carlo_error, replicate
from validation.trend_designs import by_noise, sample

DRAWS, BOOTSTRAP_DRAWS = 400, 100
NOISES = (
    "white",
    "AR(0.5)",
    "AR(0.9)",
    "walk",
    "ARIMA(1,1,0), 0.5",
    "walk, t(3)",
    "walk, sd doubles",
    "walk, dip",
    "differences MA(-0.5)",
    "fixed seasons",
)


def reject(
    rng: np.random.Generator, nobs: int, errors: str, slope: float
) -> list[bool]:
    model = BrokenTrend(sample(rng, nobs, errors, slope=slope), seasons=0)
    tests = model.fit(noise="classical").tests
    return [tests[name].pvalue <= 0.05 for name in ("exp_wald", "t_lambda")]


def bootstrap_rejects(rng: np.random.Generator, errors: str, level: float) -> bool:
    model = BrokenTrend(sample(rng, 100, errors, level))
    return model.fit(pvalue="bootstrap", n_sim=39, rng=rng).break_test.pvalue <= 0.05


def _rates(errors: str, nobs: int) -> list[float]:
    design = {"nobs": nobs, "errors": errors}
    size = replicate(reject, DRAWS, slope=0, **design).mean(axis=0)
    return [*size, *replicate(reject, DRAWS // 4, slope=1, **design).mean(axis=0)]


def _bootstrap(errors: str, nobs: int) -> list[float]:
    return [
        replicate(bootstrap_rejects, BOOTSTRAP_DRAWS, errors=errors, level=level).mean()
        for level in (0, 6)
    ]


def report() -> str:
    return f"""
## Trend breaks: the published procedures

Percent rejected at the 5% level by
`BrokenTrend(y, seasons=0).fit(noise="classical")`.

**Exp-W / t-lambda with no break** ({DRAWS} draws, error
{100 * monte_carlo_error(0.05, DRAWS):.1f} at 5%), **then each against a change of
slope of 1** ({DRAWS // 4} draws).

{by_noise(_rates, (70, 170), NOISES)}

**`pvalue="bootstrap"`** with no break / against a step of 6 ({BOOTSTRAP_DRAWS} draws
of 39 resamples, error {100 * monte_carlo_error(0.05, BOOTSTRAP_DRAWS):.1f} at 5%).

{by_noise(_bootstrap, (100,), ("white", "walk", "walk, t(3)", "differences MA(-0.5)"))}
"""
