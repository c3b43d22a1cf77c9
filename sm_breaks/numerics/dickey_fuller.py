"""Many augmented Dickey-Fuller regressions at once, from their moments.

With k lags the regression is of du_t on any deterministic terms, u_{t-1} and
du_{t-1}, ..., du_{t-k}, over t = k + 2..T, and the statistic is the t-ratio on
u_{t-1}. A rule chooses k on the rows that all orders share; the chosen order is then
fitted again on all its rows.

The last axis of every array counts the regressions, such as one for each simulated
series and candidate date. Loops run over the few regressors, and NumPy over that axis.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from sm_breaks.numerics.lags import (
    LagRule,
    order_by_criterion,
    order_by_maic,
    order_by_t,
)

# Regressions to pass in one call: enough to hide Python's overhead, and few enough
# for their moments to stay in the processor's cache. Found by timing.
BATCH = 8192

# The share of a column's sum of squares below which what is left is rounding error.
_TOLERANCE = 1e-12
_TINY = 1e-200

Subset = slice | np.ndarray
EVERY = slice(None)


class Moments(NamedTuple):
    """Sums of products over t = k + 2..T.

    ``matrix`` has shape (p, p, regressions), and only its lower triangle is read.
    Its columns are the deterministic terms, u_{t-1}, the k lags and du_t.
    ``absorbed`` counts the terms that were partialled out beforehand.
    """

    matrix: np.ndarray
    n_rows: int
    absorbed: int = 0


class Regressions(Protocol):
    """A batch of regressions that can give its moments for any number of lags."""

    def moments(self, lags: int, subset: Subset) -> Moments: ...


class _Nested:
    """The fits with 0, 1, ..., ``lags`` lags on the same rows.

    Let L be the Cholesky factor of the regressors' moments, r = L^-1 X'du and
    w = L^-1 e, where e picks out u_{t-1}. Summed over the columns up to lag k, r w is
    the coefficient on u_{t-1}, w^2 its variance over s2, and r^2 the explained sum of
    squares. A column that depends on earlier ones is skipped. The moments are spent.
    """

    def __init__(self, moments: Moments, lags: int) -> None:
        factor = moments.matrix
        size = len(factor) - 1
        level = size - lags - 1
        total = np.abs(factor[size, size])
        inverse = np.zeros(factor.shape[1:])[:size]
        for j in range(size):
            column = factor[j:, j]
            least = _TOLERANCE * np.abs(column[0]) + _TINY
            if j:
                column -= np.einsum("ikn,kn->in", factor[j:, :j], factor[j, :j])
            np.divide(1, column[0], out=inverse[j], where=column[0] > least)
            np.sqrt(inverse[j], out=inverse[j])
            column *= inverse[j]
        self.weights = inverse[level:].copy()
        for j in range(1, lags + 1):
            row = factor[level + j, level : level + j]
            self.weights[j] *= -np.einsum("kn,kn->n", row, self.weights[:j])
        self.fit = factor[size, level:size]
        explained = running_sum(factor[size, :size] ** 2)[level:]
        self.ssr = np.maximum(total - explained, _TOLERANCE * total + _TINY)
        self.level_squares = factor[level, level] ** 2
        self.n_rows = moments.n_rows
        n_terms = moments.absorbed + np.count_nonzero(inverse[:level], axis=0)
        self.df_without_lags = moments.n_rows - n_terms - 1

    def order(self, ic: str) -> np.ndarray:
        if ic == "t":
            return order_by_t(self.ssr, self.df_without_lags)
        if ic == "maic":
            reversion = running_sum(self.fit * self.weights) ** 2 * self.level_squares
            return order_by_maic(self.ssr, reversion, self.n_rows)
        return order_by_criterion(np.log(self.ssr), self.n_rows, ic)

    def t_ratio(self) -> np.ndarray:
        """With every lag. It is zero where u_{t-1} itself was skipped."""
        s2 = self.ssr[-1] / (self.df_without_lags - len(self.ssr) + 1)
        variance = s2 * np.einsum("kn,kn->n", self.weights, self.weights)
        coefficient = np.einsum("kn,kn->n", self.fit, self.weights)
        return coefficient / np.sqrt(variance + _TINY)


def running_sum(rows: np.ndarray) -> np.ndarray:
    """Cumulate down the first axis, in place: faster than `cumsum` on wide arrays."""
    for i in range(1, len(rows)):
        rows[i] += rows[i - 1]
    return rows


def t_ratios(
    regressions: Regressions, rule: LagRule, choose_on: Regressions | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The t-ratio and the number of lags of each regression.

    The lags are chosen on ``choose_on``, if that is given.
    """
    if rule.ic is None or rule.most == 0:
        ratios = _Nested(regressions.moments(rule.most, EVERY), rule.most).t_ratio()
        return ratios, np.full(len(ratios), rule.most)
    longest = _Nested((choose_on or regressions).moments(rule.most, EVERY), rule.most)
    orders = longest.order(rule.ic)
    ratios = longest.t_ratio()
    for lags in np.flatnonzero(np.bincount(orders)).tolist():
        if lags < rule.most or choose_on is not None:
            subset = np.flatnonzero(orders == lags)
            ratios[subset] = _Nested(regressions.moments(lags, subset), lags).t_ratio()
    return ratios, orders


