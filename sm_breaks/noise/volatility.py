"""A changing variance, as a reason to doubt that a unit root was rightly rejected."""

import numpy as np
import pandas as pd

from sm_breaks._caution import Caution
from sm_breaks.noise.shocks import fit_shocks
from sm_breaks.numerics.long_run import autocorrelation
from sm_breaks.simulation.hypothesis import HypothesisTest

# Of standard deviations. In simulations about 5% of samples with a constant variance
# show so large a ratio, and 85% of those of 100 whose shocks fall to a third.
_VOLATILITY_RATIO = 2.5
_DRIFT_ROWS = 41
_STRONG_PVALUE = 0.001


def changing_variance(series: np.ndarray, test: HypothesisTest) -> list[Caution]:
    """For a rejection of the unit root. A very strong one only gets a note."""
    ratio = fit_shocks(_shocks(series)).volatility_ratio
    if ratio < _VOLATILITY_RATIO:
        return []
    text = (
        f"The shocks are about {ratio:.0f} times as large in one spell as in another, "
        "and unit-root tests then reject too often. Try logarithms, or test the "
        "spells apart."
    )
    return [Caution("changing_variance", text, test.pvalue > _STRONG_PVALUE)]


def _shocks(series: np.ndarray) -> np.ndarray:
    """The steps, less a running median for the drift and less their AR(1) part."""
    steps = pd.Series(np.diff(series))
    drift = steps.rolling(_DRIFT_ROWS, center=True, min_periods=1).median()
    left = (steps - drift).to_numpy()
    return left[1:] - autocorrelation(left) * left[:-1]
