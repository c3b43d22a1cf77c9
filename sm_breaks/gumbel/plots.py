"""The probability, stabilized probability and return-level plots."""

from typing import Any

import numpy as np

from sm_breaks.gumbel import statistics
from sm_breaks.gumbel.regression import SIGNS
from sm_breaks.gumbel.report import EXTREMES
from sm_breaks.report import plots
from sm_breaks.report.escape import figure_text
from sm_breaks.report.tables import percent
from sm_breaks.simulation.hypothesis import pvalue_phrase

_POINTS = {"marker": "o", "markersize": 3, "linestyle": "", "color": plots.DATA}
_BAND = {"color": plots.SET, "alpha": 0.3, "linewidth": 0}


def _probability(ax: Any, results: Any, alpha: float) -> None:
    expected = np.sort(results.model.exog[:, 1])
    location, dispersion = results.params
    ax.plot(expected, np.sort(results.model.endog), label="Data", **_POINTS)
    ax.plot(
        expected, location + dispersion * expected, color=plots.FIT, label="GLS fit"
    )
    ax.set_xlabel(f"Expected value among standard Gumbel {EXTREMES[results.tail]}")
    ax.set_ylabel(figure_text(results._sample.name))
    plots.finish(ax, f"Probability plot (T1: {pvalue_phrase(results.fit_test)})")


def _stabilized(ax: Any, results: Any, alpha: float) -> None:
    minima = results.specification._minima()
    fit = statistics.line(len(minima), results._options["moments"])
    fitted = statistics.probability(fit.standardise(minima[None])[0])
    expected = statistics.stabilize(statistics.plotting_positions(len(minima)))
    observed = statistics.stabilize(fitted)
    if results.tail == "max":
        expected, observed = 1 - expected, 1 - observed
    reach, ends = results._null("stabilized").ppf(1 - alpha), np.array([0.0, 1.0])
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
    test = results.tests["stabilized"]
    plots.finish(ax, f"Stabilized probability plot ({pvalue_phrase(test)})")


def _return_level(ax: Any, results: Any, alpha: float) -> None:
    sign = SIGNS[results.tail]
    order = np.argsort(sign * results.model.endog)
    # Each value stands at the period of its expected order statistic.
    expected = np.sort(sign * results.model.exog[:, 1])
    periods = np.maximum(1 / statistics.probability(expected), 1 + 1e-9)
    grid = 1 + np.geomspace(periods[-1] - 1, max(200, 2 * periods[0]), 100)
    levels = results.return_level(grid, alpha)
    ax.plot(periods, results.model.endog[order], label="Data", **_POINTS)
    ax.plot(grid, levels["return_level"], color=plots.FIT, label="Return level")
    label = f"{percent(1 - alpha)} interval for each level"
    ax.fill_between(grid, levels["lower"], levels["upper"], label=label, **_BAND)
    ax.set(xscale="log", xlabel="Return period, in observations")
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.set_ylabel(figure_text(results._sample.name))
    plots.finish(ax, "Return levels")


KINDS = {
    "probability": _probability,
    "stabilized": _stabilized,
    "return_level": _return_level,
}


def plot(results: Any, kind: str, alpha: float, fig: Any, figsize: Any) -> Any:
    results.specification  # noqa: B018  (raises if the data were removed)
    kinds = list(KINDS) if kind == "all" else [kind]
    figsize = figsize or (7, 1.8 + 2.7 * len(kinds))
    fig, axes = plots.panels([1] * len(kinds), fig, figsize, sharex=False)
    for ax, name in zip(axes, kinds, strict=True):
        KINDS[name](ax, results, alpha)
    return fig
