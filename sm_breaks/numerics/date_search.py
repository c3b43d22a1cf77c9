"""Exhaustive least-squares search for the dates of breaks in a trend.

The stable regressors are partialled out once. Each candidate's terms then need only
their inner products: with the residual (``fit``), with the orthonormal regressors
(``loading``) and with each other (``gram``). Fixing a break updates these for all
later candidates in one vectorised pass, so a set of dates costs O(1).
"""

import math

import numpy as np

from sm_breaks.numerics.jit import IN_PLACE, INNER, kernel
from sm_breaks.numerics.linear import (
    MOMENT_TOLERANCE,
    add_multiple,
    dot,
    orthonormalise,
    tail_sums,
)
from sm_breaks.numerics.terms import compiled_product


@kernel(**INNER)
def _subtract_products(target: np.ndarray, left: np.ndarray, right: np.ndarray) -> None:
    for c in range(len(target)):
        target[c] -= left[c] * right[c]


@kernel(**IN_PLACE)
def candidate_moments(
    rows: np.ndarray,
    rho: float,
    shapes: np.ndarray,
    candidates: np.ndarray,
    work: np.ndarray,
    loading: np.ndarray,
    fit: np.ndarray,
    gram: np.ndarray,
) -> float:
    """Fill in the inner products, and return the SSR without breaks.

    ``rows`` holds the stable regressors and then the series, which are here
    quasi-differenced by ``rho``. ``shapes`` are the break's terms after the same filter
    (see `terms`), and ``work`` is scratch with two more rows than ``rows``. With q_k
    the orthonormalised regressors, e the series' residual on them, and z_i term i at
    the breakpoint ``candidates[c]``::

        loading[k, i, c] = q_k'z_i
        fit[i, c]        = e'z_i
        gram[i, j, c]    = z_i'z_j - sum_k (q_k'z_i)(q_k'z_j),  for j <= i
    """
    n_stable, nobs = len(rows) - 1, rows.shape[1]
    for k in range(n_stable + 1):
        row, later, target = rows[k], rows[k, 1:], work[k, 1:]
        work[k, 0] = row[0]
        for t in range(nobs - 1):
            target[t] = later[t] - rho * row[t]
    orthonormalise(work[: n_stable + 1], n_stable)
    steps, ramps = work[n_stable + 1], work[n_stable + 2]
    for k in range(n_stable + 1):
        row = work[k]
        tail_sums(row, steps, ramps)
        for i in range(len(shapes)):
            target = loading[k, i] if k < n_stable else fit[i]
            impulse, step, ramp = shapes[i, 0], shapes[i, 1], shapes[i, 2]
            for c in range(len(candidates)):
                b = np.uint64(candidates[c])
                target[c] = impulse * row[b] + step * steps[b] + ramp * ramps[b]
    for i in range(len(shapes)):
        first = (shapes[i, 0], shapes[i, 1], shapes[i, 2])
        for j in range(i + 1):
            second, target = (shapes[j, 0], shapes[j, 1], shapes[j, 2]), gram[i, j]
            for c in range(len(candidates)):
                target[c] = compiled_product(first, second, 0.0, nobs - candidates[c])
            for k in range(n_stable):
                _subtract_products(target, loading[k, i], loading[k, j])
    return dot(work[n_stable], work[n_stable])


@kernel(**IN_PLACE)
def remaining_ssr(
    ssr: float, fit: np.ndarray, gram: np.ndarray, start: int, out: np.ndarray
) -> None:
    """The SSR with one more break at each candidate from ``start`` on.

    ``out[c] = ssr - f'G^-1 f``, with f = ``fit[:, c]`` and G = ``gram[:, :, c]``. This
    is Gaussian elimination in place, so ``fit`` and ``gram`` are overwritten.
    """
    out = out[start:]
    for c in range(len(out)):
        out[c] = ssr
    for i in range(len(fit)):
        own, pivot = fit[i, start:], gram[i, i, start:]
        for c in range(len(out)):
            # No term is shorter than a unit impulse, so the test can be absolute.
            pivot[c] = 1 / pivot[c] if pivot[c] > 1e4 * MOMENT_TOLERANCE else 0.0
            out[c] -= own[c] * own[c] * pivot[c]
        for j in range(i + 1, len(fit)):
            cross, other = gram[j, i, start:], fit[j, start:]
            for c in range(len(out)):
                other[c] -= cross[c] * pivot[c] * own[c]
            for k in range(i + 1, j + 1):
                target, second = gram[j, k, start:], gram[k, i, start:]
                for c in range(len(out)):
                    target[c] -= cross[c] * pivot[c] * second[c]


