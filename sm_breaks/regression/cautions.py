"""Reasons to doubt a regression with breaks."""

from collections.abc import Sequence

import numpy as np

from sm_breaks import _checks
from sm_breaks._caution import Caution
from sm_breaks.data.index import first_gap, time_axis
from sm_breaks.data.sample import Sample
from sm_breaks.numerics.exact import is_exact
from sm_breaks.regression import persistence
from sm_breaks.regression.statistics import Regression
from sm_breaks.report.tables import listed

NOT_PROVEN = Caution(
    "not_optimal",
    "The dates are the best from several starts, not proven optimal.",
    undermines=False,
)
PATH_SKIPPED = Caution(
    "tests_skipped",
    "The sup, mean and Exp-Wald tests would take too long for this sample; raise "
    f"{_checks.WORK_SETTING} to get them.",
    undermines=False,
)


def _regimes(chosen: np.ndarray) -> str:
    numbers = [str(j + 1) for j in np.flatnonzero(chosen)]
    return f"{'regimes' if len(numbers) > 1 else 'regime'} {listed(numbers)}"


def of_regressors(sample: Sample, identified: np.ndarray) -> list[Caution]:
    q, p = len(sample.exog_names), len(sample.fixed_names)
    lost = ~identified[: len(identified) - p].reshape(-1, q)
    texts = [
        f"{name!r} is constant, or collinear with other regressors, in "
        f"{_regimes(where)}, so it has no coefficient there. Consider holding it "
        "fixed, with fixed= or exog_fixed=."
        for name, where in zip(sample.exog_names, lost.T, strict=True)
        if where.any()
    ]
    texts += [
        f"The fixed regressor {name!r} cannot be told from the breaks, so it has no "
        "coefficient."
        for name, kept in zip(sample.fixed_names, identified[lost.size :], strict=True)
        if not kept
    ]
    return [Caution("collinear", text) for text in texts]


def of_trends(sample: Sample) -> list[Caution]:
    trending = [
        repr(name)
        for name, column in zip(sample.exog_names, sample.exog.T, strict=True)
        if np.ptp(column) and persistence.looks_integrated(column - column.mean(), 0, 1)
    ]
    text = (
        f"These p-values assume stationary regressors, and {listed(trending)} may "
        "trend. Check them with pvalue='bootstrap'."
    )
    return [Caution("trending_regressor", text, undermines=False)] if trending else []


def of_residuals(
    data: Regression, sample: Sample, breakpoints: Sequence[int], is_hac: bool
) -> list[Caution]:
    residuals, count = data.residuals(breakpoints) * data.unit, len(breakpoints)
    noiseless = np.array(
        [
            len(left) > data.q and (is_exact(left, sample.endog) or not np.ptp(series))
            for left, series in np.split([residuals, sample.endog], breakpoints, axis=1)
        ]
    )
    text = (
        f"There is no noise in {_regimes(noiseless)}, as with a pegged rate or an "
        "exact fit. P-values and standard errors assume noise throughout."
    )
    if is_exact(residuals, sample.endog):
        return [Caution("exact_fit", text)]
    doubts = [Caution("pegged", text)] if noiseless.any() else []
    lag, strongest = persistence.strongest_autocorrelation(residuals)
    root = f"autocorrelation {strongest:.2f} at lag {lag}"
    remedy = "use cov_type='HAC' or add lags of the series as regressors"
    if persistence.looks_integrated(residuals, count, data.q + data.p):
        text = (
            f"The residuals look integrated ({root}), and then these tests find breaks "
            "that are not there. Use BrokenTrend, which allows for a unit root, or "
            "difference the data."
        )
        if not is_hac:
            text += f" If they are only serially correlated, {remedy}."
        doubts.append(Caution("integrated", text))
    elif not is_hac and persistence.serially_correlated(residuals, count):
        text = (
            f"The residuals are serially correlated ({root}), which can pass for "
            f"breaks. To allow for it, {remedy}."
        )
        doubts.append(Caution("serial_correlation", text))
    return doubts


def of_gaps(sample: Sample) -> list[Caution]:
    gap = first_gap(time_axis(sample.index))
    if gap is None:
        return []
    text = (
        f"The sample has a gap between {sample.label(gap)} and {sample.label(gap + 1)}."
        " The HAC estimator takes the observations around a gap as neighbours."
    )
    return [Caution("gap", text)]