def select(values: np.ndarray, subset: Subset) -> np.ndarray:
    """``values[..., subset]``, with the regressions still adjacent in memory."""
    if isinstance(subset, slice):
        return values[..., subset]
    return values.take(subset, axis=-1)


@dataclass(frozen=True)
class Residuals:
    """All that regressions with up to K lags and no terms need of the series u.

    Write d_t = u_t - u_{t-1}, with u_0 = 0.

    Attributes
    ----------
    products : (K + 1, n)
        The sum of d_t d_{t-h} over t = h + 1..T, for h = 0..K.
    head, tail : (K + 2, n)
        u_0, u_1, ..., u_{K+1}, and u_T, u_{T-1}, ..., u_{T-K-1}.
    squares : (n,)
        The sum of u_t^2.
    """

    products: np.ndarray
    head: np.ndarray
    tail: np.ndarray
    squares: np.ndarray
    nobs: int

    @classmethod
    def of(cls, series: np.ndarray, most: int) -> "Residuals":
        """From the columns of ``series``, of shape (T, n), for up to ``most`` lags."""
        levels = np.concatenate([np.zeros_like(series[:1]), series])
        return cls(
            lagged_products(np.diff(levels, axis=0), most),
            levels[: most + 2],
            levels[::-1][: most + 2],
            np.einsum("tn,tn->n", series, series),
            len(series),
        )

    def moments(self, lags: int, subset: Subset) -> Moments:
        matrix = np.empty((lags + 2, lags + 2, len(self.squares[subset])))
        self.fill(matrix, subset)
        return Moments(matrix, self.nobs - lags - 1)

    def fill(self, matrix: np.ndarray, subset: Subset) -> None:
        """Write the moments of (u_{t-1}, d_{t-1}, ..., d_{t-k}, d_t) in O(k^2).

        Lagging both factors of a sum once more gains the row t = k + 1 and loses the
        row t = T, so each moment follows from its neighbour on the diagonal.
        """
        lags = len(matrix) - 2
        head = select(self.head[lags + 1 :: -1], subset)
        tail = select(self.tail[: lags + 2], subset)
        gained, lost = head[:-1] - head[1:], tail[:-1] - tail[1:]
        current = select(self.products[: lags + 1], subset).copy()
        for h in range(lags + 1):
            current[h] -= np.einsum("tn,tn->n", gained[: lags + 1 - h], gained[h:])
        matrix[-1, 1:-1], matrix[-1, -1] = current[1:], current[0]
        previous = current
        for j in range(lags):
            column = matrix[j + 1 : -1, j + 1]
            np.multiply(gained[j:-1], gained[j], out=column)
            column -= lost[j:-1] * lost[j]
            column += previous[:-1]
            previous = column
        # u_t^2 - u_{t-1}^2 = 2 u_{t-1} d_t + d_t^2, and the left side telescopes.
        matrix[-1, 0] = (tail[0] ** 2 - head[0] ** 2 - current[0]) / 2
        changes = current[:-1] + head[0] * gained[:-1] - tail[0] * lost[:-1]
        matrix[1:-1, 0] = matrix[-1, 0] + running_sum(changes)
        unused = np.einsum("tn,tn->n", head[1:], head[1:]) + tail[0] ** 2
        matrix[0, 0] = self.squares[subset] - unused


def lagged_products(values: np.ndarray, most: int) -> np.ndarray:
    """The sums of x_t x_{t-h} down the first axis, with a row for each h = 0..most."""
    nobs = len(values)
    return np.array(
        [np.einsum("tn,tn->n", values[h:], values[: nobs - h]) for h in range(most + 1)]
    )


def adf(series: np.ndarray, rule: LagRule) -> tuple[np.ndarray, np.ndarray]:
    """`t_ratios` with no deterministic terms, for each column of ``series`` (T, n)."""
    return t_ratios(Residuals.of(series, rule.most), rule)
