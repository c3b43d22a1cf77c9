"""Harvey and Leybourne's (2014) hybrid dates, for many series at once."""

import numpy as np

from sm_breaks.cointegration.design import Design
from sm_breaks.cointegration.terms import orthonormal_basis
from sm_breaks.numerics.dating import RHO_GRID, Criterion
from sm_breaks.numerics.terms import product, quasi_difference, shapes, stable_rows

# No break term is shorter than a unit impulse, so a pivot below this is rounding error.
_LEAST_PIVOT = 1e-9


def hybrid_sets(series: np.ndarray, design: Design) -> np.ndarray:
    """The breakpoints of each row of ``series``, among the design's candidates."""
    (n_breaks,), exog = design.counts, design.exog_columns
    candidates = design.candidates(n_breaks)
    # A regressor of the differences moves the level for a while, or else for good.
    stable = stable_rows(design.length, np.hstack([exog, exog.cumsum(axis=0)]))
    kind = "both" if design.has_drift else "level"
    if not design.has_drift:
        stable = np.delete(stable, 1, axis=0)
    if n_breaks == 1:
        ssr = np.min(
            [_ssr(series.T, stable.T, kind, rho, candidates) for rho in RHO_GRID], 0
        )
        return candidates[ssr.argmin(axis=0), None]
    among = (RHO_GRID, candidates, n_breaks, design.gap)
    return np.array(
        [Criterion(row, stable, kind).minimise(*among).breakpoints for row in series]
    )


def _ssr(
    series: np.ndarray,
    stable: np.ndarray,
    kind: str,
    rho: float,
    candidates: np.ndarray,
) -> np.ndarray:
    """`Criterion.profile` in NumPy: (candidates, n) for ``series`` of shape (T, n).

    Everything is quasi-differenced with ``rho``, and the ``stable`` columns partialled
    out. The step and then any ramp each take fit^2 / pivot from the sum of squares.
    """
    basis = orthonormal_basis(quasi_difference(stable, rho))
    residuals = quasi_difference(series, rho)
    residuals -= basis @ (basis.T @ residuals)
    terms = shapes(kind, rho)

    def with_terms(columns: np.ndarray) -> np.ndarray:
        steps = columns[::-1].cumsum(axis=0)
        sums = [columns, steps[::-1], steps.cumsum(axis=0)[::-1]]
        return np.tensordot(terms, [each[candidates] for each in sums], 1)

    fit, loadings, rows = with_terms(residuals), with_terms(basis), len(series)

    def gram(i: int, j: int) -> np.ndarray:
        whole = product(terms[i], terms[j], 0, rows - candidates)
        return (whole - (loadings[i] * loadings[j]).sum(axis=1))[:, None]

    def inverse(pivot: np.ndarray) -> np.ndarray:
        return (pivot > _LEAST_PIVOT) / np.maximum(pivot, _LEAST_PIVOT)

    first = inverse(gram(0, 0))
    ssr = np.einsum("tn,tn->n", residuals, residuals) - fit[0] ** 2 * first
    if kind == "both":
        slope = gram(0, 1) * first
        ssr -= (fit[1] - slope * fit[0]) ** 2 * inverse(gram(1, 1) - slope * gram(0, 1))
    return ssr
