"""The panel as arrays, and pooled least squares with the unit coefficients swept out.

The model is y_it = z_it' d_j + x_it' b + F_t' g_i + u_it in regime j. F holds what has
a coefficient for each unit: a one for the effects, and the period means of regressors.
Arrays have the axes (period, column, unit), with zeros where a unit is absent.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

Dates = tuple[int, ...]

# A column is redundant when less than this share of its squared length is left.
_REDUNDANT = 1e-18
# The same for sums of products, which keep half as many digits.
MOMENT_TOLERANCE = 1e-11
# Period means below this share of a regressor's size are rounding error.
_ZERO_MEAN = 1e-12


@dataclass(frozen=True)
class Panel:
    """T periods of N units.

    Attributes
    ----------
    values : ndarray, (T, q + p + 1, N)
        The q breaking regressors z, the p stable ones x, and y, each over its `scale`.
    present : ndarray of bool, (T, N)
    stable, breaking : ndarray, (T, columns)
        The columns of F that enter once, and those that enter once for each regime.
    scale : ndarray, (q + p + 1,)
    offsets : ndarray, (q + p + 1, N)
        The unit means that were taken out of ``values``, where the effects absorb them.
    """

    values: np.ndarray
    present: np.ndarray
    stable: np.ndarray
    breaking: np.ndarray
    q: int
    scale: np.ndarray
    offsets: np.ndarray

    @property
    def periods(self) -> int:
        return self.values.shape[0]

    @property
    def units(self) -> int:
        return self.values.shape[2]

    @property
    def p(self) -> int:
        return self.values.shape[1] - self.q - 1

    @cached_property
    def nobs(self) -> int:
        return int(self.present.sum())

    @cached_property
    def pattern(self) -> np.ndarray:
        """`present` as (T, 1, N); as (T, 1, 1) if balanced, so that F is shared."""
        return (
            self.present[:, None, :1] if self.present.all() else self.present[:, None]
        )

    @property
    def levels(self) -> np.ndarray:
        """`values` with the unit means put back."""
        return self.values + self.offsets * self.present[:, None]

    def blocks(self, size: int) -> Iterator["Panel"]:
        """The units, ``size`` at a time."""
        for first in range(0, self.units, size):
            chosen = slice(first, first + size)
            yield replace(
                self,
                values=np.ascontiguousarray(self.values[:, :, chosen]),
                present=self.present[:, chosen],
                offsets=self.offsets[:, chosen],
            )

    def basis(self, dates: Dates) -> np.ndarray:
        """F at these breakpoints, orthonormal over each unit's own rows."""
        columns = np.hstack([self.stable, by_regime(self.breaking, dates)])
        return orthonormal(columns[:, :, None] * self.pattern)

    def columns(self, dates: Dates) -> np.ndarray:
        """z regime by regime, then x and y."""
        split = by_regime(self.values[:, : self.q], dates)
        return np.concatenate([split, self.values[:, self.q :]], axis=1)


def make_panel(
    values: np.ndarray,
    present: np.ndarray,
    q: int,
    effects: str | None,
    averaged: Sequence[int],
) -> Panel:
    """Build F from the effects and the period means of the ``averaged`` columns."""
    periods, width, _ = values.shape
    means = values.sum(axis=2) / present.sum(axis=1)[:, None]
    size = np.abs(values).max(axis=(0, 2))
    means[np.abs(means) <= _ZERO_MEAN * size] = 0.0
    useful = [j for j in averaged if means[:, j].any()]
    stable = means[:, [j for j in useful if j >= q]]
    breaking = means[:, [j for j in useful if j < q]]
    one = np.ones((periods, 1))
    if effects == "fixed":
        stable = np.hstack([one, stable])
    elif effects == "breaking":
        breaking = np.hstack([one, breaking])
    unit_means = values.sum(axis=0) / present.sum(axis=0)
    centred = (values - unit_means) * present[:, None]
    spread = np.sqrt(np.einsum("tkn,tkn->k", centred, centred) / present.sum())
    scale = np.where(spread > _ZERO_MEAN * size, spread, np.where(size > 0, size, 1.0))
    # Removing what the effects absorb anyway keeps digits. Stable effects do not absorb
    # the level of z, since its coefficient breaks.
    first = {"breaking": 0, "fixed": q, None: width}[effects]
    unit_means[:first] = 0.0
    values = np.concatenate([values[:, :first], centred[:, first:]], axis=1)
    values /= scale[:, None]
    return Panel(
        values, present, stable, breaking, q, scale, unit_means / scale[:, None]
    )


def by_regime(columns: np.ndarray, dates: Dates) -> np.ndarray:
    """A copy of the columns for each regime, zero outside it."""
    periods, width = columns.shape[:2]
    split = np.zeros((periods, width * (len(dates) + 1), *columns.shape[2:]))
    for j, (start, stop) in enumerate(pairwise([0, *dates, periods])):
        split[start:stop, j * width : (j + 1) * width] = columns[start:stop]
    return split


