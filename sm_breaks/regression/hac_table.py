"""The shipped table of Bai and Perron's HAC statistics, for shifts in a mean.

It holds what a fit would otherwise simulate: samples with AR(1) errors. The quantiles
rise steeply in short and persistent samples, so their logarithms are interpolated.
"""

import math
from dataclasses import dataclass
from functools import cache, lru_cache, partial

import numpy as np

from sm_breaks.numerics.partition import Programme
from sm_breaks.regression import statistics
from sm_breaks.regression.covariance import Covariance
from sm_breaks.regression.samplers import Gaussian, Settings, Statistic
from sm_breaks.regression.table import across_trims, derive, filed
from sm_breaks.simulation.distribution import (
    NullDistribution,
    combine_quantiles,
    interpolation_weights,
)
from sm_breaks.simulation.store import Run, TablePlan, table

NAME = "bai_perron_hac"
COVARIANCE = Covariance.hac(prewhiten=True)
_SIZES = (28, 44, 66, 100, 144, 210)
# The inverse hyperbolic tangents of roots from -0.46 to 0.97.
_PLACES = (-0.5, 0.0, 0.45, 0.9, 1.45, 2.1)
_TRIMS = (0.095, 0.15, 0.2, 0.25)
# One-break tests inside a regime trim a larger share of it.
_ONE_BREAK_TRIMS = (0.32, 0.39, 0.45, 0.48, 0.5)
_MOST_BREAKS, _DRAWS = 5, 1_999
# With shorter regimes the tails are too heavy to interpolate.
_SHORTEST_REGIME = 12
_filed = partial(filed, levels=(0.05,), robust=True)


@dataclass(frozen=True)
class EveryHacTrim:
    """As `EveryTrim`, with the HAC statistics of a mean and AR(1) errors."""

    settings: Settings
    root: float
    block = 250

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        grid, nobs = self.settings, self.settings.nobs
        cases = list(zip(grid.shortest, grid.max_breaks, strict=True))
        programmes = [Programme(nobs, 1, [h], [most]) for h, most in cases]
        walds = np.zeros((size, len(cases), _MOST_BREAKS))
        paths, least = np.zeros((size, nobs + 1)), min(grid.shortest)
        samples = Gaussian(nobs, 1, error_root=self.root).samples(rng, size)
        for data, wald, path in zip(samples, walds, paths, strict=True):
            path[least:-least] = statistics.wald_path(data, least, COVARIANCE)
            for s, (h, most) in enumerate(cases):
                wald[s, 0] = path[statistics.best_date(data, h)[0]]
                if most > 1:
                    found = programmes[s].partitions(data.rows).breakpoints[2:]
                    wald[s, 1:most] = [
                        statistics.wald(data, dates[None], COVARIANCE)[0]
                        for dates in found
                    ]
        return grid.columns(walds, paths)


@cache
def _settings(nobs: int) -> Settings:
    most: dict[int, int] = {}
    for trim in (*_TRIMS, *_ONE_BREAK_TRIMS):
        h = int(trim * nobs + 0.5)
        if 2 * h >= _SHORTEST_REGIME:
            most.setdefault(
                h, min(_MOST_BREAKS if trim in _TRIMS else 1, nobs // h - 1)
            )
    return Settings(nobs, tuple(most), tuple(most.values()))


def _key(size: int, place: float, h: int, statistic: Statistic) -> str:
    return f"T{size} {place:g} {h} {statistic.name} {statistic.k} {statistic.alpha:g}"


def _run(size: int, place: float) -> Run:
    grid = _settings(size)
    keys = [
        _key(size, place, h, statistic)
        for h, most in zip(grid.shortest, grid.max_breaks, strict=True)
        for statistic in _filed(most)
    ]
    sampler = EveryHacTrim(grid, math.tanh(place))
    return Run(sampler, _DRAWS, keys, partial(derive, (grid,), _filed))


def plan() -> TablePlan:
    return TablePlan(NAME, 2003, [_run(n, place) for n in _SIZES for place in _PLACES])


@lru_cache(maxsize=1024)
def look_up(
    statistic: Statistic, shortest: int, nobs: int, root: float
) -> NullDistribution | None:
    """Interpolate in the trim, the sample size and the root; None outside the table."""
    is_inside = _SIZES[0] <= nobs <= _SIZES[-1] and math.atanh(root) > _PLACES[0] - 0.01
    if shortest < _SHORTEST_REGIME or not is_inside:
        return None
    rows = table(NAME)
    weights: dict[str, float] = {}
    by_size = interpolation_weights([1 / size for size in _SIZES], 1 / nobs)
    by_root = interpolation_weights(_PLACES, math.atanh(root))
    for i, j in ((i, j) for i in by_size for j in by_root):
        keys = {
            h / _SIZES[i]: key
            for h in _settings(_SIZES[i]).shortest
            if (key := _key(_SIZES[i], _PLACES[j], h, statistic)) in rows
        }
        by_trim = across_trims(keys, shortest / nobs, statistic)
        if by_trim is None:
            return None
        weights |= {key: by_size[i] * by_root[j] * w for key, w in by_trim.items()}
    shares = np.array(list(weights.values()))
    return combine_quantiles(
        [rows[key] for key in weights],
        lambda quantiles: np.exp(shares @ np.log(np.maximum(quantiles, 1e-12))),
        f"table with AR({root:.2f}) errors for T = {nobs}",
    )
