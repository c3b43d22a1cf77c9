"""The figure of a regression with breaks."""

from typing import Any

from sm_breaks import _checks
from sm_breaks.regression.analysis import BaiPerronAnalysis
from sm_breaks.regression.inference import breaks_phrase
from sm_breaks.regression.report import label_of
from sm_breaks.report import plots
from sm_breaks.report.tables import percent
from sm_breaks.simulation.hypothesis import pvalue_phrase


def _fit(ax: Any, analysis: BaiPerronAnalysis, alpha: float) -> None:
    sample, found = analysis.sample, analysis.breakpoints
    x = plots.positions(sample.index)
    plots.draw_series(ax, x, sample.endog, sample.name)
    fitted = analysis.least_squares.fittedvalues
    plots.draw_fit(ax, x[analysis.design.n_lags :], fitted, analysis.cuts)
    sets = () if analysis.model.breakpoints else analysis.shown_sets(alpha)
    plots.mark_breaks(ax, x, found, sets)
    test = f"{label_of(analysis.headline)}, {pvalue_phrase(analysis.headline_test)}"
    title = f"{breaks_phrase(len(found)).capitalize()} ({test})"
    if any(caution.code == "integrated" for caution in analysis.cautions):
        title = f"The series looks integrated; {breaks_phrase(len(found))} shown"
    plots.finish(ax, title)


def _wald(ax: Any, analysis: BaiPerronAnalysis, alpha: float) -> None:
    x = plots.positions(analysis.sample.index)
    candidates = x[analysis.candidates - 1]
    marker = "o" if len(candidates) == 1 else None
    ax.plot(candidates, analysis.wald_path, color=plots.FIT, marker=marker)
    critical = analysis.wald_critical_value(alpha)
    label = f"{percent(alpha)} critical value of the peak"
    if analysis.robust_because:
        label += ", if the errors were white noise"
    ax.axhline(critical, color=plots.DATA, linestyle=":", label=label)
    plots.mark_breaks(ax, x, analysis.breakpoints, legend=False)
    ax.set_ylim(bottom=0)
    ax.set_ylabel("Wald")
    plots.finish(ax, "Evidence for a single break, by date")


def _criteria(ax: Any, analysis: BaiPerronAnalysis, alpha: float) -> None:
    frame = analysis.partitions
    for name, colour in (("bic", plots.FIT), ("lwz", plots.SET)):
        values = frame[name]
        ax.plot(frame.index, values, color=colour, marker=".", label=name.upper())
        ax.plot(values.idxmin(), values.min(), "o", color=colour, markersize=8)
    ax.xaxis.get_major_locator().set_params(integer=True)
    ax.margins(x=0.02, y=0.12)
    ax.set_xlabel("Number of breaks")
    plots.finish(ax, "Information criteria, with the least of each marked")


_PANELS = {"fit": _fit, "wald": _wald, "criteria": _criteria}


def plot_breaks(
    analysis: BaiPerronAnalysis,
    alpha: float,
    which: str | None,
    ax: Any,
    fig: Any,
    figsize: tuple[float, float] | None,
) -> Any:
    shown = ["fit"] if analysis.model.breakpoints else list(_PANELS)
    if which is not None:
        shown = [_checks.choice("which", which, shown)]
    elif "wald" in shown and "sup_wald" not in analysis.test_names:
        shown.remove("wald")
    heights = [2 if name == "fit" else 1 for name in shown]
    fig, axes = plots.panels(heights, fig, figsize, sharex=False, ax=ax)
    if len(axes) == len(_PANELS):
        axes[1].sharex(axes[0])
    for panel, name in zip(axes, shown, strict=False):
        _PANELS[name](panel, analysis, alpha)
    return fig