def sweep(basis: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Each unit's residuals from a regression of ``columns`` on its ``basis``."""
    if basis.shape[2] == 1:
        shared, flat = basis[:, :, 0], columns.reshape(len(columns), -1)
        return (flat - shared @ (shared.T @ flat)).reshape(columns.shape)
    loadings = np.einsum("tmn,tkn->mkn", basis, columns)
    return columns - np.einsum("tmn,mkn->tkn", basis, loadings)


def orthonormal(columns: np.ndarray) -> np.ndarray:
    """Gram-Schmidt for every unit at once. A redundant column becomes zero."""
    basis = np.zeros(columns.shape)
    lengths = np.einsum("tmn,tmn->mn", columns, columns)
    for j, length in enumerate(lengths):
        column = columns[:, j : j + 1]
        if j:  # twice, because period means are often close to a constant
            column = sweep(basis[:, :j], sweep(basis[:, :j], column))
        left = np.einsum("tmn,tmn->n", column, column)
        left[left <= _REDUNDANT * length] = np.inf
        basis[:, j : j + 1] = column / np.sqrt(left)
    return basis


def pooled_products(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """For each period, the sums over units of products of columns: (T, a, b)."""
    return left @ right.transpose(0, 2, 1)


def independent_columns(moments: np.ndarray, least: float) -> np.ndarray:
    """Which columns keep a squared length above ``least``, given those before."""
    left, kept = moments.copy(), np.zeros(len(moments), bool)
    for j in range(len(left)):
        kept[j] = left[j, j] > least
        if kept[j]:
            left -= np.outer(left[j], left[j] / left[j, j])
    return kept


def inverse(moments: np.ndarray, least: float | np.ndarray) -> np.ndarray:
    """Pseudo-inverses of a stack of moments, without eigenvalues up to ``least``."""
    roots, vectors = np.linalg.eigh(moments)
    scaled = vectors / np.where(roots > least, roots, np.inf)[..., None, :]
    return scaled @ np.swapaxes(vectors, -1, -2)


@dataclass(frozen=True)
class WithinFit:
    """Pooled least squares at given dates, on the scale of `Panel.values`.

    A coefficient that is not ``identified`` is zero, as are its row and column of
    ``bread``, the inverse of W'W for the swept ``design`` W.
    """

    dates: Dates
    design: np.ndarray
    response: np.ndarray
    residuals: np.ndarray
    params: np.ndarray
    bread: np.ndarray
    identified: np.ndarray
    df_resid: int

    @property
    def ssr(self) -> float:
        return float(np.vdot(self.residuals, self.residuals))

    @property
    def scores(self) -> np.ndarray:
        return self.design * self.residuals[:, None]

    @property
    def unit_scores(self) -> np.ndarray:
        return np.einsum("tkn,tn->kn", self.design, self.residuals)

    def change(self, number: int, q: int) -> tuple[np.ndarray, np.ndarray]:
        """The change d in the coefficients at one break, and the swept z'd as (T, N).

        Swept z is the sum of its columns for the regimes on both sides.
        """
        before, after = self.params[number * q : (number + 2) * q].reshape(2, q)
        both = self.design[:, number * q : (number + 2) * q]
        return after - before, np.tile(after - before, 2) @ both


def fit_within(panel: Panel, dates: Dates) -> WithinFit:
    """Split z by regime first, then sweep out F, then pool."""
    basis = panel.basis(dates)
    swept = sweep(basis, panel.columns(dates))
    design, response = swept[:, :-1], swept[:, -1]
    moments = pooled_products(design, swept).sum(axis=0)
    kept = independent_columns(moments[:, :-1], MOMENT_TOLERANCE * panel.nobs)
    bread = np.zeros((len(kept), len(kept)))
    bread[np.ix_(kept, kept)] = np.linalg.inv(moments[np.ix_(kept, np.r_[kept, False])])
    params = bread @ moments[:, -1]
    absorbed = int(basis.any(axis=0).sum()) * (panel.units // basis.shape[2])
    return WithinFit(
        dates,
        design,
        response,
        response - params @ design,
        params,
        bread,
        kept,
        panel.nobs - absorbed - int(kept.sum()),
    )


def period_deviations(panel: Panel, fit: WithinFit) -> np.ndarray:
    """The slopes of the residuals on swept z in each period alone, as (T, q)."""
    split = fit.design[:, : (len(fit.dates) + 1) * panel.q]
    z = split.reshape(panel.periods, -1, panel.q, panel.units).sum(axis=1)
    bread = inverse(pooled_products(z, z), MOMENT_TOLERANCE * panel.units)
    return (bread @ pooled_products(z, fit.residuals[:, None]))[:, :, 0]
