"""The summary of a broken-trend fit."""

from sm_breaks import _checks
from sm_breaks.numerics.terms import TERMS
from sm_breaks.report import tables
from sm_breaks.report.summary import Report
from sm_breaks.simulation.hypothesis import pvalue_phrase
from sm_breaks.trend.analysis import TrendAnalysis
from sm_breaks.trend.classical import CHANGES, step_name

_TEST_LABELS = {"exp_wald": "Exp-W (0 vs 1)", "t_lambda": "t-lambda", "wald": "Wald"}


def _test_label(name: str) -> str:
    if name in _TEST_LABELS:
        return _TEST_LABELS[name]
    more, fewer = name.removeprefix("exp_wald(").removesuffix(")").split("|")
    return f"Exp-W ({fewer} vs {more})"


def _changes(analysis: TrendAnalysis, alpha: float) -> str:
    """What the one break clearly did, such as 'the level fell by 283'."""
    terms = TERMS[analysis.model.kind]
    sizes, clear = (
        analysis.coefficients.params[2:],
        analysis.coefficients.pvalues[2 : 2 + len(terms)] <= alpha,
    )
    changes = " and ".join(
        f"the {term} {'rose' if size > 0 else 'fell'} by {tables.rounded(abs(size))}"
        + " a period" * (term == "slope")
        for term, size, shown in zip(terms, sizes, clear, strict=False)
        if shown or not clear.any()
    )
    if clear.any() and not clear.all():
        return f"{changes}, with no clear change in {terms[clear.argmin()]}"
    return changes


def conclusion(analysis: TrendAnalysis, alpha: float) -> str:
    model, test, count = (
        analysis.model,
        analysis.headline_test,
        len(analysis.breakpoints),
    )
    level, pvalue = f"at the {tables.percent(alpha)} level", pvalue_phrase(test)
    dates = tables.listed([analysis.sample.label(b - 1) for b in analysis.breakpoints])
    if analysis.has_offsetting_breaks(alpha):
        second = pvalue_phrase(analysis.tests[step_name(1)])
        return (
            f"The trend broke at least twice ({second}), in ways that hide from the "
            f"test of one break ({pvalue}). The fit has breaks after {dates}."
        )
    if test.pvalue > alpha:
        if model.breakpoints:
            return f"No break after {dates} is supported {level} ({pvalue})."
        further = analysis.tests.get(step_name(1))
        if further is not None and further.pvalue <= alpha:
            return (
                f"The evidence is mixed {level}: the test of one break does not reject "
                f"({pvalue}), but that of a second does ({pvalue_phrase(further)}). "
                f"The fit has breaks after {dates}."
            )
        below = "; what follows is only the best-fitting candidate" * bool(count)
        return f"No break in the trend is supported {level} ({pvalue}){below}."
    if count == 0:
        return f"No break was fitted, but the data support one {level} ({pvalue})."
    if count == 1:
        return f"The trend broke after {dates} ({pvalue}): {_changes(analysis, alpha)}."
    steps = [analysis.tests.get(step_name(n)) for n in range(count)]
    supported = next(
        (n for n, s in enumerate(steps) if not s or s.pvalue > alpha), count
    )
    if model.breakpoints:
        return f"The trend broke after one or more of {dates} ({pvalue})."
    if supported == count:
        return f"The trend broke {count} times, after {dates} (first test: {pvalue})."
    return (
        f"The trend broke ({pvalue}), but {level} the tests support only {supported} "
        f"of the {count} breaks fitted, which follow {dates}."
    )


def _method_notes(analysis: TrendAnalysis, has_sets: bool) -> list[str]:
    model, notes = analysis.model, []
    if model.n_breaks == "sequential":
        count = len(analysis.breakpoints)
        notes.append(
            "Breaks were added while the test for one more rejected at "
            f"{tables.percent(analysis.options.alpha)}."
            + " The regimes are then too short to test."
            * (count < model.max_breaks and step_name(count) not in analysis.test_names)
        )
    if not analysis.estimate.exact:
        notes.append("The dates come from a refined search, not an exhaustive one.")
    if len(analysis.breakpoints) and not has_sets:
        notes.append(
            "The confidence sets would take too long for this sample; raise "
            f"{_checks.WORK_SETTING} to get them."
        )
    source = analysis.headline_test.source
    either = ", under stationary or integrated noise" * source.startswith(
        ("table", "sim")
    )
    notes.append(f"P-value from the {source}{either}.")
    as_known = " They treat the break dates as known." * bool(len(analysis.breakpoints))
    return [*notes, analysis.coefficients.description.rstrip(".") + "." + as_known]


def trend_report(analysis: TrendAnalysis, alpha: float) -> Report:
    model, sample = analysis.model, analysis.sample
    sets = analysis.shown_sets(alpha)
    dating = f"{analysis.options.method}, trim {model.trim:g}"
    noise = (
        "unit root"
        if analysis.estimate.rho == 1
        else f"stationary, rho = {analysis.estimate.rho:.2f}"
    )
    facts = [
        *tables.sample_facts(sample),
        ("Break in", CHANGES[model.kind]),
        ("Dating", "known" if model.breakpoints else dating),
        ("Noise taken as", noise),
    ]
    return Report(
        "Broken Trend Results",
        facts,
        conclusion(analysis, alpha),
        [
            tables.dates_table(
                sample, analysis.breakpoints, () if model.breakpoints else sets
            ),
            tables.tests_table({_test_label(k): t for k, t in analysis.tests.items()}),
            tables.coefficients_table(analysis.coefficients, alpha),
        ],
        _method_notes(analysis, bool(sets)),
    )
