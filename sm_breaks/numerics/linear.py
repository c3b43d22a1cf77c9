"""Small least-squares steps for use inside other kernels.

A column that depends on earlier ones gets a zero pivot and is skipped, so
degenerate data give the right sum of squares and never an error.
"""

import math

import numpy as np

from sm_breaks.numerics.jit import IN_PLACE, kernel

# Shares of a squared norm below which what is left counts as rounding error.
MOMENT_TOLERANCE = 1e-13
_VECTOR_TOLERANCE = 1e-22


def _dot_in_numpy(left: np.ndarray, right: np.ndarray) -> float:
    products = left * right[: len(left)]
    whole = len(left) - len(left) % 4
    a, b, c, d = np.add.reduce(products[:whole].reshape(-1, 4)).tolist()
    total = (a + b) + (c + d)
    for product in products[whole:].tolist():
        total += product
    return np.float64(total)


@kernel(uncompiled=_dot_in_numpy, **IN_PLACE)
def dot(left: np.ndarray, right: np.ndarray) -> float:
    """The inner product over the length of ``left``.

    Four running sums keep the processor busy, in an order that NumPy can repeat.
    """
    a, b, c, d = 0.0, 0.0, 0.0, 0.0
    groups = len(left) // 4
    for group in range(groups):
        t = 4 * group
        a += left[t] * right[t]
        b += left[t + 1] * right[t + 1]
        c += left[t + 2] * right[t + 2]
        d += left[t + 3] * right[t + 3]
    total = (a + b) + (c + d)
    for t in range(4 * groups, len(left)):
        total += left[t] * right[t]
    return total


def _add_multiple_in_numpy(
    target: np.ndarray, factor: float, source: np.ndarray
) -> None:
    target += factor * source[: len(target)]


@kernel(uncompiled=_add_multiple_in_numpy, **IN_PLACE)
def add_multiple(target: np.ndarray, factor: float, source: np.ndarray) -> None:
    """``target += factor * source``, over the length of ``target``."""
    for t in range(len(target)):
        target[t] += factor * source[t]


def _scale_in_numpy(target: np.ndarray, factor: float) -> None:
    target *= factor


@kernel(uncompiled=_scale_in_numpy, **IN_PLACE)
def _scale(target: np.ndarray, factor: float) -> None:
    for t in range(len(target)):
        target[t] *= factor


@kernel(**IN_PLACE)
def orthonormalise(rows: np.ndarray, count: int) -> None:
    """Make the first ``count`` rows orthonormal, and the rest orthogonal to them.

    This is modified Gram-Schmidt, in place. A row that depends on those before it
    becomes zero. Each row after the first ``count`` becomes its least-squares residual.
    """
    for i in range(len(rows)):
        row = rows[i]
        before = dot(row, row)
        for j in range(min(i, count)):
            add_multiple(row, -dot(row, rows[j]), rows[j])
        if i < count:
            after = dot(row, row)
            independent = after > _VECTOR_TOLERANCE * before
            _scale(row, 1 / math.sqrt(after) if independent else 0.0)


@kernel(**IN_PLACE)
def cholesky(matrix: np.ndarray, size: int) -> None:
    """Replace the lower triangle of the leading block M by L, where LL' = M.

    Where M holds the moments of regressors and then a series, L's last row holds the
    series' coordinates on the orthonormalised regressors, and then the root of the SSR.
    """
    for j in range(size):
        pivot = matrix[j, j]
        for k in range(j):
            pivot -= matrix[j, k] * matrix[j, k]
        independent = pivot > MOMENT_TOLERANCE * matrix[j, j]
        matrix[j, j] = np.sqrt(pivot) if independent else 0.0
        scale = 1 / matrix[j, j] if independent else 0.0
        for i in range(j + 1, size):
            value = matrix[i, j]
            for k in range(j):
                value -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = value * scale


@kernel(**IN_PLACE)
def back_substitute(factor: np.ndarray, vector: np.ndarray, size: int) -> None:
    """Solve L'x = vector in place, where L is the leading block of ``factor``."""
    for i in range(size - 1, -1, -1):
        value = vector[i]
        for k in range(i + 1, size):
            value -= factor[k, i] * vector[k]
        vector[i] = value / factor[i, i] if factor[i, i] > 0 else 0.0


def _tail_sums_in_numpy(
    values: np.ndarray, steps: np.ndarray, ramps: np.ndarray
) -> None:
    backward = values[::-1].cumsum()
    steps[: len(values)] = backward[::-1]
    ramps[: len(values)] = backward.cumsum()[::-1]


@kernel(uncompiled=_tail_sums_in_numpy, **IN_PLACE)
def tail_sums(values: np.ndarray, steps: np.ndarray, ramps: np.ndarray) -> None:
    """Inner products of ``values`` with a step and a ramp after every breakpoint b.

    ``steps[b]`` is the sum of ``values[b:]``, and ``ramps[b]`` weights them 1, 2, ...
    """
    step, ramp = 0.0, 0.0
    for t in range(len(values) - 1, -1, -1):
        step += values[t]
        ramp += step
        steps[t] = step
        ramps[t] = ramp
