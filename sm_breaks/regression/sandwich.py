"""Compiled loops for robust variances, and the statistics that are built on them.

All work is in an orthonormal basis of the regressors, where the bread of the sandwich
is the identity and a redundant regressor is a row of zeros.
"""

import math

import numpy as np

from sm_breaks.numerics.jit import kernel
from sm_breaks.numerics.linear import (
    add_multiple,
    back_substitute,
    cholesky,
    dot,
    orthonormalise,
)
from sm_breaks.numerics.long_run import automatic_weights, weighted_moments

# How the variance of the scores is estimated. The first three are also the power of
# 1 - leverage by which a squared residual is divided.
WEIGHTED, HC2, HC3, SPHERICAL, SPECTRAL, PREWHITENED = range(6)

# Stands in for the variance of an exact fit, on a response of unit variance.
_LEAST_VARIANCE = 1e-16
# The weights fall as 1/lag^2. Lags beyond both limits change a sum by about 1e-5.
_ALWAYS_SUMMED = 160
_BANDWIDTHS_SUMMED = 60


@kernel
def _prewhiten(scores: np.ndarray, whitener: np.ndarray) -> np.ndarray:
    """The T - 1 residuals of a VAR(1) fitted to the rows of ``scores`` by OLS.

    Its matrix of slopes is subtracted from ``whitener``, in place.
    """
    size, nobs = scores.shape
    factor, slopes = np.zeros((size, size)), np.zeros(size)
    for i in range(size):
        for j in range(i + 1):
            factor[i, j] = dot(scores[i][:-1], scores[j])
    cholesky(factor, size)
    residuals = np.zeros((size, nobs - 1))
    for i in range(size):
        for j in range(size):
            value = dot(scores[i][1:], scores[j]) - dot(factor[j][:j], slopes)
            slopes[j] = value / factor[j, j] if factor[j, j] > 0 else 0.0
        back_substitute(factor, slopes, size)
        add_multiple(residuals[i], 1.0, scores[i][1:])
        for j in range(size):
            add_multiple(residuals[i], -slopes[j], scores[j])
            whitener[i, j] -= slopes[j]
    return residuals


@kernel
def score_variance(
    fit: np.ndarray, skipped: int, raw: np.ndarray, weights: np.ndarray, method: int
) -> tuple[np.ndarray, np.ndarray]:
    """J and A such that the sum of basis times residual has variance A^-1 J A^-T.

    ``fit`` is an orthonormal basis with the residuals below it; its first ``skipped``
    rows are left out. ``raw`` has the other regressors in their own units.
    """
    size, nobs = len(fit) - 1 - skipped, fit.shape[1]
    errors = np.zeros(nobs)
    # Rounding error is no noise: being constant, it would pass for a unit root.
    if dot(fit[-1], fit[-1]) > _LEAST_VARIANCE * nobs:
        add_multiple(errors, 1.0, fit[-1])
    whitener = np.zeros((size, size))
    for i in range(size):
        whitener[i, i] = 1.0
    if method == SPHERICAL:
        moments = np.zeros((size, size))
        for i in range(size):
            moments[i, i] = dot(errors, errors) / nobs
        return moments, whitener
    if method == HC2 or method == HC3:  # noqa: SIM109
        for t in range(nobs):
            free = 1.0
            for i in range(len(fit) - 1):
                free -= fit[i, t] * fit[i, t]
            free = max(free, 1e-12)
            errors[t] /= free if method == HC3 else math.sqrt(free)
    scores = np.empty((size, nobs))
    for i in range(size):
        for t in range(nobs):
            scores[i, t] = fit[skipped + i, t] * errors[t]
    if method >= SPECTRAL:
        if method == PREWHITENED:
            scores = _prewhiten(scores, whitener)
        # Andrews' bandwidth depends on the units of the regressors, so restore them.
        in_units = np.zeros((len(raw), scores.shape[1]))
        for j in range(len(raw)):
            for i in range(size):
                add_multiple(in_units[j], dot(raw[j], fit[skipped + i]), scores[i])
        weights = automatic_weights(in_units, _ALWAYS_SUMMED, _BANDWIDTHS_SUMMED)
        for lag in range(len(weights)):
            weights[lag] *= nobs / max(scores.shape[1] - size, 1)
    return weighted_moments(scores, weights), whitener


