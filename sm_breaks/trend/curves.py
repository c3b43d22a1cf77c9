"""The curves that the plot of a broken trend shows."""

import numpy as np

from sm_breaks.noise.evidence import of_kind
from sm_breaks.trend.analysis import TrendAnalysis


def date_evidence(analysis: TrendAnalysis) -> tuple[np.ndarray, str]:
    """For a break after each row, NaN where none was sought; and its units."""
    nobs, found, kind = analysis.sample.nobs, analysis.breakpoints, analysis.kind
    evidence = np.full(nobs, np.nan)
    if analysis.is_classical or analysis.estimate.perfect:
        dates, ssr = analysis.ssr_profile
        least = np.maximum(ssr.min(axis=1), 1e-12 * ssr.max())
        evidence[dates - 1] = nobs * np.log(least.max() / least)
        return evidence, "T ln(worst SSR / SSR)"
    robust = analysis.robust
    if len(found) < 2 or analysis.model.breakpoints:
        dates = robust.candidates
        evidence[dates - 1] = of_kind(robust.by_date()[:, dates], kind)
    else:
        for i in range(len(found)):
            dates, ratios = robust.profile(found, i, kind)
            evidence[dates - 1] = np.fmax(evidence[dates - 1], ratios)
    return evidence, "Log likelihood ratio"


def trend_line(analysis: TrendAnalysis) -> np.ndarray:
    """The broken line through the data, by least squares in levels.

    GLS under a unit root would join each regime's end points instead.
    """
    design, sample = analysis.design, analysis.sample
    columns = design.in_sample(analysis.breakpoints, analysis.kind)
    size = columns.shape[1] - design.regressors.shape[1] + sample.exog.shape[1]
    norms = np.linalg.norm(columns, axis=0)
    params = np.linalg.lstsq(columns / norms, sample.endog, rcond=None)[0] / norms
    return columns[:, :size] @ params[:size]
