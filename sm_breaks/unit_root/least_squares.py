"""The broken trend that fits best, for many series at once."""

from dataclasses import dataclass

import numpy as np

from sm_breaks.numerics.date_grid import DateGrid, KnownDates
from sm_breaks.unit_root.terms import Terms, tail_sums, trend_columns, without_trend

# Pairs of a set of dates and a series in one step. Found by timing.
_BATCH = 32_768


def best_dates(
    values: np.ndarray, kind: str, grid: DateGrid | KnownDates
) -> tuple[np.ndarray, np.ndarray]:
    """For each column of ``values`` (T, draws), the dates with the smallest SSR.

    Returns them (draws, breaks), and how far the breaks lower the SSR. Once the stable
    trend is removed from y, that is y'B C B'y, where B holds the break terms and C is
    their block of (X'X)^-1.
    """
    nobs, draws = values.shape
    stable = trend_columns(kind, (), nobs)
    sums, n_stable = tail_sums(without_trend(values, stable)), stable.shape[1]
    best = np.zeros((draws, grid.n_breaks), dtype=np.intp)
    gain = np.full(draws, -np.inf)
    for dates in grid.batches(max(_BATCH // max(draws, 8), 1)):
        inverse = np.linalg.inv(Terms.of_trend(kind, dates, nobs).gram)
        products = Terms.of_breaks(kind, dates, nobs).times(sums)
        coefficients = inverse[:, n_stable:, n_stable:] @ products
        explained = np.einsum("sqn,sqn->sn", products, coefficients)
        better = np.flatnonzero(explained.max(axis=0) > gain)
        rows = explained[:, better].argmax(axis=0)
        best[better], gain[better] = dates[rows], explained[rows, better]
    return best, gain


def residuals_at(values: np.ndarray, kind: str, dates: np.ndarray) -> np.ndarray:
    """Each column of ``values`` less its own broken trend, at its row of ``dates``."""
    nobs = len(values)
    terms = Terms.of_trend(kind, dates, nobs)
    columns = terms.at(np.arange(1, nobs + 1)[None])
    products = columns.transpose(0, 2, 1) @ values.T[:, :, None]
    return values - (columns @ terms.solve(products))[:, :, 0].T


@dataclass(frozen=True)
class TrendFit:
    """Least squares on one broken trend, with the columns of `trend_columns`."""

    coefficients: np.ndarray
    inverse: np.ndarray
    residuals: np.ndarray

    @classmethod
    def of(
        cls, values: np.ndarray, kind: str, breakpoints: tuple[int, ...]
    ) -> "TrendFit":
        columns = trend_columns(kind, breakpoints, len(values))
        projection = np.linalg.pinv(columns)
        return cls(
            projection @ values,
            projection @ projection.T,
            without_trend(values, columns),
        )
