"""One regression in orthonormal form, its recursive residuals and its best split."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

# Rows solved together. Timed at T = 10,000: 32 and 128 are both slower.
_BLOCK = 64
# Numbers held at once in stacks of k x k matrices: 16 MB.
_STACK = 2_000_000
# A row adds a direction if this share of its length lies outside the earlier rows.
_NEW_DIRECTION = 1e-9
# Keeps moments (at most 1) invertible where a regressor is constant on one side.
_RIDGE = 1e-11


@dataclass(frozen=True)
class Fit:
    """OLS of y on X = ``basis @ triangle``, where ``basis`` (n, k) is orthonormal.

    Working in the basis keeps every later step accurate whatever the units and
    means of the regressors are.
    """

    basis: np.ndarray
    triangle: np.ndarray
    params: np.ndarray
    resid: np.ndarray

    @classmethod
    def of(cls, endog: np.ndarray, exog: np.ndarray) -> "Fit":
        basis, triangle = np.linalg.qr(exog)
        params = solve_triangular(triangle, basis.T @ endog)
        resid = endog - exog @ params
        # A second pass removes what rounding left of a large mean.
        left = basis.T @ resid
        params = params + solve_triangular(triangle, left)
        return cls(basis, triangle, params, resid - basis @ left)

    @property
    def nobs(self) -> int:
        return self.basis.shape[0]

    @property
    def k(self) -> int:
        return self.basis.shape[1]

    @property
    def std(self) -> float:
        """s, from n - k degrees of freedom."""
        return float(np.sqrt(self.resid @ self.resid / (self.nobs - self.k)))


def outer(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The outer product of each pair of rows: (n, a) and (n, b) give (n, a, b)."""
    return left[:, :, None] * right[:, None, :]


def stretches(nobs: int, k: int) -> list[slice]:
    """Runs of rows short enough to hold a k x k matrix for each row."""
    length = max(1, _STACK // k**2)
    return [slice(start, min(start + length, nobs)) for start in range(0, nobs, length)]


def running_sum(start: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """``start`` plus the partial sums of ``steps``, added strictly in order."""
    return np.cumsum(np.concatenate([start[None], steps]), axis=0)[1:]


def recursive_residuals(fit: Fit) -> tuple[np.ndarray, np.ndarray]:
    """The rows that have a recursive residual, and those n - k residuals.

    w_t = (y_t - x_t' b_{t-1}) / sqrt(1 + x_t' (X'X)_{t-1}^-1 x_t), as in Brown, Durbin
    and Evans (1975). A row outside the span of the earlier ones cannot be predicted
    and has none. Those are the first k rows, unless a dummy starts late.

    Rows are taken in blocks. With R'R the moments of the earlier rows and
    Z = X R^-1, a block's prediction errors u have covariance I + ZZ' = LL', and
    L^-1 u are its recursive residuals.
    """
    span = np.empty((0, fit.k))  # orthonormal rows that span those seen
    factor = np.empty((0, 1))  # [R, R b], in the coordinates of span
    rows, found, start = [], [], 0
    while start < fit.nobs:
        block = fit.basis[start : start + _BLOCK]
        outside = block - block @ span.T @ span
        lengths = np.linalg.norm(block, axis=1)
        # The floor is for a row of zeros, which QR returns as rounding error.
        is_new = np.linalg.norm(outside, axis=1) > _NEW_DIRECTION * lengths + 1e-15
        size = int(is_new.argmax()) if is_new.any() else len(block)
        if size == 0:
            direction = outside[0] - outside[0] @ span.T @ span
            span = np.vstack([span, direction / np.linalg.norm(direction)])
            factor = np.insert(factor, len(span) - 1, 0.0, axis=1)
        stop = start + max(size, 1)
        exog, endog = fit.basis[start:stop] @ span.T, fit.resid[start:stop]
        if size > 0:
            z = np.linalg.solve(factor[:, :-1].T, exog.T)
            # By QR, since Z is huge where the first rows are nearly collinear.
            root = np.linalg.qr(np.vstack([z, np.eye(size)]), mode="r")
            errors = solve_triangular(root, endog - factor[:, -1] @ z, trans="T")
            found.append(errors * np.sign(np.diag(root)))
            rows.append(np.arange(start, stop))
        stacked = np.vstack([factor, np.column_stack([exog, endog])])
        factor = np.asarray(np.linalg.qr(stacked, mode="r"))[: len(span)]
        start = stop
    return np.concatenate(rows), np.concatenate(found)


def split_gains(basis: np.ndarray, resid: np.ndarray) -> np.ndarray:
    """The fall in the sum of squares if all coefficients break after each row.

    With S_t and M_t the sums of q e and q q' up to row t, for an orthonormal basis q
    and its residuals e, the fall is S_t' (M_t (I - M_t))^-1 S_t.
    """
    nobs, k = basis.shape
    sums = np.cumsum(basis * resid[:, None], axis=0)
    gains, last = np.empty(nobs), np.zeros((k, k))
    for rows in stretches(nobs, k):
        moments = running_sum(last, outer(basis[rows], basis[rows]))
        spread = moments - moments @ moments + _RIDGE * np.eye(k)
        solved = np.linalg.solve(spread, sums[rows, :, None])[:, :, 0]
        gains[rows], last = np.sum(sums[rows] * solved, axis=1), moments[-1]
    return gains


def project_out(exog: np.ndarray, endog: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """An orthonormal basis of ``exog``, which may lack full rank, and the residuals."""
    left, values, _ = np.linalg.svd(exog, full_matrices=False)
    basis = left[:, values >= _NEW_DIRECTION * values[0]]
    return basis, endog - basis @ (basis.T @ endog)


def best_split(
    exog: np.ndarray, endog: np.ndarray, first: int, last: int
) -> tuple[int, float]:
    """The least-squares breakpoint from ``first`` to ``last``, and its gain."""
    gains = split_gains(*project_out(exog, endog))[first - 1 : last]
    return first + int(gains.argmax()), float(gains.max())
