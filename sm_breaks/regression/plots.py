"""The figure of a regression with breaks."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from sm_breaks.regression.inference import breaks_phrase
from sm_breaks.regression.samplers import Statistic
from sm_breaks.report import plots
from sm_breaks.report.tables import percent
from sm_breaks.simulation.hypothesis import pvalue_phrase

if TYPE_CHECKING:
    from sm_breaks.regression.results import BaiPerronResults

PANELS: tuple[str, ...] = ("fit", "wald", "criteria")


def _fit(ax: Any, results: "BaiPerronResults", alpha: float) -> None:
    sample, known = results._sample, results.specification.breakpoints
    x = plots.positions(sample.index)
    plots.draw_series(ax, x, sample.endog, sample.name)
    plots.draw_fit(ax, x, results.fittedvalues, results.breakpoints)
    plots.mark_breaks(
        ax, x, results.breakpoints, () if known else results.conf_set(alpha)
    )
    test = f"{'Chow' if known else 'UDmax'} {pvalue_phrase(results.break_test)}"
    plots.finish(ax, f"{breaks_phrase(results.n_breaks).capitalize()} ({test})")


def _wald(ax: Any, results: "BaiPerronResults", alpha: float) -> None:
    tests, x = results._analysis.search_tests, plots.positions(results._sample.index)
    candidates = x[tests.shortest - 1 :][: len(tests.path)]
    marker = "o" if len(candidates) == 1 else None
    ax.plot(candidates, tests.path, color=plots.FIT, marker=marker)
    critical = tests.null(Statistic("sup_wald")).ppf(1 - alpha)
    label = f"{percent(alpha)} critical value of the peak"
    ax.axhline(critical, color=plots.DATA, linestyle=":", label=label)
    plots.mark_breaks(ax, x, results.breakpoints, legend=False)
    ax.set_ylim(bottom=0)
    ax.set_ylabel("Wald")
    plots.finish(ax, "Evidence for a single break, by date")


def _criteria(ax: Any, results: "BaiPerronResults", alpha: float) -> None:
    frame = results.partitions
    for name, colour in (("bic", plots.FIT), ("lwz", plots.SET)):
        values = frame[name]
        ax.plot(frame.index, values, color=colour, marker=".", label=name.upper())
        ax.plot(values.idxmin(), values.min(), "o", color=colour, markersize=8)
    ax.xaxis.get_major_locator().set_params(integer=True)
    ax.margins(x=0.02, y=0.12)
    ax.set_xlabel("Number of breaks")
    plots.finish(ax, "Information criteria, with the least of each marked")


def plot_breaks(
    results: "BaiPerronResults",
    alpha: float,
    shown: Sequence[str],
    fig: Any,
    figsize: tuple[float, float] | None,
) -> Any:
    heights = [2 if name == "fit" else 1 for name in shown]
    fig, axes = plots.panels(heights, fig, figsize, sharex=False)
    if tuple(shown) == PANELS:
        axes[1].sharex(axes[0])
    drawers = {"fit": _fit, "wald": _wald, "criteria": _criteria}
    for ax, name in zip(axes, shown, strict=True):
        drawers[name](ax, results, alpha)
    return fig
