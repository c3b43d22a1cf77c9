"""The distributions of the statistics and estimates in Gumbel samples."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from sm_breaks import _checks
from sm_breaks.gumbel.statistics import MOMENTS, STATISTICS, line, statistics
from sm_breaks.simulation.distribution import NullDistribution, from_draws
from sm_breaks.simulation.settings import Simulation

FEWEST_VALUES = 3
# Arrays this small stay in the cache and are reused by the allocator.
_VALUES_IN_A_BLOCK = 16_000
_OPERATIONS_PER_VALUE = 50
# Beyond this size the estimates' errors are all but normal, and shrink as 1/sqrt(n).
_SETTLED_SIZE = 2_000


@dataclass(frozen=True)
class GumbelSampler:
    """Rows of the seven statistics, then the location and the dispersion.

    With a ``step``, values are rounded to a grid of that many dispersions.
    """

    nobs: int
    moments: str
    step: float = 0.0
    label = "Simulating Gumbel samples"

    @property
    def block(self) -> int:
        return max(1, _VALUES_IN_A_BLOCK // self.nobs)

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        ordered = self._rounded(rng, size) if self.step else self._ordered(rng, size)
        estimates = line(self.nobs, self.moments).estimate(ordered)
        return np.hstack([statistics(ordered, self.moments), *estimates])

    def _ordered(self, rng: np.random.Generator, size: int) -> np.ndarray:
        # The gaps between ordered exponentials are independent: no sort is needed.
        gaps = rng.standard_exponential((size, self.nobs))
        gaps /= np.arange(self.nobs, 0, -1)
        return np.log(gaps.cumsum(axis=1))

    def _rounded(self, rng: np.random.Generator, size: int) -> np.ndarray:
        """Only samples that the model would accept: with enough distinct values."""
        kept = np.empty((0, self.nobs))
        while len(kept) < size:
            origin = rng.random((size, 1))
            cells = np.rint(self._ordered(rng, size) / self.step - origin)
            distinct = 1 + np.count_nonzero(np.diff(cells), axis=1)
            rounded = (cells + origin) * self.step
            kept = np.vstack([kept, rounded[distinct >= FEWEST_VALUES]])
        return kept[:size]


def _draws(sampler: GumbelSampler, simulation: Simulation) -> np.ndarray:
    return simulation.draws(sampler, operations=_OPERATIONS_PER_VALUE * sampler.nobs)


@lru_cache(maxsize=4 * len(STATISTICS))
def null_distribution(
    name: str, sampler: GumbelSampler, simulation: Simulation
) -> NullDistribution:
    """One simulation, kept for the process, serves all seven statistics."""
    source = f"simulation at n = {sampler.nobs}"
    if sampler.step:
        source += ", rounded like the data"
    draws = _draws(sampler, simulation)
    return from_draws(draws[:, STATISTICS.index(name)], source)


def estimation_errors(sampler: GumbelSampler, simulation: Simulation) -> np.ndarray:
    """Draws of (estimate - truth) / estimated dispersion, for both parameters.

    Their distribution is free of the parameters, so it gives exact intervals.
    """
    simulated = min(sampler.nobs, _SETTLED_SIZE)
    smaller = GumbelSampler(simulated, sampler.moments, sampler.step)
    estimates = _draws(smaller, simulation)[:, -2:]
    errors = (estimates - [0.0, 1.0]) / estimates[:, 1:]
    return errors * np.sqrt(simulated / sampler.nobs)


def gumbel(
    statistic: str,
    nobs: int,
    moments: str = "approx",
    *,
    n_sim: int | None = None,
    rng: Any = None,
    n_jobs: int | None = None,
) -> NullDistribution:
    """The null distribution of a goodness-of-fit statistic of `GumbelGLS`.

    It is simulated at the given size, and kept for the process. It holds for any
    location and dispersion, and for minima and maxima alike.

    Parameters
    ----------
    statistic : str
        "t1", "t2", "cramer_von_mises", "anderson_darling", "kolmogorov_smirnov",
        "stabilized" or "stabilized_blom".
    nobs : int
        The sample size, at least 3.
    moments : {"approx", "exact"}
        The moments of the order statistics, as in `GumbelGLS.fit`.
    n_sim : int, optional
        The number of draws; 9,999 by default.
    rng : int or Generator, optional
        By default a fixed seed.
    n_jobs : int, optional
        The number of joblib workers. It does not change the result.

    Returns
    -------
    NullDistribution

    References
    ----------
    Pirouzi Fard, M. N. and Holmquist, B. (2008). Goodness of fit tests for the
    extreme value distribution based on regression, EDF and the stabilized
    probability plot. Department of Statistics, Lund University.

    Examples
    --------
    >>> from sm_breaks import distributions
    >>> round(float(distributions.gumbel("t1", 30).ppf(0.95)), 2)
    0.13
    """
    _checks.choice("statistic", statistic, STATISTICS)
    sampler = GumbelSampler(
        _checks.count("nobs", nobs, FEWEST_VALUES),
        _checks.choice("moments", moments, MOMENTS),
    )
    return null_distribution(statistic, sampler, Simulation.read(n_sim, rng, n_jobs))
