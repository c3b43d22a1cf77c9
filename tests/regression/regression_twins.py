"""Slow and obvious versions of the regression statistics."""

from itertools import combinations, pairwise

import numpy as np
from scipy.linalg import block_diag


def sample(seed, nobs, q, p=0):
    """A response with a shift, breaking regressors with a constant, and fixed ones."""
    rng = np.random.default_rng(seed)
    exog = np.column_stack([np.ones(nobs), rng.normal(size=(nobs, q - 1))])
    fixed = rng.normal(size=(nobs, p)).cumsum(axis=0) + 2
    shift = rng.normal() * (np.arange(nobs) >= rng.integers(nobs))
    return rng.normal(size=nobs) + shift + fixed.sum(axis=1), exog, fixed


def design(exog, fixed, breakpoints):
    blocks = [exog[a:b] for a, b in pairwise([0, *breakpoints, len(exog)])]
    return np.hstack([block_diag(*blocks), fixed])


def residuals(y, x):
    return y - x @ np.linalg.lstsq(x, y, rcond=1e-11)[0]


def ssr(y, exog, fixed, breakpoints):
    return np.sum(residuals(y, design(exog, fixed, breakpoints)) ** 2)


def brute_force(y, exog, fixed, shortest, n_breaks):
    allowed = (
        dates
        for dates in combinations(range(shortest, len(y) - shortest + 1), n_breaks)
        if np.diff([0, *dates, len(y)]).min() >= shortest
    )
    return min((ssr(y, exog, fixed, dates), dates) for dates in allowed)


def mean_shift_ssrs(y, shortest, max_breaks):
    """The dynamic programme on a full table of segments."""
    nobs = len(y)
    cost = np.full((nobs + 1, nobs + 1), np.inf)
    for start in range(nobs):
        n = np.arange(1, nobs - start + 1)
        ssrs = np.cumsum(y[start:] ** 2) - np.cumsum(y[start:]) ** 2 / n
        cost[start, start + shortest :] = ssrs[shortest - 1 :]
    best = [cost[0]]
    for _ in range(max_breaks):
        best.append((best[-1][:, None] + cost).min(axis=0))
    return np.array(best)[:, -1]


def long_run_variance(scores, prewhiten):
    """Of the sum of the scores: quadratic spectral at Andrews' bandwidth."""
    nobs, size = scores.shape
    colour = np.eye(size)
    if prewhiten:
        slopes = np.linalg.lstsq(scores[:-1], scores[1:], rcond=None)[0]
        scores = scores[1:] - scores[:-1] @ slopes
        colour = np.linalg.inv(colour - slopes.T)
    n = len(scores)
    roots = (scores[1:] * scores[:-1]).sum(0) / (scores[:-1] ** 2).sum(0)
    noise = ((scores[1:] - roots * scores[:-1]) ** 2).sum(0) ** 2
    ratio = (4 * roots**2 * noise / (1 - roots) ** 8).sum() / (
        noise / (1 - roots) ** 4
    ).sum()
    lags = np.abs(np.subtract.outer(np.arange(n), np.arange(n))) + np.eye(n)
    z = 1.2 * np.pi * lags / (1.3221 * (ratio * n) ** 0.2)
    weights = 3 * (np.sin(z) / z - np.cos(z)) / z**2
    np.fill_diagonal(weights, 1)
    return colour @ scores.T @ weights @ scores @ colour.T * nobs / (n - size)


def regime_covariance(y, exog, prewhiten):
    bread = np.linalg.inv(exog.T @ exog)
    scores = exog * residuals(y, exog)[:, None]
    return bread @ long_run_variance(scores, prewhiten) @ bread


def equal_regimes(q, p, n_breaks):
    steps = np.kron(np.diff(np.eye(n_breaks + 1), axis=0), np.eye(q))
    return np.hstack([steps, np.zeros((len(steps), p))])


def hac_wald(y, exog, breakpoints, prewhiten):
    nobs, q = exog.shape
    regimes = [slice(*ends) for ends in pairwise([0, *breakpoints, nobs])]
    params = np.concatenate([np.linalg.lstsq(exog[r], y[r], None)[0] for r in regimes])
    cov = block_diag(*(regime_covariance(y[r], exog[r], prewhiten) for r in regimes))
    steps = equal_regimes(q, 0, len(breakpoints))
    wald = steps @ params @ np.linalg.solve(steps @ cov @ steps.T, steps @ params)
    return wald * (nobs - len(params)) / nobs


def elliott_muller(y, exog, breakpoint):
    """With a variance that is robust to heteroskedasticity, as in their paper."""
    total = 0.0
    for part in (slice(0, breakpoint), slice(breakpoint, None)):
        scores = exog[part] * residuals(y[part], exog[part])[:, None]
        sums, n = scores.cumsum(axis=0), len(scores)
        total += np.trace(sums @ np.linalg.solve(scores.T @ scores / n, sums.T)) / n**2
    return total
