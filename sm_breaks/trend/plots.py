"""The figure of a broken-trend fit."""

from typing import TYPE_CHECKING, Any

import numpy as np

from sm_breaks.report import plots
from sm_breaks.report.tables import listed
from sm_breaks.simulation.hypothesis import pvalue_phrase
from sm_breaks.trend.report import offsetting_breaks

if TYPE_CHECKING:
    from sm_breaks.trend.results import BrokenTrendResults


def _title(results: "BrokenTrendResults", alpha: float) -> str:
    test = results.break_test
    dates = listed([results._sample.label(b - 1) for b in results.breakpoints])
    if not dates:
        return f"No break fitted ({pvalue_phrase(test)})"
    if offsetting_breaks(results, alpha):
        return f"Offsetting breaks in trend after {dates}"
    if test.pvalue <= alpha:
        return f"Break in trend after {dates} ({pvalue_phrase(test)})"
    return f"No break supported ({pvalue_phrase(test)}); shown after {dates}"


def plot_trend(
    results: "BrokenTrendResults",
    alpha: float,
    fig: Any,
    figsize: tuple[float, float] | None,
) -> Any:
    sample, found = results._sample, results._estimate["breakpoints"]
    sets = () if results.specification.breakpoints else results._reported_sets(alpha)
    fig, (top, bottom) = plots.panels([2.2, 1], fig, figsize)
    x = plots.positions(sample.index)
    plots.draw_series(top, x, sample.endog, sample.name)
    label = "Trend with regressors" if sample.exog_names else "Trend"
    plots.draw_fit(top, x, results.fittedvalues, found, label)
    plots.mark_breaks(top, x, found, sets)
    plots.finish(top, _title(results, alpha))

    dates, ssr = results._analysis.ssr_profile(found)
    least = np.maximum(ssr.min(axis=1), 1e-12 * ssr.max())
    evidence = np.full(sample.nobs, np.nan)
    evidence[dates - 1] = sample.nobs * np.log(least.max() / least)
    bottom.plot(x, evidence, color=plots.FIT, linewidth=1.2)
    bottom.set_ylabel("T ln(worst SSR / SSR)")
    bottom.set_ylim(bottom=0)
    plots.mark_breaks(bottom, x, found, sets, legend=False)
    plots.finish(bottom, "Evidence for a break at each date")
    return fig