@kernel
def _whiten(
    vectors: np.ndarray, moments: np.ndarray, whitener: np.ndarray
) -> np.ndarray:
    """L^-1 A ``vectors``, for the J = LL' and A of `score_variance`.

    A column's squared length is then its quadratic form in the inverse variance.
    ``moments`` is overwritten by L.
    """
    size = len(moments)
    for i in range(size):
        moments[i, i] += _LEAST_VARIANCE
    cholesky(moments, size)
    white = np.zeros(vectors.shape)
    for i in range(size):
        if moments[i, i] > 0:
            for j in range(size):
                add_multiple(white[i], whitener[i, j] / moments[i, i], vectors[j])
            for j in range(i):
                add_multiple(white[i], -moments[i, j] / moments[i, i], white[j])
    return white


@kernel
def spread_out(rows: np.ndarray, q: int, edges: np.ndarray) -> np.ndarray:
    """The design with breaks, for the observations from the first edge to the last.

    ``rows`` are (q breaking, fixed, response). The result has the fixed rows, then q
    rows for each regime that are zero outside it, then the response.
    """
    p, regimes, first = len(rows) - q - 1, len(edges) - 1, edges[0]
    design = np.zeros((p + regimes * q + 1, edges[-1] - first))
    for c in range(p):
        add_multiple(design[c], 1.0, rows[q + c][first:])
    for r in range(regimes):
        for c in range(q):
            part = design[p + r * q + c][edges[r] - first : edges[r + 1] - first]
            add_multiple(part, 1.0, rows[c][edges[r] :])
    add_multiple(design[-1], 1.0, rows[-1][first:])
    return design


@kernel
def robust_wald(
    rows: np.ndarray,
    raw: np.ndarray,
    q: int,
    partitions: np.ndarray,
    weights: np.ndarray,
    method: int,
) -> np.ndarray:
    """The Wald statistic for equal regimes, at each row of regime edges.

    With B the basis of the breaking part of the design and V the variance of B'u, it
    is the least value over d of (B'y - B'X d)' V^-1 (B'y - B'X d): the GLS distance of
    the fit with breaks from the nearest stable one. ``stacked`` holds B'X and B'y,
    whitened. ``raw`` is ``rows`` with the regressors in their own units.
    """
    p, regimes = len(rows) - q - 1, partitions.shape[1] - 1
    # Regimes are estimated apart unless fixed regressors or given lags tie them.
    together = regimes if p > 0 or len(weights) > 1 else 1
    statistics = np.empty(len(partitions))
    for number in range(len(partitions)):
        stacked = np.empty((q + 1, regimes * q))
        for r in range(0, regimes, together):
            edges = partitions[number][r : r + together + 1]
            fit = spread_out(rows, q, edges)
            orthonormalise(fit, len(fit) - 1)
            units = spread_out(raw, q, edges)[p:-1]
            moments, whitener = score_variance(fit, p, units, weights, method)
            projected = np.empty((together * q, q + 1))
            for i in range(together * q):
                for c in range(q + 1):
                    target = rows[c if c < q else -1][edges[0] :]
                    projected[i, c] = dot(fit[p + i], target)
            white = _whiten(projected, moments, whitener)
            for i in range(together * q):
                for c in range(q + 1):
                    stacked[c, r * q + i] = white[i, c]
        orthonormalise(stacked, q)
        statistics[number] = dot(stacked[q], stacked[q])
    return statistics


@kernel
def partial_sum_statistics(
    rows: np.ndarray,
    raw: np.ndarray,
    segments: np.ndarray,
    weights: np.ndarray,
    method: int,
) -> np.ndarray:
    """Nyblom's stability statistic in each segment, a row (start, stop).

    With P the partial sums of regressor times residual in the segment's own fit, and V
    the variance of their total, it is the mean over dates of P' V^-1 P.
    """
    q = len(rows) - 1
    statistics = np.zeros(len(segments))
    for number in range(len(segments)):
        fit = spread_out(rows, q, segments[number])
        orthonormalise(fit, q)
        units = spread_out(raw, q, segments[number])[:-1]
        moments, whitener = score_variance(fit, 0, units, weights, method)
        nobs = fit.shape[1]
        for c in range(q):
            total = 0.0
            for t in range(nobs):
                total += fit[c, t] * fit[q, t]
                fit[c, t] = total
        white = _whiten(fit[:q], moments, whitener)
        for c in range(q):
            statistics[number] += dot(white[c], white[c]) / nobs
    return statistics
