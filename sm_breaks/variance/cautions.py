"""What else could pass for a break in variance, from the standardised residuals."""

import numpy as np
from scipy.special import ndtri

from sm_breaks._caution import Caution
from sm_breaks.numerics.long_run import autocorrelation
from sm_breaks.simulation.settings import Simulation
from sm_breaks.variance import null, wide_window

# Each check raises a false alarm about this often.
_LEVEL = 0.01
_CLUSTER_LAGS = 10
# Below the first root the test keeps its level; above the second it is far from it.
_NOTABLE_ROOT, _PERSISTENT_ROOT = 0.3, 0.8
# In mean absolute residuals: about six standard deviations of normal errors.
_OUTLIER = 7.5


def _clusters(scaled: np.ndarray) -> bool:
    """Whether the first autocorrelations of |e| add up to more than chance allows."""
    sizes = np.abs(scaled) - np.abs(scaled).mean()
    lags = range(1, min(_CLUSTER_LAGS, len(sizes) // 5) + 1)
    total = sum(autocorrelation(sizes, lag) for lag in lags)
    return bool(total > ndtri(1 - _LEVEL) * np.sqrt(len(lags) / len(sizes)))


def clustering(scaled: np.ndarray) -> list[Caution]:
    """For a break that was found."""
    if not _clusters(scaled):
        return []
    text = (
        "Volatility also clusters within the regimes. If the clusters are long-lived, "
        "as in daily or weekly returns, the test rejects too often. Compare the fit "
        "with a GARCH model."
    )
    return [Caution("clustering", text)]


def unconfirmed(test: str, pvalue: str) -> Caution:
    """For a published test that rejects where the wide-window test does not."""
    causes = "Fat tails or clusters" if test == "Inclan-Tiao" else "Clusters"
    text = (
        f"{test} rejects, but the wide-window test, which allows for volatility "
        f"clustering, does not ({pvalue}). {causes} of volatility could explain the "
        "result, or the sample may be too short to tell."
    )
    return Caution("unconfirmed", text)


def of_the_mean(scaled: np.ndarray, shortest: int, has_lags: bool) -> list[Caution]:
    """Whatever the model for the mean misses is counted as variance."""
    statistic = wide_window.searched(scaled[None], shortest)[0]
    root = autocorrelation(scaled - scaled.mean())
    more = "Use more lags" if has_lags else "Give the mean some lags, as with lags=1"
    if root > _PERSISTENT_ROOT:
        text = (
            f"The residuals are persistent (autocorrelation {root:.2f}), so their size "
            "measures swings, trends or shifts in level, and not volatility. Use "
            "changes or growth rates, or lags."
        )
        return [Caution("integrated", text)]
    if null.of_search(len(scaled), shortest, Simulation()).sf(statistic) <= _LEVEL:
        text = (
            "The mean seems to shift too, which can pass for a change in variance. "
            "Date that with BaiPerron, and test its residuals."
        )
        return [Caution("mean_break", text)]
    if abs(root) > max(_NOTABLE_ROOT, ndtri(1 - _LEVEL / 2) / np.sqrt(len(scaled))):
        text = (
            f"The residuals are serially correlated ({root:.2f}), so a change in "
            f"persistence would count as one in variance. {more}."
        )
        return [Caution("serial_correlation", text, undermines=False)]
    return []


def outlier(scaled: np.ndarray, label: str) -> list[Caution]:
    """``label`` is the date of the largest residual."""
    if (size := np.abs(scaled).max()) < _OUTLIER:
        return []
    text = (
        f"The residual at {label} is {size:.0f} times the usual size in its regime, "
        "and weighs heavily on that regime's rms."
    )
    return [Caution("outlier", text, undermines=False)]


def unsettled() -> Caution:
    return Caution(
        "unsettled",
        "The ICSS dates did not settle, and are those of its last pass. Use "
        "method='absolute'.",
    )
