"""The shipped table of the classical statistics: what it holds, and look-ups."""

import math
from collections.abc import Callable
from functools import cache, lru_cache, partial

import numpy as np

from sm_breaks.regression.samplers import EveryTrim, Limit, Settings, Statistic
from sm_breaks.simulation.distribution import (
    NullDistribution,
    blend,
    interpolation_weights,
)
from sm_breaks.simulation.hypothesis import LEVELS
from sm_breaks.simulation.store import Run, TablePlan, table

NAME = "bai_perron"
MOST_COEFFICIENTS = 10
SIZES = (20, 30, 40, 60, 80, 120, 160, 320)
# Bai and Perron's limit has the first number of steps. The second shows how the
# supremum grows as the grid gets finer.
STEPS = (1000, 200)
_DRAWS = 20_000
_TRIMS = (0.05, 0.075, 0.1, 0.125, 0.15, 0.2, 0.25)
# One-break tests inside a regime trim a larger share of it.
_ONE_BREAK_TRIMS = (0.32, 0.39, 0.45, 0.48, 0.5)
_MOST_BREAKS, _MOST_MAXIMISED = 9, 5
_FINITE_LEVELS = (0.10, 0.05, 0.01)
# With fewer residual degrees of freedom, or a larger share of the sample spent on
# slopes, quantiles move too fast to interpolate. Such samples simulate quickly.
_LEAST_DF, _MOST_SPENT = 12, 0.4
# Rounding a trim of 0.05 down to a count can leave this share.
_LEAST_TRIM = 0.04


