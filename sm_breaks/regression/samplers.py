"""Samples with no break, and the statistics computed on them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sm_breaks.numerics.autoregression import stationary_ar1
from sm_breaks.numerics.jit import kernel
from sm_breaks.numerics.partition import (
    LANES,
    Programme,
    close_partitions,
    offer_segments,
    split_profiles,
)
from sm_breaks.numerics.partition_fixed import first_step_partitions
from sm_breaks.regression import budget, statistics
from sm_breaks.regression.covariance import Covariance
from sm_breaks.regression.statistics import PATH_TESTS, Regression


class Statistic(NamedTuple):
    """Which statistic. ``k`` counts breaks, and ``alpha`` sets WDmax's weights."""

    name: str
    k: int = 1
    alpha: float = 0.0

    def column(self, draws: np.ndarray) -> np.ndarray:
        """Its draws, from those of supF(1), supF(2), ... or of the path tests."""
        if self.name in PATH_TESTS:
            return draws[:, PATH_TESTS.index(self.name) - len(PATH_TESTS)]
        if self.name in ("sup_f", "chow"):
            return draws[:, self.k - 1]
        sup_f, critical = draws[:, : self.k], np.ones(1)
        if self.name == "wdmax":
            critical = np.quantile(sup_f, 1 - self.alpha, axis=0, method="weibull")
        return statistics.double_maximum(sup_f, critical)


def _autoregress(shocks: np.ndarray, root: float) -> np.ndarray:
    """A stationary AR(1) along the last axis, with the variance of the shocks."""
    if root == 0:
        return shocks
    return stationary_ar1(shocks, root) * np.sqrt(1 - root**2)


