"""The figure of a rank test."""

from typing import TYPE_CHECKING, Any

import numpy as np

from sm_breaks.cointegration import regression, statistics
from sm_breaks.cointegration.report import FORM_NAMES
from sm_breaks.report import plots
from sm_breaks.report.tables import percent

if TYPE_CHECKING:
    from sm_breaks.cointegration.findings import RankResults


def _draw_search(ax: Any, x: np.ndarray, results: "RankResults", alpha: float) -> None:
    """The trace statistic as each date moves, with the others at the supremum."""
    design, levels, form = results._design, results._levels, results._options["form"]
    rank, found = results._searched()
    dim, divisor = len(levels) - rank, 1
    if len(design.counts) > 1:
        divisor = statistics.degrees_of_freedom(np.array(dim), len(found))[0]
    for i in range(len(found)):
        dates = design.free_range(found, i)
        sets = np.tile(found, (len(dates), 1))
        sets[:, i] = dates
        roots = statistics.roots_at(levels, design, sets)
        values = statistics.from_roots(roots, design.n_rows, form)[:, 0, rank] / divisor
        marker = "o" if len(dates) < 20 else None
        ax.plot(x[dates - 1], values, color=plots.FIT, lw=1.2, marker=marker, ms=3)
        name = None if i else "Supremum"
        ax.plot(x[found[i] - 1], values.max(), "D", color=plots.FIT, ms=5, label=name)
    critical = results._null().distribution(dim, "trace", rank).ppf(1 - alpha)
    label = f"{percent(alpha)} critical value"
    ax.axhline(critical, color=plots.DATA, linestyle=":", linewidth=1.2, label=label)
    ax.margins(y=0.1)
    ax.set_ylabel(FORM_NAMES[form])
    plots.mark_breaks(ax, x, results.breakpoints, legend=False)
    what = "The statistic" if len(levels) == 1 else f"The trace test of rank {rank}"
    held = ", with the other breaks at the supremum" * (len(found) > 1)
    plots.finish(ax, f"{what} at each date{held}")


def plot_rank_test(
    results: "RankResults", alpha: float, fig: Any, figsize: tuple[float, float] | None
) -> Any:
    sample, series = results._sample, results.specification._series
    design, found = results._design, results.breakpoints
    has_search = design.is_search and bool(results._searched()[1])
    dim = series.shape[1]
    heights = [2.2 if dim == 1 else 1.0] * dim + [1.0] * has_search
    fig, axes = plots.panels(heights, fig, figsize)
    x = plots.positions(sample.index)
    trends = regression.trend_in_levels(series, design.at(found))
    for j, name in enumerate(sample.endog_names):
        plots.draw_series(axes[j], x, series[:, j], name)
        plots.draw_fit(axes[j], x, trends[:, j], found, "Least-squares trend")
        plots.mark_breaks(axes[j], x, found)
    plots.finish(axes[0], results._verdict(alpha))
    if has_search:
        _draw_search(axes[-1], x, results, alpha)
    return fig
