"""The figure of a panel fit."""

from typing import Any

import numpy as np

from sm_breaks.panel.analysis import PanelAnalysis
from sm_breaks.report import plots
from sm_breaks.report.escape import figure_text
from sm_breaks.report.tables import listed, percent
from sm_breaks.simulation.hypothesis import pvalue_phrase

_MOST_COEFFICIENTS, _MOST_LINES = 4, 200


def _title(analysis: PanelAnalysis, alpha: float) -> str:
    test = analysis.headline_test
    dates = listed([analysis.sample.label(b - 1) for b in analysis.breakpoints])
    if test.pvalue > alpha or not dates:
        verdict = "supported" if test.pvalue > alpha else "fitted"
        shown = f"; shown after {dates}" if dates else ""
        return f"No common break {verdict} ({pvalue_phrase(test)}){shown}"
    return f"Common break after {dates} ({pvalue_phrase(test)})"


def _draw_coefficient(
    ax: Any, analysis: PanelAnalysis, x: np.ndarray, column: int, alpha: float
) -> None:
    by_period, by_regime, errors = (
        path[:, column] for path in analysis.reported.paths(analysis.coefficients)
    )
    ax.plot(x, by_period, "o", color=plots.DATA, markersize=3, label="By period")
    plots.draw_fit(
        ax, x, by_regime, analysis.breakpoints, f"By regime, {percent(1 - alpha)} band"
    )
    margin = analysis.coefficients.quantile(alpha) * errors
    for rows in np.split(np.arange(len(x)), analysis.breakpoints):
        low, high = (by_regime - margin)[rows], (by_regime + margin)[rows]
        ax.fill_between(x[rows], low, high, color=plots.FIT, alpha=0.15, lw=0)
    ax.set_ylabel(figure_text(f"Coefficient of {analysis.sample.exog_names[column]}"))


def _draw_units(ax: Any, analysis: PanelAnalysis, x: np.ndarray) -> None:
    series = analysis.reported.unit_series()[:, :_MOST_LINES]
    flags = analysis.unit_changes["moved"].to_numpy().reshape(-1, analysis.panel.units)
    moved = flags.any(axis=0)[:_MOST_LINES]
    others = "Other units" if moved.any() else "Units"
    for chosen, color, label in (
        (~moved, "#b0b0b0", others),
        (moved, plots.FIT, "Units that moved"),
    ):
        if chosen.any():
            lines = ax.plot(x, series[:, chosen], color=color, linewidth=0.7, alpha=0.7)
            lines[0].set_label(label)
    ax.set_ylabel(figure_text(f"{analysis.sample.name}, less the unit's mean"))


def _draw_evidence(ax: Any, analysis: PanelAnalysis, x: np.ndarray) -> None:
    dates, path = analysis.evidence()
    ax.plot(x[dates - 1], path, color=plots.FIT, linewidth=1.2, marker=".")
    if analysis.resamples:
        critical = analysis.headline_test.critical_values[0.05]
        ax.axhline(
            critical, color=plots.GUIDE, linestyle=":", label="5% critical value"
        )
    ax.set_ylabel("Score statistic" if analysis.panel.q else "Share explained")
    ax.set_ylim(bottom=0)
    plots.finish(ax, "Evidence for a single break at each date")


def plot_panel(
    analysis: PanelAnalysis,
    alpha: float,
    ax: Any,
    fig: Any,
    figsize: tuple[float, float] | None,
) -> Any:
    known, q = analysis.model.breakpoints, analysis.panel.q
    upper = min(max(q, 1), _MOST_COEFFICIENTS)
    fig, axes = plots.panels(
        [1.6] * upper + ([] if known else [1]), fig, figsize, ax=ax
    )
    x = plots.positions(analysis.sample.index)
    sets = () if known else analysis.shown_sets(alpha)
    for j, panel in enumerate(axes):
        if j == upper:
            _draw_evidence(panel, analysis, x)
        elif q:
            _draw_coefficient(panel, analysis, x, j, alpha)
        else:
            _draw_units(panel, analysis, x)
        plots.mark_breaks(panel, x, analysis.breakpoints, sets, legend=j == 0)
    if x.dtype.kind in "iuf" and np.all(x % 1 == 0):
        axes[0].locator_params(axis="x", integer=True)
    plots.finish(axes[0], _title(analysis, alpha))
    return fig
