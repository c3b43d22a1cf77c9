"""The checked regression that both models start from."""

from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from sm_breaks.data.sample import Sample, check_names, first_redundant, read_sample
from sm_breaks.numerics.exact import is_exact
from sm_breaks.stability.least_squares import Fit

# Enough for a filter, a CUSUM of squares, and one split with a row to spare.
_SPARE_ROWS = 8
_COLLINEAR = 1e-13


def read_regression(endog: Any, exog: Any, missing: str) -> Sample:
    """The sample, with a constant as its regressor if there is no other."""
    sample = read_sample(endog, exog, missing=missing, gaps=True)
    if exog is None:
        sample = replace(sample, exog=np.ones((sample.nobs, 1)), exog_names=["const"])
    names = sample.exog_names
    if not names:
        raise ValueError("exog has no column. Give it one, or leave it out for a mean.")
    least = 2 * len(names) + _SPARE_ROWS
    if sample.nobs < least:
        raise ValueError(
            f"The sample is too short: {sample.nobs} observations, and the stability "
            f"of {len(names)} coefficient(s) needs at least {least}."
        )
    check_names(names)
    if (redundant := first_redundant(sample.exog, _COLLINEAR)) is not None:
        raise ValueError(
            f"The regressor {names[redundant]!r} is a combination of those before it "
            f"({', '.join(names[:redundant]) or 'it is zero throughout'}). Leave it "
            "out."
        )
    if is_exact(Fit.of(sample.endog, sample.exog).resid, sample.endog):
        raise ValueError(
            f"The regressors fit {sample.name!r} exactly, so nothing can fluctuate. "
            "Check that it is not among them."
        )
    return sample


def number_within(name: str, value: Any, least: float, most: float, what: str) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not is_number or not least <= float(value) <= most:
        raise ValueError(
            f"{name} is {what}, and must lie from {least:g} to {most:g}; got {value!r}."
        )
    return float(value)
