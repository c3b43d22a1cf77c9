"""The roots of |E1 - E - l E| = 0 at many sets of dates, for data and simulations.

The regressors that no date changes are partialled out once. What is left for one set of
dates is the moment matrix of [free terms, restricted terms, t, y(t-1), dy], which tail
sums give in O(1). The last rows of its Cholesky factor are [*, B, L], with E1 - E = BB'
and E = LL', so the roots are the eigenvalues of CC' for C = L^-1 B.

Loops run over the few regressors, and NumPy over the last axes: samples and sets.
"""

from typing import NamedTuple

import numpy as np

from sm_breaks.cointegration.terms import Terms, inner_products

# The share of a squared norm below which what is left counts as rounding error.
EXACT_FIT = 1e-12
_RIDGE, _TINY = 1e-14, 1e-300
# Regressions in one pass, and values in their samples' rows: enough to hide Python's
# overhead, and few enough to stay in the processor's cache. Found by timing.
_LANES, _VALUES = 8192, 100_000


class Regression(NamedTuple):
    """What the samples share, with a column for each of the n rows of the regression.

    ``free`` (k, n) holds orthonormal regressors that are there under the null too,
    and ``restricted`` (n,) the trend or constant of the cointegrating relations.
    """

    lags: int
    free: np.ndarray
    restricted: np.ndarray
    known_variance: bool = False


class Roots(NamedTuple):
    """``values`` (samples, sets, G), largest first, and ln det E (samples, sets)."""

    values: np.ndarray
    log_det: np.ndarray


class _Sums:
    """The sums of ``levels`` (samples, G, T) from which every set is assembled.

    The rows are the stable regressors, then t, y(t-1) and dy. ``transform`` makes the
    former orthonormal and partials them out of the latter, whose products are then
    ``moments`` (1 + 2G, 1 + 2G, samples).
    """

    def __init__(self, levels: np.ndarray, regression: Regression) -> None:
        (size, dim, length), lags = levels.shape, regression.lags
        n_free = len(regression.free)
        self.n_stable = first = n_free + lags * dim
        steps = np.diff(levels, axis=2)
        self.rows = rows = np.empty((size, first + 1 + 2 * dim, length - lags - 1))
        rows[:, :n_free] = regression.free
        for lag in range(1, lags + 1):
            place = n_free + (lag - 1) * dim
            rows[:, place : place + dim] = steps[..., lags - lag : -lag]
        rows[:, first] = regression.restricted
        rows[:, first + 1 : -dim] = levels[..., lags:-1]
        rows[:, -dim:] = steps[..., lags:]
        gram = rows @ rows.swapaxes(1, 2)
        self.transform = np.tile(np.eye(rows.shape[1]), (size, 1, 1))
        whiten = self.transform[:, :first, :first]
        if lags:
            # The ridge lets through a lag that repeats other regressors.
            stable = gram[:, :first, :first] + _RIDGE * whiten
            whiten[:] = np.linalg.inv(np.linalg.cholesky(stable))
        loadings = gram[:, first:, :first] @ whiten.swapaxes(1, 2)
        self.transform[:, first:, :first] = -loadings @ whiten
        moments = gram[:, first:, first:] - loadings @ loadings.swapaxes(1, 2)
        self.moments = np.moveaxis(moments, 0, -1)
        self._tails: list[np.ndarray] = []

    def _tail(self, power: int) -> np.ndarray:
        """[sample, row, m]: the product with (1, ..., m)^power in the last m rows."""
        tails = self._tails
        if not tails:
            backwards = (self.transform @ self.rows)[..., ::-1]
            tails.append(np.pad(backwards, [(0, 0), (0, 0), (1, 0)]).cumsum(axis=2))
        if len(tails) == 1 and power > 0:
            tails.append(tails[0].cumsum(axis=2))
        if len(tails) == 2 and power > 1:
            tails.append(2 * tails[1].cumsum(axis=2) - tails[1])
        return tails[power]

    def with_term(self, power: int, lengths: np.ndarray) -> np.ndarray:
        """`_tail` as (rows, samples, sets), for ``lengths`` (1 or samples, sets)."""
        if lengths.size == 1:  # at one date, a product costs less than all the tails
            length = lengths.item()
            last = self.rows[..., self.rows.shape[2] - length :]
            term = np.arange(1.0, length + 1)[:, None] ** power
            found = self.transform @ (last @ term)
        elif len(lengths) == 1:
            found = self._tail(power).take(lengths[0], axis=2)
        else:
            found = np.take_along_axis(self._tail(power), lengths[:, None], axis=2)
        return np.ascontiguousarray(found.swapaxes(0, 1))


