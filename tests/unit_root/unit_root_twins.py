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


def trend(nobs, kind, dates):
    t = np.arange(1.0, nobs + 1)
    columns = [np.ones(nobs)] if kind == "mean" else [np.ones(nobs), t]
    columns += [1.0 * (t > b) for b in dates if kind != "slope"]
    columns += [(t - b) * (t > b) for b in dates if kind in ("slope", "both")]
    return np.column_stack(columns)


def detrended(y, x, rho=0.0):
    def filtered(z):
        return np.concatenate([z[:1], z[1:] - rho * z[:-1]])

    return y - x @ ols(filtered(y), filtered(x))[0]


def zivot_andrews(y, kind, dates, rule):
    return adf(y, rule, trend(len(y), kind, dates))


def perron(y, kind, dates, rule):
    x = trend(len(y), kind, dates)
    if kind == "slope":
        return adf(detrended(y, x), rule)
    return adf(y, rule, np.column_stack([x, *(np.arange(len(y)) == b for b in dates)]))


def lee_strazicich(y, kind, dates, rule):
    z = np.diff(trend(len(y), kind, dates)[:, 1:], axis=0)
    score = np.cumsum(np.r_[0, detrended(np.diff(y), z)])
    return adf(score, rule, np.vstack([z[:1], z]))


def mdf_gls(y, kind, dates, rule):
    x = trend(len(y), kind, dates)
    rho = 1 - [13.5, 17.6, 21.5, 25.5][len(dates)] / len(y)
    return adf(detrended(y, x, rho), rule, choose_on=detrended(y, x))
