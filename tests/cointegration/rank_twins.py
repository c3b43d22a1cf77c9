"""Slow and obvious versions of the rank statistics."""

from itertools import combinations

import numpy as np
from scipy.linalg import eigh


def walks(seed, nobs, dim):
    return np.random.default_rng(seed).normal(size=(nobs, dim)).cumsum(axis=0)


def regressors(
    y, breakpoints, lags, trend="kinked", seasons=0, impulse=False, exog=None
):
    """dy, the regressors under the null, and those that the alternative adds."""
    y = y.reshape(len(y), -1)
    t = np.arange(lags + 2, len(y) + 1)
    dy = np.vstack([np.full(y.shape[1], np.nan), np.diff(y, axis=0)])
    steps = [1.0 * (t > b) for b in breakpoints]
    ramps = [np.maximum(t - b, 0.0) for b in breakpoints]
    if trend == "curved":
        steps, ramps = (
            [steps[0], ramps[0] - ramps[1]],
            [ramps[1], ramps[0] ** 2 - ramps[1] ** 2],
        )
    free, restricted = [np.ones(len(t)), *steps], [t, *ramps]
    if trend == "level":
        free, restricted, impulse = [np.empty((len(t), 0))], free, True
    free += [dy[t - 1 - j] for j in range(1, lags + 1)]
    if exog is not None:
        free.append(exog[t - 1])
    free += [(t % seasons == s) - 1 / seasons for s in range(seasons - 1)]
    if impulse:
        free += [1.0 * (t == b + j) for b in breakpoints for j in range(1, lags + 2)]
    return dy[t - 1], np.column_stack(free), np.column_stack([*restricted, y[t - 2]])


def residual_moments(left, right):
    right = right / np.linalg.norm(right, axis=0)
    residuals = left - right @ np.linalg.lstsq(right, left, rcond=None)[0]
    return residuals.T @ residuals


def statistics(y, breakpoints, lags, form="lr", **options):
    """The trace statistics by null rank, and the max statistics."""
    dy, free, added = regressors(y, breakpoints, lags, **options)
    null = residual_moments(dy, free)
    full = residual_moments(dy, np.hstack([free, added]))
    if form == "known_variance":
        parts = np.linalg.eigvalsh(null - full)[::-1]
    else:
        roots = eigh(null - full, full, eigvals_only=True)[::-1]
        forms = {"lr": np.log1p(roots), "wald": roots, "lm": roots / (1 + roots)}
        parts = len(dy) * forms[form]
    return np.array([[parts[r:].sum() for r in range(len(parts))], parts])


def date_sets(candidates, n_breaks, gap):
    return [
        dates
        for dates in combinations(candidates, n_breaks)
        if np.all(np.diff(dates) >= gap)
    ]


def supremum(y, sets, lags, form="lr", **options):
    """The largest statistics, and the position in ``sets`` of each."""
    values = np.array([statistics(y, dates, lags, form, **options) for dates in sets])
    return values.max(axis=0), values.argmax(axis=0)


def fit_at_rank(y, dates, lags, rank, n, **options):
    """n ln det of the residual moments at this rank, on the last n rows."""
    dy, free, added = (
        x[-n:] for x in regressors(y, dates, lags, impulse=True, **options)
    )
    null, full = (
        residual_moments(dy, free),
        residual_moments(dy, np.hstack([free, added])),
    )
    roots = eigh(null - full, full, eigvals_only=True)[::-1]
    return n * (np.linalg.slogdet(null)[1] - np.log1p(roots[:rank]).sum())


def sc_vecm(y, rank, orders, candidates, **options):
    """The lags and the dates that Harris, Leybourne and Taylor's steps choose."""
    (nobs, dim), best = y.shape, []
    n = nobs - max(orders) - 1

    def criterion(lags, dates, rank):
        fit = fit_at_rank(y, dates, lags, rank, n, **options)
        return fit + (dim**2 * lags + len(dates) * (dim + rank + 2)) * np.log(nobs)

    for sets in ([()], [(b,) for b in candidates]):
        dated = [(k, min(sets, key=lambda b: criterion(k, b, rank))) for k in orders]
        best.append(min(dated, key=lambda each: criterion(*each, dim)))
    return min(best, key=lambda each: criterion(*each, rank))


def modified_aic(y, dates, rank, most):
    """Qu and Perron's criterion for 0 to ``most`` lags, on the rows that all share."""
    (nobs, dim), values = y.shape, []
    n = nobs - most - 1
    for lags in range(most + 1):
        dy, free, added = (x[-n:] for x in regressors(y, dates, lags))
        null = residual_moments(dy, free)
        full = residual_moments(dy, np.hstack([free, added]))
        roots = eigh(null - full, full, eigvals_only=True)[::-1]
        trace = n * np.log1p(roots[rank:]).sum()
        values.append(np.linalg.slogdet(full)[1] + 2 * (trace + dim**2 * lags) / n)
    return np.array(values)
