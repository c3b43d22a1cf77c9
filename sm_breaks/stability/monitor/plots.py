"""A monitor's series, detector and boundary."""

from typing import Any

from sm_breaks.report import plots
from sm_breaks.stability.monitor.analysis import MonitorAnalysis
from sm_breaks.stability.monitor.report import DETECTORS, verdict
from sm_breaks.stability.plots import draw_band, draw_paths


def plot(
    analysis: MonitorAnalysis, ax: Any, fig: Any, figsize: tuple[float, float] | None
) -> Any:
    fig, axes = plots.panels([1, 1], fig, figsize, ax=ax)
    watch, x = analysis.watch, plots.positions(analysis.index)
    top, bottom, new = axes[0], axes[-1], x[watch.history :]
    if top is not bottom:
        plots.draw_series(top, x, watch.rows[:, 0], analysis.sample.name)
        top.plot(x, analysis.predictions, color=plots.FIT, label="The history's fit")
        plots.mark_breaks(top, x, analysis.breakpoints)
    for panel in axes:
        label = "History" if panel is top else None
        end = x[watch.history - 1]
        panel.axvspan(x[0], end, color=plots.DATA, alpha=0.1, lw=0, label=label)
    draw_paths(bottom, new, analysis.path)
    draw_band(bottom, new, analysis.boundary.to_numpy(), "Boundary")
    if watch.alarm is not None:
        bottom.axvline(x[watch.alarm], color=plots.SET, linewidth=2, label="Alarm")
    bottom.set_ylabel(DETECTORS[analysis.model.detector])
    plots.finish(bottom)
    plots.finish(top, verdict(analysis))
    return fig
