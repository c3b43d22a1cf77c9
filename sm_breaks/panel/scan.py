"""The fit with one more break, at every candidate date, from running sums.

A break at b inside the regime (a, c] adds two sets of columns, both zero outside
(a, b]: the breaking part B of F, with a coefficient for each unit, and z, pooled. Their
products with the columns D of the present fit are running sums over time. Eliminating
B from them, unit by unit, leaves the moments of [z, D] in the larger model. So all
the dates together cost a few fits, and not one each.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from sm_breaks.panel.within import (
    MOMENT_TOLERANCE,
    Dates,
    Panel,
    inverse,
    orthonormal,
    pooled_products,
    sweep,
)

# Rows (periods times units) in one block of units, so that its sums stay in the cache.
_BLOCK_ROWS = 8_000


def candidates(dates: Dates, periods: int, shortest: int) -> np.ndarray:
    """The breakpoints that leave ``shortest`` periods to the breaks on both sides."""
    edges = pairwise([0, *dates, periods])
    return np.concatenate([np.arange(a + shortest, c - shortest + 1) for a, c in edges])


def _running(left: np.ndarray, right: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Products of columns summed over the first ``counts`` rows: (counts, a, b, N)."""
    products = left[: counts[-1], :, None] * right[: counts[-1], None]
    return np.cumsum(products, axis=0, out=products)[counts - 1]


