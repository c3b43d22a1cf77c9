"""Reasons to doubt a fit. Each becomes a warning, and a note in the summary."""

from typing import TYPE_CHECKING

import numpy as np

from sm_breaks.data.index import first_gap, runs_in_trading_time, time_axis
from sm_breaks.data.sample import Sample
from sm_breaks.regression import persistence
from sm_breaks.regression.inference import next_name
from sm_breaks.regression.statistics import EXACT_FIT
from sm_breaks.report.tables import listed

if TYPE_CHECKING:
    from sm_breaks.regression.analysis import Analysis


def _regimes(chosen: np.ndarray) -> str:
    numbers = [str(j + 1) for j in np.flatnonzero(chosen)]
    return f"regime{'s' * (len(numbers) > 1)} {listed(numbers)}"


def _of_search(analysis: "Analysis", breakpoints: np.ndarray) -> list[str]:
    model, count = analysis.model, len(breakpoints)
    if model.breakpoints or not count:
        return []
    notes = []
    tight = np.diff([0, *breakpoints, analysis.data.nobs]) == analysis.shortest
    if tight.any():
        notes.append(
            f"A break lies on the edge of the dates searched: the trim allows nothing "
            f"shorter than the {analysis.shortest} observations of {_regimes(tight)}. "
            "The true date may lie beyond; try a smaller trim."
        )
    no_room = (
        model.n_breaks == "sequential" and next_name(count) not in analysis.recipes
    )
    if no_room or (isinstance(model.n_breaks, str) and count == model.max_breaks):
        notes.append(
            f"As many breaks were chosen as max_breaks and the trim allow ({count}). "
            "There may be more, or the cause may be a trend or a unit root: see "
            "BrokenTrend."
        )
    return notes


def _of_regressors(sample: Sample, identified: np.ndarray) -> list[str]:
    q, p = len(sample.exog_names), len(sample.fixed_names)
    lost = ~identified[: len(identified) - p].reshape(-1, q)
    notes = [
        f"{name!r} is constant, or collinear with other regressors, in "
        f"{_regimes(where)}, so it has no coefficient there. Consider holding it "
        "fixed, with fixed= or exog_fixed=."
        for name, where in zip(sample.exog_names, lost.T, strict=True)
        if where.any()
    ]
    return notes + [
        f"The fixed regressor {name!r} cannot be told from the breaks, so it has no "
        "coefficient."
        for name, kept in zip(sample.fixed_names, identified[lost.size :], strict=True)
        if not kept
    ]


def of_residuals(analysis: "Analysis", breakpoints: np.ndarray) -> list[str]:
    data, count = analysis.data, len(breakpoints)
    residuals = data.residuals(breakpoints)
    regimes = np.split([residuals, analysis.model._sample.endog], breakpoints, axis=1)
    exact = np.array(
        [
            len(left) > data.q and (np.mean(left**2) <= EXACT_FIT or not np.ptp(series))
            for left, series in regimes
        ]
    )
    notes = []
    if exact.any():
        notes.append(
            f"There is no noise in {_regimes(exact)}, as with a pegged rate or an "
            "exact fit. P-values and standard errors assume noise throughout."
        )
    if np.mean(residuals**2) <= EXACT_FIT:
        return notes
    lag, strongest = persistence.strongest_autocorrelation(residuals)
    root = f"autocorrelation {strongest:.2f} at lag {lag}"
    hac = analysis.cov.cov_type == "HAC"
    remedy = "use cov_type='HAC' or add lags of the series as regressors"
    if persistence.looks_integrated(residuals, count, data.q + data.p):
        notes.append(
            f"The residuals look integrated ({root}), and then these tests find breaks "
            "that are not there. Use BrokenTrend, which allows for a unit root, or "
            "difference the data."
            + f" If they are only serially correlated, {remedy}."
            * (not hac)
        )
    elif not hac and persistence.serially_correlated(residuals, count):
        notes.append(
            f"The residuals are serially correlated ({root}), which can pass for "
            f"breaks. To allow for it, {remedy}."
        )
    return notes


def _of_gaps(analysis: "Analysis") -> list[str]:
    sample = analysis.model._sample
    if analysis.cov.cov_type != "HAC":
        return []
    axis = time_axis(sample.index)
    gap = None if runs_in_trading_time(axis) else first_gap(axis)
    if gap is None:
        return []
    return [
        f"The sample has a gap between {sample.label(gap)} and {sample.label(gap + 1)}."
        " The HAC estimator takes the observations around a gap as neighbours."
    ]


def about(
    analysis: "Analysis", breakpoints: np.ndarray, identified: np.ndarray
) -> list[str]:
    return [
        *of_residuals(analysis, breakpoints),
        *_of_search(analysis, breakpoints),
        *_of_regressors(analysis.model._sample, identified),
        *_of_gaps(analysis),
    ]
