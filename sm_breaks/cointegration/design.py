"""One rank regression and the dates to try in it: all that its null depends on."""

import math
from collections.abc import Iterator, Sequence, Sized
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sm_breaks import _checks
from sm_breaks.cointegration.terms import (
    Terms,
    break_terms,
    orthonormal_basis,
    seasonal_dummies,
)
from sm_breaks.numerics.candidates import candidate_dates, free_range

MOST_UNKNOWN_BREAKS = 3
DEFAULT_TRIM = 0.15
# Two rows fix a regime's line, and a third leaves it a residual.
FEWEST_ROWS = 3
# Residual degrees of freedom to keep, beyond one for each series.
_SPARE_ROWS = 3
_SETS_IN_A_BATCH = 30_000


@dataclass(frozen=True)
class Design:
    """``length`` observations, of which the first ``lags + 1`` start the regression.

    The dates are ``known``, or searched for each number of breaks in ``counts``:
    on a ``grid`` of breakpoints if there is one, and otherwise within the ``trim``,
    taking every ``stride``-th date. ``exog`` holds the user's regressors, a tuple for
    each, so that equal designs can share a simulation.
    """

    length: int
    counts: tuple[int, ...]
    known: tuple[int, ...] | None = None
    grid: tuple[int, ...] | None = None
    trim: int | float = DEFAULT_TRIM
    trend: str = "kinked"
    lags: int = 0
    seasons: int = 0
    impulse: bool = False
    stride: int = 1
    exog: tuple[tuple[float, ...], ...] = field(default=(), repr=False)

    @property
    def n_rows(self) -> int:
        return self.length - self.lags - 1

    @property
    def impulses(self) -> int:
        return self.lags + 1 if self.impulse else 0

    @property
    def has_drift(self) -> bool:
        return self.trend != "level"

    @property
    def deterministic_text(self) -> str:
        if self.counts == (0,):
            return "a linear trend" if self.has_drift else "a constant"
        return "a broken trend" if self.has_drift else "a level that shifts"

    @property
    def exog_columns(self) -> np.ndarray:
        return np.reshape(self.exog, (len(self.exog), self.length)).T

    @property
    def plain(self) -> "Design":
        """Without what the tables leave out: lags, seasons and regressors."""
        return replace(self, lags=0, seasons=0, exog=())

    @property
    def is_search(self) -> bool:
        return self.known is None

    @property
    def is_f_type(self) -> bool:
        """Whether the number of breaks is searched for too."""
        return len(self.counts) > 1

    @property
    def gap(self) -> int:
        """The least distance between two dates of one set."""
        if self.grid is not None or self.known is not None:
            return 1
        return max(_checks.shortest_regime(self.trim, self.length), 1)

    def at(self, breakpoints: np.ndarray | Sequence[int]) -> "Design":
        """The same regression at known dates."""
        known = tuple(map(int, breakpoints))
        fixed = replace(self, known=known, grid=None, trim=DEFAULT_TRIM)
        if not known:
            trend = "kinked" if self.has_drift else "level"
            return replace(fixed, counts=(0,), trend=trend, impulse=False)
        return replace(fixed, counts=(len(known),))

    def candidates(self, n_breaks: int) -> np.ndarray:
        """The breakpoints from which sets of ``n_breaks`` are made."""
        if (given := self.grid if self.known is None else self.known) is not None:
            return np.array(given, np.int64)
        dates = candidate_dates(self.trim, self.length)
        if n_breaks < MOST_UNKNOWN_BREAKS:
            return dates[:: self.stride]
        return np.intersect1d(dates, np.arange(1, 20) * self.length // 20)

    def free_range(self, found: Sequence[int], i: int) -> np.ndarray:
        """The candidates for break ``i``, with the others where they are."""
        dates = self.candidates(len(found))
        return np.intersect1d(dates, free_range(found, i, dates, self.gap))

    def n_sets(self, n_breaks: int) -> int:
        if self.known is not None or not n_breaks:
            return 1
        dates = self.candidates(n_breaks)
        if n_breaks == 1:
            return len(dates)
        following = np.searchsorted(dates, dates + self.gap)
        # ways[i] counts the sets of 0, 1, ... breaks that start at date i or later.
        ways = np.ones(len(dates) + 1)
        for _ in range(n_breaks):
            ways = np.append(ways[following][::-1].cumsum()[::-1], 0.0)
        return int(ways[0])

    def sets(self, n_breaks: int) -> Iterator[np.ndarray]:
        """Every set of breakpoints, a row each, in batches of bounded size."""
        dates = self.candidates(n_breaks)
        if self.known is not None or not n_breaks:
            yield dates[None, :n_breaks]
            return
        following = np.searchsorted(dates, dates + self.gap)
        step = max(_SETS_IN_A_BATCH // len(dates) ** (n_breaks - 1), 1)
        for first in range(0, len(dates), step):
            chosen = np.arange(first, min(first + step, len(dates)))[:, None]
            for _ in range(n_breaks - 1):
                nearest = following[chosen[:, -1]]
                rows, later = np.nonzero(np.arange(len(dates)) >= nearest[:, None])
                chosen = np.column_stack([chosen[rows], later])
            if len(chosen):
                yield dates[chosen]

    def terms(self, sets: np.ndarray, ahead: int = 0) -> Terms:
        cuts = sets - self.lags - 1
        return break_terms(cuts, self.n_rows + ahead, self.trend, self.impulses)

    def free(self) -> np.ndarray:
        """An orthonormal basis (n, k) of the drift, the seasons and the regressors."""
        times = np.arange(self.lags + 1, self.length)
        columns = [seasonal_dummies(times, self.seasons).T, self.exog_columns[times]]
        if self.has_drift:
            columns[1] -= columns[1].mean(axis=0)
            columns.append(np.ones((len(times), 1)))
        return orthonormal_basis(np.hstack(columns))

    def restricted(self) -> np.ndarray:
        """The trend of the cointegrating relations, or without drift their constant."""
        if self.has_drift:
            return np.linspace(-1, 1, self.n_rows)
        return np.ones(self.n_rows)

    def _n_terms(self, n_breaks: int) -> int:
        return n_breaks * ((2 if self.has_drift else 1) + self.impulses)

    def n_regressors(self, dim: int, n_breaks: int) -> int:
        fixed = (2 if self.has_drift else 1) + max(self.seasons - 1, 0) + len(self.exog)
        return fixed + dim * (self.lags + 1) + self._n_terms(n_breaks)

    def size(self, dim: int) -> float:
        """How large the search is: the entries of its moments and of their factors.

        The default number of draws follows it, so the formula is part of the method.
        It is not a model of any kernel's speed, and must not be tuned to one.
        """
        stable = self.n_regressors(dim, 0) - dim - 1
        total = 0.0
        for n_breaks in self.counts:
            terms = self._n_terms(n_breaks)
            per_set = (terms + 2 * dim + 6) ** 3 / 4 + stable * terms * (terms + 8)
            total += self.n_sets(n_breaks) * per_set
            total += self.length * (stable + 2 * dim + 6) ** 2
        return total

    def shortfall(self, dim: int) -> str | None:
        """Why this cannot be fitted to ``dim`` series; None if it can."""
        most = max(self.counts)
        needed = self.n_regressors(dim, most) + dim + _SPARE_ROWS
        if self.n_rows < needed:
            return (
                f"The sample is too short: {dim} series with {self.lags} lag(s) and "
                f"{most} break(s) need at least {needed + self.lags + 1} "
                f"observations, and there are {self.length}"
            )
        if not self.n_sets(most):
            among = "the grid" if self.grid is not None else f"trim={self.trim}"
            return f"There is no room for {most} break(s) with {among}"
        if most and (lacking := self._lacking_rows(most)):
            where = "these dates" if self.known else f"trim={self.trim}"
            return (
                f"With {self.lags} lag(s) and {'this grid' if self.grid else where}, "
                f"a regime is too short by {lacking} observation(s): the first needs "
                f"{self.lags + 1 + FEWEST_ROWS}, and a later one "
                f"{self.impulses + FEWEST_ROWS}"
            )
        return None

    def _lacking_rows(self, most: int) -> int:
        dates = self.candidates(min(count for count in self.counts if count))
        later = [self.length - dates[-1]]
        if most > 1:
            later.append(max(np.diff(dates).min(), self.gap))
        shortest = min(dates[0] - self.lags - 1, min(later) - self.impulses)
        return max(FEWEST_ROWS - int(shortest), 0)

    def most_lags(self, dim: int, limit: int) -> int:
        """The most lags up to ``limit`` that can be fitted; -1 if not even none."""
        low, high = -1, min(limit, self.length)
        while low < high:
            middle = (low + high + 1) // 2
            fits = replace(self, lags=middle).shortfall(dim) is None
            low, high = (middle, high) if fits else (low, middle - 1)
        return low

    def check(self, dim: int, setting: str = "lags") -> None:
        """Refuse what cannot be fitted, with the changes that would work."""
        problem = self.shortfall(dim)
        if problem is None:
            return
        remedies = []
        if (lags := self.most_lags(dim, self.lags)) >= 0:
            remedies.append(f"{setting}={lags} or fewer")
        if self.known is None and self.grid is None:
            least = self.lags + 1 + FEWEST_ROWS
            widest = self.length // (max(self.counts) + 1)
            trims = range(min(self.gap, widest), least - 1, -1) or [least]
            works = (t for t in trims if replace(self, trim=t).shortfall(dim) is None)
            if (trim := next(works, None)) is not None:
                share = math.ceil(1000 * trim / self.length) / 1000
                remedies.append(f"trim={trim} observations (about {share:g})")
        elif self.known != ():
            remedies.append("dates further from each other and from the ends")
        if self.known is None and self.trend != "curved":
            fewer = range(max(self.counts) - 1, 0, -1)
            works = (q for q in fewer if not replace(self, counts=(q,)).shortfall(dim))
            if (count := next(works, None)) is not None:
                remedies.append(f"at most {count} break(s)")
        raise ValueError(f"{problem}. Use {', or '.join([*remedies, 'more data'])}.")


def make_design(
    length: int,
    counts: tuple[int, ...],
    known: Sequence[int] | None,
    grid: Sequence[int] | None,
    **regression: Any,
) -> Design:
    """A design without the settings that it ignores, so that equal ones match."""
    candidates = None if grid is None else tuple(sorted(set(grid)))
    design = Design(length, counts, grid=candidates, **regression)
    if counts == (0,):
        return design.at([])
    return design if known is None else design.at(known)


def fractions_setting(name: str, given: Any) -> tuple[float, ...] | None:
    """Distinct fractions of the sample, sorted."""
    if given is None:
        return None
    try:
        values = np.sort(np.atleast_1d(np.asarray(given, float)))
    except (TypeError, ValueError):
        values = np.array([np.nan])
    inside = values.ndim == 1 and bool(np.all((values > 0) & (values < 1)))
    if not inside or np.any(np.diff(values) == 0):
        raise ValueError(
            f"{name} must hold distinct fractions between 0 and 1, such as "
            f"[0.25, 0.5, 0.75]; got {given!r}."
        )
    return tuple(values.tolist())


def refuse_grid_with_dates(grid: Sized | None, known: Sized | None) -> None:
    if grid is not None and known is not None:
        raise ValueError("A grid is for unknown dates: give the dates or the grid.")


def break_counts(
    n_breaks: int | str | None, max_breaks: int, known: Sized | None, trend: str
) -> tuple[int, ...]:
    """The numbers of breaks to try."""
    if known is not None and n_breaks not in (None, len(known)):
        raise ValueError(
            f"n_breaks is {n_breaks!r}, but {len(known)} date(s) were given. Leave "
            "n_breaks out."
        )
    if known is not None:
        n_breaks = len(known)
    elif n_breaks is None:
        n_breaks = 2 if trend == "curved" else 1
    if trend == "curved" and n_breaks != 2:
        raise ValueError(
            "A curved trend has exactly two breaks, where the curve starts and ends. "
            "Give two dates or none, or use trend='kinked'."
        )
    most = n_breaks if isinstance(n_breaks, int) else max_breaks
    if known is None and most > MOST_UNKNOWN_BREAKS:
        raise ValueError(
            f"At most {MOST_UNKNOWN_BREAKS} breaks can have unknown dates; got "
            f"{most}. With known dates there can be more."
        )
    return (most,) if isinstance(n_breaks, int) else tuple(range(most + 1))
