"""The moments of whitened columns under many models, without keeping the columns.

The recursions are `kalman`'s, with the models in the innermost loop. A processor then
runs several at once, and nothing as long as the series is written for each model.
"""

import numpy as np

from sm_breaks.noise.kalman import ROWS_PER_LOGARITHM
from sm_breaks.noise.models import NoiseModels
from sm_breaks.numerics.jit import kernel

# Added to each error, which would otherwise fade into numbers that are slow to use.
_NEVER_ZERO = 1e-100


def _accumulate_at_once(
    filters: np.ndarray,
    observed: np.ndarray,
    variances: np.ndarray,
    columns: np.ndarray,
    moments: np.ndarray,
    products: np.ndarray,
) -> None:
    """`_accumulate` in NumPy, with the same operations in the same order."""
    a1, a2, theta, c11, c12, c22 = filters
    level, rest = np.zeros((2, len(columns), len(a1)))
    for t in range(len(observed)):
        variance, seen = variances[t], float(observed[t])
        p11 = a1 * (a1 * c11 + 2 * c12) + c22 + variance
        p12 = a2 * (a1 * c11 + c12) + theta * variance
        p22 = a2 * a2 * c11 + theta * theta * variance
        precision = 1 / p11
        slope = p12 * precision
        c11, c12, c22 = (1 - seen) * p11, (1 - seen) * p12, p22 - seen * slope * p12
        errors = seen * (columns[:, t, None] - level) + _NEVER_ZERO
        updated = level + errors
        level, rest = a1 * updated + rest + slope * errors, a2 * updated
        moments += errors[:, None] * errors * precision
        if seen:
            products[t // ROWS_PER_LOGARITHM] *= precision


@kernel(uncompiled=_accumulate_at_once)
def _accumulate(
    filters: np.ndarray,
    observed: np.ndarray,
    variances: np.ndarray,
    columns: np.ndarray,
    moments: np.ndarray,
    products: np.ndarray,
) -> None:
    """``filters`` has the rows a1, a2, theta and the three of the first covariance.

    The lower triangle of ``moments``, by (column, column, model), is filled. Each row
    of ``products`` is multiplied by the precisions of a run of observations.
    """
    a1, a2, theta = filters[0], filters[1], filters[2]
    c11, c12, c22 = filters[3], filters[4], filters[5]
    n_columns, n_models = len(columns), len(a1)
    u, s = np.zeros((n_columns, n_models)), np.zeros((n_columns, n_models))
    errors = np.zeros((n_columns, n_models))
    slope, precision = np.ones(n_models), np.ones(n_models)
    for t in range(len(observed)):
        variance, seen = variances[t], 1.0 if observed[t] else 0.0
        for m in range(n_models):
            p11 = a1[m] * (a1[m] * c11[m] + 2 * c12[m]) + c22[m] + variance
            p12 = a2[m] * (a1[m] * c11[m] + c12[m]) + theta[m] * variance
            p22 = a2[m] * a2[m] * c11[m] + theta[m] * theta[m] * variance
            precision[m] = 1 / p11
            slope[m] = p12 * precision[m]
            c11[m], c12[m] = (1 - seen) * p11, (1 - seen) * p12
            c22[m] = p22 - seen * slope[m] * p12
        for i in range(n_columns):
            value, level, rest, error = columns[i, t], u[i], s[i], errors[i]
            for m in range(n_models):
                error[m] = seen * (value - level[m]) + _NEVER_ZERO
                updated = level[m] + error[m]
                level[m] = a1[m] * updated + rest[m] + slope[m] * error[m]
                rest[m] = a2[m] * updated
            for j in range(i + 1):
                other, total = errors[j], moments[i, j]
                for m in range(n_models):
                    total[m] += error[m] * other[m] * precision[m]
        product = products[t // ROWS_PER_LOGARITHM]
        for m in range(n_models if observed[t] else 0):
            product[m] *= precision[m]


def whitened_moments(
    models: NoiseModels,
    observed: np.ndarray,
    variances: np.ndarray,
    columns: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Those of `Whitener.whiten`, by (model, column, column); and its determinants."""
    rho, phi, start = models.rho, models.phi, models.start.T * variances[0]
    filters = np.array([rho + phi, -rho * phi, models.theta, *start])
    lower = np.zeros((len(columns), len(columns), len(models)))
    products = np.ones((len(observed) // ROWS_PER_LOGARITHM + 1, len(models)))
    columns = np.ascontiguousarray(columns, float)
    _accumulate(filters, observed, variances, columns, lower, products)
    lower = np.tril(lower.transpose(2, 0, 1))
    return lower + np.tril(lower, -1).transpose(0, 2, 1), -np.log(products).sum(0)
