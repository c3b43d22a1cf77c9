"""The figure of a broken-trend fit."""

from typing import Any

from sm_breaks.report import plots
from sm_breaks.report.tables import listed
from sm_breaks.simulation.hypothesis import pvalue_phrase
from sm_breaks.trend.analysis import TrendAnalysis


def _title(analysis: TrendAnalysis, alpha: float) -> str:
    test = analysis.headline_test
    dates = listed([analysis.sample.label(b - 1) for b in analysis.breakpoints])
    if not dates:
        return f"No break fitted ({pvalue_phrase(test)})"
    if analysis.has_offsetting_breaks(alpha):
        return f"Offsetting breaks in trend after {dates}"
    if test.pvalue <= alpha:
        return f"Break in trend after {dates} ({pvalue_phrase(test)})"
    return f"No break supported ({pvalue_phrase(test)}); shown after {dates}"


def plot_trend(
    analysis: TrendAnalysis,
    alpha: float,
    ax: Any,
    fig: Any,
    figsize: tuple[float, float] | None,
) -> Any:
    sample, found = analysis.sample, analysis.breakpoints
    sets = () if analysis.model.breakpoints else analysis.shown_sets(alpha)
    fig, (top, *others) = plots.panels([2.2, 1], fig, figsize, ax=ax)
    x = plots.positions(sample.index)
    plots.draw_series(top, x, sample.endog, sample.name)
    label = "Trend with regressors" if sample.exog_names else "Trend"
    plots.draw_fit(top, x, analysis.least_squares.fittedvalues, found, label)
    plots.mark_breaks(top, x, found, sets)
    plots.finish(top, _title(analysis, alpha))

    if not others:
        return fig
    bottom, evidence = others[0], analysis.date_evidence()
    bottom.plot(x, evidence, color=plots.FIT, linewidth=1.2)
    bottom.set_ylabel("T ln(worst SSR / SSR)")
    bottom.set_ylim(bottom=0)
    plots.mark_breaks(bottom, x, found, sets, legend=False)
    plots.finish(bottom, "Evidence for a break at each date")
    return fig
