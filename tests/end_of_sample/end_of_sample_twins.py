"""The definitions, one loop at a time."""

import math

import numpy as np


def best_position(y, m):
    def ssr(b):
        return b * y[:b].var() + (len(y) - b) * y[b:].var()

    return int(np.argmin([ssr(len(y) - m + k) for k in range(m)]))


def date_pvalues(y, m):
    stable = len(y) - m

    def statistic(j, k1):
        u = y[j : j + m].copy()
        u[:k1] -= y[: stable + k1].mean()
        u[k1:] -= u[k1:].mean()
        return max(u[min(k1, k2) : max(k1, k2)].sum() ** 2 for k2 in range(m))

    runs = range(1, stable - m + 1)
    return [
        np.mean([statistic(j, k) >= statistic(stable, k) - 1e-12 for j in runs])
        for k in range(m)
    ]


def andrews(y, x, m):
    stable = len(y) - m
    e = y - x @ np.linalg.lstsq(x, y, rcond=None)[0]
    outer = [np.outer(e[j : j + m], e[j : j + m]) for j in range(stable + 1)]
    inverse = np.linalg.inv(np.mean(outer, axis=0))

    def statistic(errors, rows):
        if m < x.shape[1]:
            return errors @ inverse @ errors
        a = rows.T @ inverse @ errors
        return a @ np.linalg.pinv(rows.T @ inverse @ rows, 1e-13) @ a

    others = []
    for j in range(stable - m + 1):
        kept = np.r_[:j, j + math.ceil(m / 2) : stable]
        beta = np.linalg.lstsq(x[kept], y[kept], rcond=None)[0]
        others.append(statistic(y[j : j + m] - x[j : j + m] @ beta, x[j : j + m]))
    return statistic(e[stable:], x[stable:]), np.array(others)


def bootstrap_tally(y, m, length, starts):
    n = len(y)
    b = n - m + best_position(y, m)
    fitted = np.where(np.arange(n) < b, y[:b].mean(), y[b:].mean())
    tally = np.zeros(m, int)
    for firsts in starts:
        rows = [(first + i) % n for first in firsts for i in range(length)][:n]
        tally[best_position(fitted + (y - fitted)[rows], m)] += 1
    return tally