@dataclass(frozen=True)
class Gaussian:
    """A constant and q - 1 breaking regressors, p fixed ones, and normal errors."""

    nobs: int
    q: int
    p: int = 0
    error_root: float = 0.0
    regressor_root: float = 0.0

    @property
    def label(self) -> str:
        errors = f" with AR({self.error_root:.2f}) errors" if self.error_root else ""
        return f"simulation{errors} for T = {self.nobs}"

    def batches(self, rng: np.random.Generator, size: int) -> Iterator[np.ndarray]:
        """Stacks of the ``rows`` of regressions, ``size`` in all."""
        width = self.q + self.p + 1
        at_once = max(1, 200_000 // (width * self.nobs))
        for done in range(0, size, at_once):
            batch = np.ones((min(at_once, size - done), width, self.nobs))
            shocks = rng.standard_normal(batch[:, 1:].shape)
            batch[:, 1:-1] = _autoregress(shocks[:, :-1], self.regressor_root)
            batch[:, -1] = _autoregress(shocks[:, -1], self.error_root)
            yield batch

    def samples(self, rng: np.random.Generator, size: int) -> Iterator[Regression]:
        for batch in self.batches(rng, size):
            yield from (Regression(rows, rows, self.q) for rows in batch)


class Resampled:
    """The user's own regressors, with errors redrawn from a stable fit's residuals.

    ``wild`` keeps each shock at its date and draws only its sign. The residuals are
    first reduced to the shocks of an AR(1) with ``root``.
    """

    __hash__ = None  # type: ignore[assignment]

    def __init__(self, data: Regression, wild: bool, root: float) -> None:
        self.data, self.wild, self.root = data, wild, root
        self.nobs, self.q, self.p = data.nobs, data.q, data.p
        self.label = f"{'wild' if wild else 'residual'} bootstrap"
        residuals = data.residuals([])
        shocks = residuals.copy()
        shocks[1:] = (residuals[1:] - root * residuals[:-1]) / np.sqrt(1 - root**2)
        self.shocks = shocks if wild else shocks - shocks.mean()

    def samples(self, rng: np.random.Generator, size: int) -> Iterator[Regression]:
        for _ in range(size):
            if self.wild:
                shocks = self.shocks * (2 * rng.integers(2, size=self.nobs) - 1)
            else:
                shocks = self.shocks[rng.integers(self.nobs, size=self.nobs)]
            yield self.data.with_response(_autoregress(shocks, self.root))


@dataclass(frozen=True)
class Draws:
    """supF(1) to supF(``max_breaks``); with ``max_breaks`` zero, the path tests."""

    source: Gaussian | Resampled
    shortest: int
    max_breaks: int
    cov: Covariance
    label = "Simulating break tests"

    @property
    def size(self) -> float:
        """The size of one draw, in the sense of `budget`."""
        nobs, q, p = self.source.nobs, self.source.q, self.source.p
        most, cov = self.max_breaks, self.cov
        search = 2 * budget.STEP + budget.search_size(nobs, q + p, self.shortest, most)
        if p and most > 1:
            search = (
                20 * search if self._searches_fully else 3 * search + 10 * budget.STEP
            )
        if not cov.robust:
            return search
        if most:
            return search + sum(
                budget.STEP + cov.size(nobs, q, p, k) for k in range(1, most + 1)
            )
        return search + (nobs - 2 * self.shortest + 1) * cov.size(nobs, q, p, 1)

    @property
    def block(self) -> int:
        return budget.block(self.size)

    @property
    def _searches_fully(self) -> bool:
        # Independent fixed regressors barely move the dates; a user's own may.
        return isinstance(self.source, Resampled)

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        h, most, cov = self.shortest, self.max_breaks, self.cov
        source = self.source
        if most == 1 and isinstance(source, Gaussian) and not (source.p or cov.robust):
            ssr = np.vstack([*map(split_profiles, source.batches(rng, size))])
            least = ssr[:, h : source.nobs - h + 1].min(axis=1, keepdims=True)
            df_resid = source.nobs - 2 * source.q
            return statistics.classical_wald(ssr[:, :1], least, df_resid, source.nobs)
        samples = source.samples(rng, size)
        if most == 0:
            paths = [statistics.wald_path(data, h, cov) for data in samples]
            return statistics.path_statistics(np.array(paths))
        if most == 1:
            return np.array([[statistics.one_break_sup_f(d, h, cov)] for d in samples])
        programme = Programme(self.source.nobs, self.source.q, [h], [most])
        draws = []
        for data in samples:
            if not data.p:
                found = programme.partitions(data.rows)
            elif self._searches_fully:
                found = data.search(h, most)
            else:
                found = first_step_partitions(data.rows, data.q, h, most)
            draws.append(statistics.sup_f(data, found, cov))
        return np.array(draws)


@dataclass(frozen=True)
class AtDates:
    """The Wald statistic at known dates, over ``divisor``."""

    source: Gaussian | Resampled
    breakpoints: tuple[int, ...]
    cov: Covariance
    divisor: float
    label = "Simulating the Chow test"

    @property
    def size(self) -> float:
        source, count = self.source, len(self.breakpoints)
        return 2 * budget.STEP + self.cov.size(source.nobs, source.q, source.p, count)

    @property
    def block(self) -> int:
        return budget.block(self.size)

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        dates, samples = np.array([self.breakpoints]), self.source.samples(rng, size)
        walds = [statistics.wald(data, dates, self.cov) for data in samples]
        return np.array(walds) / self.divisor


@dataclass(frozen=True)
class Settings:
    """Several trims at once: the shortest regime and most breaks under each."""

    nobs: int
    shortest: tuple[int, ...]
    max_breaks: tuple[int, ...]

    def programme(self, q: int) -> Programme:
        return Programme(self.nobs, q, self.shortest, self.max_breaks)

    def columns(self, walds: np.ndarray, paths: np.ndarray) -> np.ndarray:
        """For each trim in turn: supF(1), supF(2), ..., then the path tests."""
        parts = []
        for s, (h, most) in enumerate(zip(self.shortest, self.max_breaks, strict=True)):
            parts.append(walds[:, s, :most] / np.arange(1, most + 1))
            parts.append(statistics.path_statistics(paths[:, h : self.nobs - h + 1]))
        return np.hstack(parts).astype(np.float32)


@dataclass(frozen=True)
class EveryTrim:
    """The classical statistics of `Gaussian` samples, from one search for all trims."""

    q: int
    settings: Settings
    block = 1000

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        nobs, programme = self.settings.nobs, self.settings.programme(self.q)
        samples = Gaussian(nobs, self.q).samples(rng, size)
        solved = [programme.solve(data.rows) for data in samples]
        ssr, splits = (np.array(part) for part in zip(*solved, strict=True))
        df_resid = nobs - self.q * np.arange(2, ssr.shape[2] + 1)
        return self.settings.columns(
            statistics.classical_wald(ssr[..., :1], ssr[..., 1:], df_resid, nobs),
            statistics.classical_wald(splits[:, :1], splits, df_resid[0], nobs),
        )


@kernel
def _offer_walk(
    walk: np.ndarray,
    best: np.ndarray,
    shortest: np.ndarray,
    max_breaks: np.ndarray,
    h: int,
    tiles: np.ndarray,
) -> None:
    """`offer_segments` for every inner segment of the bridges in the rows of ``walk``.

    In the limit a segment's SSR is, up to a constant, minus the squared length of the
    bridge's increment over it, divided by its number of steps.
    """
    steps = walk.shape[1] - 1 - LANES
    tile, lanes = tiles[0], tiles.shape[2]
    for first_end in range(2 * h, steps - h + 1, LANES):
        stop = min(first_end + LANES - h, steps - h)
        for first_start in range(h, stop, LANES):
            count = min(LANES, stop - first_start)
            for row in range(count):
                start, costs = first_start + row, tile[row]
                for lane in range(lanes):
                    costs[lane] = 0.0
                for d in range(len(walk)):
                    ends, origin = walk[d][first_end:], walk[d, start]
                    for lane in range(lanes):
                        rise = ends[lane] - origin
                        costs[lane] += rise * rise
                for lane in range(lanes):
                    costs[lane] /= start - first_end - lane
            offer_segments(
                best, shortest, max_breaks, tile[:count], first_start, first_end
            )


@dataclass(frozen=True)
class Limit:
    """The limits, as functionals of a q-dimensional Brownian bridge.

    Each of ``grids`` observes the same bridge, the first at every step.
    """

    q: int
    grids: tuple[Settings, ...]
    block = 250
    label = "Simulating the limit"

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        steps = self.grids[0].nobs
        shocks = rng.standard_normal((size, self.q, steps))
        shocks -= shocks.mean(axis=2, keepdims=True)
        return np.hstack([self._on_grid(shocks, grid) for grid in self.grids])

    def _on_grid(self, shocks: np.ndarray, grid: Settings) -> np.ndarray:
        size, steps = len(shocks), grid.nobs
        programme, lengths = grid.programme(1), np.maximum(np.arange(steps + 1), 1)
        sums = shocks.reshape(size, self.q, steps, -1).sum(axis=3)
        walks = np.zeros((size, self.q, steps + 1 + LANES))
        walks[..., 1 : steps + 1] = (
            sums.cumsum(axis=2) * (steps / shocks.shape[2]) ** 0.5
        )
        squares = np.sum(walks[..., : steps + 1] ** 2, axis=1)
        heads, tails = squares / lengths, squares / lengths[::-1]
        walds = []
        for walk, head, tail in zip(walks, heads, tails, strict=True):
            programme.start(-head)
            _offer_walk(
                walk, *programme.tables, programme.shortest_inner, programme.tiles
            )
            walds.append(-close_partitions(*programme.tables, -tail)[:, 1:])
        return grid.columns(np.array(walds), heads + tails)
