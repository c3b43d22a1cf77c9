"""Kunitomo and Sato's statistics at given dates, and their suprema."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sm_breaks.cointegration import suprema
from sm_breaks.cointegration.design import Design
from sm_breaks.cointegration.roots import Regression, solve
from sm_breaks.cointegration.terms import Terms, inner_products

FORMS = ("lr", "wald", "lm")
KNOWN_VARIANCE = "known_variance"
STATISTICS = ("trace", "max")


@dataclass(frozen=True)
class Statistics:
    """``values[statistic][rank]``, and the ``breakpoints`` at which each was taken."""

    values: list[list[float]]
    breakpoints: list[list[list[int]]]

    @classmethod
    def by_rank(cls, parts: Sequence["Statistics"]) -> "Statistics":
        """The statistics of each null rank r, taken from ``parts[r]``."""
        return cls(
            [[part.value(s, r) for r, part in enumerate(parts)] for s in STATISTICS],
            [[part.dates(s, r) for r, part in enumerate(parts)] for s in STATISTICS],
        )

    def value(self, statistic: str = "trace", rank: int = 0) -> float:
        return self.values[STATISTICS.index(statistic)][rank]

    def dates(self, statistic: str = "trace", rank: int = 0) -> list[int]:
        return self.breakpoints[STATISTICS.index(statistic)][rank]


def standardised(series: np.ndarray, has_drift: bool = True) -> np.ndarray:
    """A row for each series: centred, less any drift, with orthonormal differences.

    No statistic changes, and the moments lose no digits to units or to drift.
    """
    steps = np.diff(series, axis=0)
    basis = np.linalg.qr(steps - steps.mean(axis=0) if has_drift else steps)[0]
    levels = np.vstack([np.zeros_like(basis[:1]), basis.cumsum(axis=0)])
    return np.ascontiguousarray((levels - levels.mean(axis=0)).T)


def regression_of(design: Design, known_variance: bool = False) -> Regression:
    free = np.ascontiguousarray(design.free().T)
    return Regression(design.lags, free, design.restricted(), known_variance)


def roots_at(levels: np.ndarray, design: Design, sets: np.ndarray) -> np.ndarray:
    """One sample's roots, largest first, with a row for each set of breakpoints."""
    return solve(levels[None], regression_of(design), design.terms(sets)).values[0]


def roots_at_own_dates(
    levels: np.ndarray, design: Design, sets: np.ndarray
) -> np.ndarray:
    """The roots of each sample of ``levels``, at its own row of ``sets``."""
    found = solve(levels, regression_of(design), design.terms(sets), own_sets=True)
    return found.values[:, 0]


def fits_by_rank(
    levels: np.ndarray, regression: Regression, terms: Terms
) -> np.ndarray:
    """n ln det of the residual moments: a row for each set, a column for ranks 0 to G.

    That is n ln det E plus the LR trace statistic.
    """
    found, n_rows = solve(levels[None], regression, terms), len(regression.restricted)
    traces = from_roots(found.values[0], n_rows, "lr")[:, 0]
    return n_rows * found.log_det[0, :, None] + np.pad(traces, [(0, 0), (0, 1)])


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
    regression = regression_of(design, forms == (KNOWN_VARIANCE,))
    is_large = design.is_search and max(*dims, *design.counts) > 1
    for i, n_breaks in enumerate(design.counts):
        for sets in design.sets(n_breaks):
            terms = design.terms(sets)
            products = inner_products(terms, design.n_rows) if is_large else None
            for j, dim in enumerate(dims):
                samples = np.ascontiguousarray(levels[:, :dim])
                if is_large:
                    found = np.empty((len(levels), suprema.LEADERS, dim))
                    suprema.fill_leaders(samples, *regression, *terms, products, found)
                else:
                    found = solve(samples, regression, terms).values
                for k, form in enumerate(forms):
                    values = from_roots(found, design.n_rows, form)[..., 0].max(axis=1)
                    best[:, i, j, k] = np.maximum(best[:, i, j, k], values)
    return best


def over_counts(largest: np.ndarray, dims: tuple[int, ...]) -> np.ndarray:
    """The F-type statistics, from `suprema_at_rank_zero` for 0, 1, ... breaks."""
    counts = range(largest.shape[1])
    divisors = np.array([degrees_of_freedom(np.array(dims), q).T for q in counts])
    return (largest / divisors[:, :, None]).max(axis=1)
