"""Slow, obvious versions of the fluctuation processes, and data to try them on."""

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy.signal import lfilter


def nile():
    data = sm.datasets.nile.load_pandas().data
    return data.astype({"year": int}).set_index("year")["volume"]


def regression(seed, nobs=120, rho=0.0):
    """y, and a constant and two regressors, on quarters."""
    rng = np.random.default_rng(seed)
    index = pd.period_range("1990Q1", periods=nobs, freq="Q")
    exog = pd.DataFrame(rng.normal(size=(nobs, 2)), index, ["x", "z"])
    exog.insert(0, "const", 1.0)
    errors = lfilter([1], [1, -rho], rng.normal(size=nobs))
    return (exog.sum(axis=1) + errors).rename("y"), exog


def ols(y, x):
    return np.linalg.lstsq(x, y, rcond=None)[0]


def power(matrix, exponent):
    values, vectors = np.linalg.eigh(matrix)
    return vectors * values**exponent @ vectors.T


def recursive_residuals(y, x):
    rank, found = np.linalg.matrix_rank, {}
    for t in range(1, len(y)):
        if rank(x[: t + 1]) == rank(x[:t]):
            spread = np.sum((x[t] @ np.linalg.pinv(x[:t])) ** 2)
            found[t] = (y[t] - x[t] @ ols(y[:t], x[:t])) / np.sqrt(1 + spread)
    return found


def estimates(y, x, runs, nobs):
    """sqrt(a) (X_A'X_A)^(1/2) (b_A - b)/(s sqrt(n)), b from the first ``nobs`` rows."""
    fit = sm.OLS(y[:nobs], x[:nobs]).fit()
    return np.array(
        [
            power(x[a:b].T @ x[a:b], 0.5)
            @ (ols(y[a:b], x[a:b]) - fit.params)
            * np.sqrt((b - a) / nobs / fit.scale)
            for a, b in runs
        ]
    )


def scores(y, x):
    resid = y - x @ ols(y, x)
    terms = np.column_stack([x * resid[:, None], resid**2 - np.mean(resid**2)])
    return terms.cumsum(axis=0) @ power(terms.T @ terms, -0.5)
