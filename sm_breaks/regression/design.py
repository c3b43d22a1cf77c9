"""The design of a regression with breaks, and the room that it leaves for them."""

import math
from collections.abc import Sequence

import numpy as np

from sm_breaks import _checks
from sm_breaks.data.sample import Sample, check_names, first_redundant
from sm_breaks.regression.null import USUAL_MAX_BREAKS, usual_max_breaks

# A column with less than this share of its length left is redundant.
_ROUNDING = 1e-13


def regime_names(names: Sequence[str], regimes: int) -> list[str]:
    return [f"{name}_{j}" for j in range(1, regimes + 1) for name in names]


def check_design(sample: Sample) -> None:
    names, q = [*sample.exog_names, *sample.fixed_names], len(sample.exog_names)
    if q == 0:
        raise ValueError(
            "No coefficient is left to break. Give exog a column, or leave it out "
            "for shifts in the mean."
        )
    least = len(names) + q + 2
    if sample.nobs < least:
        raise ValueError(
            f"The sample is too short: {sample.nobs} observations, and one break in "
            f"{q} of {len(names)} coefficient(s) needs at least {least}."
        )
    redundant = first_redundant(np.hstack([sample.exog, sample.fixed]), _ROUNDING)
    if redundant is not None:
        raise ValueError(
            f"The regressor {names[redundant]!r} is a combination of those before it "
            f"({', '.join(names[:redundant]) or 'it is zero throughout'}). Leave it "
            "out; a regressor either breaks or is fixed, never both."
        )
    check_names(names)
    most = min(sample.nobs // q, 1000)
    check_names(sample.fixed_names, set(regime_names(sample.exog_names, most)))


def check_trim(trim: int | float, nobs: int, least: int, reason: str) -> int:
    shortest = _checks.shortest_regime(trim, nobs)
    if 2 * least > nobs:
        raise ValueError(
            f"The sample is too short: {reason} needs {least} observations in each "
            f"regime, so {2 * least} in all; got {nobs}."
        )
    if shortest < least:
        share = math.ceil(1000 * least / nobs) / 1000
        as_share = f" (or {share:g})" if share < 0.5 else ""
        raise ValueError(
            f"trim={trim} allows regimes of {shortest} observation(s), and {reason} "
            f"needs {least}. The smallest trim that works is {least}{as_share}."
        )
    if 2 * shortest > nobs:
        raise ValueError(
            f"trim={trim} leaves no date to try in {nobs} observations. The largest "
            f"that works is {nobs // 2}."
        )
    return shortest


def breaks_to_search(
    sample: Sample, n_breaks: int | str, max_breaks: int, trim: int | float
) -> int:
    """``max_breaks`` lowered to what fits, or raised to ``n_breaks``."""
    nobs, q, p = sample.nobs, len(sample.exog_names), len(sample.fixed_names)
    shortest = check_trim(trim, nobs, q + 1, f"fitting {q} coefficient(s)")
    by_trim, by_rows = nobs // shortest - 1, (nobs - p - 1) // q - 1
    most = min(by_trim, by_rows)
    if max_breaks <= USUAL_MAX_BREAKS:
        share = _checks.trim_share(trim, nobs)
        max_breaks = min(max_breaks, usual_max_breaks(share), most)
    asked = 0 if isinstance(n_breaks, str) else n_breaks
    for name, value in (("n_breaks", asked), ("max_breaks", max_breaks)):
        if value > most:
            trim_binds = most < by_rows and shortest > q + 1
            remedy = ", or use a smaller trim" if trim_binds else ""
            raise ValueError(
                f"{name}={value} is too many for {nobs} observations with "
                f"trim={trim}. The largest that works is {most}{remedy}."
            )
    return max(max_breaks, asked)
