"""The empirical fluctuation processes of a regression, each in linear time.

The scalings are those of Kuan and Hornik (1995) and Zeileis et al. (2002). A path has
a row for each date and a column for each component.
"""

import numpy as np

from sm_breaks.stability.least_squares import Fit, outer, running_sum, stretches

# Eigenvalues below this share of the largest are rounding error.
_NEGLIGIBLE = 1e-13


def partial_sums(values: np.ndarray) -> np.ndarray:
    """The sums of the first 0, 1, ..., n rows, as columns."""
    columns = values.reshape(len(values), -1)
    return np.vstack([np.zeros(columns.shape[1]), np.cumsum(columns, axis=0)])


def moving_sums(sums: np.ndarray, window: int) -> np.ndarray:
    """The sum of each run of ``window`` rows, from `partial_sums`."""
    return sums[window:] - sums[:-window]


def _rotation(matrices: np.ndarray) -> np.ndarray:
    """U V' of B = U S V', so that B (B'B)^(-1/2) is found without squaring B."""
    left, _, right = np.linalg.svd(matrices, full_matrices=False)
    return left @ right


def standardise(
    covariances: np.ndarray, sums: np.ndarray, mixing: np.ndarray | None = None
) -> np.ndarray:
    """(A'CA)^(-1/2) A's for each covariance C (n, k, k) and sum s (n, k).

    A is ``mixing``, by default the identity, and the root is the symmetric one. A
    direction without variance, as of a dummy that is zero in a window, gives zero.
    """
    values, vectors = np.linalg.eigh(covariances)
    kept = values > _NEGLIGIBLE * np.maximum(values[:, -1:], 1e-3)
    roots = np.sqrt(np.where(kept, values, 0.0))
    along = np.einsum("nij,ni->nj", vectors, sums)
    white = np.divide(along, roots, out=np.zeros_like(along), where=kept)
    back = vectors.transpose(0, 2, 1)
    if mixing is not None:
        back = _rotation(roots[:, :, None] * back @ mixing)
    return np.einsum("ni,nij->nj", white, back)


def unit_columns(matrix: np.ndarray) -> np.ndarray:
    lengths = np.linalg.norm(matrix, axis=0)
    return matrix / np.where(lengths > 0, lengths, 1.0)


def estimates_path(fit: Fit, window: int | None, *, unit_free: bool) -> np.ndarray:
    """The recursive (``window=None``) or moving estimates, up to each row.

    For a run A of a rows this is sqrt(a) (X_A'X_A)^(1/2) (b_A - b) / (s sqrt(n)),
    which equals sqrt(a) (X_A'X_A)^(-1/2) X_A'e_A / (s sqrt(n)). The first rows of the
    result are for runs that are not yet full. ``unit_free`` first scales each
    regressor to unit length, since the root mixes them.
    """
    nobs, k = fit.nobs, fit.k
    mixing = unit_columns(fit.triangle) if unit_free else fit.triangle
    window = window or nobs
    entering = np.column_stack([fit.basis, fit.resid / fit.std])
    leaving = np.vstack([np.zeros((window, k + 1)), entering[: nobs - window]])
    path, last = np.empty((nobs, k)), np.zeros((k, k + 1))
    for rows in stretches(nobs, k):
        new, old = entering[rows], leaving[rows]
        sums = running_sum(last, outer(new[:, :k], new) - outer(old[:, :k], old))
        path[rows], last = standardise(sums[:, :, :k], sums[:, :, k], mixing), sums[-1]
    counts = np.minimum(np.arange(1, nobs + 1), window)
    return path * np.sqrt(counts / nobs)[:, None]


def whitening(scores: np.ndarray) -> np.ndarray:
    """W (k, rank) such that ``scores @ W`` has orthonormal columns.

    Scores that are zero throughout, as an impulse dummy's are, lower the rank.
    """
    _, values, right = np.linalg.svd(scores, full_matrices=False)
    kept = values**2 > _NEGLIGIBLE * values[0] ** 2
    return right[kept].T / values[kept]


def score_path(fit: Fit, *, unit_free: bool) -> tuple[np.ndarray, int]:
    """J^(-1/2) times the partial sums of f_t, and the rank of J = sum f f'.

    f_t = (x_t e_t, e_t^2 - e'e/n): the last column is the variance's. ``unit_free``
    first scales each score to unit length, since the root mixes them.
    """
    resid = fit.resid / fit.std
    squares = (resid**2 - np.mean(resid**2)) / np.sqrt(fit.nobs)
    scores = np.column_stack([fit.basis * resid[:, None], squares])
    # The published scores are scores @ mixing, up to a common factor.
    mixing = np.zeros((fit.k + 1, fit.k + 1))
    mixing[:-1, :-1], mixing[-1, -1] = fit.triangle, fit.std * np.sqrt(fit.nobs)
    white = scores @ whitening(scores)
    loadings = white.T @ scores @ mixing
    rotation = _rotation(unit_columns(loadings) if unit_free else loadings)
    return partial_sums(white @ rotation), white.shape[1]


def mean_square(path: np.ndarray) -> float:
    """Nyblom's (1989) L: the mean over rows 1 to n of a path's squared length."""
    return float(np.sum(path**2) / (len(path) - 1))


def squares_path(resid: np.ndarray) -> np.ndarray:
    """The share of the sum of squares in the first j of m residuals, less j/m."""
    squares = resid**2
    return partial_sums(squares / squares.sum() - 1 / len(resid))
