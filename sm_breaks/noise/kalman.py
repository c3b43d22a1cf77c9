"""Exact whitening under many noise models, with missing rows and unequal shocks.

With a1 = rho + phi and a2 = -rho phi, the noise is the first entry of the state

    (u, s)_t = (a1 u + s, a2 u)_{t-1} + (1, theta) e_t,     var(e_t) = variances[t].

Kalman's filter turns a column x into W x, where W'W is the inverse of the noise's
covariance on the rows observed. A missing row gives a zero. The backward recursions
are those of de Jong and Penzer (1998), and nothing costs more than O(T).

Each recursion is written for one model. Compiled, a loop calls it for each; before
that it runs once, on arrays with an entry for each model in place of its scalars.
"""

from functools import cached_property
from typing import Any

import numpy as np

from sm_breaks.noise.models import NoiseModels
from sm_breaks.numerics.jit import kernel

ROWS_PER_LOGARITHM = 16  # products are cheaper, until they overflow
_Scalar = Any  # a float, or an array of them across models


@kernel
def _gains(
    a1: _Scalar,
    a2: _Scalar,
    theta: _Scalar,
    start: np.ndarray,
    observed: np.ndarray,
    variances: np.ndarray,
    out: np.ndarray,
) -> None:
    """By row: 1/sd of the prediction error, and the two gains. Zeros if missing."""
    c11, c12, c22 = (
        start[0] * variances[0],
        start[1] * variances[0],
        start[2] * variances[0],
    )
    for t in range(len(observed)):
        p11 = a1 * (a1 * c11 + 2 * c12) + c22 + variances[t]
        p12 = a2 * (a1 * c11 + c12) + theta * variances[t]
        p22 = a2 * a2 * c11 + theta * theta * variances[t]
        if observed[t]:
            slope = p12 / p11
            out[0, t], out[1, t], out[2, t] = 1 / np.sqrt(p11), a1 + slope, a2
            c11, c12, c22 = 0 * p11, 0 * p12, p22 - slope * p12
        else:
            out[0, t], out[1, t], out[2, t] = 0.0, 0.0, 0.0
            c11, c12, c22 = p11, p12, p22


@kernel
def _whiten(
    a1: _Scalar, a2: _Scalar, gains: np.ndarray, column: np.ndarray, out: np.ndarray
) -> None:
    """W x: the standardised errors of predicting each row from those before."""
    u, s = 0.0, 0.0
    for t in range(len(column)):
        error = column[t] - u
        out[t] = error * gains[0, t]
        u, s = a1 * u + s + gains[1, t] * error, a2 * u + gains[2, t] * error


@kernel
def _tail_products(
    a1: _Scalar, a2: _Scalar, gains: np.ndarray, column: np.ndarray, out: np.ndarray
) -> None:
    """The product of a whitened column with a whitened step, and ramp, from each
    row."""
    r1, r2, step, ramp = 0.0, 0.0, 0.0, 0.0
    for t in range(len(column) - 1, -1, -1):
        pulse = column[t] * gains[0, t] - gains[1, t] * r1 - gains[2, t] * r2
        r1, r2 = pulse + a1 * r1 + a2 * r2, r1
        step = step + pulse
        ramp = ramp + step
        out[0, t], out[1, t] = step, ramp


@kernel
def _own_products(a1: _Scalar, a2: _Scalar, gains: np.ndarray, out: np.ndarray) -> None:
    """step'step, step'ramp and ramp'ramp, whitened, for terms from each row on.

    A step from t is a pulse at t plus the step from t + 1, and a ramp from t is that
    step plus the ramp from t + 1. n is the smoother's 2 x 2 information matrix, and
    (s1, s2) and (r1, r2) are its cumulants for the step and the ramp.
    """
    n11, n12, n22, s1, s2, r1, r2 = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    steps, mixed, ramps = 0.0, 0.0, 0.0
    for t in range(gains.shape[1] - 1, -1, -1):
        precision, k1, k2 = gains[0, t] * gains[0, t], gains[1, t], gains[2, t]
        nk1, nk2, l1, l2 = n11 * k1 + n12 * k2, n12 * k1 + n22 * k2, a1 - k1, a2 - k2
        pulses = precision + k1 * nk1 + k2 * nk2
        steps = steps + pulses - 2 * (k1 * s1 + k2 * s2)
        with_later = mixed - k1 * r1 - k2 * r2
        mixed, ramps = steps + with_later, ramps + steps + 2 * with_later
        out[0, t], out[1, t], out[2, t] = steps, mixed, ramps
        s1, s2 = pulses - a1 * nk1 - a2 * nk2 + l1 * s1 + l2 * s2, s1 - nk1
        r1, r2 = s1 + l1 * r1 + l2 * r2, s2 + r1
        carried = l1 * n11 + l2 * n12
        n11, n12, n22 = (
            precision + l1 * carried + l2 * (l1 * n12 + l2 * n22),
            carried,
            n11,
        )