def _eliminate(own: np.ndarray, cross: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """L^-1 ``cross``, in place, where LL' = ``own``; both have axes (date, ., ., N).

    The products of the result's columns are what a regression on B explains. A column
    of B with next to nothing left of its squared length in ``lengths`` is skipped.
    """
    for j in range(own.shape[1]):
        pivot = own[:, j, j]
        independent = pivot > MOMENT_TOLERANCE * lengths[:, j]
        root = np.sqrt(np.where(independent, pivot, np.inf))[:, None]
        row = own[:, j] / root
        cross[:, j] /= root
        for i in range(j + 1, own.shape[1]):
            own[:, i] -= row[:, i, None] * row
            cross[:, i] -= row[:, i, None] * cross[:, j]
    return cross


def _unit_terms(terms: np.ndarray, pattern: np.ndarray) -> np.ndarray:
    """Columns of F over each unit's rows, in a well-conditioned basis."""
    return orthonormal(terms[:, :, None]) * pattern


@dataclass(frozen=True)
class _Moments:
    """Of a block of units, by candidate: [z, D]'[z, D] once B is eliminated.

    For one unit that is [[zz, zD], [zD', DD]] - E'E, with ``new`` = [zz, zD] of shape
    (dates, q, q + k, N), ``old`` = DD of (k, k, N), and ``explained`` = E of
    (dates, columns of B, q + k, N).
    """

    new: np.ndarray
    old: np.ndarray
    explained: np.ndarray

    def pooled(self) -> np.ndarray:
        count, q, width, _ = self.new.shape
        total = np.empty((count, width, width))
        total[:, :q] = self.new.sum(axis=3)
        total[:, q:, :q] = total[:, :q, q:].transpose(0, 2, 1)
        total[:, q:, q:] = self.old.sum(axis=2)
        return total - (self.explained @ self.explained.swapaxes(2, 3)).sum(axis=1)

    def by_unit(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """left M right for each unit's moments M, as (dates, q, N).

        ``left`` is (dates, q, q + k) and starts with the identity. ``right`` is
        (dates, k): it gives z no weight.
        """
        q = self.new.shape[1]
        row = right[:, None, None]
        of_old = np.tensordot(right, self.old, 1)
        total = (row @ self.new[:, :, q:])[:, :, 0] + left[:, :, q:] @ of_old
        explained = (left[:, None] @ self.explained) * (row @ self.explained[:, :, q:])
        return total - explained.sum(axis=1)


def _moments(panel: Panel, dates: Dates, tried: np.ndarray) -> _Moments:
    basis = panel.basis(dates)
    old = sweep(basis, panel.columns(dates))
    new, explained = [], []
    for start, stop in pairwise([0, *dates, panel.periods]):
        counts = tried[(tried > start) & (tried < stop)] - start
        if not len(counts):
            continue
        rows = slice(start, stop)
        z = panel.values[rows, : panel.q]
        terms = _unit_terms(panel.breaking[rows], panel.pattern[rows])
        both = np.concatenate([z, old[rows]], axis=1)
        # D is swept already. The new columns still have a part along the present F.
        z_along = _running(z, basis[rows], counts)
        terms_along = _running(terms, basis[rows], counts)
        of_z, of_terms = _running(z, both, counts), _running(terms, both, counts)
        of_z[:, :, : panel.q] -= _inner(z_along, z_along)
        of_terms[:, :, : panel.q] -= _inner(terms_along, z_along)
        own = _running(terms, terms, counts)
        lengths = np.einsum("djjn->djn", own)
        new.append(of_z)
        explained.append(
            _eliminate(own - _inner(terms_along, terms_along), of_terms, lengths)
        )
    products = np.einsum("tan,tbn->abn", old, old)
    return _Moments(np.concatenate(new), products, np.concatenate(explained))


def _inner(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return np.einsum("damn,dbmn->dabn", left, right)


def _blocks(panel: Panel) -> Iterator[Panel]:
    return panel.blocks(max(_BLOCK_ROWS // panel.periods, 16))


def _least_squares(moments: np.ndarray, least: float) -> np.ndarray:
    """From a stack of moments whose last column is y, the sums of squared residuals."""
    cross = moments[:, :-1, -1]
    fitted = np.einsum(
        "da,dab,db->d", cross, inverse(moments[:, :-1, :-1], least), cross
    )
    return np.maximum(moments[:, -1, -1] - fitted, 0.0)


class Scan:
    """One more break beside ``dates``, at each of the ascending ``tried`` dates."""

    def __init__(self, panel: Panel, dates: Dates, tried: np.ndarray) -> None:
        self.panel, self.dates, self.tried = panel, dates, tried
        self._least = MOMENT_TOLERANCE * panel.nobs
        self._pooled = np.sum([block.pooled() for block in self._by_block()], axis=0)

    def _by_block(self) -> Iterable[_Moments]:
        # Computed afresh for the scores: kept, they would be many times the data.
        return (_moments(part, self.dates, self.tried) for part in _blocks(self.panel))

    @cached_property
    def ssr(self) -> np.ndarray:
        return _least_squares(self._pooled, self._least)

    @cached_property
    def gain(self) -> np.ndarray:
        """The fall in the SSR that is due to the pooled coefficients' change alone."""
        q = self.panel.q
        return _least_squares(self._pooled[:, q:, q:], self._least) - self.ssr

    def scores(self) -> np.ndarray:
        """Each unit's score for the change, as (dates, q, N).

        With the larger model's F swept out, e is the residual without the change, and
        v the residual of the new z columns on the others. The score is sum_t v e.
        """
        q, pooled = self.panel.q, self._pooled
        bread = inverse(pooled[:, q:-1, q:-1], self._least)
        slopes = pooled[:, :, q:-1] @ bread
        to_residual = np.hstack([-slopes[:, -1], np.ones((len(pooled), 1))])
        to_v = np.zeros((len(pooled), q, pooled.shape[1]))
        to_v[:, :, :q], to_v[:, :, q:-1] = np.eye(q), -slopes[:, :q]
        parts = [block.by_unit(to_v, to_residual) for block in self._by_block()]
        return np.concatenate(parts, axis=2)


def segment_ssr(panel: Panel, start: int, stops: np.ndarray) -> np.ndarray:
    """The SSR of each stretch (start, stop] alone, with every coefficient its own."""
    rows, counts = slice(start, stops[-1]), stops - start
    every_term = np.hstack([panel.stable, panel.breaking])[rows]
    values = panel.values[rows]
    moments = np.cumsum(pooled_products(values, values), axis=0)[counts - 1]
    for part in _blocks(panel):
        terms = _unit_terms(every_term, part.pattern[rows])
        own = _running(terms, terms, counts)
        lengths = np.einsum("djjn->djn", own).copy()
        explained = _eliminate(own, _running(terms, part.values[rows], counts), lengths)
        moments -= (explained @ explained.swapaxes(2, 3)).sum(axis=1)
    return _least_squares(moments, MOMENT_TOLERANCE * panel.nobs)
