"""Slow and obvious versions of the trend statistics."""

from itertools import combinations

import numpy as np


def design(nobs, breakpoints, kind, exog=None):
    t = np.arange(1.0, nobs + 1)
    columns = [np.ones(nobs), t]
    if exog is not None:
        columns += list(exog.T)
    for b in breakpoints:
        if kind != "slope":
            columns.append(1.0 * (t > b))
        if kind != "level":
            columns.append((t - b) * (t > b))
    return np.column_stack(columns)


def filtered(values, rho):
    return np.concatenate([values[:1], values[1:] - rho * values[:-1]])


def least_squares(y, x):
    coefficients = np.linalg.lstsq(x, y, rcond=None)[0]
    return coefficients, y - x @ coefficients


def ssr(y, x):
    return float(np.sum(least_squares(y, x)[1] ** 2))


def filtered_ssr(y, breakpoints, kind, rho, exog=None):
    return ssr(filtered(y, rho), filtered(design(len(y), breakpoints, kind, exog), rho))


def lagged_ssr(y, breakpoints, kind):
    x = design(len(y), breakpoints, kind)
    return ssr(y[1:], np.column_stack([x[1:], x[:-1, 2:], y[:-1]]))


def best_dates(criterion, first, last, n_breaks, gap):
    sets = combinations(range(first, last + 1), n_breaks)
    return min((s for s in sets if np.all(np.diff(s) >= gap)), key=criterion)


def lagged(values, lags, start):
    return [values[start - j : len(values) - j] for j in range(1, lags + 1)]


def roy_fuller(a, s, nobs, k, r, p):
    tau, half = (a - 1) / s, (k + 1) // 2
    c2 = ((1 + r) * nobs - p**2 * (half + nobs)) / (p * (10 + p) * (half + nobs))
    if tau > p:
        c = -tau
    elif tau > -10:
        c = half * tau / nobs - (1 + r) / (tau + c2 * (tau + 10))
    elif tau > -np.sqrt((1 + r) * nobs):
        c = half * tau / nobs - (1 + r) / tau
    else:
        c = 0
    return -0.99 if a + c * s <= -1 else min(a + c * s, 1)


def perron_yabu_wald(y, b, kind, max_lags, cutoff, ic="bic"):
    nobs, x = len(y), design(len(y), [b], kind)
    n = nobs - max_lags
    penalty = np.log(n) if ic == "bic" else 2
    criteria = [
        np.log(
            ssr(y[max_lags:], np.column_stack([x[max_lags:], *lagged(y, j, max_lags)]))
        )
        + j * penalty / n
        for j in range(max_lags + 1)
    ]
    k = max(1, int(np.argmin(criteria)))
    u = least_squares(y, x)[1]
    z = np.column_stack([u[k - 1 : -1], *lagged(np.diff(u), k - 1, k - 1)])
    coefficients, e = least_squares(u[k:], z)
    s = np.sqrt(e @ e / (nobs - k) * np.linalg.inv(z.T @ z)[0, 0])
    alpha = roy_fuller(coefficients[0], s, nobs, k, x.shape[1], cutoff)
    alpha = 1.0 if np.sqrt(nobs) * abs(alpha - 1) <= 1 else alpha
    y_star, x_star = filtered(y, alpha), filtered(x, alpha)
    psi, v = least_squares(y_star, x_star)
    h = v @ v / nobs
    if k > 1 and alpha < 1:
        g = v[1:] @ v[:-1] / (v[:-1] @ v[:-1])
        bandwidth = 1.3221 * (4 * nobs * g**2 / (1 - g) ** 4) ** 0.2
        gamma = np.correlate(v - v.mean(), v - v.mean(), "full")[nobs - 1 :] / nobs
        w = 1.2 * np.pi * np.arange(1, nobs) / bandwidth
        h = gamma[0] + 2 * gamma[1:] @ (3 * (np.sin(w) / w - np.cos(w)) / w**2)
    elif k > 1:
        zeta, e = least_squares(v[k - 1 :], np.column_stack(lagged(v, k - 1, k - 1)))
        s2 = e @ e / (nobs - k)
        h = s2 / (1 - zeta.sum()) ** 2
        if kind != "slope":
            t = np.arange(1, nobs + 1)
            for j in range(1, k):
                earlier = x.copy()
                earlier[:, 2] = t > b - j
                if kind == "both":
                    earlier[:, 3] = (t - b) * (t > b - j)
                psi[2] -= (
                    zeta[j - 1] * least_squares(y_star, filtered(earlier, 1))[0][2]
                )
            if kind == "level":
                h = s2
            else:
                psi[2] *= np.sqrt(h / s2)
    covariance = h * np.linalg.inv(x_star.T @ x_star)[2:, 2:]
    return float(psi[2:] @ np.linalg.solve(covariance, psi[2:]))
