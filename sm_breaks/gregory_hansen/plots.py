"""The figure of a Gregory-Hansen test."""

from typing import Any

from sm_breaks.gregory_hansen.analysis import RelationAnalysis
from sm_breaks.gregory_hansen.report import verdict
from sm_breaks.report import plots
from sm_breaks.report.tables import percent


def plot_relation(
    analysis: RelationAnalysis,
    alpha: float,
    ax: Any,
    fig: Any,
    figsize: tuple[float, float] | None,
) -> Any:
    sample, found = analysis.sample, analysis.breakpoints
    heights = [2.2, 1.0] if analysis.is_search else [2.2]
    fig, (top, *others) = plots.panels(heights, fig, figsize, ax=ax)
    x = plots.positions(sample.index)
    plots.draw_series(top, x, sample.endog, sample.name)
    plots.draw_fit(top, x, analysis.fitted, found, "Fitted relation")
    plots.mark_breaks(top, x, found)
    plots.finish(top, verdict(analysis, alpha))
    for bottom in others:
        for dates, values in analysis.profiles():
            bottom.plot(x[dates - 1], values, color=plots.FIT, linewidth=1.2)
        critical, label = (
            analysis.critical_value(alpha),
            f"{percent(alpha)} critical value",
        )
        bottom.axhline(critical, color=plots.DATA, ls=":", lw=1.2, label=label)
        bottom.margins(y=0.1)
        bottom.set_ylabel("ADF")
        plots.mark_breaks(bottom, x, found, legend=False)
        held = ", with the other break held" if len(found) > 1 else ""
        plots.finish(bottom, f"The statistic at each date{held}")
    return fig
