"""Small least-squares steps for use inside other kernels.

A column that depends on earlier ones gets a zero pivot and is skipped, so
degenerate data give the right sum of squares and never an error.
"""

import numpy as np

from sm_breaks.numerics.jit import IN_PLACE, REORDER_SUMS, kernel

# Shares of a squared norm below which what is left counts as rounding error.
MOMENT_TOLERANCE = 1e-13
_VECTOR_TOLERANCE = 1e-22


@kernel(fastmath=REORDER_SUMS, **IN_PLACE)
def dot(left: np.ndarray, right: np.ndarray) -> float:
    """The inner product over the length of ``left``."""
    total = 0.0
    for t in range(len(left)):
        total += left[t] * right[t]
    return total


@kernel(fastmath=REORDER_SUMS, **IN_PLACE)
def add_multiple(target: np.ndarray, factor: float, source: np.ndarray) -> None:
    for t in range(len(target)):
        target[t] += factor * source[t]


@kernel(fastmath=REORDER_SUMS, **IN_PLACE)
def orthonormalise(rows: np.ndarray, count: int) -> None:
    """Make the first ``count`` rows orthonormal, and the rest orthogonal to them."""
    for i in range(len(rows)):
        row = rows[i]
        before = dot(row, row)
        for j in range(min(i, count)):
            add_multiple(row, -dot(row, rows[j]), rows[j])
        if i < count:
            after = dot(row, row)
            scale = after**-0.5 if after > _VECTOR_TOLERANCE * before else 0.0
            for t in range(len(row)):
                row[t] *= scale


@kernel(**IN_PLACE)
def cholesky(matrix: np.ndarray, size: int) -> None:
    """Factor the lower triangle of the leading block, in place."""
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


@kernel(**IN_PLACE)
def tail_sums(values: np.ndarray, steps: np.ndarray, ramps: np.ndarray) -> None:
    """Inner products of ``values`` with a step and a ramp after every breakpoint."""
    step, ramp = 0.0, 0.0
    for t in range(len(values) - 1, -1, -1):
        step += values[t]
        ramp += step
        steps[t] = step
        ramps[t] = ramp
