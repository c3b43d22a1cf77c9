"""The figures of a broken-trend fit."""

from typing import Any

from sm_breaks.report import plots
from sm_breaks.report.tables import percent
from sm_breaks.trend import curves
from sm_breaks.trend.analysis import TrendAnalysis
from sm_breaks.trend.sentences import title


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
    plots.draw_fit(top, x, curves.trend_line(analysis), found, label)
    if rows := analysis.screening.outliers:
        style = {"color": plots.GUIDE, "marker": "x", "linestyle": "", "markersize": 5}
        top.plot(x[rows], sample.endog[rows], label="Spike, left out", **style)
    plots.mark_breaks(top, x, found, sets)
    plots.finish(top, title(analysis, alpha))
    for bottom in others:
        evidence, units = curves.date_evidence(analysis)
        bottom.plot(x, evidence, color=plots.FIT, linewidth=1.2)
        bottom.axhline(0, color=plots.DATA, linewidth=0.5)
        bottom.set_ylabel(units)
        plots.mark_breaks(bottom, x, found, sets, legend=False)
        plots.finish(bottom, "Evidence for a break at each date")
    return fig


def plot_effect(
    analysis: TrendAnalysis,
    alpha: float,
    ax: Any,
    fig: Any,
    figsize: tuple[float, float] | None,
) -> Any:
    sample, found = analysis.sample, analysis.breakpoints
    effect = analysis.effects.by_date(alpha)
    fig, (top, *others) = plots.panels([2.2, 1], fig, figsize, ax=ax)
    x = plots.positions(sample.index)
    after, band = x[found[0] :], {"color": plots.FIT, "alpha": 0.2, "linewidth": 0}
    plots.draw_series(top, x, sample.endog, sample.name)
    top.plot(
        after,
        effect["counterfactual"],
        color=plots.FIT,
        lw=1.2,
        label="Without the break",
    )
    limits = effect["observed"] - effect["upper"], effect["observed"] - effect["lower"]
    top.fill_between(after, *limits, label=f"{percent(1 - alpha)} interval", **band)
    plots.mark_breaks(top, x, found)
    plots.finish(top, title(analysis, alpha))
    for bottom in others:
        bottom.plot(after, effect["effect"], color=plots.FIT, linewidth=1.5)
        bottom.fill_between(after, effect["lower"], effect["upper"], **band)
        bottom.axhline(0, color=plots.DATA, linewidth=0.5)
        plots.mark_breaks(bottom, x, found, legend=False)
        plots.finish(bottom, "Effect")
    return fig
