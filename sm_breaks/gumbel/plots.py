"""The probability, stabilized probability and return-level plots."""

from typing import Any

import numpy as np

from sm_breaks.gumbel.analysis import GumbelAnalysis
from sm_breaks.gumbel.report import EXTREMES
from sm_breaks.report import plots
from sm_breaks.report.escape import figure_text
from sm_breaks.report.tables import percent
from sm_breaks.simulation.hypothesis import pvalue_phrase

_POINTS = {"marker": "o", "markersize": 3, "linestyle": "", "color": plots.DATA}
_BAND = {"color": plots.SET, "alpha": 0.3, "linewidth": 0}


def _probability(ax: Any, analysis: GumbelAnalysis, alpha: float) -> None:
    expected, observed = analysis.expected_and_observed()
    location, dispersion = analysis.coefficients.params
    ax.plot(expected, observed, label="Data", **_POINTS)
    ax.plot(
        expected, location + dispersion * expected, color=plots.FIT, label="GLS fit"
    )
    extremes = EXTREMES[analysis.estimate.tail]
    ax.set_xlabel(f"Expected value among standard Gumbel {extremes}")
    ax.set_ylabel(figure_text(analysis.sample.name))
    plots.finish(ax, f"Probability plot (T1: {pvalue_phrase(analysis.headline_test)})")


def _stabilized(ax: Any, analysis: GumbelAnalysis, alpha: float) -> None:
    expected, observed = analysis.stabilized_points()
    reach = analysis.null_distribution("stabilized").ppf(1 - alpha)
    ends = np.array([0.0, 1.0])
    ax.plot(expected, observed, label="Data", **_POINTS)
    ax.plot(ends, ends, color=plots.FIT)
    label = f"{percent(1 - alpha)} band for all points at once"
    ax.fill_between(ends, ends - reach, ends + reach, label=label, **_BAND)
    outside = np.abs(observed - expected) > reach
    if outside.any():
        style = _POINTS | {"color": plots.GUIDE, "label": "Outside the band"}
        ax.plot(expected[outside], observed[outside], **style)
    ax.set(xlabel="Expected, arcsine scale", ylabel="Fitted, arcsine scale")
    ax.set(xlim=(0, 1), ylim=(-0.02, 1.02))
    test = analysis.test("stabilized")
    plots.finish(ax, f"Stabilized probability plot ({pvalue_phrase(test)})")


def _return_level(ax: Any, analysis: GumbelAnalysis, alpha: float) -> None:
    periods, values = analysis.observed_return_levels()
    grid = 1 + np.geomspace(periods[-1] - 1, max(200, 2 * periods[0]), 100)
    levels = analysis.return_levels(grid, alpha)
    ax.plot(periods, values, label="Data", **_POINTS)
    ax.plot(grid, levels["return_level"], color=plots.FIT, label="Return level")
    label = f"{percent(1 - alpha)} interval for each level"
    ax.fill_between(grid, levels["lower"], levels["upper"], label=label, **_BAND)
    ax.set(xscale="log", xlabel="Return period, in observations")
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.set_ylabel(figure_text(analysis.sample.name))
    plots.finish(ax, "Return levels")


KINDS = {
    "probability": _probability,
    "stabilized": _stabilized,
    "return_level": _return_level,
}


def plot_fit(
    analysis: GumbelAnalysis,
    kind: str,
    alpha: float,
    ax: Any,
    fig: Any,
    figsize: tuple[float, float] | None,
) -> Any:
    _ = analysis.sample  # says so, before a figure is opened, if the data are gone
    kinds = list(KINDS) if kind == "all" else [kind]
    figsize = figsize or (7, 1.8 + 2.7 * len(kinds))
    fig, axes = plots.panels([1] * len(kinds), fig, figsize, sharex=False, ax=ax)
    for panel, name in zip(axes, kinds, strict=False):  # the user's axes take the first
        KINDS[name](panel, analysis, alpha)
    return fig
