"""The figure of a shift at the end of a sample."""

import math
from typing import Any

import numpy as np

from sm_breaks.data.index import label_text
from sm_breaks.end_of_sample.analysis import ShiftAnalysis
from sm_breaks.report import plots
from sm_breaks.report.escape import figure_text
from sm_breaks.report.tables import percent
from sm_breaks.simulation.hypothesis import pvalue_phrase

_MOST_DATE_TICKS = 6


def _draw_series(
    ax: Any, analysis: ShiftAnalysis, alpha: float, history: int | None
) -> None:
    sample, window, (count,) = analysis.sample, analysis.window, analysis.breakpoints
    first = max(0, sample.nobs - window - (history or max(5 * window, 30)))
    x, means = plots.positions(sample.index), analysis.least_squares.fittedvalues
    plots.draw_series(ax, x[first:], sample.endog[first:], sample.name)
    plots.draw_fit(ax, x[first:], means[first:], [count - first], "Mean")
    ax.plot(x[-window:], sample.endog[-window:], ".", color=plots.DATA, label="Window")
    plots.mark_breaks(ax, x, [count], analysis.date_sets(alpha))
    date, test = sample.label(count - 1), analysis.headline_test
    if test.pvalue <= alpha:
        plots.finish(ax, f"Shift after {date} ({pvalue_phrase(test)})")
    else:
        plots.finish(ax, f"No shift found ({pvalue_phrase(test)}); shown after {date}")


def _draw_pvalues(ax: Any, analysis: ShiftAnalysis, alpha: float) -> None:
    pvalues = analysis.date_pvalues
    places = np.arange(len(pvalues))
    colours = np.where(analysis.accepted(alpha), plots.SET, plots.DATA)
    ax.bar(places, pvalues, color=colours, width=0.7)
    ax.axhline(alpha, color=plots.GUIDE, linewidth=1, label=f"{percent(alpha)} level")
    ticks = places[:: math.ceil(len(places) / _MOST_DATE_TICKS)]
    ax.set_xticks(ticks, [figure_text(label_text(pvalues.index[i])) for i in ticks])
    ax.set(ylim=(0, 1), ylabel="p-value", xlabel="Last date of the old regime")
    ax.set_xlim(-0.75, len(places) - 0.25)
    plots.finish(ax, "Each date in the window: those above the line form the set")


def plot_shift(
    analysis: ShiftAnalysis,
    alpha: float,
    history: int | None,
    ax: Any,
    fig: Any,
    figsize: tuple[float, float] | None,
) -> Any:
    _ = analysis.sample  # says so, before a figure is opened, if the data are gone
    fig, (top, *others) = plots.panels([3, 2], fig, figsize, sharex=False, ax=ax)
    _draw_series(top, analysis, alpha, history)
    if others:
        _draw_pvalues(others[0], analysis, alpha)
    return fig