@cache
def _settings(nobs: int, q: int) -> Settings:
    most: dict[int, int] = {}
    for trim in (*_TRIMS, *_ONE_BREAK_TRIMS):
        h = int(trim * nobs + 0.5)
        allowed = _MOST_BREAKS if trim in _TRIMS else 1
        breaks = min(allowed, nobs // h - 1, (nobs - _LEAST_DF) // q - 1)
        if h >= q and breaks > 0:
            most.setdefault(h, breaks)
    return Settings(nobs, tuple(most), tuple(most.values()))


def filed(
    max_breaks: int, levels: tuple[float, ...], robust: bool = False
) -> list[Statistic]:
    """The statistics kept for one trim. A classical sup-Wald is supF(1)."""
    maximised = range(2, min(max_breaks, _MOST_MAXIMISED) + 1)
    return [
        *(Statistic("sup_f", k) for k in range(1, max_breaks + 1)),
        *(Statistic("udmax", k) for k in maximised),
        *(Statistic("wdmax", k, alpha) for k in maximised for alpha in levels),
        Statistic("mean_wald"),
        Statistic("exp_wald"),
        *([Statistic("sup_wald")] if robust else []),
    ]


def _key(limit: bool, size: int, q: int, h: int, statistic: Statistic) -> str:
    name, k, alpha = statistic
    return f"{'L' if limit else 'T'}{size} {q} {h} {name} {k} {alpha:g}"


def derive(
    grids: tuple[Settings, ...],
    wanted: Callable[[int], list[Statistic]],
    draws: np.ndarray,
) -> np.ndarray:
    """From `Settings.columns`, those ``wanted`` for each trim's number of breaks."""
    counts = [most for grid in grids for most in grid.max_breaks]
    by_trim = np.split(draws, np.cumsum(np.add(counts, 3))[:-1], axis=1)
    return np.column_stack(
        [
            statistic.column(part)
            for most, part in zip(counts, by_trim, strict=True)
            for statistic in wanted(most)
        ]
    )


def _run(limit: bool, q: int, sizes: tuple[int, ...]) -> Run:
    grids = tuple(_settings(size, 1 if limit else q) for size in sizes)
    wanted = partial(filed, levels=LEVELS if limit else _FINITE_LEVELS)
    keys = [
        _key(limit, grid.nobs, q, h, statistic)
        for grid in grids
        for h, most in zip(grid.shortest, grid.max_breaks, strict=True)
        for statistic in wanted(most)
    ]
    sampler = Limit(q, grids) if limit else EveryTrim(q, grids[0])
    return Run(sampler, _DRAWS, keys, partial(derive, grids, wanted))


def plan() -> TablePlan:
    runs = []
    for q in range(1, MOST_COEFFICIENTS + 1):
        runs += [_run(False, q, (n,)) for n in SIZES if _settings(n, q).shortest]
        runs.append(_run(True, q, STEPS))
    return TablePlan(NAME, 1998, runs)


def across_trims(
    keys: dict[float, str], trim: float, statistic: Statistic
) -> dict[str, float] | None:
    """Weights on the ``keys`` of rising trims, or None if this one is beyond them."""
    trims, names = list(keys), list(keys.values())
    if not keys or trim > trims[-1] + 1e-9:
        return None
    k = statistic.k if statistic.name == "sup_f" else 1

    def room(share: float) -> float:
        """How freely the dates can move. Quantiles are nearly linear in this."""
        return math.sqrt(max(math.log((1 - k * share) / share), 0.0))

    if trim >= trims[0] - 1e-9:
        weights = interpolation_weights([room(share) for share in trims], room(trim))
        return {names[place]: weight for place, weight in weights.items()}
    if trim < _LEAST_TRIM or trims[0] > _TRIMS[0] or len(trims) == 1:
        return None
    beyond = (room(trim) - room(trims[0])) / (room(trims[0]) - room(trims[1]))
    return {names[0]: 1 + beyond, names[1]: -beyond}


def _across_sizes(nobs: int | None, slopes: int) -> dict[tuple[bool, int], float]:
    """Weights by (whether it is a limit, size); none if the sample is too short.

    Quantiles are nearly linear in 1/(T - slopes), counting the slopes of all regimes.
    """
    fine, coarse = STEPS
    if nobs is None:
        return {(True, fine): 1.0}
    if nobs <= SIZES[-1]:
        sizes = [size for size in SIZES if slopes <= _MOST_SPENT * size]
        if nobs < sizes[0]:
            return {}
        points = [1 / (size - slopes) for size in sizes]
        weights = interpolation_weights(points, 1 / (nobs - slopes))
        return {(False, sizes[place]): weight for place, weight in weights.items()}

    # Estimating the variance adds a term in 1/T. Searching T dates instead of a
    # continuum takes away one in 1/sqrt(T).
    def coarseness(size: int) -> float:
        return (size**-0.5 - fine**-0.5) / (coarse**-0.5 - fine**-0.5)

    near = (SIZES[-1] - slopes) / (nobs - slopes)
    on_coarse = coarseness(nobs) - near * coarseness(SIZES[-1])
    return {
        (False, SIZES[-1]): near,
        (True, coarse): on_coarse,
        (True, fine): 1 - near - on_coarse,
    }


@lru_cache(maxsize=1024)
def look_up(
    statistic: Statistic, q: int, trim: float, nobs: int | None
) -> NullDistribution | None:
    """Interpolate in the trim and the sample size, or None outside the table."""
    if q > MOST_COEFFICIENTS or statistic.k > _MOST_BREAKS:
        return None
    by_size = _across_sizes(nobs, (statistic.k + 1) * (q - 1))
    if not by_size:
        return None
    weights = {}
    for (limit, size), share in by_size.items():
        keys = {
            h / size: key
            for h in _settings(size, 1 if limit else q).shortest
            if (key := _key(limit, size, q, h, statistic)) in table(NAME)
        }
        by_trim = across_trims(keys, trim, statistic)
        if by_trim is None:
            return None
        weights.update({key: share * weight for key, weight in by_trim.items()})
    source = "table of the limit" if nobs is None else f"table for T = {nobs}"
    return blend([table(NAME)[key] for key in weights], list(weights.values()), source)
