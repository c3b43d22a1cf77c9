"""A broken trend at many sets of dates, fitted to many series from running sums.

A term is zero up to its date b, and ``impulse * (j == 1) + step + ramp * j`` on row
b + j. The constant and the trend are a step and a ramp with b = 0. Inner products
between terms have a closed form, and those with a series are read from its sums from
each row to the end, so a set of dates costs O(1) whatever the sample size.

Series are the columns of an array of shape (T, draws).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sm_breaks.numerics.terms import product

IMPULSE, STEP, RAMP = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)

# "mean" is a level shift in a series that has no trend.
_BREAKING = {"mean": [STEP], "level": [STEP], "slope": [RAMP], "both": [STEP, RAMP]}


@dataclass(frozen=True)
class Terms:
    """q terms: their ``shapes`` (q, 3), and their ``dates`` in each set (sets, q)."""

    shapes: np.ndarray
    dates: np.ndarray
    nobs: int

    @classmethod
    def of_breaks(
        cls, kind: str, dates: np.ndarray, nobs: int, impulse: bool = False
    ) -> "Terms":
        """The terms that start at the breakpoints ``dates`` (sets, breaks)."""
        each = [*_BREAKING[kind], IMPULSE] if impulse else _BREAKING[kind]
        shapes = np.tile(each, (dates.shape[1], 1))
        return cls(shapes, np.repeat(dates, len(each), axis=1), nobs)

    @classmethod
    def of_trend(cls, kind: str, dates: np.ndarray, nobs: int) -> "Terms":
        """The constant and the trend, and then the terms of the breaks."""
        stable = [STEP] if kind == "mean" else [STEP, RAMP]
        breaks = cls.of_breaks(kind, dates, nobs)
        return cls(
            np.vstack([stable, breaks.shapes]),
            np.pad(breaks.dates, [(0, 0), (len(stable), 0)]),
            nobs,
        )

    def quasi_differenced(self, rho: float) -> "Terms":
        """x_t - rho x_{t-1} of steps and ramps, with x_0 = 0."""
        _, step, ramp = self.shapes.T
        shapes = [rho * step, (1 - rho) * step + rho * ramp, (1 - rho) * ramp]
        return Terms(np.transpose(shapes), self.dates, self.nobs)

    @cached_property
    def gram(self) -> np.ndarray:
        """X'X, of shape (sets, q, q)."""
        size = len(self.shapes)
        i, j = np.tril_indices(size)
        # Terms come in order of date, so term j starts no later than term i.
        gram = np.empty((len(self.dates), size, size))
        gram[:, i, j] = gram[:, j, i] = product(
            self.shapes[j].T,
            self.shapes[i].T,
            self.dates[:, i] - self.dates[:, j],
            self.nobs - self.dates[:, i],
        )
        return gram

    def times(self, sums: np.ndarray) -> np.ndarray:
        """X'y, of shape (sets, q, draws), from the `tail_sums` of y."""
        if (self.shapes.max(axis=1) == 1).all():  # plain impulses, steps and ramps
            return sums[self.shapes.argmax(axis=1), self.dates]
        out = np.zeros((*self.dates.shape, sums.shape[-1]))
        for term, part in zip(*np.nonzero(self.shapes), strict=True):
            out[:, term] += self.shapes[term, part] * sums[part, self.dates[:, term]]
        return out

    def at(self, times: np.ndarray) -> np.ndarray:
        """Steps and ramps at ``times`` (sets, n), with shape (sets, n, q)."""
        since = np.maximum(times[:, :, None] - self.dates[:, None, :], 0)
        return np.where(self.shapes[:, 2] > 0, since, since > 0).astype(float)

    def solve(self, products: np.ndarray) -> np.ndarray:
        """The least-squares coefficients, (X'X)^-1 ``products``."""
        return np.linalg.inv(self.gram) @ products


def tail_sums(values: np.ndarray) -> np.ndarray:
    """Inner products with an impulse, a step and a ramp after each b = 0..T - 1.

    The three are stacked on a new first axis.
    """
    sums = np.empty((3, *values.shape))
    sums[0] = values
    np.cumsum(values[::-1], axis=0, out=sums[1, ::-1])
    np.cumsum(sums[1, ::-1], axis=0, out=sums[2, ::-1])
    return sums


def trend_columns(kind: str, breakpoints: tuple[int, ...], nobs: int) -> np.ndarray:
    """The columns of one broken trend, of shape (T, q)."""
    terms = Terms.of_trend(kind, np.array([breakpoints], dtype=np.intp), nobs)
    return terms.at(np.arange(1, nobs + 1)[None])[0]


def without_trend(series: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The least-squares residuals of ``series`` on ``columns``."""
    basis = np.linalg.qr(columns)[0]
    return series - basis @ (basis.T @ series)
