"""The summary and the figure of a shift at the end of a sample."""

from typing import Any

import numpy as np

from sm_breaks.data.dateset import DateSet
from sm_breaks.data.index import label_text
from sm_breaks.end_of_sample import dating, uncertainty
from sm_breaks.end_of_sample.andrews import UNWEIGHTED
from sm_breaks.end_of_sample.stability import FEWEST_ROWS, rejections
from sm_breaks.report import plots, tables
from sm_breaks.report.escape import figure_text
from sm_breaks.report.formats import Table
from sm_breaks.report.summary import Report
from sm_breaks.report.tables import number, percent
from sm_breaks.simulation.hypothesis import pvalue_phrase, pvalue_text

_MOST_DATES_LISTED = 24
_MOST_DATE_TICKS = 6
# With fewer, simulated error rates are about three points off or worse.
_ENOUGH_INDEPENDENT_ROWS = 15
_STABILITY_LABELS = {
    "udmax": "UDmax",
    "wdmax": "WDmax",
    "andrews": "Andrews",
}


def level_notes(n_runs: int, alpha: float) -> list[str]:
    needed = int(np.ceil(1 / alpha - 1e-9))
    if n_runs >= needed:
        return []
    return [
        f"The stable period is too short for the {percent(alpha)} level: it holds "
        f"{n_runs} runs as long as the window, and that level needs {needed}. Use a "
        f"longer sample, or an alpha of {np.ceil(1000 / n_runs) / 1000:g} or more."
    ]


def _conclusion(results: Any, dates: DateSet, alpha: float) -> str:
    sample, test, count = results._sample, results.break_test, results.breakpoints[0]
    evidence = f"at the {percent(alpha)} level ({pvalue_phrase(test)})"
    shift = f"{number(results.params[1])} after {sample.label(count - 1)}"
    lower, upper = results.conf_int(alpha)[1]
    if test.pvalue <= alpha:
        text = f"A shift in the window is found {evidence}. It is most likely {shift}."
    elif lower <= 0 <= upper:
        text = (
            f"No shift in the window is found {evidence}. If there is one, it is "
            f"most likely {shift}."
        )
    else:
        text = (
            f"Andrews' test of the window as a whole finds no shift {evidence}, but "
            f"the interval for the shift of {shift} leaves out zero."
        )
    if not len(dates):
        text += (
            " The confidence set is empty: no single shift in the window fits the "
            "data. Look for an outlier, a gradual change or a second shift."
        )
    elif len(dates) == results._window > 1:
        text += " The confidence set is the whole window: the data rule out no date."
    return text


def _estimate_notes(results: Any) -> list[str]:
    notes = []
    if results._position == results._window - 1:
        notes.append(
            "The date is the last candidate, on the edge of the window. The new mean "
            "rests on one observation, which cannot be told from an outlier."
        )
    elif results._position == 0:
        notes.append(
            "The date is the first candidate, on the edge of the window. The shift "
            "may have begun earlier: try a longer window."
        )
    if np.ptp(results._stable) == 0:
        notes.append(
            "The stable period is constant, with no noise to measure, so any change "
            "counts as certain and the standard errors say little."
        )
    if results.break_test.source.endswith(UNWEIGHTED):
        notes.append(
            "The change is so large that it distorts the weights of Andrews' "
            "statistic, so the unweighted statistic is shown."
        )
    return notes


def _persistence_notes(stable: np.ndarray) -> list[str]:
    root = uncertainty.lag_one_root(stable)
    worth = len(stable) * (1 - root) / (1 + root)
    if root < 0.5 or worth >= _ENOUGH_INDEPENDENT_ROWS:
        return []
    return [
        f"The stable period is persistent (autocorrelation {root:.2f}), and worth "
        f"only about {np.ceil(worth):.0f} independent observation(s). The test may "
        "reject too often and the set be too small. If the series has a trend or a "
        "unit root, difference it."
    ]


def _stability_notes(results: Any, alpha: float) -> list[str]:
    tests = results.stability_tests
    if len(results._stable) < FEWEST_ROWS:
        return ["The stable period is too short to be checked for breaks of its own."]
    found = [
        f"{_STABILITY_LABELS[name]}: {pvalue_phrase(test)}"
        for name, test in rejections(tests, alpha).items()
    ]
    if not found:
        return []
    return [
        f"The stable period seems to have breaks of its own ({'; '.join(found)}), "
        "and all of the above assumes that it has none. Date them with BaiPerron and "
        "start the sample after the last, or lengthen the window."
    ]


