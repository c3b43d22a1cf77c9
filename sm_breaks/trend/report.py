"""The summary of a broken-trend fit."""

from dataclasses import replace

from sm_breaks import _checks
from sm_breaks.base.analysis import USUAL_ALPHA
from sm_breaks.data.index import label_text
from sm_breaks.report import tables
from sm_breaks.report.formats import Table
from sm_breaks.report.summary import Report
from sm_breaks.trend.analysis import TrendAnalysis
from sm_breaks.trend.classical import CHANGES
from sm_breaks.trend.errors import AveragedErrors
from sm_breaks.trend.sentences import conclusion

_TEST_LABELS = {"exp_wald": "Exp-W", "exp_lr": "Exp-LR"}
_KIND_WORDS = {
    "level": "level alone",
    "slope": "slope alone",
    "both": "level and slope",
}


def _test_label(analysis: TrendAnalysis, name: str) -> str:
    stem, _, counts = name.rstrip(")").partition("(")
    if stem not in _TEST_LABELS:
        return {"t_lambda": "t-lambda", "wald": "Wald"}[name]
    if analysis.model.breakpoints:
        return _TEST_LABELS[stem]
    more, fewer = (counts or "1|0").split("|")
    return f"{_TEST_LABELS[stem]} ({fewer} vs {more})"


def _dynamics(analysis: TrendAnalysis) -> str:
    rho, errors = analysis.estimate.rho, analysis.errors
    if isinstance(errors, AveragedErrors) and errors.model.theta[0] < 0:
        return "a wandering level"
    return "unit root" if rho == 1 else f"stationary, rho = {rho:.2f}"


def _noise_note(analysis: TrendAnalysis) -> str:
    """One line on what the noise is like, and on which test that makes the headline."""
    dynamics, screening = _dynamics(analysis), analysis.screening
    shocks, n_idle, traits = analysis.shocks, analysis.robust.n_idle, []
    if dynamics == "unit root":
        dynamics = "a random walk"
    elif dynamics.startswith("stationary"):
        dynamics = f"stationary ({dynamics.partition(', ')[2]})"
    for present, trait in (
        (screening.periods, "seasons"),
        (screening.outliers, "spikes"),
        (n_idle, f"no movement in {n_idle} periods"),
        (shocks.has_fat_tails, "fat tails"),
        (shocks.volatility_ratio > 1, "a changing variance"),
    ):
        if present:
            traits.append(trait)
    like = f"with {tables.listed(traits)}" if traits else "with near-Gaussian shocks"
    if analysis.options.noise != "auto":
        reason = "Exp-LR is the headline, as asked."
    elif not analysis.model.is_even:
        reason = "Exp-LR is the headline, since Exp-W cannot take gaps or weights."
    elif analysis.headline != "exp_lr":
        reason = "The published test is the headline."
    elif screening.outliers or screening.drift or n_idle or not shocks.is_gaussian:
        reason = "That can mislead the published test, so Exp-LR is the headline."
    elif analysis.headline_test.pvalue <= USUAL_ALPHA:
        reason = "Exp-LR is the headline, since it suits this sample better."
    else:
        reason = (
            "A level that wanders fits as well as a break, so Exp-LR is the headline."
        )
    looks = "looks" if dynamics.startswith("stationary") else "looks like"
    return f"The noise {looks} {dynamics}, {like}. {reason}"


def _kinds_note(analysis: TrendAnalysis) -> str:
    kinds = analysis.kinds.sort_values("weight", ascending=False)
    parts = [
        f"{_KIND_WORDS[kind]} {weight:.0%}"
        + ("" if analysis.model.breakpoints else f" (after {label_text(date)})")
        for kind, date, weight in zip(
            kinds.index, kinds["date"], kinds["weight"], strict=True
        )
    ]
    return f"What broke, by weight of evidence: {', '.join(parts)}."


def _method_notes(analysis: TrendAnalysis, alpha: float) -> list[str]:
    model, count, notes = analysis.model, len(analysis.breakpoints), []
    if not (analysis.is_classical or analysis.estimate.perfect):
        notes.append(_noise_note(analysis))
        if count == 1 and analysis.headline_test.pvalue <= alpha:
            notes.append(_kinds_note(analysis))
    if count and analysis.estimate.rho == 1 and analysis.kind != "slope":
        notes.append(
            "Under a unit root the data drift away from the trend, so its levels "
            "before and after a break need not be near them. Read the change."
        )
    if model.n_breaks == "sequential":
        no_room = 0 < count < model.max_breaks and analysis.step(count) is None
        notes.append(
            "Breaks were added while the test for one more rejected at "
            f"{tables.percent(analysis.options.alpha)}."
            + (" The regimes are then too short to test." if no_room else "")
        )
    if not analysis.estimate.exact:
        notes.append("The dates come from a refined search, not an exhaustive one.")
    if count and analysis.options.date_set and not analysis.shown_sets(alpha):
        notes.append(
            "The confidence sets would take too long for this sample; raise "
            f"{_checks.WORK_SETTING} to get them."
        )
    source = analysis.headline_test.source
    if source.startswith(("table", "sim")) and analysis.options.noise != "stationary":
        source += ", under stationary or integrated noise"
    as_known = " They treat the break dates as known." if count else ""
    return [
        *notes,
        f"P-value from the {source}.",
        analysis.coefficients.description.rstrip(".") + "." + as_known,
    ]


def _effects_table(analysis: TrendAnalysis, alpha: float) -> Table:
    effects, rows = analysis.effects, []
    for label, units, total in (
        ("Average", "logs", effects.average(alpha)),
        ("Cumulative", "levels", effects.cumulative(alpha)),
    ):
        name = label if total.percent is None else f"{label}, in {units}"
        rows.append(
            [name, *map(tables.number, (total.estimate, total.lower, total.upper))]
        )
        if total.percent is not None:
            rows.append(
                [f"{label}, in per cent", *(f"{v:.1f}%" for v in total.percent)]
            )
    first = analysis.sample.label(analysis.breakpoints[0])
    return Table([f"Effect from {first} on", "estimate", *tables.bounds(alpha)], rows)


def _coefficients_table(analysis: TrendAnalysis, alpha: float) -> Table:
    """Without the seasons and outliers that were added, which can be dozens."""
    table = tables.coefficients_table(analysis.coefficients, alpha)
    added = analysis.design.regressors.shape[1] - analysis.sample.exog.shape[1]
    return replace(table, rows=table.rows[: len(table.rows) - added])


def trend_report(analysis: TrendAnalysis, alpha: float) -> Report:
    model, sample, found = analysis.model, analysis.sample, analysis.breakpoints
    method = analysis.options.method
    if analysis.estimate.robust and analysis.estimate.dating_rho is None:
        method = "Exp-LR"
    facts = [
        *tables.sample_facts(sample),
        ("Break in", CHANGES[analysis.kind]),
        ("Dating", "known" if model.breakpoints else f"{method}, trim {model.trim:g}"),
        ("Noise taken as", _dynamics(analysis)),
    ]
    sets = () if model.breakpoints else analysis.shown_sets(alpha)
    shown = [
        tables.dates_table(sample, found, sets),
        tables.tests_table(
            {_test_label(analysis, k): t for k, t in analysis.tests.items()}
        ),
        _coefficients_table(analysis, alpha),
        tables.changes_table(analysis.changes),
    ]
    if model.breakpoints:
        shown.append(_effects_table(analysis, alpha))
    notes = _method_notes(analysis, alpha)
    return Report(
        "Broken Trend Results", facts, conclusion(analysis, alpha), shown, notes
    )
