"""Andrews' (2003) statistic on the window, and on every run of the stable period."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

_VALUES_AT_ONCE = 250_000
# Shares of a squared norm below which what is left counts as rounding error.
_VECTOR_TOLERANCE = 1e-22
_MOMENT_TOLERANCE = 1e-12


def _chunks(n_runs: int, values_each: int) -> Iterator[slice]:
    size = max(16, _VALUES_AT_ONCE // values_each)
    return (slice(start, min(start + size, n_runs)) for start in range(0, n_runs, size))


def _dots(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return np.einsum("...i,...i->...", left, right)[..., None]


def _orthonormal(columns: np.ndarray) -> list[np.ndarray]:
    """Gram-Schmidt on each of ``columns[j]`` in turn; a dependent one becomes zero."""
    basis: list[np.ndarray] = []
    for column in columns:
        before = _dots(column, column)
        # A second pass removes what rounding left of a large mean or trend.
        for unit in [*basis, *basis]:
            column = column - _dots(column, unit) * unit
        after = _dots(column, column)
        independent = after > _VECTOR_TOLERANCE * before
        basis.append(column / np.sqrt(np.where(independent, after, np.inf)))
    return basis


def basis_of(design: np.ndarray) -> np.ndarray:
    """Orthonormal columns that span those of ``design``."""
    basis = np.array(_orthonormal(design.T)).reshape(-1, len(design))
    return basis[basis.any(axis=1)].T


def residuals_on(basis: np.ndarray, response: np.ndarray) -> np.ndarray:
    for _ in range(2):
        response = response - basis @ (response @ basis)
    return response


def _whitener(residuals: np.ndarray, window: int) -> np.ndarray:
    """A root of the pseudo-inverse of the mean outer product of the runs."""
    runs = sliding_window_view(residuals, window)
    moments = np.zeros((window, window))
    for rows in _chunks(len(runs), window):
        part = runs[rows].copy()
        moments += part.T @ part
    values, vectors = np.linalg.eigh(moments / len(runs))
    kept = values > _MOMENT_TOLERANCE * values[-1]
    return vectors[:, kept] / np.sqrt(values[kept])


def _statistics(
    errors: np.ndarray, designs: np.ndarray, whitener: np.ndarray, rank: int
) -> np.ndarray:
    """``errors`` is (runs, window), and ``designs`` (runs, regressors, window)."""
    white = errors @ whitener
    if errors.shape[1] < rank or rank == 0:
        return _dots(white, white)[:, 0]
    units = _orthonormal(np.ascontiguousarray(designs.swapaxes(0, 1)) @ whitener)
    return np.sum([_dots(white, unit)[:, 0] ** 2 for unit in units], axis=0)


def _leave_out(errors: np.ndarray, bases: np.ndarray, n_left_out: int) -> np.ndarray:
    """Each run's residuals from the fit that omits its first rows."""
    omitted = bases[:, :, :n_left_out]
    leverages, axes = np.linalg.eigh(omitted @ omitted.swapaxes(1, 2))
    scores = np.einsum(
        "rij,ri->rj", axes, _dots(omitted, errors[:, None, :n_left_out])[..., 0]
    )
    # A direction that only the omitted rows identify keeps its estimate.
    scores /= np.where(leverages < 1 - 1e-9, 1 - leverages, np.inf)
    return errors + np.einsum(
        "ri,rit->rt", np.einsum("rij,rj->ri", axes, scores), bases
    )


def run_statistics(
    response: np.ndarray, design: np.ndarray, window: int, weighted: bool = True
) -> tuple[float, np.ndarray]:
    """The window's statistic, and those of the stable runs to compare it with.

    For a run of m = ``window`` rows with residuals u and regressors X, Andrews' S is
    u' V X (X' V X)^-1 X' V u, or u' V u if m is below the rank of the design. V is the
    inverse of the mean outer product of all runs of the whole sample's residuals; or,
    unless ``weighted``, the identity over their variance.

    The window takes its residuals from the fit to the whole sample. Each of the
    T - 2m + 1 stable runs takes them from the fit to the stable period less the run's
    first ceil(m / 2) rows.
    """
    basis = basis_of(design)
    rank = basis.shape[1]
    residuals = residuals_on(basis, response)
    if weighted:
        whitener = _whitener(residuals, window)
    else:
        whitener = np.eye(window) / np.sqrt(np.mean(residuals**2))
    designs = sliding_window_view(design, window, axis=0)
    last = _statistics(residuals[None, -window:], designs[-1:], whitener, rank)

    basis = basis_of(design[:-window])
    errors = sliding_window_view(residuals_on(basis, response[:-window]), window)
    bases = sliding_window_view(basis, window, axis=0)
    stable = np.empty(len(errors))
    for rows in _chunks(len(errors), (window + rank) * (1 + design.shape[1])):
        left_out = _leave_out(errors[rows], bases[rows], (window + 1) // 2)
        stable[rows] = _statistics(left_out, designs[rows], whitener, rank)
    return float(last[0]), stable


def _ssr(response: np.ndarray, design: np.ndarray) -> float:
    residuals = residuals_on(basis_of(design), response)
    return float(residuals @ residuals)


def window_dominates(response: np.ndarray, design: np.ndarray, window: int) -> bool:
    """Whether the window adds more to the SSR than all the stable period holds."""
    whole = _ssr(response, design)
    stable = _ssr(response[:-window], design[:-window])
    # The last term is three times what a window adds when nothing has changed.
    return whole > stable * (2 + 3 * window / (len(response) - window))