def _assemble(
    sums: _Sums, powers: np.ndarray, ends: np.ndarray, products: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The lower triangles of the moment matrices, and the pivots that count as zero.

    ``ends`` (2, terms, 1 or samples, sets) counts the rows after each term's start and
    stop, and ``products`` (entries, 1 or samples, sets) is `inner_products`.
    """
    n_terms, first = len(powers), sums.n_stable
    size = n_terms + len(sums.moments)
    work = np.empty((size, size, sums.moments.shape[-1], ends.shape[-1]))
    floors = np.empty(work.shape[1:])
    loadings = np.empty((n_terms, first, *work.shape[2:]))
    for i, power in enumerate(powers):
        cross = sums.with_term(power, ends[0, i])
        if ends[1, i].any():
            cross -= sums.with_term(power, ends[1, i])
        loadings[i], work[n_terms:, i] = cross[:first], cross[first:]
        own = products[i * (i + 1) // 2 :][: i + 1]
        work[i, : i + 1] = own - np.einsum(
            "ksn,jksn->jsn", loadings[i], loadings[: i + 1]
        )
        floors[i] = own[i]
    for i, row in enumerate(sums.moments):
        work[n_terms + i, n_terms : n_terms + i + 1] = row[: i + 1, :, None]
        floors[n_terms + i] = row[i, :, None]
    floors *= EXACT_FIT
    return work, floors + _TINY


def _reduce(
    work: np.ndarray, floors: np.ndarray, n_free: int, dim: int, known_variance: bool
) -> Roots:
    """Factor ``work`` in place. With ``known_variance``, E is the identity."""
    n_regressors = len(work) - dim
    pivots = np.ones((dim, *work.shape[2:]))
    for j in range(n_regressors if known_variance else len(work)):
        column = work[j:, j]
        if j:
            column -= np.einsum("iksn,ksn->isn", work[j:, :j], work[j, :j])
        pivot = np.sqrt(np.maximum(column[0], floors[j]))
        # A redundant regressor is skipped; an exact fit gives a large, finite root.
        if j < n_regressors:
            column[1:] *= (column[0] > floors[j]) / pivot
        else:
            column[1:] /= pivot
            pivots[j - n_regressors] = pivot
    solved = work[n_regressors:, n_free:n_regressors]
    for i in range(0 if known_variance else dim):
        if i:
            earlier = work[n_regressors + i, n_regressors : n_regressors + i]
            solved[i] -= np.einsum("jsn,jksn->ksn", earlier, solved[:i])
        solved[i] /= pivots[i]
    matrices = np.moveaxis(np.einsum("iksn,jksn->ijsn", solved, solved), (0, 1), (2, 3))
    values = matrices[..., 0] if dim == 1 else np.linalg.eigvalsh(matrices)[..., ::-1]
    return Roots(np.maximum(values, 0.0), 2 * np.log(pivots).sum(axis=0))


def solve(
    levels: np.ndarray, regression: Regression, terms: Terms, own_sets: bool = False
) -> Roots:
    """For ``levels`` (samples, G, T) at every set of ``terms``.

    With ``own_sets``, sample i is solved at set i alone.
    """
    (size, dim, _), n_rows = levels.shape, len(regression.restricted)
    ends = n_rows - np.array([terms.starts.T, terms.stops.T])
    products = inner_products(terms, n_rows)
    n_sets = 1 if own_sets else ends.shape[-1]
    found = Roots(np.empty((size, n_sets, dim)), np.empty((size, n_sets)))
    values = n_rows * (len(regression.free) + dim * (regression.lags + 2))
    step = max(min(_LANES // n_sets, _VALUES // values), 1)
    for first in range(0, size, step):
        samples = slice(first, first + step)
        sums = _Sums(levels[samples], regression)
        for start in range(0, n_sets, _LANES):
            sets = slice(start, start + _LANES)
            part = (..., samples, None) if own_sets else (..., None, sets)
            work, floors = _assemble(sums, terms.powers, ends[part], products[part])
            found.values[samples, sets], found.log_det[samples, sets] = _reduce(
                work, floors, terms.n_free, dim, regression.known_variance
            )
    return found