def _gains_at_once(
    a1: np.ndarray,
    a2: np.ndarray,
    theta: np.ndarray,
    start: np.ndarray,
    observed: np.ndarray,
    variances: np.ndarray,
    out: np.ndarray,
) -> None:
    by_row = out.transpose(1, 2, 0)
    _gains.__wrapped__(a1, a2, theta, start.T, observed, variances, by_row)


@kernel(uncompiled=_gains_at_once)
def _all_gains(
    a1: np.ndarray,
    a2: np.ndarray,
    theta: np.ndarray,
    start: np.ndarray,
    observed: np.ndarray,
    variances: np.ndarray,
    out: np.ndarray,
) -> None:
    for m in range(len(a1)):
        _gains(a1[m], a2[m], theta[m], start[m], observed, variances, out[m])


def _whiten_at_once(
    a1: np.ndarray,
    a2: np.ndarray,
    gains: np.ndarray,
    columns: np.ndarray,
    out: np.ndarray,
) -> None:
    _whiten.__wrapped__(a1, a2, gains.transpose(1, 2, 0), columns.T[..., None], out.T)


@kernel(uncompiled=_whiten_at_once)
def _whiten_all(
    a1: np.ndarray,
    a2: np.ndarray,
    gains: np.ndarray,
    columns: np.ndarray,
    out: np.ndarray,
) -> None:
    for m in range(len(a1)):
        for j in range(len(columns)):
            _whiten(a1[m], a2[m], gains[m], columns[j], out[m, j])


def _products_at_once(
    a1: np.ndarray,
    a2: np.ndarray,
    gains: np.ndarray,
    columns: np.ndarray,
    tails: np.ndarray,
    own: np.ndarray,
) -> None:
    gains = gains.transpose(1, 2, 0)
    _tail_products.__wrapped__(a1, a2, gains, columns.T, tails.transpose(2, 3, 1, 0))
    _own_products.__wrapped__(a1, a2, gains, own.transpose(1, 2, 0))


@kernel(uncompiled=_products_at_once)
def _all_products(
    a1: np.ndarray,
    a2: np.ndarray,
    gains: np.ndarray,
    columns: np.ndarray,
    tails: np.ndarray,
    own: np.ndarray,
) -> None:
    for m in range(len(a1)):
        for j in range(columns.shape[1]):
            _tail_products(a1[m], a2[m], gains[m], columns[m, j], tails[m, j])
        _own_products(a1[m], a2[m], gains[m], own[m])


class Whitener:
    """The filters of some models on a time grid. Columns are rows of their arrays."""

    def __init__(
        self, models: NoiseModels, observed: np.ndarray, variances: np.ndarray
    ) -> None:
        a1, a2 = models.rho + models.phi, -models.rho * models.phi
        gains = np.empty((len(models), 3, len(observed)))
        _all_gains(a1, a2, models.theta, models.start, observed, variances, gains)
        self._filter, self._observed = (a1, a2, gains), observed
        self.inverse_sd = gains[:, 0]

    @cached_property
    def log_determinant(self) -> np.ndarray:
        """Of each model's covariance matrix of the observed rows."""
        factors = self.inverse_sd + ~self._observed
        runs = np.arange(0, factors.shape[1], ROWS_PER_LOGARITHM)
        return -2 * np.log(np.multiply.reduceat(factors, runs, axis=1)).sum(axis=1)

    def whiten(self, columns: np.ndarray) -> np.ndarray:
        """From the axes (column, row) to (model, column, row)."""
        out = np.empty((len(self.inverse_sd), *columns.shape))
        _whiten_all(*self._filter, np.ascontiguousarray(columns, float), out)
        return out

    def break_products(self, whitened: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The products of the break terms that start at each row.

        With ``whitened``, they have the axes (model, column, step or ramp, row). With
        each other, they have (model, step'step or step'ramp or ramp'ramp, row).
        """
        n_models, n_columns, length = whitened.shape
        tails = np.empty((n_models, n_columns, 2, length))
        own = np.empty((n_models, 3, length))
        _all_products(*self._filter, np.ascontiguousarray(whitened), tails, own)
        return tails, own
