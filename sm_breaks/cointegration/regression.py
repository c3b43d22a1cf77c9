"""The rank regression written out at one set of dates: checks and lag choice."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sm_breaks.cointegration.design import Design
from sm_breaks.data.sample import first_redundant

CRITERIA = ("bic", "aic", "hqic")
# Below this share of a column's norm, the moments cannot tell a residual from zero.
_EXACT = 1e-6
_ROWS_PER_LAG_TERM = 4


class Columns(NamedTuple):
    """The blocks of the regression. ``lagged`` has all series for lag 1, then 2."""

    deterministic: np.ndarray
    levels: np.ndarray
    lagged: np.ndarray
    steps: np.ndarray


def columns(series: np.ndarray, design: Design) -> Columns:
    """For a design with known dates, and ``series`` with a column each."""
    lags, rows = design.lags, np.arange(1, design.n_rows + 1)
    breaks = design.terms(np.array([design.known], np.int64)).columns(rows)
    deterministic = [np.ones(len(rows)), rows, design.seasonal().T, breaks]
    steps = np.diff(series, axis=0)
    lagged = [steps[lags - lag : -lag] for lag in range(1, lags + 1)]
    return Columns(
        np.column_stack(deterministic),
        series[lags:-1],
        np.hstack([steps[lags:, :0], *lagged]),
        steps[lags:],
    )


def check_series(series: np.ndarray, names: Sequence[str], design: Design) -> None:
    """Refuse a series that the others, a trend or the past explain exactly."""
    centred = series - series.mean(axis=0)
    line = np.column_stack([np.ones(len(series)), np.arange(len(series))])
    residuals = centred - line @ np.linalg.lstsq(line, centred, rcond=None)[0]
    straight = np.abs(residuals).max(axis=0) <= 1e-14 * np.abs(series).max(axis=0)
    if straight.any():
        raise ValueError(
            f"{names[straight.argmax()]!r} is an exact straight line, so there is "
            "nothing to test. Pass only series with a random part."
        )
    repeated = first_redundant(residuals, _EXACT)
    if repeated is not None:
        raise ValueError(
            f"The series are collinear: {names[repeated]!r} is a combination of a "
            f"trend and {', '.join(map(repr, names[:repeated]))}. Leave it out."
        )
    blocks = columns(residuals, design.at([]))
    exact = first_redundant(np.hstack(blocks), _EXACT)
    if exact is not None:
        name = names[(exact - blocks.deterministic.shape[1]) % len(names)]
        raise ValueError(
            f"{name!r} is an exact function of time, the seasons and the series' "
            "past values, so the regression is collinear. Leave it out"
            + (", or use fewer lags." if design.lags else ".")
        )


def usual_max_lags(design: Design, dim: int) -> int:
    """Schwert's rule, cut to what the regimes and the number of series allow."""
    schwert = int(12 * (design.length / 100) ** 0.25)
    return design.most_lags(
        dim, min(schwert, design.length // (_ROWS_PER_LAG_TERM * dim + 1))
    )


def choose_lags(series: np.ndarray, design: Design, ic: str) -> int:
    """The best of 0 to ``design.lags`` lags at its known dates, on the same rows."""
    blocks, dim, n = columns(series, design), series.shape[1], design.n_rows
    triangle = np.asarray(np.linalg.qr(np.hstack(blocks), mode="r"))[:, -dim:]
    first = blocks.deterministic.shape[1] + dim
    # With a floor under the residuals, exact fits tie and the fewest lags win.
    floor = _EXACT**2 * np.diag(blocks.steps.var(axis=0) * n)
    lags = np.arange(design.lags + 1)
    left = [triangle[first + dim * lag :] for lag in lags]
    fit = np.linalg.slogdet([rows.T @ rows + floor for rows in left])[1]
    penalty = {"aic": 2.0, "bic": np.log(n), "hqic": 2 * np.log(np.log(n))}[ic]
    return int(np.argmin(fit + penalty * lags * dim**2 / n))


def _fit(series: np.ndarray, design: Design) -> tuple[np.ndarray, np.ndarray, Columns]:
    blocks = columns(series, design)
    regressors = np.hstack([blocks.levels, blocks.deterministic, blocks.lagged])
    norms = np.maximum(np.linalg.norm(regressors, axis=0), 1e-300)
    scaled = np.linalg.lstsq(regressors / norms, blocks.steps, rcond=1e-11)[0]
    coefficients = scaled / norms[:, None]
    return coefficients, blocks.steps - regressors @ coefficients, blocks


def autoregressive_root(series: np.ndarray, design: Design) -> float:
    """One series' sum of autoregressive coefficients around the broken trend."""
    return float(1 + _fit(series, design)[0][0, 0])


def fits_exactly(series: np.ndarray, design: Design) -> bool:
    """Whether some combination of the series has no residual at these dates."""
    _, residuals, blocks = _fit(series, design)
    smallest = np.linalg.svd(residuals, compute_uv=False)[-1]
    return bool(smallest <= 3 * _EXACT * np.linalg.norm(blocks.steps))


def trend_in_levels(series: np.ndarray, design: Design) -> np.ndarray:
    """The least-squares broken trend through each series."""
    plain = replace(design, length=design.length + 1, lags=0, seasons=0, impulse=False)
    rows = np.arange(1, design.length + 1)
    breaks = plain.terms(np.array([design.known], np.int64) + 1).columns(rows)
    regressors = np.column_stack([np.ones(len(rows)), rows, breaks])
    basis = np.linalg.qr(regressors)[0]
    return basis @ (basis.T @ series)


def latest_exact(series: np.ndarray, design: Design, found: list[int]) -> list[int]:
    """The corner of a noiseless kink lies on both lines: it ends the old regime."""
    for i in reversed(range(len(found))):
        later = [*found[:i], found[i] + 1, *found[i + 1 :]]
        if later[i] in design.free_range(found, i):
            left = series - trend_in_levels(series, design.at(later))
            if np.abs(left).max() < _EXACT**2 * np.abs(series).max():
                found = later
    return found
