"""The rank regression written out at one set of dates: checks and lag choice."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sm_breaks.cointegration.design import Design
from sm_breaks.cointegration.terms import orthonormal_basis, seasonal_dummies
from sm_breaks.data.sample import first_redundant
from sm_breaks.numerics.exact import is_exact, latest_exact
from sm_breaks.numerics.lags import order_by_criterion, schwert_lags

# Below this share of a column's norm, the moments cannot tell a residual from zero.
# They hold squares, so this is wider than what `is_exact` allows least squares.
_EXACT = 1e-6
# By default each lagged difference in an equation needs this many rows.
_ROWS_PER_LAG_TERM = 4
# Roots of the differences below the first barely move the null distribution, and the
# second keeps the simulated differences stationary. The third is their rounding.
_HARMLESS_ROOT, _LARGEST_ROOT, _ROOT_STEP = 0.45, 0.96, 0.04


class Columns(NamedTuple):
    """The blocks of the regression. ``lagged`` has all series for lag 1, then 2.

    ``deterministic`` is a basis of the trend, break terms, seasons and regressors.
    """

    deterministic: np.ndarray
    levels: np.ndarray
    lagged: np.ndarray
    steps: np.ndarray


def columns(series: np.ndarray, design: Design) -> Columns:
    """For a design with known dates, and ``series`` with a column each."""
    lags, rows = design.lags, np.arange(1, design.n_rows + 1)
    breaks = design.terms(np.array([design.known], np.int64)).columns(rows)
    deterministic = [design.free(), design.restricted(), breaks]
    steps = np.diff(series, axis=0)
    lagged = [steps[lags - lag : -lag] for lag in range(1, lags + 1)]
    return Columns(
        orthonormal_basis(np.column_stack(deterministic)),
        series[lags:-1],
        np.hstack([steps[lags:, :0], *lagged]),
        steps[lags:],
    )


def check_series(series: np.ndarray, names: Sequence[str], design: Design) -> None:
    """Refuse a series that the others, a trend or the past explain exactly."""
    centred = series - series.mean(axis=0)
    time = np.arange(len(series)) - (len(series) - 1) / 2
    residuals = centred - np.outer(time, time @ centred / (time @ time))
    straight = np.abs(residuals).max(axis=0) <= 1e-14 * np.abs(series).max(axis=0)
    if straight.any():
        raise ValueError(
            f"{names[straight.argmax()]!r} is an exact straight line, so there is "
            "nothing to test. Pass only series with a random part."
        )
    repeated = first_redundant(residuals, _EXACT) if len(names) > 1 else None
    if repeated is not None:
        raise ValueError(
            f"The series are collinear: {names[repeated]!r} is a combination of a "
            f"trend and {', '.join(map(repr, names[:repeated]))}. Leave it out."
        )
    blocks = columns(residuals, replace(design.at([]), trend="kinked"))
    exact = first_redundant(np.hstack(blocks), _EXACT)
    if exact is not None:
        name = names[(exact - blocks.deterministic.shape[1]) % len(names)]
        raise ValueError(
            f"{name!r} is an exact function of time, any seasons and regressors, and "
            "the series' past values, so the regression is collinear. Leave it out"
            + (", or use fewer lags." if design.lags else ".")
        )


def check_exog(names: Sequence[str], design: Design) -> None:
    """Refuse a regressor that the model has already."""
    times = np.arange(design.length)
    fixed = [np.ones(len(times)), times, *seasonal_dummies(times, design.seasons)]
    exog = design.exog_columns
    repeated = first_redundant(np.column_stack([*fixed, exog - exog.mean(axis=0)]))
    if repeated is not None:
        raise ValueError(
            f"The regressor {names[repeated - len(fixed)]!r} is a combination of the "
            "constant, the trend, any seasons and the regressors before it. Leave it "
            "out: the model sets its own constant and trend."
        )


def usual_max_lags(design: Design, dim: int) -> int:
    """Schwert's rule, cut to what the regimes and the number of series allow."""
    schwert = schwert_lags(design.length)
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
    left = [triangle[first + dim * lag :] for lag in range(design.lags + 1)]
    log_dets = np.linalg.slogdet([rows.T @ rows + floor for rows in left])[1]
    return int(order_by_criterion(log_dets, n, ic, per_lag=dim**2))


