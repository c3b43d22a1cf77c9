"""The limit of the likelihood ratio for a break date."""

import math


def likelihood_ratio_quantile(probability: float) -> float:
    """A quantile of twice the log-likelihood ratio of the best date to the true one.

    On each side of the truth the ratio's maximum is exponential with mean two, and the
    sides are independent (Siegmund 1988). At 0.95 this is 7.35.
    """
    return -2 * math.log(1 - math.sqrt(probability))
