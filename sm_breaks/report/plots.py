"""What the figures share. matplotlib is imported only when one is drawn."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from sm_breaks.data.dateset import DateSet
from sm_breaks.data.index import time_axis
from sm_breaks.report.escape import figure_text
from sm_breaks.report.wording import name_of_series

DATA, FIT, SET, GUIDE = "#4d4d4d", "#0b62a4", "#f0a030", "#b2182b"


def panels(
    heights: Sequence[float],
    fig: Any = None,
    figsize: tuple[float, float] | None = None,
    *,
    sharex: bool = True,
    ax: Any = None,
) -> tuple[Any, list[Any]]:
    """A figure with one panel above another, of these relative heights.

    Given the user's ``ax``, that is the only panel.
    """
    if ax is not None:
        return ax.figure, [ax]
    if fig is None:
        try:
            from matplotlib import pyplot
        except ImportError:
            raise ImportError(
                "Plots need matplotlib: pip install 'sm_breaks[plot]'."
            ) from None
        size = figsize or (8, 2.5 + 1.6 * len(heights))
        fig = pyplot.figure(figsize=size, layout="constrained")
    axes = fig.subplots(
        len(heights), squeeze=False, sharex=sharex, height_ratios=heights
    )[:, 0]
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
        panel.margins(x=0.01)
    return fig, list(axes)


def positions(index: pd.Index) -> np.ndarray:
    """Where each row stands on the horizontal axis."""
    axis = time_axis(index)
    if isinstance(axis, pd.PeriodIndex):
        if axis.freqstr.startswith(("Y", "A")):
            return axis.year.to_numpy()
        axis = axis.to_timestamp()
    if isinstance(axis, pd.DatetimeIndex):
        return axis.tz_localize(None).to_numpy()
    if axis is not None and is_numeric_dtype(axis.dtype):
        return axis.to_numpy(float)
    return np.arange(len(index))


def draw_series(ax: Any, x: np.ndarray, values: np.ndarray, name: str) -> None:
    ax.plot(x, values, color=DATA, linewidth=0.9, label="Data")
    ax.set_ylabel(figure_text(name_of_series(name)))


def draw_fit(
    ax: Any,
    x: np.ndarray,
    fitted: np.ndarray,
    breakpoints: Sequence[int] | np.ndarray,
    label: str = "Fit",
) -> None:
    """The fit, with no line across a break."""
    for regime, rows in enumerate(np.split(np.arange(len(x)), breakpoints)):
        name = None if regime else label
        marker = "o" if len(rows) == 1 else None
        ax.plot(x[rows], fitted[rows], color=FIT, lw=2, marker=marker, label=name)


def mark_breaks(
    ax: Any,
    x: np.ndarray,
    breakpoints: Sequence[int] | np.ndarray,
    sets: Sequence[DateSet] = (),
    *,
    legend: bool = True,
) -> None:
    """A dashed line at each break date, over the shaded confidence sets."""
    half = np.diff(x).min() / 2
    label = f"{100 * (1 - sets[0].alpha):g}% set for the date" if sets else None
    for dates in sets:
        for run in dates._runs():
            first, last = x[dates.breakpoints[list(run)] - 1]
            name, label = label if legend else None, None
            ax.axvspan(
                first - half, last + half, color=SET, alpha=0.3, lw=0, label=name
            )
    for i, count in enumerate(breakpoints):
        name = "Break date" if legend and i == 0 else None
        ax.axvline(x[count - 1], color=GUIDE, linestyle="--", linewidth=1, label=name)


def finish(ax: Any, title: str = "") -> None:
    """The title, and a legend if anything is labelled."""
    ax.set_title(figure_text(title), loc="left", fontsize="medium", wrap=True)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small", framealpha=0.85, edgecolor="none")
