"""The roots behind each statistic's supremum, compiled, for the large simulations.

The algebra is that of `roots`. Here the last axis of the work arrays runs over sets of
dates, so that the compiler can take several with each instruction, and eigenvalues are
found only where a bound shows that they may raise a supremum. That is four times as
fast, which repays compiling when thousands of samples are searched.
"""

import numpy as np

from sm_breaks.cointegration.roots import EXACT_FIT
from sm_breaks.numerics.jit import REORDER_SUMS, kernel
from sm_breaks.numerics.linear import dot, orthonormalise

# The LR, Wald and LM traces, and the largest root, each have their own best dates.
LEADERS = 4
_LANES = 128
_MOST_SWEEPS = 30


@kernel(fastmath=REORDER_SUMS)
def _prepare(
    levels: np.ndarray,
    lags: int,
    free: np.ndarray,
    restricted: np.ndarray,
    rows: np.ndarray,
    moments: np.ndarray,
    tails: np.ndarray,
) -> None:
    """One sample's sums, from which every set of dates is assembled.

    ``rows`` (p, n) gets the stable regressors (``free`` and the lags), made
    orthonormal, and then t, y(t-1) and dy with those partialled out. ``moments`` gets
    the lower triangle of the products of the latter. ``tails[k, power, b]`` is the sum
    over t > b of (t - b)^power rows[k, t], for the powers 0, 1 and 2.
    """
    dim, n = len(levels), rows.shape[1]
    n_stable = len(rows) - len(moments)
    for t in range(n):
        rows[n_stable, t] = restricted[t]
    for k in range(len(free)):
        for t in range(n):
            rows[k, t] = free[k, t]
    for g in range(dim):
        for lag in range(lags + 1):
            now, before = levels[g, lags + 1 - lag :], levels[g, lags - lag :]
            row = n_stable - lag * dim + g if lag else n_stable + 1 + dim + g
            for t in range(n):
                rows[row, t] = now[t] - before[t]
        before = levels[g, lags:]
        for t in range(n):
            rows[n_stable + 1 + g, t] = before[t]
    orthonormalise(rows, n_stable)
    for i in range(len(moments)):
        for j in range(i + 1):
            moments[i, j] = dot(rows[n_stable + i], rows[n_stable + j])
    for k in range(len(tails)):
        step, ramp, square = 0.0, 0.0, 0.0
        for back in range(n):
            at = np.uint64(n - 1 - back)
            step += rows[k, at]
            square += 2 * ramp + step
            ramp += step
            tails[k, 0, at], tails[k, 1, at], tails[k, 2, at] = step, ramp, square


@kernel(fastmath=REORDER_SUMS, forceinline=True)
def _subtract_products(
    out: np.ndarray, factors: np.ndarray, i: int, j: int, lo: int, hi: int, lanes: int
) -> None:
    """out[i, j] -= the sum over k from lo to hi of factors[i, k] factors[j, k]."""
    for k in range(lo, hi - 1, 2):
        for c in range(lanes):
            out[i, j, c] -= (
                factors[i, k, c] * factors[j, k, c]
                + factors[i, k + 1, c] * factors[j, k + 1, c]
            )
    if (hi - lo) % 2:
        for c in range(lanes):
            out[i, j, c] -= factors[i, hi - 1, c] * factors[j, hi - 1, c]


