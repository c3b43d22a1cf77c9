"""Slow and obvious versions of the Gregory-Hansen statistics."""

import numpy as np
import statsmodels.api as sm
from statsmodels.tsa.stattools import adfuller


def residuals(y, x, model, breakpoints):
    t = np.arange(1.0, len(y) + 1)
    terms = np.column_stack([np.ones(len(y)), *([t] if "/T" in model else []), x])
    breaking = terms if "/S" in model else terms[:, :1]
    shifts = [breaking * (t > b)[:, None] for b in breakpoints]
    return sm.OLS(y, np.hstack([terms, *shifts])).fit().resid


def adf(e, lags, autolag=None):
    return adfuller(e, lags, "n", autolag)[0]


def phillips(e):
    """Zt and Za."""
    n, squares = len(e) - 1, e[:-1] @ e[:-1]
    v = e[1:] - e[:-1] * (e[1:] @ e[:-1]) / squares
    a = v[1:] @ v[:-1] / (v[:-1] @ v[:-1])
    bandwidth, weighted = 1.3221 * (4 * n * a**2 / (1 - a) ** 4) ** 0.2, 0.0
    for j in range(1, int(min(bandwidth, n - 1)) + 1):
        z = 1.2 * np.pi * j / min(bandwidth, n - 1)
        weighted += 3 * (np.sin(z) / z - np.cos(z)) / z**2 * (v[j:] @ v[:-j]) / n
    root = (e[1:] @ e[:-1] - n * weighted) / squares
    return (root - 1) * np.sqrt(squares / (v @ v / n + 2 * weighted)), len(e) * (
        root - 1
    )
