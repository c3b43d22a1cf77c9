"""The summary of a panel fit."""

from sm_breaks.data.index import label_text
from sm_breaks.panel.analysis import PanelAnalysis
from sm_breaks.report import tables
from sm_breaks.report.formats import Table
from sm_breaks.report.summary import Report
from sm_breaks.simulation.hypothesis import pvalue_phrase, pvalue_text

_UNITS_SHOWN = 10
_LABELS = {
    "sign_flip": "Sign flips",
    "mean_shift": "Mean shifts",
    "sup_f": "supF",
    "udmax": "UDmax",
    "chow": "Chow F",
}
# What the first sentence adds for a caution, if the test rejects and if it does not.
_DOUBTS = {
    "integrated": ("persistence alone could explain that", ""),
    "cross_dependence": ("shocks that the units share could explain that", ""),
    "serial_correlation": ("serial correlation could explain that", ""),
    "turnover": ("many units enter or leave there", ""),
    "few_units": ("with so few units the p-value is rough",) * 2,
    "dominant_units": ("", "a few units dominate, so the test has little power"),
    "disputed_date": ("the slopes themselves point to another date", ""),
    "edge": ("the date lies on the edge of those searched", ""),
}


def _label(name: str) -> str:
    stem, _, counts = name.rstrip(")").partition("(")
    more, _, fewer = counts.partition("|")
    return f"{_LABELS[stem]} ({fewer or 0} vs {more})" if more else _LABELS[stem]


def _dates(analysis: PanelAnalysis) -> str:
    return tables.listed([analysis.sample.label(b - 1) for b in analysis.breakpoints])


def _what_changed(analysis: PanelAnalysis, alpha: float) -> str:
    if not analysis.panel.q:
        changes = analysis.unit_changes
        moved = changes["change"][changes["moved"]]
        if moved.empty:
            return ", though no single unit clearly moved"
        return (
            f": {len(moved)} of {len(changes)} units clearly moved "
            f"({(moved > 0).sum()} up, {(moved < 0).sum()} down)"
        )
    clear = [
        f"that of {row.coefficient} went from {tables.rounded(row.before)} "
        f"to {tables.rounded(row.after)}"
        for row in analysis.changes.itertuples()
        if row.pvalue <= alpha
    ]
    if not clear:
        return ", though no single one clearly changed"
    return f": {tables.listed(clear)}" if len(clear) <= 3 else ""


def _finding(analysis: PanelAnalysis, alpha: float) -> str:
    test, count = analysis.headline_test, len(analysis.breakpoints)
    what = "coefficients" if analysis.panel.q else "units' means"
    level, pvalue = f"at the {tables.percent(alpha)} level", pvalue_phrase(test)
    dates, known = _dates(analysis), analysis.model.breakpoints
    if test.pvalue > alpha:
        where = f" after {dates}" if known else ""
        return f"No common break in the {what}{where} is supported {level} ({pvalue})"
    if count == 0:
        return f"No break was fitted, but the data support one {level} ({pvalue})"
    if count == 1:
        return (
            f"The {what} broke after {dates} ({pvalue}){_what_changed(analysis, alpha)}"
        )
    if known:
        return f"The {what} broke after one or more of {dates} ({pvalue})"
    steps = (analysis.test(analysis.step_name(k)) for k in range(count))
    supported = next((k for k, step in enumerate(steps) if step.pvalue > alpha), count)
    if supported == count:
        times = tables.times(count)
        return f"The {what} broke {times}, after {dates} (first test: {pvalue})"
    return (
        f"The {what} broke ({pvalue}); {level} the tests support only {supported} of "
        f"the {count} breaks fitted, which follow {dates}"
    )


def conclusion(analysis: PanelAnalysis, alpha: float) -> str:
    side = 0 if analysis.headline_test.pvalue <= alpha else 1
    codes = {caution.code for caution in analysis.cautions}
    doubts = [
        words[side] for code, words in _DOUBTS.items() if code in codes and words[side]
    ]
    sentence = _finding(analysis, alpha) + (f"; but {doubts[0]}." if doubts else ".")
    if side and analysis.breakpoints and not analysis.model.breakpoints:
        return f"{sentence} What follows is only the best fit."
    return sentence


