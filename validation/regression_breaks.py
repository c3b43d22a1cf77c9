"""Size, power and coverage of everything that `BaiPerron` offers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from sm_breaks import BaiPerron, BaiPerronResults
from validation.harness import NOISES, monte_carlo_error, noise, replicate
from validation.pages import markdown

SIZES = (50, 100, 200, 500)
DRAWS, FEWER = 1000, 400
# Draws behind a simulated p-value: fewer than the default, to keep the study short.
INNER, BOOTSTRAP = 999, 99
TESTS = ("udmax", "wdmax", "sup_wald", "mean_wald", "exp_wald", "sup_f(2)")
LABELS = ("UDmax", "WDmax", "sup", "mean", "Exp", "supF(2)")
MORE = ("supF(2|1)", "Chow")


def _fit(
    model: BaiPerron, cov: str, pvalue: str = "table", seed: int | None = None
) -> BaiPerronResults:
    n_sim = INNER if cov != "nonrobust" and pvalue == "table" else None
    n_sim = BOOTSTRAP if pvalue == "bootstrap" else n_sim
    return model.fit(cov_type=cov, pvalue=pvalue, n_sim=n_sim, rng=seed)


def _sample(
    rng: np.random.Generator, nobs: int, errors: str, q: int, regressors: str = "white"
) -> tuple[np.ndarray, np.ndarray]:
    others = [
        np.arange(nobs)
        if regressors == "trend"
        else noise(rng, nobs, **NOISES[regressors])
        for _ in range(q - 1)
    ]
    return noise(rng, nobs, **NOISES[errors]), np.column_stack([np.ones(nobs), *others])


def _rejects(results: BaiPerronResults, names: Sequence[str]) -> list[bool]:
    return [results.tests[name].pvalue <= 0.05 for name in names]


def every_test(
    rng: np.random.Generator, nobs: int, errors: str, cov: str, shift: float
) -> list[bool]:
    """The mean moves by ``shift`` at mid-sample; under supF(2|1), again later."""
    y, time = noise(rng, nobs, **NOISES[errors]), np.arange(nobs)
    once = y + shift * (time >= nobs // 2)
    twice = y + 8 * y.std() * (time >= nobs // 4) + shift * (time >= 5 * nobs // 8)
    first = _fit(BaiPerron(once), cov)
    codes = {caution.code for caution in first.cautions}
    return [
        *_rejects(first, TESTS),
        *_rejects(_fit(BaiPerron(twice, max_breaks=2), cov), ["sup_f(2|1)"]),
        *_rejects(_fit(BaiPerron(once, breakpoints=nobs // 2), cov), ["chow"]),
        bool(codes & {"integrated", "serial_correlation"}),
        "integrated" in codes,
    ]


def one_design(
    rng: np.random.Generator,
    nobs: int,
    q: int,
    cov: str,
    pvalue: str,
    errors: str,
    regressors: str,
    fixed: int,
) -> list[bool]:
    """UDmax with no break, by its p-value and by the published limit."""
    y, exog = _sample(rng, nobs, errors, q + fixed, regressors)
    model = BaiPerron(y, exog[:, :q], exog_fixed=exog[:, q:])
    seed = int(rng.integers(2**32)) if pvalue == "bootstrap" else None
    ours, limit = (
        _fit(model, cov, pvalue, seed),
        _fit(model, cov, "asymptotic"),
    )
    return [*_rejects(ours, ["udmax"]), *_rejects(limit, ["udmax"])]


def counting(rng: np.random.Generator, nobs: int, n_breaks: int) -> list[bool]:
    """Whether each rule finds the number of shifts, which go up and down by one."""
    regime = np.arange(nobs) * (n_breaks + 1) // nobs
    results = _fit(BaiPerron(noise(rng, nobs) + regime % 2), "nonrobust")
    by_criteria = results.partitions[["bic", "lwz"]].idxmin()
    return [found == n_breaks for found in (results.n_breaks, *by_criteria)]


def covering(
    rng: np.random.Generator, nobs: int, errors: str, cov: str, q: int, size: float
) -> list[float]:
    """Whether each set holds the date, and its share of the sample."""
    (y, exog), date = _sample(rng, nobs, errors, q), 2 * nobs // 5
    y = y + size / np.sqrt(q) * exog.sum(axis=1) * (np.arange(nobs) >= date)
    results = _fit(BaiPerron(y, exog, n_breaks=1, max_breaks=1), cov)
    bai, inverted = (
        results.conf_set(method=method)[0].breakpoints
        for method in ("bai", "elliott_muller")
    )
    return [date in bai, date in inverted, len(bai) / nobs, len(inverted) / nobs]


def _percent(trial: Any, draws: int, **design: Any) -> np.ndarray:
    return 100 * replicate(trial, draws, **design).mean(axis=0)


def _table(rows: list[list[Any]], columns: Sequence[str], draws: int) -> str:
    error = 100 * monte_carlo_error(0.05, draws)
    return (
        f"{markdown(pd.DataFrame(rows, columns=columns), 1)}\n\n{draws:,} samples a "
        f"row; the Monte Carlo error at 5% or 95% is {error:.1f} points."
    )


def _rates(draws: int, nobs: int, errors: str, cov: str, shift: float) -> np.ndarray:
    return _percent(every_test, draws, nobs=nobs, errors=errors, cov=cov, shift=shift)


def _size(cov: str, draws: int) -> str:
    rows = [
        [errors, nobs, *_rates(draws, nobs, errors, cov, 0)]
        for errors in NOISES
        for nobs in SIZES
    ]
    columns = ["Noise", "T", *LABELS, *MORE, "Warns", "Says integrated"]
    return _table(rows, columns, draws)


def _power() -> str:
    cases = [
        ("nonrobust", "white", 0.6),
        ("HAC", "white", 0.6),
        ("HAC", "AR(0.5)", 1.2),
    ]
    rows = [
        [cov, errors, shift, nobs, *_rates(FEWER, nobs, errors, cov, shift)[:-2]]
        for cov, errors, shift in cases
        for nobs in SIZES
    ]
    return _table(rows, ["Covariance", "Noise", "Shift", "T", *LABELS, *MORE], FEWER)


def _designs(cases: Sequence[tuple[Any, ...]], draws: int) -> str:
    names = ("nobs", "q", "fixed", "regressors", "errors", "cov", "pvalue")
    rows = [
        [*case, *_percent(one_design, draws, **dict(zip(names, case, strict=True)))]
        for case in cases
    ]
    columns = ["T", "q", "Fixed", "Regressors", "Noise", "Covariance", "`pvalue`"]
    return _table(rows, [*columns, "Rejects", "By the limit"], draws)


def _many_coefficients() -> str:
    sizes = [(200, 1), (200, 3), (200, 10), (200, 12), (50, 3), (100, 10), (500, 3)]
    cases = [(n, q, 0, "white", "white", "nonrobust", "table") for n, q in sizes]
    return _designs(cases, 2 * DRAWS)


def _harder_designs() -> str:
    cases = [
        (100, 2, 2, "AR(0.5)", "white", "nonrobust", "table"),
        (100, 3, 0, "white", "t(3)", "nonrobust", "table"),
        (100, 3, 0, "white", "t(3)", "nonrobust", "bootstrap"),
        (100, 2, 0, "trend", "white", "nonrobust", "table"),
        (100, 2, 0, "trend", "white", "nonrobust", "bootstrap"),
        (100, 2, 0, "unit root", "white", "nonrobust", "table"),
        (100, 2, 0, "unit root", "white", "nonrobust", "bootstrap"),
        (100, 3, 0, "white", "white", "HC1", "table"),
        (100, 3, 0, "white", "variance shift", "HC1", "table"),
        (100, 3, 0, "t(3)", "variance shift", "HC3", "table"),
        (100, 3, 0, "t(3)", "variance shift", "HC1", "bootstrap"),
        (100, 3, 0, "AR(0.5)", "AR(0.5)", "HAC", "table"),
        (200, 3, 0, "AR(0.5)", "AR(0.5)", "HAC", "table"),
        (100, 1, 1, "AR(0.5)", "AR(0.5)", "HAC", "table"),
        (100, 2, 0, "trend", "AR(0.5)", "HAC", "bootstrap"),
    ]
    return _designs(cases, FEWER)


def _counts() -> str:
    rows = [
        [n_breaks, nobs, *_percent(counting, FEWER, nobs=nobs, n_breaks=n_breaks)]
        for n_breaks in (0, 1, 2)
        for nobs in SIZES
    ]
    return _table(rows, ["Breaks", "T", "Sequential", "BIC", "LWZ"], FEWER)


def _coverage() -> str:
    serial = ("AR(0.5)", "AR(0.9)", "unit root", "MA(0.5)")
    cases = [(e, "HAC" if e in serial else "nonrobust", 1, 2.0) for e in NOISES]
    cases += [("white", "nonrobust", q, size) for q in (1, 3) for size in (0.5, 1.0)]
    cases += [("white", "HC1", 3, 2.0), ("AR(0.5)", "HAC", 3, 2.0)]
    names, rows = ("errors", "cov", "q", "size"), []
    for case in cases:
        design = dict(zip(names, case, strict=True))
        # At T = 50 the regimes are too short for a HAC estimate of three coefficients.
        sizes = SIZES[1:] if case[1:3] == ("HAC", 3) else SIZES
        cells = {n: _percent(covering, FEWER, nobs=n, **design) for n in sizes}
        texts = [
            f"{cells[n][i]:.0f} ({cells[n][i + 2]:.0f})" if n in cells else "refused"
            for i in (0, 1)
            for n in SIZES
        ]
        rows.append([*case, *texts])
    methods = [f"{name} {nobs}" for name in ("Bai", "EM") for nobs in SIZES]
    return _table(rows, ["Noise", "Covariance", "q", "Break", *methods], FEWER)


def report() -> str:
    return f"""
