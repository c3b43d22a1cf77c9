"""The figure of a rank test."""

from typing import Any

import numpy as np

from sm_breaks.cointegration.analysis import Profile, RankAnalysis
from sm_breaks.cointegration.report import FORM_NAMES
from sm_breaks.report import plots
from sm_breaks.report.escape import figure_text
from sm_breaks.report.tables import percent


def _draw_profile(
    ax: Any, x: np.ndarray, analysis: RankAnalysis, profile: Profile, alpha: float
) -> None:
    for i, (dates, values) in enumerate(
        zip(profile.dates, profile.values, strict=True)
    ):
        marker = "o" if len(dates) < 20 else None
        ax.plot(x[dates - 1], values, color=plots.FIT, lw=1.2, marker=marker, ms=3)
        if profile.is_supremum:
            peak, name = x[dates[values.argmax()] - 1], None if i else "Supremum"
            ax.plot(peak, values.max(), "D", color=plots.FIT, ms=5, label=name)
    if profile.is_supremum:
        line, unit = (
            f"{percent(alpha)} critical value",
            FORM_NAMES[analysis.options.form],
        )
        is_system = len(analysis.sample.endog_names) > 1
        what = (
            f"The trace test of rank {profile.rank}" if is_system else "The statistic"
        )
    else:
        line, unit = "Needed to keep a break", "LR"
        what = f"Under rank {profile.rank}, the gain in fit from a break"
    ax.axhline(profile.threshold, color=plots.DATA, ls=":", lw=1.2, label=line)
    ax.margins(y=0.1)
    ax.set_ylabel(unit)
    plots.mark_breaks(ax, x, analysis.breakpoints, legend=False)
    held = ", with the other breaks at the supremum" if len(profile.dates) > 1 else ""
    plots.finish(ax, f"{what} at each date{held}")


def plot_rank_test(
    analysis: RankAnalysis,
    title: str,
    alpha: float,
    ax: Any,
    fig: Any,
    figsize: tuple[float, float] | None,
) -> Any:
    names, found = analysis.sample.endog_names, analysis.breakpoints
    profile = analysis.profile(alpha) if ax is None else None
    heights = [2.2] if len(names) == 1 else [1.0] * len(names)
    if profile:
        heights.append(1.0)
    fig, axes = plots.panels(heights, fig, figsize, ax=ax)
    x, series = plots.positions(analysis.sample.index), analysis.observed
    if ax is not None and len(names) > 1:
        for name, values in zip(names, series.T, strict=True):
            ax.plot(x, values, linewidth=0.9, label=figure_text(name))
        plots.mark_breaks(ax, x, found)
    else:
        trends = analysis.trends
        for j, name in enumerate(names):
            plots.draw_series(axes[j], x, series[:, j], name)
            plots.draw_fit(axes[j], x, trends[:, j], found, "Least-squares trend")
            plots.mark_breaks(axes[j], x, found)
    plots.finish(axes[0], title)
    if profile:
        _draw_profile(axes[-1], x, analysis, profile, alpha)
    return fig
