"""The paths of the fluctuation tests, with their bands."""

from typing import Any

import numpy as np
import pandas as pd

from sm_breaks.report import plots, tables
from sm_breaks.report.escape import figure_text
from sm_breaks.simulation.hypothesis import pvalue_phrase, pvalue_text
from sm_breaks.stability.analysis import StabilityAnalysis
from sm_breaks.stability.report import LABELS, verdict

_MOST_NAMED = 6


def draw_paths(ax: Any, x: np.ndarray, paths: pd.DataFrame) -> None:
    """A line for each column, named if there are a few."""
    count = paths.shape[1]
    for name, path in paths.items():
        label = figure_text(str(name)) if 1 < count <= _MOST_NAMED else None
        colour = plots.FIT if count == 1 else None
        ax.plot(x, path.to_numpy(), color=colour, linewidth=1.2, label=label)
    ax.axhline(0, color=plots.DATA, linewidth=0.5)


def draw_band(ax: Any, x: np.ndarray, band: np.ndarray | float, label: str) -> None:
    upper = np.broadcast_to(band, x.shape)
    ax.plot(x, upper, color=plots.GUIDE, linewidth=1, label=label)
    ax.plot(x, -upper, color=plots.GUIDE, linewidth=1)


def _draw_test(ax: Any, analysis: StabilityAnalysis, name: str, alpha: float) -> None:
    x = plots.positions(analysis.sample.index)[analysis.path_rows(name)]
    test, band = analysis.test(name), analysis.band(name, alpha).to_numpy()
    level = tables.percent(alpha)
    draw_paths(ax, x, analysis.path(name))
    if analysis.process(name).is_mean:
        ax.axhline(test.statistic, color=plots.FIT, ls="--", lw=1, label="Mean")
        ax.plot(x, band, color=plots.GUIDE, lw=1, label=f"{level} bound for the mean")
    else:
        draw_band(ax, x, band, f"{level} band")
    plots.finish(ax, f"{LABELS[name]} ({pvalue_phrase(test)})")


def _draw_coefficients(
    ax: Any, analysis: StabilityAnalysis, names: list[str], alpha: float
) -> None:
    x = plots.positions(analysis.sample.index)[len(analysis.filter) :]
    draw_paths(ax, x, analysis.coefficient_paths[names])
    draw_band(ax, x, analysis.coefficient_band(alpha), f"{tables.percent(alpha)} band")
    title = "Cumulated score of each coefficient"
    if len(names) == 1:
        pvalue = analysis.by_coefficient.loc[names[0], "pvalue"]
        evidence = "none" if np.isnan(pvalue) else pvalue_text(pvalue)
        title = (
            f"Cumulated score of {names[0]} (p-value of its mean square: {evidence})"
        )
    plots.finish(ax, title)


def _draw_series(ax: Any, analysis: StabilityAnalysis, alpha: float) -> None:
    sample = analysis.sample
    x = plots.positions(sample.index)
    plots.draw_series(ax, x, sample.endog, sample.name)
    fitted = sample.endog - analysis.least_squares.resid
    ax.plot(x, fitted, color=plots.FIT, linewidth=1.2, label="Fit with no break")
    if analysis.rejects(alpha):
        date = x[analysis.estimate.split - 1]
        ax.axvline(date, color=plots.GUIDE, ls="--", lw=1, label="Best single break")
    plots.finish(ax, verdict(analysis, alpha))


def plot(
    analysis: StabilityAnalysis,
    alpha: float,
    which: str | None,
    ax: Any,
    fig: Any,
    figsize: tuple[float, float] | None,
) -> Any:
    names = analysis.sample.exog_names
    if which is None and ax is None:
        fig, axes = plots.panels([1, 1, 1], fig, figsize)
        _draw_series(axes[0], analysis, alpha)
        _draw_test(axes[1], analysis, analysis.headline, alpha)
        _draw_coefficients(axes[2], analysis, names, alpha)
    elif which == "coefficients":
        groups = [[name] for name in names] if ax is None else [names]
        fig, axes = plots.panels([1] * len(groups), fig, figsize, ax=ax)
        for panel, group in zip(axes, groups, strict=True):
            _draw_coefficients(panel, analysis, group, alpha)
    else:
        tests = analysis.test_names if which == "all" else [which or analysis.headline]
        fig, axes = plots.panels([1] * len(tests), fig, figsize, ax=ax)
        for panel, name in zip(axes, tests, strict=True):
            _draw_test(panel, analysis, name, alpha)
    return fig