@kernel(fastmath=REORDER_SUMS)
def _assemble(
    powers: np.ndarray,
    starts: np.ndarray,
    stops: np.ndarray,
    products: np.ndarray,
    first: int,
    lanes: int,
    moments: np.ndarray,
    tails: np.ndarray,
    loadings: np.ndarray,
    floors: np.ndarray,
    work: np.ndarray,
) -> None:
    """The moment matrices of ``lanes`` sets of dates, from set ``first`` on.

    A term's product with a row is the difference of two ``tails``. Its products with
    the stable rows are its ``loadings``, which partial those out of ``products``.
    ``work`` gets the lower triangles, and ``floors`` the pivots that count as zero.
    """
    n_terms, n_stable = len(powers), loadings.shape[1]
    for i in range(n_terms):
        for k in range(len(tails)):
            tail = tails[k, powers[i]]
            target = loadings[i, k] if k < n_stable else work[n_terms + k - n_stable, i]
            for c in range(lanes):
                s = np.uint64(first + c)
                target[c] = tail[np.uint64(starts[s, i])] - tail[np.uint64(stops[s, i])]
        for j in range(i + 1):
            product = products[i * (i + 1) // 2 + j, first:]
            for c in range(lanes):
                work[i, j, c] = product[c]
                floors[i, c] = EXACT_FIT * product[c]
            _subtract_products(work, loadings, i, j, 0, n_stable, lanes)
    for i in range(len(moments)):
        for j in range(i + 1):
            moment = moments[i, j]
            for c in range(lanes):
                work[n_terms + i, n_terms + j, c] = moment
        floor = EXACT_FIT * moments[i, i]
        for c in range(lanes):
            floors[n_terms + i, c] = floor


@kernel(fastmath=REORDER_SUMS)
def _reduce(
    work: np.ndarray,
    floors: np.ndarray,
    n_free: int,
    dim: int,
    known_variance: bool,
    lanes: int,
    negated: np.ndarray,
) -> None:
    """Leave -CC' in the last block of ``negated``, where C = L^-1 B.

    The eigenvalues of CC' are the roots. ``work`` is factored in place, with the
    reciprocals of the pivots on its diagonal.
    """
    size = len(work)
    n_regressors = size - dim
    for j in range(n_regressors if known_variance else size):
        _subtract_products(work, work, j, j, 0, j, lanes)
        # A redundant regressor is skipped; an exact fit gives a large, finite root.
        fallback = 0.0 if j < n_regressors else 1.0
        for c in range(lanes):
            pivot, floor = work[j, j, c], floors[j, c]
            kept = 1.0 if pivot > floor else fallback
            work[j, j, c] = kept / np.sqrt(max(pivot, floor) + 1e-300)
        for i in range(j + 1, size):
            _subtract_products(work, work, i, j, 0, j, lanes)
            for c in range(lanes):
                work[i, j, c] *= work[j, j, c]
    for i in range(n_regressors, size):
        for k in range(n_free, n_free if known_variance else n_regressors):
            for j in range(n_regressors, i):
                for c in range(lanes):
                    work[i, k, c] -= work[i, j, c] * work[j, k, c]
            for c in range(lanes):
                work[i, k, c] *= work[i, i, c]
        for j in range(n_regressors, i + 1):
            for c in range(lanes):
                negated[i, j, c] = 0.0
            _subtract_products(negated, work, i, j, n_free, n_regressors, lanes)


@kernel(fastmath=REORDER_SUMS)
def _eigenvalues(matrix: np.ndarray, values: np.ndarray) -> None:
    """Jacobi's method, largest first. It spends the symmetric ``matrix``."""
    dim = len(values)
    for _ in range(_MOST_SWEEPS):
        settled = True
        for p in range(dim):
            for q in range(p):
                off, left, right = matrix[p, q], matrix[p, p], matrix[q, q]
                if off * off <= 1e-26 * abs(left * right):
                    continue
                settled, half = False, (right - left) / 2
                radius = np.sqrt(half * half + off * off)
                tangent = off / (half + radius if half >= 0 else half - radius)
                cosine = 1 / np.sqrt(1 + tangent * tangent)
                for k in range(dim):
                    one, other = matrix[p, k], matrix[q, k]
                    matrix[p, k] = matrix[k, p] = cosine * (one - tangent * other)
                    matrix[q, k] = matrix[k, q] = cosine * (other + tangent * one)
                matrix[p, p], matrix[q, q] = left - tangent * off, right + tangent * off
                matrix[p, q] = matrix[q, p] = 0.0
        if settled:
            break
    for i in range(dim):
        value, place = max(matrix[i, i], 0.0), i
        while place and values[place - 1] < value:
            values[place] = values[place - 1]
            place -= 1
        values[place] = value


@kernel(fastmath=REORDER_SUMS)
def _bound(negated: np.ndarray, dim: int, lanes: int, bounds: np.ndarray) -> None:
    """Upper bounds on the leaders' scores, from the roots' sum and sum of squares.

    Both are traces, so they need no eigenvalues. The rows are those of `_challenge`;
    the largest root is at most mean + sqrt((dim - 1) / dim * sum (l - mean)^2).
    """
    first = len(negated) - dim
    for c in range(lanes):
        bounds[1, c], bounds[3, c] = 0.0, 0.0
    for i in range(first, first + dim):
        for c in range(lanes):
            bounds[1, c] -= negated[i, i, c]
        for j in range(first, i + 1):
            copies = 1.0 if i == j else 2.0
            for c in range(lanes):
                bounds[3, c] += copies * negated[i, j, c] * negated[i, j, c]
    for c in range(lanes):
        mean = bounds[1, c] / dim
        spread = max(bounds[3, c] - dim * mean * mean, 0.0)
        largest = mean + np.sqrt(spread * (dim - 1) / dim)
        # Taylor's theorem about the mean, with the least curvature that is possible.
        damping = 1 / (1 + largest)
        bounds[0, c] = (1 + mean) / (1 + spread * damping * damping / (2 * dim))
        bounds[2, c] = dim * mean / (1 + mean) - spread * damping * damping * damping
        bounds[3, c] = largest


@kernel
def _challenge(values: np.ndarray, scores: np.ndarray, leaders: np.ndarray) -> None:
    """Keep the roots ``values`` for each statistic that they raise.

    The scores rise with the LR, Wald and LM traces and with the largest root.
    """
    product, wald, lm = 1.0, 0.0, 0.0
    for value in values:
        product *= 1 + value
        wald += value
        lm += value / (1 + value)
    for k, score in enumerate((product ** (1 / len(values)), wald, lm, values[0])):
        if score > scores[k]:
            scores[k] = score
            for g in range(len(values)):
                leaders[k, g] = values[g]


@kernel
def fill_leaders(
    levels: np.ndarray,
    lags: int,
    free: np.ndarray,
    restricted: np.ndarray,
    known_variance: bool,
    powers: np.ndarray,
    starts: np.ndarray,
    stops: np.ndarray,
    n_free: int,
    products: np.ndarray,
    out: np.ndarray,
) -> None:
    """Fill ``out[sample, leader]`` with roots, from ``levels[sample, series, time]``.

    The arguments between are a `Regression`, `Terms` and their `inner_products`.
    """
    dim, n = levels.shape[1], levels.shape[2] - lags - 1
    n_terms, n_stable = len(powers), len(free) + lags * dim
    size = n_terms + 1 + 2 * dim
    rows = np.empty((n_stable + 1 + 2 * dim, n))
    tails = np.zeros((len(rows) if n_terms else 0, 3, n + 1))
    moments, matrix = np.empty((1 + 2 * dim, 1 + 2 * dim)), np.empty((dim, dim))
    work, negated = np.zeros((size, size, _LANES)), np.zeros((size, size, _LANES))
    loadings = np.zeros((n_terms, n_stable, _LANES))
    floors, bounds = np.empty((size, _LANES)), np.empty((LEADERS, _LANES))
    values, scores = np.empty(dim), np.empty(LEADERS)
    for sample in range(len(levels)):
        _prepare(levels[sample], lags, free, restricted, rows, moments, tails)
        for k in range(LEADERS):
            scores[k] = -1.0
        for first in range(0, len(starts), _LANES):
            lanes = min(_LANES, len(starts) - first)
            _assemble(
                powers, starts, stops, products, first, lanes,
                moments, tails, loadings, floors, work,
            )  # fmt: skip
            _reduce(work, floors, n_free, dim, known_variance, lanes, negated)
            _bound(negated, dim, lanes, bounds)
            for c in range(lanes):
                may_lead = False
                for k in range(LEADERS):
                    may_lead |= bounds[k, c] > scores[k]
                if not may_lead:
                    continue
                for i in range(dim):
                    for j in range(i + 1):
                        entry = -negated[size - dim + i, size - dim + j, c]
                        matrix[i, j] = matrix[j, i] = entry
                _eigenvalues(matrix, values)
                _challenge(values, scores, out[sample])
