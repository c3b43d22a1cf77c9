"""The unit-root statistics, one regression at a time."""

import numpy as np


def ols(y, x):
    """Coefficients, their t-ratios and the SSR."""
    inverse = np.linalg.pinv(x, rcond=1e-11)
    beta = inverse @ y
    ssr = np.sum((y - x @ beta) ** 2)
    variance = ssr / (len(y) - round(np.trace(inverse @ x))) * (inverse**2).sum(axis=1)
    return beta, beta / np.sqrt(variance + 1e-300), ssr


def regression(u, terms, lags, start):
    """du_t, and (u_{t-1}, the lags, the terms), from the 0-based row ``start``."""
    rows, du = np.arange(start, len(u)), np.diff(u, prepend=0)
    lagged = [du[rows - j] for j in range(1, lags + 1)]
    return du[rows], np.column_stack([u[rows - 1], *lagged, terms[rows]])


def order(u, terms, rule):
    if rule.ic is None:
        return rule.most
    scores, significant = [], [0]
    for lags in range(rule.most + 1):
        y, x = regression(u, terms, lags, rule.most + 1)
        (beta, t, ssr), n = ols(y, x), len(y)
        level = x[:, 0] @ x[:, 0]
        if terms.size:
            level = ols(x[:, 0], x[:, lags + 1 :])[2]
        penalty = {
            "aic": 2 * lags,
            "bic": lags * np.log(n),
            "hqic": 2 * lags * np.log(np.log(n)),
            "maic": 2 * (lags + beta[0] ** 2 * level * n / ssr),
        }
        scores.append(np.log(ssr / n) + penalty.get(rule.ic, 0) / n)
        if abs(t[lags]) > 1.645:
            significant.append(lags)
    return max(significant) if rule.ic == "t" else int(np.argmin(scores))


def adf(u, rule, terms=None, choose_on=None):
    terms = np.empty((len(u), 0)) if terms is None else terms
    lags = order(u if choose_on is None else choose_on, terms, rule)
    return ols(*regression(u, terms, lags, lags + 1))[1][0], lags
