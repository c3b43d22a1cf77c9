"""Kunitomo and Sato's statistics at given dates, and their suprema."""

from dataclasses import dataclass

import numpy as np

from sm_breaks.cointegration.design import Design
from sm_breaks.cointegration.roots import LEADERS, fill_roots
from sm_breaks.cointegration.terms import Terms, inner_products
from sm_breaks.numerics.dating import RHO_GRID, Criterion
from sm_breaks.numerics.terms import stable_rows

FORMS = ("lr", "wald", "lm")
KNOWN_VARIANCE = "known_variance"
STATISTICS = ("trace", "max")


@dataclass(frozen=True)
class Statistics:
    """``values[statistic][rank]``, and the ``breakpoints`` at which each was taken."""

    values: list[list[float]]
    breakpoints: list[list[list[int]]]

    def value(self, statistic: str = "trace", rank: int = 0) -> float:
        return self.values[STATISTICS.index(statistic)][rank]

    def dates(self, statistic: str = "trace", rank: int = 0) -> list[int]:
        return self.breakpoints[STATISTICS.index(statistic)][rank]


def standardised(series: np.ndarray) -> np.ndarray:
    """A row for each series: detrended, with orthonormal differences.

    No statistic changes, and the moments lose no digits to units or to drift.
    """
    steps = np.diff(series, axis=0)
    basis = np.linalg.qr(steps - steps.mean(axis=0))[0]
    return np.ascontiguousarray(np.vstack([0 * basis[:1], basis.cumsum(axis=0)]).T)


def _solve(
    levels: np.ndarray,
    design: Design,
    terms: Terms,
    products: np.ndarray,
    leaders_only: bool = False,
    known_variance: bool = False,
) -> np.ndarray:
    kept = LEADERS if leaders_only else len(terms.starts)
    roots = np.full((len(levels), kept, levels.shape[1]), np.nan)
    fill_roots(
        np.ascontiguousarray(levels), design.lags, design.seasonal(), *terms,
        products, known_variance, leaders_only, roots,
    )  # fmt: skip
    return roots


def roots_at(levels: np.ndarray, design: Design, sets: np.ndarray) -> np.ndarray:
    """One sample's roots, largest first, with a row for each set of breakpoints."""
    terms = design.terms(sets)
    return _solve(levels[None], design, terms, inner_products(terms, design.n_rows))[0]


def from_roots(roots: np.ndarray, n_rows: int, form: str) -> np.ndarray:
    """The statistics from roots in falling order along the last axis.

    That axis becomes two: trace or max, then the null rank r. The trace sums all but
    the r largest roots' parts, and the max takes the largest of those.
    """
    if form == "lr":
        parts = n_rows * np.log1p(roots)
    elif form == "lm":
        parts = n_rows * roots / (1 + roots)
    else:
        parts = roots if form == KNOWN_VARIANCE else n_rows * roots
    return np.stack([parts[..., ::-1].cumsum(axis=-1)[..., ::-1], parts], axis=-2)


def degrees_of_freedom(dims: np.ndarray, n_breaks: int) -> np.ndarray:
    """What the F-type statistic divides by: a row for the trace, one for the max."""
    return np.array([dims * (dims + 1 + n_breaks), dims + 1 + n_breaks])


def supremum(levels: np.ndarray, design: Design, form: str) -> Statistics:
    """Search every set of dates, for each statistic and null rank."""
    dim = len(levels)
    best = np.full((len(STATISTICS), dim), -np.inf)
    where: list[list[list[int]]] = [[[] for _ in range(dim)] for _ in STATISTICS]
    for n_breaks in design.counts:
        for sets in design.sets(n_breaks):
            values = from_roots(roots_at(levels, design, sets), design.n_rows, form)
            if design.is_f_type:
                values /= degrees_of_freedom(np.arange(dim, 0, -1), n_breaks)
            for statistic, rank in np.argwhere(values.max(axis=0) > best):
                winner = values[:, statistic, rank].argmax()
                best[statistic, rank] = values[winner, statistic, rank]
                where[statistic][rank] = sets[winner].tolist()
    return Statistics(best.tolist(), where)


def suprema_at_rank_zero(
    levels: np.ndarray, design: Design, dims: tuple[int, ...], forms: tuple[str, ...]
) -> np.ndarray:
    """`supremum` for many samples, each cut to its first ``dims`` series.

    The axes are sample, number of breaks, dimension, form and statistic.
    """
    shape = (len(levels), len(design.counts), len(dims), len(forms), len(STATISTICS))
    best = np.zeros(shape)
    known_variance = forms == (KNOWN_VARIANCE,)
    for i, n_breaks in enumerate(design.counts):
        for sets in design.sets(n_breaks):
            terms = design.terms(sets)
            products = inner_products(terms, design.n_rows)
            for j, dim in enumerate(dims):
                roots = _solve(
                    levels[:, :dim], design, terms, products, True, known_variance
                )
                for k, form in enumerate(forms):
                    values = from_roots(roots, design.n_rows, form)[..., 0].max(axis=1)
                    best[:, i, j, k] = np.maximum(best[:, i, j, k], values)
    return best


def over_counts(suprema: np.ndarray, dims: tuple[int, ...]) -> np.ndarray:
    """The F-type statistics, from `suprema_at_rank_zero` for 0, 1, ... breaks."""
    counts = range(suprema.shape[1])
    divisors = np.array([degrees_of_freedom(np.array(dims), q).T for q in counts])
    return (suprema / divisors[:, :, None]).max(axis=1)


def hybrid_sets(series: np.ndarray, design: Design) -> np.ndarray:
    """The hybrid breakpoints of each row, among the design's candidates."""
    (n_breaks,), stable = design.counts, stable_rows(design.length)
    among = (RHO_GRID, design.candidates(n_breaks), n_breaks, design.gap)
    return np.array(
        [Criterion(row, stable, "both").minimise(*among).breakpoints for row in series]
    )


def roots_at_own_dates(
    series: np.ndarray, design: Design, sets: np.ndarray
) -> np.ndarray:
    """The one root of each row of ``series``, at its own row of ``sets``."""
    terms, seasonal = design.terms(sets), design.seasonal()
    products = np.ascontiguousarray(inner_products(terms, design.n_rows).T)
    roots = np.empty((len(series), 1, 1, 1))
    for i, row in enumerate(np.ascontiguousarray(series)):
        fill_roots(
            row.reshape(1, 1, -1), design.lags, seasonal, *terms.only(i),
            products[i].reshape(-1, 1), False, False, roots[i],
        )  # fmt: skip
    return roots[:, 0, 0]
