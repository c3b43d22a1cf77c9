"""The statistics of independent random walks, computed as they are on data."""

from dataclasses import dataclass, field, replace

import numpy as np

from sm_breaks.cointegration import statistics
from sm_breaks.cointegration.dating import hybrid_sets
from sm_breaks.cointegration.design import Design
from sm_breaks.cointegration.roots import solve
from sm_breaks.cointegration.statistics import FORMS
from sm_breaks.numerics.autoregression import stationary_ar1

# Each block of draws has its own random stream, so these are part of the method, as
# is `RankSampler.size`. The second pair is what hybrid dating adds to that size.
_SIZE_OF_A_BLOCK, _VALUES_IN_A_BLOCK = 3e9, 100_000
_DATING_PER_SAMPLE, _DATING_PER_SET = 4e5, 1_000


@dataclass(frozen=True)
class RankSampler:
    """Draws with the axes of `statistics.suprema_at_rank_zero`.

    With ``hybrid``, each walk is dated and then tested at those dates alone.
    ``step_roots`` makes the first walks' steps autoregressive.
    """

    design: Design
    dims: tuple[int, ...]
    forms: tuple[str, ...] = FORMS
    hybrid: bool = False
    step_roots: tuple[float, ...] = field(default=(), repr=False)
    label = "Simulating random walks"

    @property
    def size(self) -> float:
        """`Design.size` for one draw."""
        if not self.hybrid:
            return sum(map(self.design.size, self.dims))
        sets = self.design.n_sets(self.design.counts[0]) + self.design.length
        return _DATING_PER_SAMPLE + _DATING_PER_SET * sets

    @property
    def block(self) -> int:
        affordable = int(_SIZE_OF_A_BLOCK / self.size)
        return max(1, min(affordable, _VALUES_IN_A_BLOCK // self.design.length))

    def shocks(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return rng.standard_normal((max(self.dims), size, self.design.length))

    def walks(self, shocks: np.ndarray) -> np.ndarray:
        steps = shocks.copy()
        for own, root in zip(steps, self.step_roots, strict=False):
            own[:] = stationary_ar1(own, root)
        return steps.cumsum(axis=2).swapaxes(0, 1)

    def measure(self, walks: np.ndarray, *designs: Design) -> list[np.ndarray]:
        """The statistics in each of several regressions with the same candidates."""
        if not self.hybrid:
            return [
                statistics.suprema_at_rank_zero(walks, design, self.dims, self.forms)
                for design in designs
            ]
        sets, found = hybrid_sets(walks[:, 0], self.design), []
        for design in designs:
            roots = statistics.roots_at_own_dates(walks, design, sets)
            values = [
                statistics.from_roots(roots, design.n_rows, form)[..., 0]
                for form in self.forms
            ]
            found.append(np.stack(values, axis=1)[:, None, None])
        return found

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return self.measure(self.walks(self.shocks(rng, size)), self.design)[0]


@dataclass(frozen=True)
class PairedSampler(RankSampler):
    """The same walks in the design and in its plain form, with no step roots.

    The pair makes a last axis.
    """

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        plain = self.design.plain
        shocks = self.shocks(rng, size)
        if not self.step_roots:
            return np.stack(self.measure(self.walks(shocks), self.design, plain), -1)
        own = self.measure(self.walks(shocks), self.design)
        walks = replace(self, step_roots=()).walks(shocks)
        return np.stack(own + self.measure(walks, plain), -1)


@dataclass(frozen=True)
class KnownDateSampler(RankSampler):
    """The statistics at each date of the design's grid, taken as known.

    The axes are sample, date, dimension, form and statistic.
    """

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        design, walks = self.design, self.walks(self.shocks(rng, size))
        regression = statistics.regression_of(design)
        terms = design.terms(design.candidates(1)[:, None])
        found = []
        for dim in self.dims:
            roots = solve(walks[:, :dim], regression, terms).values
            values = [
                statistics.from_roots(roots, design.n_rows, f) for f in self.forms
            ]
            found.append(np.stack(values, axis=2)[..., 0])
        return np.stack(found, axis=2)


def reported(draws: np.ndarray, dims: tuple[int, ...]) -> np.ndarray:
    """Drop the axis of the number of breaks, by the F-type statistic if need be."""
    return statistics.over_counts(draws, dims) if draws.shape[1] > 1 else draws[:, 0]
