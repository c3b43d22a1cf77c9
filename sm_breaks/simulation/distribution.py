"""Simulated distributions, and the ways to combine them."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

_USUAL_PROBABILITIES = (0.01, 0.025, 0.05, 0.1, 0.9, 0.95, 0.975, 0.99)
_FINE_KNOTS = 801
# Or the least p-value of 19 draws would lie a hair above 0.05.
_DECIMALS = 14


class NullDistribution:
    """The simulated distribution of a statistic under its null hypothesis.

    Get one from `sm_breaks.distributions`. Between the simulated quantiles it is
    linear on the normal-probability scale. Beyond the largest of n draws the tail
    probability stays at 1/(n + 1), which is then a bound.

    Attributes
    ----------
    n_sim : int
        The number of draws behind it.
    source : str
        Whether it comes from a table or a fresh simulation, and for which case.

    Examples
    --------
    >>> from sm_breaks import distributions
    >>> null = distributions.perron_yabu("slope", nobs=200)
    >>> round(float(null.sf(null.ppf(0.95))), 6)
    0.05
    """

    def __init__(
        self, quantiles: ArrayLike, probabilities: ArrayLike, n_sim: int, source: str
    ) -> None:
        # Of tied quantiles the first is kept, so a tie counts as an exceedance.
        self._quantiles, first = np.unique(np.asarray(quantiles, float), True)
        self._scores = ndtri(np.asarray(probabilities, float))[first]
        self.n_sim = int(n_sim)
        self.source = source

    def cdf(self, x: ArrayLike) -> Any:
        """The probability of a value below ``x``."""
        return np.round(ndtr(self._score(x)), _DECIMALS)

    def sf(self, x: ArrayLike) -> Any:
        """The probability of a value of ``x`` or more: the p-value."""
        return np.round(ndtr(-self._score(x)), _DECIMALS)

    def ppf(self, q: ArrayLike) -> Any:
        """The quantile at probability ``q``."""
        q = np.asarray(q, float)
        if not np.all((q >= 0) & (q <= 1)):
            raise ValueError(f"q must lie between 0 and 1, as 0.95 does; got {q}.")
        return np.interp(ndtri(q), self._scores, self._quantiles)

    def mean(self) -> float:
        """The expected value."""
        return float(self._evenly_spread().mean())

    def std(self) -> float:
        """The standard deviation."""
        return float(self._evenly_spread().std())

    def __repr__(self) -> str:
        return f"<NullDistribution: {self.source}, {self.n_sim:,} draws>"

    def _score(self, x: ArrayLike) -> Any:
        return np.interp(np.asarray(x, float), self._quantiles, self._scores)

    def _evenly_spread(self) -> np.ndarray:
        return self.ppf((np.arange(20_000) + 0.5) / 20_000)


def knots(n_sim: int, count: int) -> np.ndarray:
    """Probabilities from the least to the greatest draw, dense in the tails."""
    reach = ndtri(n_sim / (n_sim + 1))
    spread = ndtr(np.linspace(-reach, reach, count - len(_USUAL_PROBABILITIES)))
    usual = np.clip(_USUAL_PROBABILITIES, spread[0], spread[-1])
    return np.sort(np.concatenate([spread, usual]))


def from_draws(draws: np.ndarray, source: str = "simulation") -> NullDistribution:
    """The i-th of n ordered draws stands at probability i/(n + 1)."""
    if np.isnan(draws).any():
        raise ValueError(
            "The statistic cannot be computed on simulated samples of this size. "
            "Use a longer sample, a larger trim, or fewer lags or regressors."
        )
    n_sim = len(draws)
    return NullDistribution(
        np.sort(draws), np.arange(1, n_sim + 1) / (n_sim + 1), n_sim, source
    )


def combine_quantiles(
    parts: Sequence[NullDistribution],
    rule: Callable[[np.ndarray], np.ndarray],
    source: str,
) -> NullDistribution:
    """Apply ``rule`` to the parts' quantiles, stacked with a row for each part."""
    n_sim = min(part.n_sim for part in parts)
    probabilities = knots(n_sim, _FINE_KNOTS)
    quantiles = rule(np.array([part.ppf(probabilities) for part in parts]))
    return NullDistribution(
        np.maximum.accumulate(quantiles), probabilities, n_sim, source
    )


def blend(
    parts: Sequence[NullDistribution], weights: ArrayLike, source: str
) -> NullDistribution:
    """A weighted sum of quantiles."""
    return combine_quantiles(parts, lambda rows: np.asarray(weights) @ rows, source)


def least_favourable(
    parts: Sequence[NullDistribution], source: str
) -> NullDistribution:
    """The distribution whose p-value is the largest of the parts' p-values."""
    return combine_quantiles(parts, lambda rows: rows.max(axis=0), source)


def maximum_of(parts: Sequence[NullDistribution], source: str) -> NullDistribution:
    """The distribution of the largest of independent statistics."""
    n_sim = min(part.n_sim for part in parts)
    probabilities = knots(n_sim, _FINE_KNOTS)
    values = np.unique([part.ppf(probabilities) for part in parts])
    product = np.prod([part.cdf(values) for part in parts], axis=0)
    quantiles = np.interp(ndtri(probabilities), ndtri(product), values)
    return NullDistribution(quantiles, probabilities, n_sim, source)


def interpolation_weights(points: Sequence[float], at: float) -> dict[int, float]:
    """Linear weights, by position, on the one or two ``points`` around ``at``."""
    order = np.argsort(points)
    place = float(np.interp(at, np.asarray(points)[order], np.arange(len(order))))
    below = int(place + 1e-9)
    if place - below < 1e-9:
        return {int(order[below]): 1.0}
    return {int(order[below]): 1 + below - place, int(order[below + 1]): place - below}


def between_sizes(
    sizes: Sequence[int],
    nobs: float,
    at_size: Callable[[int], NullDistribution],
    source: str,
) -> NullDistribution:
    """Interpolate quantiles in 1/T. Outside ``sizes`` this is the nearest of them."""
    weights = interpolation_weights([1 / size for size in sizes], 1 / nobs)
    parts = [at_size(sizes[position]) for position in weights]
    return blend(parts, list(weights.values()), source)
