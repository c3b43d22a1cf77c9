"""The distributions of the statistics and estimates when the law is Gumbel's."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from sm_breaks import _checks
from sm_breaks.gumbel.statistics import MOMENTS, STATISTICS, line, statistics
from sm_breaks.simulation import runs
from sm_breaks.simulation.distribution import NullDistribution, from_draws

FEWEST_VALUES = 3
# Arrays this small stay in the cache and are reused by the allocator.
_VALUES_IN_A_BLOCK = 16_000
_OPERATIONS_PER_VALUE = 50
# Beyond this size the estimates' errors keep their shape and shrink as 1/sqrt(n).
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


def _draws(
    sampler: GumbelSampler, n_sim: int | None, seed: int, n_jobs: int | None
) -> np.ndarray:
    _checks.within_work_limit(
        _OPERATIONS_PER_VALUE * sampler.nobs * (n_sim or runs.DEFAULT_DRAWS),
        f"Simulating samples of {sampler.nobs:,} values",
        "Lower n_sim",
    )
    return runs.simulate(sampler, n_sim, seed, n_jobs)


@lru_cache(maxsize=4 * len(STATISTICS))
def null_distribution(
    name: str, sampler: GumbelSampler, n_sim: int | None, seed: int, n_jobs: int | None
) -> NullDistribution:
    """One simulation, kept for the process, serves all seven statistics."""
    source = f"simulation at n = {sampler.nobs}"
    if sampler.step:
        source += ", rounded like the data"
    draws = _draws(sampler, n_sim, seed, n_jobs)
    return from_draws(draws[:, STATISTICS.index(name)], source)


def estimation_errors(
    sampler: GumbelSampler, n_sim: int | None, seed: int, n_jobs: int | None
) -> np.ndarray:
    """Draws of (estimate - truth) / estimated dispersion, for both parameters.

    Their distribution is free of the parameters, so it gives exact intervals.
    """
    simulated = min(sampler.nobs, _SETTLED_SIZE)
    smaller = GumbelSampler(simulated, sampler.moments, sampler.step)
    estimates = _draws(smaller, n_sim, seed, n_jobs)[:, -2:]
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
    return null_distribution(
        statistic,
        sampler,
        runs.draws_setting(n_sim),
        runs.seed_from(rng),
        runs.jobs_setting(n_jobs),
    )
