"""The null distribution of Exp-LR: tables, and simulation outside them.

Averaging over the noise leaves the statistic nearly free of it, so one noise is
simulated: a Gaussian random walk, or an AR(1) where the user has declared the noise
stationary. Each draw runs the whole procedure, with its search for spikes and weights.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sm_breaks import _checks
from sm_breaks.noise.diagnosis import diagnose
from sm_breaks.noise.evidence import KINDS, known_evidence, of_kind
from sm_breaks.noise.fits import Fits, Regression
from sm_breaks.noise.models import model_grid
from sm_breaks.noise.spikes import find_spikes
from sm_breaks.numerics.autoregression import stationary_ar1
from sm_breaks.numerics.candidates import candidate_dates
from sm_breaks.numerics.terms import stable_rows
from sm_breaks.simulation.distribution import (
    NullDistribution,
    blend,
    from_draws,
    interpolation_weights,
    least_favourable,
)
from sm_breaks.simulation.settings import Simulation
from sm_breaks.simulation.store import Run, TablePlan

_TABLE = "exp_lr"
# The draws at each size, for any noise and for stationary noise.
_DRAWS = {
    False: {10: 4000, 15: 4000, 25: 4000, 50: 4000, 100: 6000, 250: 4000, 1000: 2000},
    True: {10: 2000, 15: 2000, 25: 4000, 60: 3000, 250: 2000},
}
_TRIMS = (0.02, 0.05, 0.1, 0.15, 0.25, 0.45)
# One known date is tabulated at these shares of the sample, counted from the nearer
# end, and several at even spacing.
_SHARES, _COUNTS = (0.05, 0.15, 0.3, 0.5), (2, 3, 4, 5)
# Between white noise and AR(0.5), which both then keep near their level at T = 24.
_STATIONARY_ROOT = 0.25
_UNTABULATED_DRAWS = 499
_OPERATIONS_PER_ROW = 50_000


@dataclass(frozen=True)
class _Sampler:
    """Exp-LR with the axes (draw, case, kind): the trims first, then known dates."""

    nobs: int
    stationary: bool
    trims: tuple[int | float, ...] = ()
    known: tuple[tuple[int, ...], ...] = ()
    label = "Simulating Exp-LR"

    @property
    def block(self) -> int:
        return max(1, min(100, 25_000 // self.nobs))

    def _statistics(self, series: np.ndarray) -> list[list[float]]:
        regression = Regression.even(series, stable_rows(self.nobs))
        spikes = find_spikes(regression, model_grid(self.nobs, coarse=True))
        found = diagnose(regression.without_rows(spikes), self.stationary)
        cases = [
            found.evidence.averaged(candidate_dates(trim, self.nobs, 2, 2))
            for trim in self.trims
        ]
        if self.known:
            fits = Fits(found.regression, model_grid(self.nobs, self.stationary))
            cases += [known_evidence(fits, list(dates)) for dates in self.known]
        return [[float(of_kind(case, kind)) for kind in KINDS] for case in cases]

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        shocks = rng.standard_normal((size, self.nobs))
        if self.stationary:
            samples = stationary_ar1(shocks, _STATIONARY_ROOT)
        else:
            samples = shocks.cumsum(axis=1)
        return np.array([self._statistics(series) for series in samples])


def _key(stationary: bool, kind: str, case: str) -> str:
    return f"{'stationary' if stationary else 'walk'} {kind} {case}"


def table_plans() -> list[TablePlan]:
    cases = [f"trim={trim:g}" for trim in _TRIMS]
    cases += [f"at={share:g}" for share in _SHARES] + [f"dates={n}" for n in _COUNTS]
    runs = []
    for stationary, sizes in _DRAWS.items():
        for nobs, draws in sizes.items():
            single = [(max(round(share * nobs), 2),) for share in _SHARES]
            several = [
                tuple(nobs * i // (n + 1) for i in range(1, n + 1)) for n in _COUNTS
            ]
            keys = [f"{_key(stationary, k, c)} T={nobs}" for c in cases for k in KINDS]
            runs.append(
                Run(
                    _Sampler(nobs, stationary, _TRIMS, (*single, *several)), draws, keys
                )
            )
    return [TablePlan(_TABLE, 1994, runs)]


@lru_cache(maxsize=64)
def _tabulated(
    kind: str, sampler: _Sampler, simulation: Simulation
) -> NullDistribution | None:
    nobs = sampler.nobs
    if sampler.trims:
        share = _checks.trim_share(sampler.trims[0], nobs)
        weights = interpolation_weights(_TRIMS, share)
        cases = [f"trim={_TRIMS[i]:g}" for i in weights]
    elif len(dates := sampler.known[0]) == 1:
        weights = interpolation_weights(_SHARES, min(dates[0], nobs - dates[0]) / nobs)
        cases = [f"at={_SHARES[i]:g}" for i in weights]
    else:
        weights, cases = {0: 1.0}, [f"dates={len(dates)}"]
    sizes, parts = list(_DRAWS[sampler.stationary]), []
    for case in cases:
        part = simulation.look_up(
            _TABLE, _key(sampler.stationary, kind, case), sizes, nobs
        )
        if part is None:
            return None
        parts.append(part)
    return blend(parts, list(weights.values()), parts[0].source)


def distribution(
    kind: str,
    nobs: int,
    stationary: bool,
    simulation: Simulation,
    *,
    trim: int | float | None = None,
    known: tuple[int, ...] = (),
) -> NullDistribution:
    """For a search under ``trim``, or for ``known`` breakpoints."""
    sampler = _Sampler(
        nobs, stationary, *(((), (known,)) if trim is None else ((trim,),))
    )

    def of(kind: str) -> NullDistribution:
        if (found := _tabulated(kind, sampler, simulation)) is not None:
            return found
        operations = float(nobs) * _OPERATIONS_PER_ROW
        draws = simulation.draws(sampler, _UNTABULATED_DRAWS, operations=operations)
        return from_draws(draws[:, 0, KINDS.index(kind)], f"simulation for T = {nobs}")

    own = of(kind)
    if kind != "level" or stationary or known:
        return own
    # A Gaussian walk is the easiest noise in which to search for a step. Under fat
    # tails or a wandering level the statistic reaches as far as that of "both".
    return least_favourable([own, of("both")], own.source)
