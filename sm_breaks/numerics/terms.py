"""Break terms of a trend, as columns and as shapes.

After a breakpoint b, row b + j (j = 1, 2, ...) of a term with shape (impulse, step,
ramp) is ``impulse * (j == 1) + step + ramp * j``. Quasi-differencing maps a shape to
another shape, and the inner product of two shapes has a closed form.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sm_breaks.numerics.jit import kernel

TERMS = {"level": ("level",), "slope": ("slope",), "both": ("level", "slope")}


def shapes(kind: str, rho: float = 0.0) -> np.ndarray:
    """The shapes of a break's terms after quasi-differencing with ``rho``."""
    filtered = {"level": (rho, 1 - rho, 0.0), "slope": (0.0, rho, 1 - rho)}
    return np.array([filtered[term] for term in TERMS[kind]])


def product(first: Any, second: Any, apart: Any, rows: Any) -> Any:
    """The inner product of two shapes.

    The second starts ``apart`` rows after the first, and has ``rows`` rows.
    """
    step = first[1] + first[2] * apart
    linear = rows * (rows + 1.0) / 2
    quadratic = linear * (2 * rows + 1.0) / 3
    return (
        step * second[1] * rows
        + (step * second[2] + first[2] * second[1]) * linear
        + first[2] * second[2] * quadratic
        + second[0] * (step + first[2])
        + (apart == 0) * first[0] * (second[0] + second[1] + second[2])
    )


compiled_product = kernel(product)


def term_names(kind: str, n_breaks: int) -> list[str]:
    return [f"{term}_{i + 1}" for i in range(n_breaks) for term in TERMS[kind]]


def break_columns(
    time: np.ndarray, breakpoints: Sequence[int] | np.ndarray, kind: str
) -> np.ndarray:
    """Steps and ramps at the times 1, 2, ..., in the order of `term_names`."""
    rows = np.empty((len(breakpoints), len(TERMS[kind]), len(time)))
    for i, breakpoint in enumerate(breakpoints):
        for j, term in enumerate(TERMS[kind]):
            since = time - breakpoint
            rows[i, j] = since > 0 if term == "level" else np.maximum(since, 0)
    return rows.reshape(len(breakpoints) * len(TERMS[kind]), len(time)).T


def stable_rows(nobs: int, exog: np.ndarray | None = None) -> np.ndarray:
    """A constant, a trend and any regressors, centred, with a row for each."""
    rows = np.ones((2 if exog is None else 2 + exog.shape[1], nobs))
    rows[1] = np.arange(nobs) / nobs - 0.5
    if exog is not None:
        rows[2:] = (exog - exog.mean(axis=0)).T
    return rows


def with_breaks(
    stable: np.ndarray, breakpoints: Sequence[int] | np.ndarray, kind: str
) -> np.ndarray:
    """``stable`` with rows added for breaks whose dates are held fixed."""
    time = np.arange(1.0, stable.shape[1] + 1)
    rows = np.vstack([stable, break_columns(time, breakpoints, kind).T])
    return np.ascontiguousarray(rows)


def quasi_difference(values: np.ndarray, rho: float) -> np.ndarray:
    """x_t - rho x_{t-1} down the first axis, with the first row kept as it is."""
    filtered = np.array(values, dtype=float)
    filtered[1:] -= rho * filtered[:-1]
    return filtered