def _shown_tests(analysis: PanelAnalysis) -> list[str]:
    """The sequence as far as the first test past the fit, and the published test."""
    if analysis.model.breakpoints:
        return analysis.test_names
    steps = min(len(analysis.breakpoints) + 1, analysis.model.max_breaks)
    names = [analysis.step_name(count) for count in range(steps)]
    return [*names, "sup_f(1)"] if analysis.resamples and analysis.panel.q else names


def _moved_table(analysis: PanelAnalysis) -> Table:
    changes = analysis.unit_changes
    moved = changes[changes["moved"]].sort_values("pvalue", kind="stable")
    rows = [
        [
            str(row["break"]),
            label_text(row.entity),
            *map(tables.number, (row.before, row.after, row.change, row.std_err)),
            pvalue_text(row.pvalue),
        ]
        for _, row in moved.head(_UNITS_SHOWN).iterrows()
    ]
    title = "Units that moved"
    if len(moved) > _UNITS_SHOWN:
        title += f": the clearest {_UNITS_SHOWN} of {len(moved)} (see unit_changes)"
    header = ["Break", "Unit", "before", "after", "change", "std err", "p-value"]
    return Table(header, rows, title)


def _notes(analysis: PanelAnalysis) -> list[str]:
    model, options, notes = analysis.model, analysis.options, []
    if model.n_breaks == "sequential":
        notes.append(
            "Breaks were added while the test for one more rejected at "
            f"{tables.percent(options.alpha)}."
        )
    if options.search == "xtbreak" and not analysis.estimate.exact:
        notes.append(
            "The dates are those of Stata's search, which lets the effects break. They "
            "need not minimise this model's sum of squares."
        )
    elif not analysis.estimate.exact:
        notes.append(
            "The search is not exact: no single date can be moved to lower the sum of "
            "squares, but not every set of dates was tried."
        )
    notes.append(f"P-value from the {analysis.headline_test.source}.")
    if analysis.resamples and analysis.panel.q:
        notes[-1] += (
            " They allow for serial correlation and unequal variances. The published "
            "clustered Wald test is shown beside them, and is less reliable."
        )
    if analysis.panel.q and model.effects == "breaking":
        notes.append("The effects break freely: only the slopes' change is tested.")
    if not analysis.panel.q and analysis.breakpoints:
        notes.append(
            "Units are said to have moved at a false discovery rate of "
            f"{tables.percent(options.alpha)}."
        )
    as_known = " They treat the break dates as known." if analysis.breakpoints else ""
    return [*notes, analysis.coefficients.description + as_known]


def panel_report(analysis: PanelAnalysis, alpha: float) -> Report:
    model, sample, panel = analysis.model, analysis.sample, analysis.panel
    has_means = panel.stable.shape[1] + panel.breaking.shape[1] > bool(model.effects)
    balance = "balanced" if panel.present.all() else "unbalanced"
    facts = [
        *tables.sample_facts(sample)[:2],
        ("Observations", f"{panel.nobs} ({balance})"),
        ("Units, periods", f"{panel.units}, {panel.periods}"),
        ("Effects", model.effects or "none"),
        ("Common factors", "period means" if has_means else "none"),
        (
            "Shortest regime",
            "dates known" if model.breakpoints else str(analysis.shortest),
        ),
        ("Df residuals", str(analysis.fit.df_resid)),
    ]
    sets = () if model.breakpoints else analysis.shown_sets(alpha)
    shown = [
        tables.dates_table(sample, analysis.breakpoints, sets),
        tables.tests_table(
            {_label(name): analysis.test(name) for name in _shown_tests(analysis)}
        ),
        tables.changes_table(analysis.changes.set_index(["break", "coefficient"]))
        if panel.q
        else _moved_table(analysis),
        tables.coefficients_table(analysis.coefficients, alpha),
    ]
    return Report(
        "Panel Break Results",
        facts,
        conclusion(analysis, alpha),
        shown,
        _notes(analysis),
    )
