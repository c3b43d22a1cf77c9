"""The summary of a broken-trend fit, and what it warns of."""

from typing import TYPE_CHECKING

import numpy as np

from sm_breaks import _checks
from sm_breaks.numerics.terms import TERMS
from sm_breaks.report import tables
from sm_breaks.report.summary import Report
from sm_breaks.simulation.hypothesis import pvalue_phrase
from sm_breaks.trend.analysis import CHANGES, OVERWHELMING, step_name
from sm_breaks.trend.noisy_walk import noisy_walk

if TYPE_CHECKING:
    from sm_breaks.trend.results import BrokenTrendResults

_TEST_LABELS = {"exp_wald": "Exp-W (0 vs 1)", "t_lambda": "t-lambda", "wald": "Wald"}
_OUTLYING_SHOCK = 3.0


def _test_label(name: str) -> str:
    if name in _TEST_LABELS:
        return _TEST_LABELS[name]
    more, fewer = name.removeprefix("exp_wald(").removesuffix(")").split("|")
    return f"Exp-W ({fewer} vs {more})"


def _short(value: float) -> str:
    return f"{float(f'{value:.3g}'):g}"


def _changes(results: "BrokenTrendResults", alpha: float) -> str:
    """What the one break clearly did, such as 'the level fell by 283'."""
    terms = TERMS[results.specification.kind]
    sizes, clear = results.params[2:], results.pvalues[2 : 2 + len(terms)] <= alpha
    changes = " and ".join(
        f"the {term} {'rose' if size > 0 else 'fell'} by {_short(abs(size))}"
        + " a period" * (term == "slope")
        for term, size, shown in zip(terms, sizes, clear, strict=False)
        if shown or not clear.any()
    )
    if clear.any() and not clear.all():
        return f"{changes}, with no clear change in {terms[clear.argmin()]}"
    return changes


def offsetting_breaks(results: "BrokenTrendResults", alpha: float) -> bool:
    """Whether the test of a second break overrules that of the first."""
    second = results.tests.get(step_name(1))
    if second is None or results.break_test.pvalue <= alpha:
        return False
    return second.pvalue <= alpha * OVERWHELMING


def _conclusion(results: "BrokenTrendResults", alpha: float) -> str:
    model, test, count = results.specification, results.break_test, results.n_breaks
    level, pvalue = f"at the {tables.percent(alpha)} level", pvalue_phrase(test)
    dates = tables.listed([results._sample.label(b - 1) for b in results.breakpoints])
    if offsetting_breaks(results, alpha):
        second = pvalue_phrase(results.tests[step_name(1)])
        return (
            f"The trend broke at least twice ({second}), in ways that hide from the "
            f"test of one break ({pvalue}). The fit has breaks after {dates}."
        )
    if test.pvalue > alpha:
        if model.breakpoints:
            return f"No break after {dates} is supported {level} ({pvalue})."
        further = results.tests.get(step_name(1))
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
        return f"The trend broke after {dates} ({pvalue}): {_changes(results, alpha)}."
    steps = [results.tests.get(step_name(n)) for n in range(count)]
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


def _one_shock_note(results: "BrokenTrendResults") -> list[str]:
    """Under a unit root, a level break that is no more than one large difference."""
    kind = results.specification.kind
    if results.rho < 1 or kind == "slope":
        return []
    for i, count in enumerate(results.breakpoints):
        ratios = np.abs(results.tvalues[2 + i * len(TERMS[kind]) :][: len(TERMS[kind])])
        if ratios[0] > _OUTLYING_SHOCK and ratios[0] == ratios.max():
            return [
                "One outlying difference, in "
                f"{results._sample.label(count)}, drives this result and its date. "
                "With a unit root, "
                "fat tails produce such jumps without any break: check with "
                "pvalue='bootstrap', or test the slope alone with kind='slope'."
            ]
    return []


def _doubts(results: "BrokenTrendResults", alpha: float) -> list[str]:
    """Reasons not to take the headline test at its word."""
    if results._estimate["perfect"] or offsetting_breaks(results, alpha):
        return []
    notes, rejects = [], results.break_test.pvalue <= alpha
    if rejects and results._options["pvalue"] != "bootstrap":
        notes += _one_shock_note(results)
        analysis = results._analysis
        design = analysis.design(results.breakpoints)
        if noisy_walk(analysis.series, analysis.stable, design) is not None:
            notes.append(
                "The series could be a random walk observed with noise, in which this "
                "test finds breaks far too often. Accept the break only if it holds "
                "with pvalue='bootstrap'."
            )
    model = results.specification
    if not rejects and not model.breakpoints and model.n_breaks not in (0, 1):
        narrower = ", and a test of kind='level' or 'slope'" * (model.kind == "both")
        notes.append(
            "Several breaks can pass for a unit root and so hide from the test of one. "
            f"Look at the plot, a fit with a fixed number of breaks{narrower}."
        )
    second = results.tests.get("t_lambda")
    if second is None or (second.pvalue <= alpha) == rejects:
        return notes
    if not rejects:
        advice = "Only t-lambda rejects: take a change of slope as possible, not shown."
    elif results.specification.kind == "both":
        advice = (
            "t-lambda looks only at the slope and finds no change in it, so any break "
            "is more likely one of level: try kind='level'."
        )
    else:
        advice = (
            "t-lambda is the less powerful, and the harder to fool: take the break as "
            "unconfirmed unless it holds with pvalue='bootstrap'."
        )
    return [*notes, f"The two tests disagree. {advice}"]


def _method_notes(results: "BrokenTrendResults", has_sets: bool) -> list[str]:
    model, notes = results.specification, []
    if model.n_breaks == "sequential":
        steps = len(results._estimate["path"])
        notes.append(
            "Breaks were added while the test for one more rejected at "
            f"{tables.percent(results._options['alpha'])}."
            + " The regimes are then too short to test."
            * (steps == results.n_breaks < model.max_breaks)
        )
    if not results.exact:
        notes.append("The dates come from a refined search, not an exhaustive one.")
    if results.n_breaks and not has_sets:
        notes.append(
            "The confidence sets would take too long for this sample; raise "
            f"{_checks.WORK_SETTING} to get them."
        )
    source = results.break_test.source
    either = ", under stationary or integrated noise" * source.startswith(
        ("table", "sim")
    )
    notes.append(f"P-value from the {source}{either}.")
    as_known = " They treat the break dates as known." * bool(results.n_breaks)
    return [*notes, results.cov_kwds["description"].rstrip(".") + "." + as_known]


def trend_report(results: "BrokenTrendResults", alpha: float) -> Report:
    model, sample = results.specification, results._sample
    sets = results._reported_sets(alpha)
    dating = f"{results._options['method']}, trim {model.trim:g}"
    noise = "unit root" if results.rho == 1 else f"stationary, rho = {results.rho:.2f}"
    facts = [
        *tables.sample_facts(sample),
        ("Break in", CHANGES[model.kind]),
        ("Dating", "known" if model.breakpoints else dating),
        ("Noise taken as", noise),
    ]
    return Report(
        "Broken Trend Results",
        facts,
        _conclusion(results, alpha),
        [
            tables.dates_table(
                sample, results.breakpoints, () if model.breakpoints else sets
            ),
            tables.tests_table({_test_label(k): t for k, t in results.tests.items()}),
            tables.coefficients_table(results, alpha),
        ],
        [
            *results._notes,
            *_doubts(results, alpha),
            *_method_notes(results, bool(sets)),
        ],
    )
