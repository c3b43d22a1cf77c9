"""The figure of a unit-root or stationarity test."""

from typing import Any

from sm_breaks.report import plots
from sm_breaks.report.tables import percent
from sm_breaks.simulation.hypothesis import pvalue_phrase
from sm_breaks.unit_root.analysis import SeriesAnalysis, UnitRootAnalysis
from sm_breaks.unit_root.report import label, verdict


def plot_test(
    analysis: SeriesAnalysis,
    alpha: float,
    ax: Any,
    fig: Any,
    figsize: tuple[float, float] | None,
) -> Any:
    sample, found, test = analysis.sample, analysis.breakpoints, analysis.headline_test
    fig, (top, *others) = plots.panels([2, 1.2], fig, figsize, ax=ax)
    x = plots.positions(sample.index)
    plots.draw_series(top, x, sample.endog, sample.name)
    plots.draw_fit(top, x, analysis.trend, found, "Least-squares trend")
    plots.mark_breaks(top, x, found)
    name = label(analysis, analysis.headline)
    plots.finish(top, f"{verdict(analysis, alpha)} ({name}, {pvalue_phrase(test)})")
    if not others:
        return fig

    bottom = others[0]
    if isinstance(analysis, UnitRootAnalysis) and analysis.dates.size > 1:
        bottom.plot(x, analysis.by_date, color=plots.FIT, linewidth=1.2)
        bottom.axhline(
            analysis.critical_value(alpha),
            color=plots.DATA,
            linestyle=":",
            label=f"{percent(alpha)} critical value",
        )
        bottom.set_ylabel("t-ratio")
        title = "The statistic with a break at each date"
    else:
        bottom.plot(x, analysis.residuals, color=plots.FIT, linewidth=1.2)
        bottom.axhline(0, color=plots.DATA, linewidth=0.6)
        title = "Deviations from the trend"
    plots.mark_breaks(bottom, x, found, legend=False)
    plots.finish(bottom, title)
    return fig
