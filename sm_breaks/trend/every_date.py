"""Least squares of many series on stable rows and one break, at every date.

Arrays have the axes (term, series, date), or (term, term, date).
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import convolve1d

from sm_breaks.numerics.terms import product

_ROUNDING = 1e-13


class BreakRegressions:
    """The part that depends only on the design. ``dates`` are consecutive."""

    def __init__(
        self, stable: np.ndarray, terms: np.ndarray, dates: np.ndarray
    ) -> None:
        self.terms, self.dates, self.nobs = terms, dates, stable.shape[1]
        self.basis = np.linalg.qr(stable.T)[0].T
        self.loadings = self.products(self.basis)
        gram = self.lagged_gram(0) - np.einsum("ikd,jkd->ijd", *[self.loadings] * 2)
        scale = np.sqrt(np.einsum("iid,jjd->ijd", *[np.abs(gram) + _ROUNDING] * 2))
        self.inverse = np.linalg.pinv((gram / scale).T, hermitian=True).T / scale

    def products(self, rows: np.ndarray) -> np.ndarray:
        """The inner product of each row with each term at each date."""
        steps = rows[:, ::-1].cumsum(axis=1)
        span = slice(self.dates[0], self.dates[-1] + 1)
        parts = rows, steps[:, ::-1], steps.cumsum(axis=1)[:, ::-1]
        return np.array(
            [
                sum(w * part[:, span] for w, part in zip(term, parts, strict=True) if w)
                for term in self.terms
            ]
        )

    def lagged_gram(self, lag: int) -> np.ndarray:
        rows = self.nobs - self.dates - float(lag)
        pairs = [[product(a, b, lag, rows) for b in self.terms] for a in self.terms]
        return np.where(rows > 0, pairs, 0.0)

    def detrend(self, rows: np.ndarray) -> np.ndarray:
        return rows - rows @ self.basis.T @ self.basis

    def fit(self, series: np.ndarray) -> "BreakFits":
        detrended = self.detrend(series)
        products = self.products(detrended)
        coefficients = np.einsum("ijd,jsd->isd", self.inverse, products)
        return BreakFits(self, detrended, products, coefficients)


@dataclass(frozen=True)
class BreakFits:
    design: BreakRegressions
    detrended: np.ndarray
    products: np.ndarray
    coefficients: np.ndarray

    def fall_in_ssr(self) -> np.ndarray:
        return np.einsum("isd,isd->sd", self.coefficients, self.products)

    def long_run_variances(self, lags: int) -> np.ndarray:
        """Bartlett's estimate from each date's residuals, as a quadratic form."""
        design = self.design
        weights = 1 - np.abs(np.arange(-lags, lags + 1)) / (lags + 1)
        smooth = convolve1d(self.detrended, weights, mode="constant")
        smooth_basis = convolve1d(design.basis, weights, mode="constant")
        # Only the symmetric part of these moments matters to the form.
        moments = design.lagged_gram(0)
        for lag in range(1, lags + 1):
            moments += 2 * weights[lags + lag] * design.lagged_gram(lag)
        mixed = (smooth_basis @ design.basis.T) @ design.loadings
        mixed -= 2 * design.products(smooth_basis)
        moments += np.einsum("ikd,jkd->ijd", design.loadings, mixed)
        total = np.einsum("st,st->s", smooth, self.detrended)[:, None]
        linear = np.einsum("ijd,jsd->isd", moments, self.coefficients)
        linear -= 2 * design.products(design.detrend(smooth))
        form = total + np.einsum("isd,isd->sd", self.coefficients, linear)
        return np.maximum(form, _ROUNDING * total + 1e-300) / design.nobs

    def residuals(self, columns: np.ndarray) -> np.ndarray:
        """Of each series, at its own position among the dates."""
        rows, dates = np.arange(len(columns)), self.design.dates[columns]
        impulse, step, ramp = self.design.terms.T @ self.coefficients[:, rows, columns]
        since = np.arange(1.0, self.design.nobs + 1) - dates[:, None]
        fitted = (step[:, None] + ramp[:, None] * since) * (since > 0)
        fitted[rows, dates] += impulse
        return self.detrended - self.design.detrend(fitted)
