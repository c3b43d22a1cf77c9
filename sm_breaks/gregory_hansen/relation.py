"""The cointegrating regression at many sets of dates, from running sums of moments.

Its columns are the terms that break, then those common to all regimes, then y. Sweeping
the breaking terms out of each regime's moments leaves what that regime adds to the
regression on the common terms, so no set of dates needs a pass over the data.
"""

from dataclasses import dataclass

import numpy as np

MODELS = ("C", "C/T", "C/S", "C/S/T")
# A column is skipped where the earlier ones leave less than this share of its squares.
_TOLERANCE = 1e-11


@dataclass(frozen=True)
class Relation:
    """One of `MODELS`, with this many integrated regressors and rows."""

    model: str
    n_regressors: int
    nobs: int

    @property
    def has_trend(self) -> bool:
        return self.model.endswith("/T")

    @property
    def n_fixed(self) -> int:
        """The constant and any trend, which come first."""
        return 2 if self.has_trend else 1

    @property
    def n_terms(self) -> int:
        return self.n_fixed + self.n_regressors

    @property
    def n_breaking(self) -> int:
        return self.n_terms if "/S" in self.model else 1

    def columns(self, series: np.ndarray) -> np.ndarray:
        """(samples, terms + 1, T), from ``series`` (samples, T, regressors and y).

        Each column is made orthogonal to those before it. That changes no residual but
        for its scale, and the moments then lose no digits to units or levels.
        """
        fixed = np.vander(np.linspace(-1, 1, self.nobs), self.n_fixed, increasing=True)
        repeated = np.broadcast_to(fixed, (len(series), *fixed.shape))
        centred = series - series.mean(axis=1, keepdims=True)
        basis = np.linalg.qr(np.concatenate([repeated, centred], axis=2))[0]
        return np.ascontiguousarray(basis.swapaxes(1, 2))


class Fits:
    """Least squares on `Relation.columns`, for any sets of breakpoints."""

    def __init__(self, columns: np.ndarray, n_breaking: int) -> None:
        self.columns, self.n_breaking = columns, n_breaking
        size, width, self.nobs = columns.shape
        by_column = columns.swapaxes(0, 1)
        # running[i, j, sample, t] sums column i times column j over the first t rows.
        self._running = np.zeros((width, width, size, self.nobs + 1))
        np.cumsum(by_column[:, None] * by_column, axis=3, out=self._running[..., 1:])

    def solve(self, sets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The weights (columns, samples, regimes, sets) and the SSR (samples, sets).

        The weighted sum of the columns is the residual, so y has a weight of one.
        """
        edges = np.pad(sets.T, [(1, 1), (0, 0)], constant_values=(0, self.nobs))
        moments = np.diff(self._running.take(edges, axis=3), axis=3)
        first, last = self.n_breaking, len(moments) - 1
        _sweep(moments, first)
        pooled = moments[first:, first:].sum(axis=3, keepdims=True)
        _sweep(pooled, last - first)
        weights = np.ones(moments.shape[1:])
        for j in reversed(range(last)):
            slopes = (
                moments[j, j + 1 :] if j < first else pooled[j - first, j - first + 1 :]
            )
            weights[j] = -(slopes * weights[j + 1 :]).sum(axis=0)
        return weights, pooled[-1, -1, :, 0]

    def residuals(self, sets: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """(samples, sets, T), for the ``weights`` of those sets."""
        values = np.empty((len(self.columns), len(sets), self.nobs))
        starts, stops = np.c_[np.zeros(len(sets), int), sets], sets.max(axis=0)
        for regime, stop in enumerate([*stops, self.nobs]):
            # The regime's rows in any set. What runs over, the next regime overwrites.
            first, last = starts[:, regime].min(), starts[:, regime].max()
            own = np.einsum(
                "ksn,skt->snt", weights[:, :, regime], self.columns[..., first:stop]
            )
            begun = np.arange(first, last) >= starts[:, regime, None]
            np.copyto(values[..., first:last], own[..., : last - first], where=begun)
            values[..., last:stop] = own[..., last - first :]
        return values


def _sweep(moments: np.ndarray, count: int) -> None:
    """Partial the first ``count`` columns out of the later ones, in place.

    Only the upper triangle is used. Row j is left with the later columns' slopes on
    column j, which are zero if the earlier columns explain it.
    """
    floors = [_TOLERANCE * moments[j, j] + 1e-300 for j in range(count)]
    for j, floor in enumerate(floors):
        pivot, row = moments[j, j], moments[j, j + 1 :]
        slopes = row * ((pivot > floor) / np.maximum(pivot, floor))
        for i in range(len(row)):
            moments[j + 1 + i, j + 1 + i :] -= slopes[i] * row[i:]
        row[:] = slopes
