"""Size, power and coverage of `GumbelGLS`."""

import numpy as np
import pandas as pd
from scipy import stats

from sm_breaks import GumbelGLS, distributions
from sm_breaks.gumbel.statistics import STATISTICS
from validation.harness import NOISES, monte_carlo_error, noise, replicate
from validation.pages import markdown

ALPHA = 0.05
DRAWS, OTHER_DRAWS = 2_000, 500
LOCATION, DISPERSION, PERIOD = 30.0, 4.0, 100
_COVERED = ["location", "dispersion", f"level {PERIOD}"]
_SHORT_NAMES = ["t1", "t2", "W2", "A2", "D", "stab.", "Blom"]
_GUMBEL = stats.gumbel_r(LOCATION, DISPERSION)
_TRUTH = np.array([LOCATION, DISPERSION, _GUMBEL.isf(1 / PERIOD)])


def _covered(results: object) -> np.ndarray:
    level = results.return_level(PERIOD, ALPHA)[["lower", "upper"]]
    lower, upper = np.vstack([results.conf_int(ALPHA), level]).T
    return (lower <= _TRUTH) & (upper >= _TRUTH)


def independent(rng: np.random.Generator, nobs: int, moments: str) -> np.ndarray:
    sample = rng.gumbel(LOCATION, DISPERSION, nobs)
    results = GumbelGLS(sample, tail="max").fit(moments=moments)
    return np.r_[[test.pvalue for test in results.tests.values()], _covered(results)]


def rounded(rng: np.random.Generator, nobs: int, step: float) -> np.ndarray:
    width = step * DISPERSION
    sample = width * np.rint(rng.gumbel(LOCATION, DISPERSION, nobs) / width)
    results = GumbelGLS(sample, tail="max").fit(n_sim=199, rng=rng)
    unrounded = distributions.gumbel("t2", nobs).sf(results.tests["t2"].statistic)
    pvalues = [test.pvalue for test in results.tests.values()]
    return np.r_[pvalues, _covered(results), unrounded <= ALPHA]


def dependent(rng: np.random.Generator, nobs: int, kind: str) -> np.ndarray:
    """The transform that makes stationary normal noise Gumbel, on every noise."""
    settings = NOISES[kind]
    variance = (1 + settings.get("ma", 0) ** 2) / (1 - settings.get("ar", 0) ** 2)
    scores = noise(rng, nobs, **settings) / np.sqrt(variance)
    if settings.get("integrated"):
        scores /= np.sqrt(nobs / 2)
    sample = _GUMBEL.isf(stats.norm.sf(np.clip(scores, -8, 8)))
    results = GumbelGLS(sample, tail="max").fit()
    return np.r_[results.fit_test.pvalue <= ALPHA, _covered(results)]


def _rates(draws: np.ndarray) -> list[float]:
    pvalues, rest = np.hsplit(draws, [len(STATISTICS)])
    return [*(pvalues <= ALPHA).mean(axis=0), *rest.mean(axis=0)]


def _independent_table() -> str:
    rows = []
    for nobs, moments in [(10, "exact"), *((n, "approx") for n in (10, 37, 100, 500))]:
        draws = replicate(independent, DRAWS, nobs=nobs, moments=moments)
        pvalues = draws[:, : len(STATISTICS)].T
        distance = max(stats.kstest(row, "uniform").statistic for row in pvalues)
        rows.append([nobs, moments, *_rates(draws), distance])
    columns = ["n", "moments", *_SHORT_NAMES, *_COVERED, "distance"]
    return markdown(pd.DataFrame(rows, columns=columns))


def _rounded_table() -> str:
    rows = [
        [
            nobs,
            f"{step:g}",
            *_rates(replicate(rounded, DRAWS // 2, nobs=nobs, step=step)),
        ]
        for nobs in (50, 200)
        for step in (0.05, 0.5)
    ]
    columns = ["n", "step", *_SHORT_NAMES, *_COVERED, "t2, rounding ignored"]
    return markdown(pd.DataFrame(rows, columns=columns))


def _dependent_table() -> str:
    rows = [
        [kind, nobs, *replicate(dependent, OTHER_DRAWS, nobs=nobs, kind=kind).mean(0)]
        for kind in NOISES
        if kind != "white"
        for nobs in (50, 500)
    ]
    return markdown(pd.DataFrame(rows, columns=["noise", "n", "t1 rejects", *_COVERED]))


def report() -> str:
    return f"""
## The Gumbel fit

Rejections by the seven tests at 5% (W2, A2 and D are Cramer-von Mises, Anderson-Darling
and Kolmogorov-Smirnov), and coverage of the 95% intervals for the two parameters and
the {PERIOD}-period return level.

Independent Gumbel maxima ({DRAWS:,} draws, Monte Carlo error
{monte_carlo_error(ALPHA, DRAWS):.3f}). "Distance" is the largest Kolmogorov distance of
the seven p-values from the uniform distribution; chance alone gives up to about
{1.68 * np.sqrt(1 / DRAWS + 1 / 9_999):.3f}.

{_independent_table()}

The same, rounded to a step given in dispersions ({DRAWS // 2:,} draws, error
{monte_carlo_error(ALPHA, DRAWS // 2):.3f}). The last column compares `t2` with
unrounded samples, which `GumbelGLS` does not do.

{_rounded_table()}

Outside the assumptions ({OTHER_DRAWS} draws, error up to
{monte_carlo_error(0.5, OTHER_DRAWS):.3f}). Each noise goes through the transform that
turns a normal variable into a Gumbel one. The AR and MA rows are Gumbel but dependent,
and the intervals are then too narrow. The others are not Gumbel, so rejecting is right.

{_dependent_table()}
"""