def _coefficients_table(results: Any, alpha: float) -> Table:
    """The usual table less its ratios, from which these p-values do not follow."""
    usual = tables.coefficients_table(results, alpha)
    return Table(
        [*usual.header[:3], "p-value", *usual.header[5:]],
        [[*row[:3], *row[4:]] for row in usual.rows],
    )


def _candidates_table(results: Any, alpha: float) -> Table:
    pvalues, values = results.date_pvalues, results._sample.endog
    if not 1 < len(pvalues) <= _MOST_DATES_LISTED:
        return Table([], [])
    shifts = dating.shifts(values - values[0], len(pvalues))
    floor = 1 / (results._n_runs + 1)
    rows = [
        [
            label_text(label),
            number(shift),
            pvalue_text(max(pvalue, floor), pvalue == 0),
            "yes" if dating.accepted(pvalue, alpha) else "no",
        ]
        for (label, pvalue), shift in zip(pvalues.items(), shifts, strict=True)
    ]
    header = ["If the old regime ends", "shift", "p-value", "in the set"]
    return Table(header, rows)


def build(results: Any, alpha: float) -> Report:
    sample, window = results._sample, results._window
    (dates,) = results._reported_sets(alpha)
    old, new = results.regimes["const"]
    tests = {"Andrews: shift in the window": results.break_test} | {
        f"Stable period: {_STABILITY_LABELS[name]}": test
        for name, test in results.stability_tests.items()
    }
    if results.cov_type == "subsampling":
        inference = (
            "const is the old mean and level_1 the shift. The shift's interval and "
            "p-value come from the stable period's runs and allow for every date in "
            "the set; its standard error takes the date as known."
        )
    else:
        inference = (
            f"The {results.cov_type} standard errors take the date as known, and need "
            "many observations after it."
        )
    return Report(
        "Shift in the Mean at the End of the Sample",
        [
            *tables.sample_facts(sample),
            ("Window", f"last {window}, from {sample.label(-window)}"),
            ("Old mean", number(old)),
            ("New mean", number(new)),
        ],
        _conclusion(results, dates, alpha),
        [
            tables.dates_table(sample, results.breakpoints, [dates]),
            tables.tests_table(tests),
            _coefficients_table(results, alpha),
            _candidates_table(results, alpha),
        ],
        [
            *results._notes,
            *level_notes(results._n_runs, alpha),
            *_stability_notes(results, alpha),
            *_persistence_notes(results._stable),
            *_estimate_notes(results),
            inference,
        ],
    )


def _draw_pvalues(ax: Any, results: Any, alpha: float) -> None:
    pvalues = results.date_pvalues
    places, kept = np.arange(len(pvalues)), dating.accepted(pvalues.to_numpy(), alpha)
    ax.bar(places, pvalues, color=np.where(kept, plots.SET, plots.DATA), width=0.7)
    ax.axhline(alpha, color=plots.GUIDE, linewidth=1, label=f"{percent(alpha)} level")
    ticks = places[:: -(-len(places) // _MOST_DATE_TICKS)]
    ax.set_xticks(ticks, [figure_text(label_text(pvalues.index[i])) for i in ticks])
    ax.set(ylim=(0, 1), ylabel="p-value", xlabel="Last date of the old regime")
    ax.set_xlim(-0.75, len(places) - 0.25)
    plots.finish(ax, "Each date in the window: those above the line form the set")


def plot(
    results: Any, alpha: float, history: int | None, fig: Any, figsize: Any
) -> Any:
    sample, window = results._sample, results._window
    first = max(0, sample.nobs - window - (history or max(5 * window, 30)))
    x = plots.positions(sample.index)
    fig, (top, bottom) = plots.panels([3, 2], fig, figsize, sharex=False)
    plots.draw_series(top, x[first:], sample.endog[first:], sample.name)
    plots.draw_fit(
        top,
        x[first:],
        results.fittedvalues[first:],
        results.breakpoints - first,
        "Mean",
    )
    top.plot(x[-window:], sample.endog[-window:], ".", color=plots.DATA, label="Window")
    plots.mark_breaks(top, x, results.breakpoints, results._reported_sets(alpha))
    date, test = sample.label(results.breakpoints[0] - 1), results.break_test
    plots.finish(
        top, f"Most likely shift: after {date} (Andrews' {pvalue_phrase(test)})"
    )
    _draw_pvalues(bottom, results, alpha)
    return fig
