"""Least squares on one trend break at every date, after an autoregressive filter.

At each date, the break's filtered terms are made orthogonal to the filtered stable
regressors and to each other, and scaled to unit length. A series' *scores* are its
inner products with them, and its *gain*, the fall in the SSR, is their sum of squares.
The product with a filtered step is a tail sum of the series filtered backwards, and
that with a ramp is a tail sum of those, so all dates together cost O(T).
"""

import numpy as np

from sm_breaks.numerics.linear import orthonormalise
from sm_breaks.numerics.terms import TERMS

# No term is shorter than a unit impulse, so one below this is rounding error.
_LEAST_SQUARED_LENGTH = 1e-9


def gains(scores: np.ndarray) -> np.ndarray:
    """From (series, term, date) to (series, date)."""
    return np.einsum("skd,skd->sd", scores, scores)


def _filtered(polynomial: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The lag polynomial along the last axis, with zeros before the first value."""
    filtered = rows * polynomial[0]
    for lag in range(1, len(polynomial)):
        filtered[..., lag:] += polynomial[lag] * rows[..., :-lag]
    return filtered


def _inverse_root(squares: np.ndarray) -> np.ndarray:
    return 1 / np.sqrt(np.where(squares > _LEAST_SQUARED_LENGTH, squares, np.inf))


class FilteredBreaks:
    """The part that depends only on the design. ``dates`` are consecutive."""

    def __init__(
        self, polynomial: np.ndarray, stable: np.ndarray, kind: str, dates: np.ndarray
    ) -> None:
        self._polynomial, self._kind, self._dates = polynomial, kind, dates
        nobs = stable.shape[1]
        self._basis = np.ascontiguousarray(_filtered(polynomial, stable))
        orthonormalise(self._basis, len(stable))
        step = _filtered(polynomial, np.ones(nobs))
        self._shapes = {"level": step, "slope": step.cumsum()}
        loadings = dict(zip(self._shapes, self._products(self._basis), strict=True))

        def moment(one: str, other: str) -> np.ndarray:
            whole = (self._shapes[one] * self._shapes[other]).cumsum()[nobs - 1 - dates]
            return whole - np.einsum("kd,kd->d", loadings[one], loadings[other])

        # By date: 1/|step|, the ramp's product with the unit step, 1/|the ramp's rest|.
        self._step_scale = self._overlap = np.zeros(len(dates))
        if kind != "slope":
            self._step_scale = _inverse_root(moment("level", "level"))
            self._overlap = moment("level", "slope") * self._step_scale
        self._ramp_scale = _inverse_root(moment("slope", "slope") - self._overlap**2)

    def _products(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of each row (down) with the filtered step and ramp at each date (across)."""
        backward = rows[:, self._dates[0] :][:, ::-1]
        steps = _filtered(self._polynomial, backward).cumsum(axis=1)
        ramps = steps.cumsum(axis=1)
        count = len(self._dates)
        return steps[:, ::-1][:, :count], ramps[:, ::-1][:, :count]

    def detrended(self, rows: np.ndarray) -> np.ndarray:
        """The residuals of filtered ``rows`` on the filtered stable regressors."""
        rows = rows.astype(float)
        rows -= rows @ self._basis.T @ self._basis
        return rows

    def whitened(self, series: np.ndarray) -> np.ndarray:
        """Filtered, and then detrended."""
        return self.detrended(_filtered(self._polynomial, series))

    def scores(self, rows: np.ndarray) -> np.ndarray:
        """Of `detrended` rows, with the axes (row, term, date)."""
        steps, ramps = self._products(rows)
        scores = np.empty((len(rows), len(TERMS[self._kind]), len(self._dates)))
        if self._kind != "slope":
            np.multiply(steps, self._step_scale, out=scores[:, 0])
        if self._kind == "both":
            ramps = ramps - self._overlap * scores[:, 0]
        if self._kind != "level":
            np.multiply(ramps, self._ramp_scale, out=scores[:, -1])
        return scores

    def terms(self, date: int) -> np.ndarray:
        """The orthonormal terms of a break at ``date``, a row for each."""
        nobs = self._basis.shape[1]
        rows = np.zeros((len(TERMS[self._kind]), nobs))
        for row, term in zip(rows, TERMS[self._kind], strict=True):
            row[date:] = self._shapes[term][: nobs - date]
        rows = self.detrended(rows)
        rows[0] *= _inverse_root(rows[0] @ rows[0])
        if self._kind == "both":
            rows[1] -= (rows[1] @ rows[0]) * rows[0]
            rows[1] *= _inverse_root(rows[1] @ rows[1])
        return rows
