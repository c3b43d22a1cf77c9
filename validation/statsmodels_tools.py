"""How often statsmodels' own tests and criteria reject on the results of sm_breaks."""

import warnings

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.diagnostic import acorr_breusch_godfrey, linear_reset

from sm_breaks import BaiPerron, BrokenTrend, BrokenTrendResults
from validation.harness import monte_carlo_error, noise, replicate
from validation.pages import markdown

ALPHA, NOBS, DRAWS, POWER_DRAWS = 0.05, 130, 400, 50
ROOTS = (0.0, 0.5, 0.9, 1.0)
_TIME = np.arange(NOBS)


def _noise(rng: np.random.Generator, root: float) -> np.ndarray:
    return noise(rng, NOBS, integrated=True) if root == 1 else noise(rng, NOBS, ar=root)


def criteria(
    rng: np.random.Generator, model: str, root: float, shift: float
) -> list[bool]:
    """Whether the AIC and the BIC prefer a searched break, and whether llf falls."""
    values = _noise(rng, root) + shift * (_TIME >= NOBS // 2)
    if model == "BaiPerron":
        one = BaiPerron(values, n_breaks=1, max_breaks=1).fit(cov_type="nonrobust")
        none = one.refit(0)
    else:
        none, one = (
            BrokenTrend(values, n_breaks=n).fit(method="hybrid") for n in (0, 1)
        )
    return [one.aic < none.aic, one.bic < none.bic, one.llf < none.llf - 1e-6]


def diagnostics(rng: np.random.Generator, root: float, wrong: bool) -> list[bool]:
    """On a trend with no break at the known date; if ``wrong``, each has its fault."""

    def fit(values: np.ndarray) -> BrokenTrendResults:
        return BrokenTrend(values, x, breakpoints=NOBS // 2).fit(method="hybrid")

    x, errors = rng.normal(size=NOBS), _noise(rng, root)
    values = 0.1 * _TIME + 2 * x + errors
    fits = [fit(values)] * 4
    if wrong:
        echo = 0.6 * np.r_[np.zeros(4), errors[:-4]]
        step, spike = 5 * (_TIME >= NOBS // 2), 6 * (_TIME == NOBS // 4)
        fits = [fit(values + fault) for fault in (echo, x**2 + x**3, step, spike)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        return [
            acorr_breusch_godfrey(fits[0], 4)[1] <= ALPHA,
            linear_reset(fits[1]).pvalue <= ALPHA,
            fits[2].get_robustcov_results("HC1").pvalues["level_1"] <= ALPHA,
            fits[3].outlier_test()["bonf(p)"].min() <= ALPHA,
        ]


def on_ols(rng: np.random.Generator) -> bool:
    late = _TIME >= NOBS // 2
    design = np.c_[np.ones(NOBS), _TIME, late, late * _TIME, rng.normal(size=NOBS)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        return acorr_breusch_godfrey(OLS(_noise(rng, 0), design).fit(), 4)[1] <= ALPHA


def _ols_size() -> float:
    return float(replicate(on_ols, 5 * DRAWS).mean())


def _criteria_table() -> str:
    rows = [
        [
            model,
            f"{root:g}",
            *replicate(criteria, DRAWS, model=model, root=root, shift=0).mean(0),
            *replicate(criteria, POWER_DRAWS, model=model, root=root, shift=5).mean(0)[
                :2
            ],
        ]
        for model, root in [("BaiPerron", 0.0), *(("BrokenTrend", r) for r in ROOTS)]
    ]
    columns = ["model", "root", "aic", "bic", "llf falls", "aic, shift", "bic, shift"]
    return markdown(pd.DataFrame(rows, columns=columns))


def _diagnostics_table() -> str:
    rows = []
    for root in ROOTS:
        size = replicate(diagnostics, DRAWS, root=root, wrong=False).mean(0)
        power = replicate(diagnostics, POWER_DRAWS, root=root, wrong=True).mean(0)
        cells = [f"{s:.3f} / {p:.2f}" for s, p in zip(size, power, strict=True)]
        rows.append([f"{root:g}", *cells])
    columns = ["root", "Breusch-Godfrey", "RESET", "HC1 level shift", "outlier_test"]
    return markdown(pd.DataFrame(rows, columns=columns))


def report() -> str:
    return f"""
## statsmodels' tools on these results

T = {NOBS}, with AR(1) noise of the given root. There are {DRAWS} draws under each null
(Monte Carlo error {monte_carlo_error(ALPHA, DRAWS):.3f} at 0.05) and {POWER_DRAWS}
under each alternative. The trend is fitted with `method="hybrid"`.

How often a criterion prefers one searched break to none: with no break, and with a
level shift of five innovation standard deviations.

{_criteria_table()}

Size / power at 5% on a `BrokenTrend` with one regressor and a known date. The
alternatives are an echo of the noise at lag four, an omitted square and cube of the
regressor, the same level shift, and a spike of six standard deviations. For comparison,
Breusch-Godfrey rejects {_ols_size():.3f} of plain OLS fits of this design
to white noise.

{_diagnostics_table()}
"""
