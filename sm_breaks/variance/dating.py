"""The confidence set for the date of a break in scale."""

from collections.abc import Sequence

import numpy as np

from sm_breaks.numerics.date_ratio import likelihood_ratio_quantile
from sm_breaks.variance.wide_window import bartlett_variance, regime_means

# Of the largest |e|: keeps the logarithm of a regime with no movement finite.
_LEAST_SHARE = 1e-12


def standardised(residuals: np.ndarray, breakpoints: Sequence[int]) -> np.ndarray:
    """Each residual over the mean absolute residual of its regime."""
    sizes = np.abs(residuals)
    return residuals / (regime_means(sizes, breakpoints) + _LEAST_SHARE * sizes.max())


def likelihood_ratio_set(
    residuals: np.ndarray,
    breakpoints: Sequence[int],
    number: int,
    shortest: int,
    alpha: float,
) -> np.ndarray:
    """The breakpoints whose quasi-likelihood is near the best, with the others held.

    If the spread of |e| is proportional to its mean m, the deviance of a split is
    2 (n1 ln m1 + n2 ln m2) over the long-run variance of |e|/m. That is taken with
    sqrt(T) lags, for clustering, and is never less than the plain variance.
    """
    start, _, stop = [0, *breakpoints, len(residuals)][number : number + 3]
    sizes = np.abs(residuals[start:stop])
    sizes = sizes + _LEAST_SHARE * np.abs(residuals).max()
    before = np.arange(shortest, len(sizes) - shortest + 1)
    after = len(sizes) - before
    heads, tails = np.cumsum(sizes)[before - 1], np.cumsum(sizes[::-1])[after - 1]
    deviance = 2 * (before * np.log(heads / before) + after * np.log(tails / after))
    noise = np.abs(standardised(residuals, breakpoints))
    noise -= regime_means(noise, breakpoints)
    dispersion = max(bartlett_variance(noise, np.sqrt(len(noise))), noise.var())
    limit = likelihood_ratio_quantile(1 - alpha) * dispersion
    return start + before[deviance - deviance.min() <= limit]
