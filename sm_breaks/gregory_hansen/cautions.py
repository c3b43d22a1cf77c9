"""The reasons to doubt a Gregory-Hansen test."""

import numpy as np
import pandas as pd

from sm_breaks._caution import Caution
from sm_breaks.data.sample import Sample, first_redundant
from sm_breaks.gregory_hansen.relation import Relation
from sm_breaks.gregory_hansen.statistics import usual_max_lags
from sm_breaks.numerics.dickey_fuller import adf
from sm_breaks.numerics.lags import LagRule

# The Dickey-Fuller 1% points at T = 100, with a constant and with a trend as well.
_STATIONARY = {1: -3.5, 2: -4.05}

EXACT_FIT = Caution(
    "exact_fit",
    "The relation fits exactly at these dates, so there is no residual to test. The "
    "statistics come from other dates, and mean little.",
)


def collinear(terms: pd.DataFrame) -> list[Caution]:
    j = first_redundant(terms.to_numpy())
    if j is None:
        return []
    text = (
        f"The coefficient {terms.columns[j]!r} is not identified: its regressor is "
        "constant in that regime, or repeats the others. Use model='C' or a larger "
        "trim."
    )
    return [Caution("collinear", text)]


def stationary(sample: Sample, relation: Relation) -> list[Caution]:
    """A stationary series leaves stationary residuals, whatever the regressors."""
    fixed = np.vander(np.linspace(-1, 1, sample.nobs), relation.n_fixed)
    centred = sample.endog - sample.endog.mean()
    residuals = centred - fixed @ np.linalg.lstsq(fixed, centred, rcond=None)[0]
    ratios, _ = adf(residuals[:, None], LagRule(usual_max_lags(sample.nobs), "bic"))
    if ratios[0] > _STATIONARY[relation.n_fixed]:
        return []
    text = (
        f"{sample.name!r} looks stationary by itself (ADF {ratios[0]:.1f}), and then "
        "the test rejects with any regressors. Check it with MDFGLS first."
    )
    return [Caution("stationary", text)]
