"""Harvey and Leybourne's (2014) break dates, for any number of breaks."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from sm_breaks import _checks
from sm_breaks.numerics import date_search
from sm_breaks.numerics.terms import shapes, stable_rows, with_breaks

RHO_GRID = (0.0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 0.975, 1.0)
# Sets of dates, for each rho, up to which more than two breaks are searched whole.
EXHAUSTIVE_SETS = 2e7
_OPERATIONS_PER_SET = 75
_SECOND_TRIES, _SHIFTED_GRIDS = 3, 5
_UNKNOWN_SSR = float(np.finfo(float).max)
# What an autoregression in levels turns each kind's terms into.
_LAGGED_SHAPES = {"level": [0, 1], "slope": [1, 2], "both": [0, 1, 2]}


@dataclass(frozen=True)
class Dates:
    breakpoints: np.ndarray
    ssr: float
    rho: float
    exact: bool = True


@dataclass(frozen=True)
class Criterion:
    """The SSR of a series on stable rows and break terms, at given dates.

    With ``lagged``, the regression is on the series' own lag and not filtered.
    """

    series: np.ndarray
    stable: np.ndarray
    kind: str
    lagged: bool = False

    def _rows(self, fixed: Sequence[int]) -> np.ndarray:
        stable = with_breaks(self.stable, fixed, self.kind) if fixed else self.stable
        rows = np.vstack([stable, self.series - self.series.mean()])
        if self.lagged:
            rows = np.vstack([rows[2:, :-1], rows[:, 1:]])
        return rows

    def _moments(
        self,
        rhos: Sequence[float],
        candidates: np.ndarray,
        n_breaks: int,
        fixed: Sequence[int],
    ) -> Iterator[tuple]:
        rows = self._rows(fixed)
        dates = candidates - float(self.lagged)
        fixed_shapes = np.eye(3)[_LAGGED_SHAPES[self.kind]]
        n_terms = len(fixed_shapes if self.lagged else shapes(self.kind))
        work = np.empty((len(rows) + 2, rows.shape[1]))
        columns = len(rows) - 1 + (n_breaks - 1) * n_terms
        loading = np.empty((columns, n_terms, len(dates)))
        fit = np.empty((n_breaks, n_terms, len(dates)))
        gram = np.empty((n_breaks, n_terms, n_terms, len(dates)))
        for rho in rhos:
            terms = fixed_shapes if self.lagged else shapes(self.kind, rho)
            total = date_search.candidate_moments(
                rows, rho, terms, dates, work, loading, fit[0], gram[0]
            )
            yield total, rows.shape[1], terms, dates, loading, fit, gram

    def profile(
        self, rhos: Sequence[float], candidates: np.ndarray, fixed: Sequence[int] = ()
    ) -> np.ndarray:
        """The SSR with one more break: a row for each rho, a column for each date."""
        ssr = np.empty((len(rhos), len(candidates)))
        moments = self._moments(rhos, candidates, 1, fixed)
        for row, (total, *_, fit, gram) in zip(ssr, moments, strict=True):
            date_search.remaining_ssr(total, fit[0], gram[0], 0, row)
        return ssr

    def minimise(
        self,
        rhos: Sequence[float],
        candidates: np.ndarray,
        n_breaks: int,
        gap: int,
        fixed: Sequence[int] = (),
    ) -> Dates:
        """The best ``n_breaks`` more dates, all ``gap`` apart. The SSR is infinite
        if the candidates have no room for them."""
        for date in fixed:
            candidates = candidates[np.abs(candidates - date) >= gap]
        best = Dates(np.zeros(0, int), np.inf, rhos[0])
        if len(candidates) and n_breaks == 1:
            ssr = self.profile(rhos, candidates, fixed)
            row, column = divmod(int(ssr.argmin()), len(candidates))
            best = Dates(candidates[column : column + 1], ssr[row, column], rhos[row])
        elif len(candidates):
            following = np.searchsorted(candidates, candidates + gap)
            moments = self._moments(rhos, candidates, n_breaks, fixed)
            for rho, (total, nobs, terms, dates, *sums) in zip(
                rhos, moments, strict=True
            ):
                found = np.zeros(n_breaks, np.int64)
                least = date_search.best_of_several(
                    total, nobs, terms, dates, following, *sums, found
                )
                if least < best.ssr:
                    best = Dates(found + self.lagged, least, rho)
        if not fixed:
            return best
        return Dates(np.sort([*fixed, *best.breakpoints]), best.ssr, best.rho)


def count_sets(n_candidates: int, n_breaks: int, gap: int) -> int:
    return math.comb(max(n_candidates - (n_breaks - 1) * (gap - 1), 0), n_breaks)


def check_work(n_candidates: int, n_breaks: int, gap: int, n_rhos: int) -> None:
    pairs = count_sets(n_candidates, min(n_breaks, 2), gap)
    _checks.within_work_limit(
        float(pairs) * n_rhos * _OPERATIONS_PER_SET,
        f"Dating {n_breaks} break(s) among {n_candidates:,} candidates",
        "Use a shorter sample, a larger trim or a shorter rho_grid",
    )


def date_breaks(
    criterion: Criterion,
    rhos: Sequence[float],
    candidates: np.ndarray,
    n_breaks: int,
    gap: int,
    exhaustive_sets: float = EXHAUSTIVE_SETS,
    short_cuts: bool = False,
) -> Dates:
    """Minimise over rho and consecutive ``candidates``, exactly where affordable.

    With ``short_cuts``, any other search has coarser grids and fewer second tries.
    """
    if n_breaks <= 2 or count_sets(len(candidates), n_breaks, gap) <= exhaustive_sets:
        return criterion.minimise(rhos, candidates, n_breaks, gap)
    stride, second_tries = 2, _SECOND_TRIES
    if short_cuts:
        exhaustive_sets, second_tries = exhaustive_sets / 20, 1
    while (
        count_sets(len(candidates) // stride + 1, n_breaks, -(-gap // stride))
        > exhaustive_sets / 10
    ):
        stride += 1

    def improved(start: Dates) -> Dates:
        return _improve(criterion, start, candidates, gap, exhaustive_sets / 100)

    def coarse(rho: float, offset: int) -> Dates:
        # Evenly spread dates keep the grid feasible, however tight the trim.
        spread = np.linspace(candidates[0], candidates[-1], n_breaks).astype(int)
        grid = np.union1d(candidates[offset::stride], spread)
        return criterion.minimise([rho], grid, n_breaks, gap)

    starts = [coarse(rho, 0) for rho in rhos]
    starts += [_greedy(criterion, rho, candidates, n_breaks, gap) for rho in rhos]
    found = [improved(start) for start in starts if len(start.breakpoints) == n_breaks]
    found.sort(key=lambda dates: dates.ssr)
    # The most promising values of rho try again: from shifted grids, and from the
    # dates that the others found.
    others = list(dict.fromkeys(tuple(dates.breakpoints) for dates in found))
    for rho in list(dict.fromkeys(dates.rho for dates in found))[:second_tries]:
        offsets = range(1, stride, -(-stride // _SHIFTED_GRIDS))
        found += [improved(coarse(rho, offset)) for offset in offsets]
        found += [
            improved(Dates(np.array(dates), _UNKNOWN_SSR, rho)) for dates in others
        ]
    best = min(found, key=lambda dates: dates.ssr)
    return Dates(best.breakpoints, best.ssr, best.rho, exact=False)


def _greedy(
    criterion: Criterion, rho: float, candidates: np.ndarray, n_breaks: int, gap: int
) -> Dates:
    """Dates found one at a time; fewer than asked for if the room runs out."""
    dates = Dates(np.zeros(0, int), 0.0, rho)
    for _ in range(n_breaks):
        dates = criterion.minimise([rho], candidates, 1, gap, list(dates.breakpoints))
    return dates


def _improve(
    criterion: Criterion, dates: Dates, candidates: np.ndarray, gap: int, sets: float
) -> Dates:
    """Move one date or two anywhere, or all of them a little, until nothing helps."""
    n_breaks, rhos = len(dates.breakpoints), [dates.rho]
    reach = max(1, int(sets ** (1 / n_breaks) / 2)) if 3**n_breaks < 1e6 else 0
    moves = [c for size in (1, 2) for c in combinations(range(n_breaks), size)]
    # Pairs in a long series move on a thinned grid; single moves then polish them.
    thinned = candidates[:: max(1, len(candidates) // round(math.sqrt(5 * sets)))]
    while True:
        before = dates.ssr
        for moved in [*moves, None]:
            if moved is None:
                nearby = dates.breakpoints[:, None] + np.arange(-reach, reach + 1)
                allowed = np.intersect1d(nearby, candidates)
                trial = criterion.minimise(rhos, allowed, n_breaks, gap)
            else:
                held = list(np.delete(dates.breakpoints, moved))
                allowed = candidates if len(moved) == 1 else thinned
                trial = criterion.minimise(rhos, allowed, len(moved), gap, held)
            if trial.ssr < dates.ssr - 1e-10 * abs(dates.ssr):
                dates = trial
        if dates.ssr == before:
            return dates


def hybrid_dates(
    series: np.ndarray, kind: str, n_breaks: int, first: int, last: int, gap: int
) -> np.ndarray:
    """The hybrid breakpoints of each row of ``series``, from first to last."""
    stable, candidates = stable_rows(series.shape[1]), np.arange(first, last + 1)
    found = [
        date_breaks(Criterion(row, stable, kind), RHO_GRID, candidates, n_breaks, gap)
        for row in series
    ]
    return np.array([dates.breakpoints for dates in found])
