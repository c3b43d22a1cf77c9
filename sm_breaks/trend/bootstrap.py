"""A wild sieve bootstrap of the trend-break statistics.

The residuals' shocks keep their sizes and places and get random signs, so fat tails
and a changing variance carry over into samples that have no break.
"""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from sm_breaks.numerics.dating import RHO_GRID, Criterion
from sm_breaks.numerics.exact import is_exact
from sm_breaks.numerics.terms import quasi_difference, stable_rows, with_breaks
from sm_breaks.simulation.distribution import (
    NullDistribution,
    from_draws,
    least_favourable,
)
from sm_breaks.simulation.settings import Simulation
from sm_breaks.trend.noise import (
    detrended,
    noise_root,
    remaining_dynamics,
)
from sm_breaks.trend.noisy_walk import noisy_walk
from sm_breaks.trend.null import Case, distribution, simulated
from sm_breaks.trend.perron_yabu import candidate_range

_DRAWS = 999


@dataclass(frozen=True)
class _WildNoise:
    """Noise with these lag polynomials, driven by these shocks."""

    case: Case
    shocks: np.ndarray
    autoregression: np.ndarray
    moving_average: tuple[float, ...] = (1.0,)
    label = "Bootstrapping"

    @property
    def block(self) -> int:
        return max(1, 20_000 // self.case.nobs)

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        signs = 2.0 * rng.integers(2, size=(size, len(self.shocks))) - 1
        return self.case(
            lfilter(self.moving_average, self.autoregression, signs * self.shocks)
        )


def _noises(case: Case, series: np.ndarray) -> list[_WildNoise]:
    """The fitted autoregression, and a walk with noise if that is plausible."""
    kind, stable = case.setting.kind, stable_rows(case.nobs, case.exog)
    dates = np.array(case.breakpoints)
    if len(dates) == 0:
        candidates = candidate_range(kind, case.trims[0], case.nobs)
        dates = (
            Criterion(series, stable, kind)
            .minimise(RHO_GRID, candidates, 1, 1)
            .breakpoints
        )
    design = with_breaks(stable, dates, kind)
    residuals = detrended(series, design)
    if is_exact(residuals, series):
        return []
    root = noise_root(residuals, case.setting, dates)
    if root == 1:
        # Here a level break is one large shock, which must stay among the shocks.
        smooth = stable if kind == "level" else with_breaks(stable, dates, "slope")
        filtered = detrended(np.diff(series), np.diff(smooth[1:]))
        filtered = np.r_[filtered.std(), filtered]
    else:
        filtered = quasi_difference(residuals, root)
    if is_exact(filtered, series):
        return []
    dynamics = remaining_dynamics(filtered, case.setting)
    shocks = lfilter(dynamics, 1, filtered)
    noises = [_WildNoise(case, shocks, np.convolve([1, -root], dynamics))]
    theta = noisy_walk(series, stable, design)
    if theta is not None:
        noises.append(_WildNoise(case, shocks, np.array([1.0, -1.0]), (1.0, theta)))
    return noises


def bootstrap(
    case: Case, series: np.ndarray, simulation: Simulation
) -> NullDistribution:
    noises = _noises(case, series)
    if not noises:  # no residuals to resample
        return distribution(case, simulation)
    parts = [
        from_draws(simulated(simulation, noise, case.nobs, _DRAWS)[:, 0], "bootstrap")
        for noise in noises
    ]
    return parts[0] if len(parts) == 1 else least_favourable(parts, "bootstrap")