def step_roots(series: np.ndarray, design: Design) -> tuple[float, ...]:
    """The large autoregressive roots of the differences, if every series is a walk.

    Such roots inflate the statistics, so the null is simulated with them. They are
    corrected for bias, and rounded so that similar series share a simulation.
    """
    if not design.lags:
        return ()
    dates = list(design.known or [])
    blocks, dim = columns(series, design.at(dates)), series.shape[1]
    drifts = np.arange(design.n_rows)[:, None] >= np.array(dates) - design.lags - 1
    means = [np.ones(design.n_rows), drifts, design.free()]
    scale = blocks.steps.std(axis=0) + 1e-300
    regressors = np.column_stack([blocks.lagged / np.tile(scale, design.lags), *means])
    slopes = np.linalg.lstsq(regressors, blocks.steps / scale, rcond=1e-11)[0]
    summed = slopes[: dim * design.lags].reshape(design.lags, dim, dim).sum(axis=0)
    roots = np.sort(np.linalg.eigvals(summed).real)[::-1]
    roots += ((len(dates) + dim) * (1 + roots) + 2 * roots) / design.n_rows
    rounded = np.minimum(np.round(roots / _ROOT_STEP) * _ROOT_STEP, _LARGEST_ROOT)
    return tuple(rounded[rounded >= _HARMLESS_ROOT].tolist())


def relations(series: np.ndarray, design: Design) -> np.ndarray:
    """The combinations of the levels, from the one that best predicts the steps."""
    blocks = columns(series, design)
    given = orthonormal_basis(np.hstack([blocks.deterministic, blocks.lagged]))
    levels, steps = (
        part - given @ (given.T @ part) for part in (blocks.levels, blocks.steps)
    )
    basis = np.linalg.qr(levels)[0]
    canonical = np.linalg.svd(basis.T @ np.linalg.qr(steps)[0])[0]
    return series @ np.linalg.lstsq(levels, basis @ canonical, rcond=None)[0]


class Fit(NamedTuple):
    """The first series' autoregressive root, and whether some combination is exact."""

    root: float
    is_exact: bool


def fit_at_known_dates(series: np.ndarray, design: Design) -> Fit:
    blocks = columns(series, design)
    regressors = np.hstack([blocks.levels, blocks.deterministic, blocks.lagged])
    norms = np.sqrt(np.einsum("ij,ij->j", regressors, regressors)) + 1e-300
    regressors /= norms
    scaled = np.linalg.lstsq(regressors, blocks.steps, rcond=1e-11)[0]
    smallest = np.linalg.svd(blocks.steps - regressors @ scaled, compute_uv=False)[-1]
    exact = smallest <= 3 * _EXACT * np.linalg.norm(blocks.steps)
    return Fit(float(1 + scaled[0, 0] / norms[0]), bool(exact))


def trend_in_levels(series: np.ndarray, design: Design) -> np.ndarray:
    """The least-squares broken trend through each series."""
    plain = replace(design.plain, length=design.length + 1, impulse=False)
    rows = np.arange(1, design.length + 1)
    breaks = plain.terms(np.array([design.known], np.int64) + 1).columns(rows)
    basis = orthonormal_basis(
        np.column_stack([plain.free(), plain.restricted(), breaks])
    )
    return basis @ (basis.T @ series)


def latest_if_exact(series: np.ndarray, design: Design, found: list[int]) -> list[int]:
    """`latest_exact` for one series and the design's candidates."""
    candidates = design.candidates(len(found))

    def fits_exactly(dates: list[int]) -> bool:
        if not np.isin(dates, candidates).all():
            return False
        return is_exact(series - trend_in_levels(series, design.at(dates)), series)

    return latest_exact(found, candidates, design.gap, fits_exactly)