@kernel(**INNER)
def _fix_term(
    term: int,
    at: int,
    start: int,
    stop: int,
    scale: float,
    explained: float,
    column: int,
    nobs: int,
    shapes: np.ndarray,
    candidates: np.ndarray,
    loading: np.ndarray,
    fit: np.ndarray,
    gram: np.ndarray,
) -> None:
    """Partial a term of candidate ``at`` out of the candidates from start to stop.

    The term, made orthogonal to the ``column`` regressors before it and multiplied by
    ``scale``, is one more orthonormal regressor q, and ``explained`` is q'e. So this
    sets ``loading[column, i] = q'z_i``, takes ``explained * q'z_i`` from ``fit[i]``,
    and takes ``(q'z_i)(q'z_j)`` from ``gram[i, j]``.
    """
    first = (shapes[term, 0], shapes[term, 1], shapes[term, 2])
    dates, date = candidates[start:stop], candidates[at]
    for i in range(len(shapes)):
        second = (shapes[i, 0], shapes[i, 1], shapes[i, 2])
        new = loading[column, i, start:stop]
        for c in range(len(new)):
            apart = dates[c] - date
            new[c] = scale * compiled_product(first, second, apart, nobs - dates[c])
        for k in range(column):
            add_multiple(new, -scale * loading[k, term, at], loading[k, i, start:])
        add_multiple(fit[i, start:stop], -explained, new)
        for j in range(i + 1):
            _subtract_products(gram[i, j, start:stop], new, loading[column, j, start:])


@kernel(**INNER)
def _copy_tail(source: np.ndarray, target: np.ndarray, at: int, start: int) -> None:
    """Copy column ``at``, and the columns from ``start`` on."""
    for i in range(len(source)):
        target[i, at] = source[i, at]
        old, new = source[i, start:], target[i, start:]
        for c in range(len(old)):
            new[c] = old[c]


@kernel
def best_of_several(
    total: float,
    nobs: int,
    shapes: np.ndarray,
    candidates: np.ndarray,
    following: np.ndarray,
    loading: np.ndarray,
    fit: np.ndarray,
    gram: np.ndarray,
    best: np.ndarray,
) -> float:
    """Try every set of ``len(best)`` candidates, and return the least SSR.

    The search is depth first: each break but the last is fixed in turn by `_fix_term`,
    and `remaining_ssr` then tries every date for the last. ``total`` is the SSR without
    breaks, and ``following[c]`` the first candidate allowed after candidate c. ``fit``
    and ``gram`` have a leading axis for the number of breaks fixed so far, whose first
    entry comes from `candidate_moments`. The best breakpoints are left in ``best``.
    """
    n_breaks, n_terms, size = len(best), len(shapes), len(candidates)
    n_stable = len(loading) - (n_breaks - 1) * n_terms
    chosen, ssr, final = (
        np.zeros(n_breaks, np.int64),
        np.zeros(n_breaks),
        np.zeros(size),
    )
    ssr[0], least, depth = total, np.inf, 0
    while depth >= 0:
        at = reach = chosen[depth]
        for _ in range(n_breaks - 1 - depth):
            reach = following[reach] if reach < size else size
        if reach >= size:
            depth -= 1
            chosen[max(depth, 0)] += 1
            continue
        start, fits, grams = following[at], fit[depth + 1], gram[depth + 1]
        _copy_tail(fit[depth], fits, at, start)
        for i in range(n_terms):
            _copy_tail(gram[depth, i, : i + 1], grams[i], at, start)
        ssr[depth + 1] = ssr[depth]
        for term in range(n_terms):
            pivot = grams[term, term, at]
            scale = 1 / math.sqrt(pivot) if pivot > 1e4 * MOMENT_TOLERANCE else 0.0
            explained = fits[term, at] * scale
            ssr[depth + 1] -= explained * explained
            column = n_stable + depth * n_terms + term
            for first, last in ((at, at + 1), (start, size)):
                _fix_term(
                    term, at, first, last, scale, explained, column,
                    nobs, shapes, candidates, loading, fits, grams,
                )  # fmt: skip
        if depth + 2 < n_breaks:
            depth += 1
            chosen[depth] = start
            continue
        remaining_ssr(ssr[depth + 1], fits, grams, start, final)
        for c in range(start, size):
            if final[c] < least:
                least, chosen[n_breaks - 1] = final[c], c
                for i in range(n_breaks):
                    best[i] = int(candidates[chosen[i]])
        chosen[depth] += 1
    return least
