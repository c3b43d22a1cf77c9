"""The null distributions of the variance tests, for independent normal errors."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sm_breaks.simulation.distribution import (
    NullDistribution,
    blend,
    from_draws,
    interpolation_weights,
)
from sm_breaks.simulation.settings import Simulation
from sm_breaks.simulation.store import Run, TablePlan
from sm_breaks.variance import squares, wide_window

_TABLE, _DRAWS = "variance", 10_000
# The wide-window statistic is at its limit by the last size, so a longer sample is
# simulated at that length. The sums of squares approach theirs only as 1/sqrt(T).
_SIZES = (20, 40, 80, 160, 480)
_SQUARES_SIZES = (*_SIZES, 2_000)
_SHARES = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5)
_UNTABLED_DRAWS = 1_999


@dataclass(frozen=True)
class Squares:
    nobs: int

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        errors = rng.standard_normal((size, self.nobs))
        paths = (squares.cusum_path(errors, name) for name in squares.STATISTICS)
        return np.column_stack([path.max(axis=1) for path in paths])


@dataclass(frozen=True)
class WideWindow:
    """At the ``known`` breakpoints if there are any, or else searched."""

    nobs: int
    shortest: int
    known: tuple[int, ...] = ()

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        sizes = np.abs(rng.standard_normal((size, self.nobs)))
        if self.known:
            return wide_window.at_dates(sizes, self.known)
        return wide_window.searched(sizes, self.shortest)


def table_plans() -> list[TablePlan]:
    runs = [
        Run(Squares(n), 2 * _DRAWS, [f"{name} T={n}" for name in squares.STATISTICS])
        for n in _SQUARES_SIZES
    ]
    runs += [
        Run(WideWindow(n, round(share * n)), _DRAWS, [f"wide_window {share} T={n}"])
        for n in _SIZES
        for share in _SHARES
    ]
    return [TablePlan(_TABLE, 1984, runs)]


def of_squares(statistic: str, nobs: int, simulation: Simulation) -> NullDistribution:
    if found := simulation.look_up(_TABLE, statistic, _SQUARES_SIZES, nobs):
        return found
    draws = simulation.draws(Squares(nobs), operations=200 * nobs)
    return from_draws(
        draws[:, squares.STATISTICS.index(statistic)], f"simulation for T = {nobs}"
    )


def of_search(nobs: int, shortest: int, simulation: Simulation) -> NullDistribution:
    share = shortest / nobs
    weights = interpolation_weights(_SHARES, share)
    found = [
        simulation.look_up(_TABLE, f"wide_window {_SHARES[i]}", _SIZES, nobs)
        for i in weights
    ]
    parts = [part for part in found if part is not None]
    if parts and share >= _SHARES[0]:
        return blend(parts, list(weights.values()), parts[0].source)
    length = min(nobs, _SIZES[-1])
    sampler = WideWindow(length, max(round(share * length), 1))
    return from_draws(
        simulation.draws(sampler, _UNTABLED_DRAWS), f"simulation for T = {length}"
    )


def at_dates(
    nobs: int, known: Sequence[int], simulation: Simulation
) -> NullDistribution:
    sampler = WideWindow(nobs, 0, tuple(known))
    draws = simulation.draws(sampler, _UNTABLED_DRAWS, operations=100 * nobs)
    return from_draws(draws, f"simulation for T = {nobs}")
