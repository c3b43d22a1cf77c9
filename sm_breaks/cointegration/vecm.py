"""The tested regression as a statsmodels VECM."""

import warnings
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import ValueWarning

from sm_breaks.cointegration.design import Design
from sm_breaks.data.sample import Sample

if TYPE_CHECKING:
    from statsmodels.tsa.vector_ar.vecm import VECMResults


def break_regressors(design: Design, ahead: int = 0) -> dict[str, np.ndarray]:
    """VECM's ``exog`` and ``exog_coint``, for the sample and ``ahead`` more rows."""
    if not design.known:
        return {}
    terms = design.terms(np.array([design.known], np.int64), ahead + 1)
    values = terms.columns(np.arange(-design.lags, design.n_rows + ahead + 2))
    # VECM lags exog_coint. The free steps make up for that in a ramp, but nothing
    # does in a parabola, so that is led by one row.
    restricted = values[1:] if design.trend == "curved" else values[:-1]
    return {
        "exog": values[:-1, : terms.n_free],
        "exog_coint": restricted[:, terms.n_free :],
    }


def fit_vecm(sample: Sample, design: Design, rank: int) -> "VECMResults":
    from statsmodels.tsa.vector_ar.vecm import VECM

    dim = len(sample.endog_names)
    if dim == 1:
        raise ValueError("A VECM needs at least two series; this model has one.")
    if rank > dim:
        raise ValueError(
            f"rank must be at most {dim}, the number of series; got {rank}."
        )
    with warnings.catch_warnings():
        # About an index without a frequency, which VECM's forecasts do not use.
        warnings.simplefilter("ignore", ValueWarning)
        warnings.filterwarnings("ignore", ".*BaseOffset")
        model = VECM(
            pd.DataFrame(sample.endog, sample.index, sample.endog_names, copy=True),
            k_ar_diff=design.lags,
            coint_rank=rank,
            deterministic="coli",
            seasons=design.seasons,
            **break_regressors(design),
        )
    return model.fit()
