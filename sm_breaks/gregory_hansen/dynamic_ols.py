"""Each regime's cointegrating vector by dynamic OLS (Stock and Watson 1993).

Leads and lags of the regressors' differences take out their correlation with the error,
so the coefficients of the levels have normal t-ratios, given a long-run variance.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import (
    OLS,
    OLSResults,
    RegressionResultsWrapper,
)

from sm_breaks.base.analysis import fit_scaled
from sm_breaks.data.sample import Sample, first_redundant
from sm_breaks.gregory_hansen.relation import Relation
from sm_breaks.numerics import long_run
from sm_breaks.numerics.lags import order_by_criterion

# The most leads and lags that BIC may choose, and the rows that each term then needs.
_MOST_CHOSEN, _ROWS_PER_TERM = 4, 3
# Andrews and Monahan's (1992) bound on the root that prewhitens.
_LARGEST_ROOT = 0.97


def term_names(sample: Sample, relation: Relation) -> list[str]:
    return [*["const", "trend"][: relation.n_fixed], *sample.exog_names]


def coefficient_names(
    sample: Sample, relation: Relation, n_breaks: int
) -> list[list[str]]:
    """For each regime, its name of each term. One that breaks ends in the regime."""
    names, count = term_names(sample, relation), relation.n_breaking if n_breaks else 0
    return [
        [f"{name}_{regime + 1}" if j < count else name for j, name in enumerate(names)]
        for regime in range(n_breaks + 1)
    ]


def level_terms(
    sample: Sample, relation: Relation, breakpoints: Sequence[int]
) -> pd.DataFrame:
    """The cointegrating regression's columns; a term that breaks has one a regime."""
    time = np.arange(1.0, sample.nobs + 1)
    terms = np.hstack([np.vander(time, relation.n_fixed, increasing=True), sample.exog])
    names = coefficient_names(sample, relation, len(breakpoints))
    columns: dict[str, np.ndarray] = {}
    for own, rows in zip(names, pairwise([0, *breakpoints, None]), strict=True):
        for name, values in zip(own, terms.T, strict=True):
            column = columns.setdefault(name, np.zeros(sample.nobs))
            column[slice(*rows)] = values[slice(*rows)]
    return pd.DataFrame(columns, sample.index)


def _regression(
    sample: Sample, levels: pd.DataFrame, leads: int, lags: int, rows: np.ndarray
) -> tuple[pd.Series, pd.DataFrame]:
    steps = np.diff(sample.exog, axis=0, prepend=np.nan)
    differences = {}
    for shift in range(-lags, leads + 1):
        suffix = f".{'F' if shift > 0 else 'L'}{abs(shift)}" if shift else ""
        for name, values in zip(sample.exog_names, steps.T, strict=True):
            differences[f"D.{name}{suffix}"] = values[rows + shift]
    endog = pd.Series(sample.endog, sample.index, name=sample.name)
    return endog.iloc[rows], levels.iloc[rows].assign(**differences)


def _used_rows(nobs: int, leads: int, lags: int) -> np.ndarray:
    return np.arange(lags + 1, nobs - leads)


def _is_identified(design: pd.DataFrame) -> bool:
    return (
        len(design) > design.shape[1] + 1 and first_redundant(design.to_numpy()) is None
    )


def choose_order(sample: Sample, levels: pd.DataFrame) -> int:
    """As many leads as lags, by BIC on the rows that all orders share."""
    for most in range(_MOST_CHOSEN, 0, -1):
        rows = _used_rows(sample.nobs, most, most)
        endog, widest = _regression(sample, levels, most, most, rows)
        if len(rows) >= _ROWS_PER_TERM * widest.shape[1] and _is_identified(widest):
            designs = [
                _regression(sample, levels, p, p, rows)[1] for p in range(most + 1)
            ]
            ssr = np.array([OLS(endog, each).fit("qr").ssr for each in designs])
            per_order = 2 * len(sample.exog_names)
            return int(
                order_by_criterion(np.log(ssr + 1e-300), len(rows), "bic", per_order)
            )
    return 0


def fit(
    sample: Sample, levels: pd.DataFrame, leads: int, lags: int, hac_lags: int | None
) -> RegressionResultsWrapper:
    """OLS whose covariance is the residuals' long-run variance times (X'X)^-1."""
    rows = _used_rows(sample.nobs, leads, lags)
    endog, design = _regression(sample, levels, leads, lags, rows)
    if not _is_identified(design):
        raise ValueError(
            f"With {leads} lead(s) and {lags} lag(s) the long-run coefficients are not "
            "identified: a regime has too few rows, or a regressor does not move in "
            "it. Use fewer leads and lags, a larger trim, or model='C'."
        )
    model = OLS(endog, design)
    params = fit_scaled(model)
    residuals, df_resid = model.endog - model.exog @ params, model.df_resid
    if hac_lags is None:
        variance = _prewhitened(residuals, levels.shape[1]) * len(rows) / df_resid
    else:
        covariances = long_run.autocovariances(residuals)[: hac_lags + 1]
        weights = 1 - np.arange(len(covariances)) / (hac_lags + 1)
        variance = 2 * weights @ covariances - covariances[0]
    covariance = {"cov_type": "fixed scale", "cov_kwds": {"scale": float(variance)}}
    results = OLSResults(
        model, params, model.normalized_cov_params, **covariance, use_t=False
    )
    return RegressionResultsWrapper(results)


def _prewhitened(residuals: np.ndarray, n_levels: int) -> float:
    """Andrews and Monahan's (1992) long-run variance, with the root's bias taken out.

    Each of the ``n_levels`` slowly moving regressors lowers the residuals' root r by
    about (1 + r) / n, and least squares by 2 r / n more.
    """
    nobs, root = len(residuals), long_run.autocorrelation(residuals)
    shocks = residuals[1:] - root * residuals[:-1]
    bandwidth = long_run.andrews_bandwidth(long_run.autocorrelation(shocks), nobs)
    root = min(root + (n_levels * (1 + root) + 2 * root) / nobs, _LARGEST_ROOT)
    return float(long_run.quadratic_spectral(shocks, bandwidth)) / (1 - root) ** 2
