"""The detectors and their boundaries, advanced one block of rows at a time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sm_breaks.stability.fluctuation import standardise, unit_columns
from sm_breaks.stability.least_squares import outer, running_sum


def weight(x: np.ndarray, gamma: float | None) -> np.ndarray:
    """A boundary over its constant, at x = rows so far / rows of the history.

    With ``gamma`` it is Horvath et al.'s (2004), for sums since the history. Without,
    it is Leisch, Hornik and Kuan's (2000), for moving windows.
    """
    if gamma is None:
        return np.sqrt(2 * np.maximum(1, np.log(x)))
    return x * (1 - 1 / x) ** gamma


@dataclass(frozen=True)
class Boundary:
    """``constant`` times `weight`, or Chu, Stinchcombe and White's (1996) curve."""

    constant: float
    gamma: float | None
    is_curve: bool

    def at(self, x: np.ndarray) -> np.ndarray:
        if self.is_curve:
            return np.sqrt(x * (x - 1) * (self.constant**2 + np.log(x / (x - 1))))
        return self.constant * weight(x, self.gamma)

    def constant_through(self, x: np.ndarray, values: np.ndarray) -> np.ndarray:
        """The constant whose boundary would pass through each point."""
        if self.is_curve:
            squares = values**2 / (x * (x - 1)) - np.log(x / (x - 1))
            return np.sqrt(np.maximum(squares, 0))
        return values / weight(x, self.gamma)


@dataclass(frozen=True)
class Detector:
    """What the history fixes: X = QR, b, s and rho, from ``nobs`` filtered rows.

    A row enters as (q, v): its filtered regressors times R^-1, and its filtered
    prediction error over s. The detector sums w v over a run A of rows, where w is q
    if it ``follows_estimates`` and otherwise 1. A is the last ``window`` rows, or
    without one every new row (and the history too, if ``published``).

    The published detectors divide that sum by what suits stationary regressors. Ours
    uses its covariance given the regressors that did occur,

        W - H C' - C H' + C C',

    with W the sum of w w' over A, C that of w q', and H the history's part of C. It
    is then put on the scale of a mean's detector, so that one simulated boundary
    serves any regressors, a trend included.
    """

    nobs: int
    params: np.ndarray
    triangle: np.ndarray
    std: float
    rho: float
    window: int | None
    follows_estimates: bool
    published: bool

    @property
    def components(self) -> int:
        return len(self.params) if self.follows_estimates else 1

    def entries(self, rows: np.ndarray, previous: np.ndarray) -> np.ndarray:
        """(q, v) for ``rows`` of (y, x), the first of which follows ``previous``."""
        filtered = rows - self.rho * np.vstack([previous, rows[:-1]])
        errors = filtered[:, 0] - np.sum(filtered[:, 1:] * self.params, axis=1)
        basis = filtered[:, 1:] @ np.linalg.inv(self.triangle)
        return np.column_stack([basis, errors / self.std])

    def terms(self, entries: np.ndarray, in_history: ArrayLike) -> np.ndarray:
        """What each row adds to the sums [W, C, H, sum of w v]."""
        basis, errors = entries[:, :-1], entries[:, -1]
        w = basis if self.follows_estimates else np.ones((len(entries), 1))
        own = basis * np.reshape(in_history, (-1, 1))
        return outer(w, np.column_stack([w, basis, own, errors]))

    def first_sums(self, history: np.ndarray) -> np.ndarray:
        """The sums before any new row, from the history's entries."""
        count = self.window or (self.nobs if self.published else 0)
        return self.terms(history[len(history) - count :], True).sum(axis=0)

    def advance(
        self, sums: np.ndarray, steps: np.ndarray, counts: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The path and the last sums, after adding each of ``steps`` in turn.

        ``counts`` are the numbers of new rows so far.
        """
        every = running_sum(sums, steps)
        d, k = self.components, len(self.params)
        own, cross, shared, total = np.split(every, [d, d + k, d + 2 * k], axis=2)
        if not self.published:
            mixed = shared @ cross.transpose(0, 2, 1)
            own = own + cross @ cross.transpose(0, 2, 1)
            own -= mixed + mixed.transpose(0, 2, 1)
        return self._scaled(own, total[:, :, 0], counts), every[-1]

    def _scaled(
        self, covariance: np.ndarray, total: np.ndarray, counts: np.ndarray
    ) -> np.ndarray:
        n = self.nobs
        if self.published:
            scale = np.full(len(counts), self.window) if self.window else n + counts
        else:
            length = self.window or counts
            overlap = np.maximum(length - counts, 0)
            scale = length + length * (length - 2 * overlap) / n  # a mean's variance
        if self.follows_estimates:
            mixing = self.triangle if self.published else unit_columns(self.triangle)
            return standardise(covariance, total, mixing) * np.sqrt(scale / n)[:, None]
        if self.published:
            return total / np.sqrt(n)
        # Without a constant the sum varies less than a mean's, but wanders more.
        shrink = np.minimum(scale / covariance[:, 0, 0], 1)
        return total * np.sqrt(shrink / n)[:, None]
