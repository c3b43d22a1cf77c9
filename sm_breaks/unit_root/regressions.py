"""The moments of each test's Dickey-Fuller regression, at O(1) for a set of dates.

A batch holds every pair of a set of dates and a series, with the series running
fastest. See `sm_breaks.numerics.dickey_fuller` for the regression and its rows.
"""

from functools import cached_property

import numpy as np

from sm_breaks.numerics.dickey_fuller import (
    Moments,
    Residuals,
    Subset,
    lagged_products,
    select,
)
from sm_breaks.numerics.terms import quasi_difference
from sm_breaks.unit_root.terms import Terms, tail_sums


class Series:
    """The sums of ``values`` (T, draws) that all dates share, for ``most`` lags."""

    def __init__(self, values: np.ndarray, most: int) -> None:
        self.values, self.most = values, most
        self.nobs, self.draws = values.shape
        self._sums: dict[float, np.ndarray] = {}
        self._lagged: dict[int, tuple[np.ndarray, np.ndarray, np.ndarray]] = {}

    @cached_property
    def levels(self) -> np.ndarray:
        """Row t is y_t, and y_0 = 0."""
        return np.pad(self.values, [(1, 0), (0, 0)])

    @cached_property
    def steps(self) -> np.ndarray:
        return np.diff(self.levels, axis=0)

    @cached_property
    def products(self) -> np.ndarray:
        return lagged_products(self.steps, self.most)

    @cached_property
    def squares(self) -> np.ndarray:
        return np.einsum("tn,tn->n", self.values, self.values)

    def sums(self, rho: float) -> np.ndarray:
        """The `tail_sums` of y_t - rho y_{t-1}."""
        if rho not in self._sums:
            self._sums[rho] = tail_sums(quasi_difference(self.values, rho))
        return self._sums[rho]

    def lagged(self, lags: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """V = (y_{t-1}, the lags, dy_t) on t = lags + 2..T, less a linear trend.

        Returns V'V (p, p, draws); the `tail_sums` of V (3, rows, p, draws); and those
        of an orthonormal constant and trend on the same rows (3, rows, 2).
        """
        if lags not in self._lagged:
            start, nobs = lags + 1, self.nobs
            differences = [self.steps[start - j : nobs - j] for j in range(lags + 1)]
            columns = np.stack(
                [self.values[lags:-1], *differences[1:], differences[0]], axis=1
            )
            basis = np.linalg.qr(np.vander(np.arange(nobs - start), 2))[0]
            flat = columns.reshape(len(basis), -1)
            flat -= basis @ (basis.T @ flat)
            moments = np.zeros((lags + 2, lags + 2, self.draws))
            for i in range(lags + 2):
                earlier = columns[:, : i + 1]
                moments[i, : i + 1] = np.einsum("tjn,tn->jn", earlier, columns[:, i])
            self._lagged[lags] = moments, tail_sums(columns), tail_sums(basis)
        return self._lagged[lags]


class WithBreakTerms:
    """dy_t on a constant, a trend, ``terms``, y_{t-1} and the lags."""

    def __init__(self, series: Series, terms: Terms) -> None:
        self._series, self._terms = series, terms

    def moments(self, lags: int, subset: Subset) -> Moments:
        series, terms = self._series, self._terms
        stable, sums, basis_sums = series.lagged(lags)
        pairs = np.arange(len(terms.dates) * series.draws)[subset]
        sets, draws = np.divmod(pairs, series.draws)
        parts, rows = terms.shapes.argmax(axis=1), terms.dates - lags - 1
        # A term that starts too early is zero on these rows, or a part of the trend.
        # Its moments are left at zero, so that it is skipped.
        present = rows >= np.array([0, 1, 2])[parts]
        rows = np.maximum(rows, 0)
        loadings = basis_sums[parts, rows]
        gram = terms.gram - loadings @ loadings.transpose(0, 2, 1)
        gram *= present[:, :, None] & present[:, None, :]

        q = len(parts)
        matrix = np.empty((q + lags + 2, q + lags + 2, len(pairs)))
        matrix[:q, :q] = gram.transpose(1, 2, 0).take(sets, axis=2)
        for i in range(lags + 2):
            matrix[q + i, q : q + i + 1] = stable[i, : i + 1].take(draws, axis=1)
        for term, part in enumerate(parts):
            matrix[q:, term] = sums[part, rows[sets, term], :, draws].T
        return Moments(matrix, series.nobs - lags - 1, absorbed=2)


class Detrended:
    """u = y - X g, where g comes from least squares on quasi-differenced data.

    ``rho`` is 0 for OLS, 1 - c/T for GLS, and 1 for the LM test. Write d for the
    difference, with everything zero before t = 1. The column dX_a is a step or an
    impulse, so its inner product with a lag of du, or a lead of dy, is a difference of
    two values of u or y. That gives the autocovariances

        sum du_t du_{t-h} = sum dy_t dy_{t-h}
                            - sum_a g_a sum_t (dX_{a,t-h} dy_t + dX_{a,t} du_{t-h}),

    for which u is needed only on the few rows before each date and before T.
    """

    def __init__(self, series: Series, terms: Terms, rho: float) -> None:
        self._series, self._terms = series, terms
        filtered = terms.quasi_differenced(rho) if rho else terms
        self._coefficients = filtered.solve(filtered.times(series.sums(rho)))
        offsets = np.arange(series.most + 2)
        self._head = self._at(np.tile(offsets, (len(terms.dates), 1)))
        self._tail = self._at(np.tile(series.nobs - offsets, (len(terms.dates), 1)))
        # For each term of a break: u_{b+1}, u_b, ..., u_{b-K}. Column 2 is the first.
        self._before = [
            self._at(dates[:, None] + 1 - offsets) for dates in terms.dates.T[2:]
        ]
        with_y = terms.times(series.sums(0.0))
        self._with_u = with_y - terms.gram @ self._coefficients
        explained = np.einsum("sqn,sqn->sn", self._coefficients, with_y + self._with_u)
        self.residuals = Residuals(
            _flat(self._products()),
            _flat(self._head),
            _flat(self._tail),
            (series.squares - explained).ravel(),
            series.nobs,
        )

    def _at(self, times: np.ndarray) -> np.ndarray:
        """u at ``times`` (sets, n), with shape (n, sets, draws)."""
        values = self._series.levels[np.maximum(times.T, 0)]
        values -= (self._terms.at(times) @ self._coefficients).transpose(1, 0, 2)
        return values

    def _products(self) -> np.ndarray:
        series, terms, g = self._series, self._terms, self._coefficients
        lags, last = np.arange(series.most + 1), series.levels[-1]
        # The constant's difference is an impulse on row 1, and the trend's a constant.
        products = g[:, 1] * (series.levels[lags, None] - last - self._tail[:-1])
        products += series.products[:, None] - g[:, 0] * series.steps[lags, None]
        products[0] -= g[:, 0] * self._head[1]
        for term, before in enumerate(self._before, start=2):
            later = terms.dates[:, term] + lags[:, None]
            cross = series.levels[np.minimum(later, series.nobs)]
            if terms.shapes[term, 2]:
                cross += before[1:] - self._tail[:-1] - last
            else:
                cross -= series.levels[np.minimum(later + 1, series.nobs)]
                cross += before[1:] - before[:-1]
            products += g[:, term] * cross
        return products

    def moments(self, lags: int, subset: Subset) -> Moments:
        return self.residuals.moments(lags, subset)


class Score(Detrended):
    """Lee and Strazicich's regression: the LM residual S, with dX among the regressors.

    Their dependent variable dy differs from dS by a combination of dX, so the t-ratio
    is the same.
    """

    def __init__(self, series: Series, terms: Terms) -> None:
        super().__init__(series, terms, 1.0)
        self._differenced = terms.quasi_differenced(1.0)

    def moments(self, lags: int, subset: Subset) -> Moments:
        series, terms, start = self._series, self._terms, lags + 1
        sets = np.arange(len(self.residuals.squares))[subset] // series.draws
        q, n_rows = len(terms.shapes) - 1, series.nobs - start
        matrix = np.empty((q + lags + 2, q + lags + 2, len(sets)))
        self.residuals.fill(matrix[q:, q:], subset)

        # The constant of the regression is the trend's difference, cut to these rows.
        # An impulse before them, or a step that covers them all, is left at zero.
        gram = self._differenced.gram[:, 1:, 1:].copy()
        gram[:, 0, 0] = n_rows
        present = terms.dates[:, 1:] >= start + terms.shapes[1:, 2]
        present[:, 0] = True
        gram *= present[:, :, None] & present[:, None, :]
        matrix[:q, :q] = gram.transpose(1, 2, 0).take(sets, axis=2)

        def chosen(values: np.ndarray) -> np.ndarray:
            return select(_flat(values), subset)

        def write(column: int, level: np.ndarray, steps: np.ndarray) -> None:
            matrix[q, column], matrix[-1, column] = level, steps[0]
            matrix[q + 1 : -1, column] = steps[1:]

        # Rows of X'u for steps are the sums of u after their dates.
        after = chosen(self._with_u.transpose(1, 0, 2))
        tail, head = chosen(self._tail[:start]), chosen(self._head[start::-1])
        write(0, after[0] - head[1:].sum(axis=0) - tail[0], tail - head[:-1])
        for term, window in enumerate(self._before, start=2):
            before = chosen(window[: start + 1])
            if terms.shapes[term, 2]:
                level = after[term - 1] + before[1] - tail[0]
                write(term - 1, level, tail - before[1:])
            else:
                write(term - 1, before[1], before[:-1] - before[1:])
        return Moments(matrix, n_rows)


def _flat(values: np.ndarray) -> np.ndarray:
    """(n, sets, draws) as (n, regressions)."""
    return values.reshape(len(values), -1)
