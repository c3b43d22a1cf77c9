"""The tested regression as a statsmodels VECM."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import ValueWarning

from sm_breaks import _checks
from sm_breaks.cointegration.design import Design
from sm_breaks.data.sample import Sample, first_redundant

if TYPE_CHECKING:
    from statsmodels.tsa.vector_ar.vecm import VECMResults


def regressors(design: Design, future_exog: np.ndarray) -> dict[str, np.ndarray]:
    """VECM's ``exog`` and ``exog_coint``, for the sample and the rows after it.

    ``future_exog`` has the user's regressors in those rows. A block that has no columns
    is left out.
    """
    ahead = len(future_exog)
    terms = design.terms(np.array([design.known], np.int64), ahead + 1)
    values = terms.columns(np.arange(-design.lags, design.n_rows + ahead + 2))
    # VECM lags exog_coint. The free steps make up for that in a ramp, and the impulses
    # in a step, but nothing does in a parabola, so that is led by one row.
    restricted = values[1:] if design.trend == "curved" else values[:-1]
    own = np.vstack([design.exog_columns, future_exog])
    free = np.hstack([values[:-1, : terms.n_free], own])
    # A user's dummy may repeat a break's, or lie in the rows that the lags use up.
    drift = np.ones((design.n_rows, 1 if design.has_drift else 0))
    used = slice(design.lags + 1, design.length)
    while (j := first_redundant(np.hstack([drift, free[used]]))) is not None:
        free = np.delete(free, j - drift.shape[1], axis=1)
    blocks = {"exog": free, "exog_coint": restricted[:, terms.n_free :]}
    return {name: block for name, block in blocks.items() if block.shape[1]}


def fit_vecm(sample: Sample, design: Design, rank: int) -> "VECMResults":
    from statsmodels.tsa.vector_ar.vecm import VECM

    dim = len(sample.endog_names)
    if dim == 1:
        raise ValueError("A VECM needs at least two series; this model has one.")
    if rank > dim:
        raise ValueError(
            f"rank must be at most {dim}, the number of series; got {rank}."
        )
    # These are about an index without a frequency, which VECM's forecasts do not use.
    with (
        _checks.ignored_warnings("", ValueWarning),
        _checks.ignored_warnings(".*BaseOffset", Warning),
    ):
        model = VECM(
            pd.DataFrame(sample.endog, sample.index, sample.endog_names, copy=True),
            k_ar_diff=design.lags,
            coint_rank=rank,
            deterministic="coli" if design.has_drift else "ci",
            seasons=design.seasons,
            **regressors(design, design.exog_columns[:0]),
        )
    return model.fit()