## Breaks in a regression

All figures are percentages, for 5% tests and 95% sets with a trim of 0.15. Robust
p-values rest on {INNER} simulated draws here and the bootstrap on {BOOTSTRAP}, which
adds to the error stated. Run `python -m validation regression_breaks`.

### Size with many coefficients

UDmax with q breaking coefficients, by the default p-value and by the limit that other
programs use.

{_many_coefficients()}

### Size of the default tests

A constant mean, with `cov_type="nonrobust"`. For supF(2|1) there is one large break.
Only white and t(3) noise meet the assumptions. The last two columns give how often the
fit warns of persistent residuals, and how often it calls them integrated.

{_size("nonrobust", DRAWS)}

### Size with `cov_type="HAC"`

A unit root is outside the assumptions here too.

{_size("HAC", FEWER)}

### Size in harder designs

{_harder_designs()}

### Power

The mean shifts at mid-sample, by this many standard deviations of the shocks. For
supF(2|1) that shift comes after a large one.

{_power()}

### Choosing the number of breaks

How often each rule is right, for evenly spaced shifts of one standard deviation, up
and then down, in white noise.

{_counts()}

### Coverage of the date

Coverage by method and T, with the set's mean share of the sample in brackets. EM is
Elliott and Mueller's set. One break lies at 0.4 T; its size is the root mean square
change in the fit, in standard deviations of the shocks.

{_coverage()}
"""
