"""The figure of a search for breaks in variance."""

from typing import Any

import numpy as np

from sm_breaks.report import plots
from sm_breaks.report.escape import figure_text
from sm_breaks.simulation.hypothesis import pvalue_phrase
from sm_breaks.variance.analysis import LABELS, VarianceAnalysis


def _title(analysis: VarianceAnalysis, alpha: float) -> str:
    test = analysis.headline_test
    verdict = "rejected" if test.pvalue <= alpha else "not rejected"
    doubt = (
        "; clustering could explain it"
        if test.pvalue <= alpha and analysis.is_unconfirmed(alpha)
        else ""
    )
    return f"Constant variance {verdict} ({pvalue_phrase(test)}){doubt}"


def plot_variance(
    analysis: VarianceAnalysis,
    alpha: float,
    ax: Any,
    fig: Any,
    figsize: tuple[float, float] | None,
) -> Any:
    sample, regimes = analysis.sample, analysis.regimes
    sets = () if analysis.model.breakpoints else analysis.shown_sets(alpha)
    fig, (top, *others) = plots.panels([2.2, 1], fig, figsize, ax=ax)
    every = plots.positions(sample.index)
    x = every[analysis.model.lags :]
    top.plot(x, analysis.residuals, color=plots.DATA, linewidth=0.9, label="Residuals")
    top.set_ylabel(figure_text(f"Residual of {sample.name}"))
    band = 2 * np.repeat(regimes["std"].to_numpy(), regimes["nobs"])
    plots.draw_fit(top, x, band, analysis.splits, "Two standard deviations")
    plots.draw_fit(top, x, -band, analysis.splits, "_nolegend_")
    plots.mark_breaks(top, every, analysis.breakpoints, sets)
    plots.finish(top, _title(analysis, alpha))
    if others:
        bottom = others[0]
        name = "kappa2" if analysis.options.method == "absolute" else analysis.headline
        bottom.plot(x, analysis.cusum_path(name), color=plots.FIT, linewidth=1.2)
        critical = analysis.test(name).critical_values[0.05]
        bottom.axhline(
            critical, color=plots.GUIDE, linestyle=":", label="5% critical value"
        )
        bottom.set_ylabel(LABELS[name])
        bottom.set_ylim(bottom=0)
        plots.mark_breaks(bottom, every, analysis.breakpoints, sets, legend=False)
        plots.finish(bottom, "Cumulative sum of squares, from its average")
    return fig
