"""The summary of a Gregory-Hansen test."""

from itertools import pairwise

from sm_breaks.gregory_hansen.analysis import RelationAnalysis
from sm_breaks.report import tables
from sm_breaks.report.formats import Table
from sm_breaks.report.summary import Report
from sm_breaks.simulation.hypothesis import pvalue_phrase

_LABELS = {"adf": "ADF", "zt": "Zt", "za": "Za"}
_DOUBTS = {
    "exact_fit": "the fit is exact, so the test means little",
    "stationary": "the series looks stationary by itself, which would give the same",
}


def _dates(analysis: RelationAnalysis, breakpoints: list[int]) -> list[str]:
    return [analysis.sample.label(count - 1) for count in breakpoints]


def verdict(analysis: RelationAnalysis, alpha: float) -> str:
    """The finding in a few words."""
    test = analysis.headline_test
    finding = (
        "Cointegration" if test.pvalue <= alpha else "No evidence of cointegration"
    )
    return f"{finding} ({pvalue_phrase(test)})"


def conclusion(analysis: RelationAnalysis, alpha: float) -> str:
    test, sample, found = analysis.headline_test, analysis.sample, analysis.breakpoints
    claim = f"{sample.name} is cointegrated with {tables.listed(sample.exog_names)}"
    if test.pvalue > alpha:
        claim = f"There is no evidence that {claim}"
    else:
        claim = f"The test finds that {claim}"
    sentence = f"{claim} at the {tables.percent(alpha)} level ({pvalue_phrase(test)})"
    if found:
        breaks = "a break" if len(found) == 1 else "breaks"
        sentence += (
            f", allowing for {breaks} after {tables.listed(_dates(analysis, found))}"
        )
    doubts = [_DOUBTS[c.code] for c in analysis.cautions if c.code in _DOUBTS]
    return f"{sentence}; but {doubts[0]}." if doubts else f"{sentence}."


def _facts(analysis: RelationAnalysis) -> list[tuple[str, str]]:
    model, rule = analysis.model, analysis.search.rule
    breaks = f"{model.n_breaks} known" if model.n_breaks else "none"
    if analysis.is_search:
        breaks = f"{model.n_breaks} unknown, trim {model.trim:g}"
    chosen = ""
    if rule.ic:
        chosen = (
            f" of {rule.most}, by {'t-tests' if rule.ic == 't' else rule.ic.upper()}"
        )
    return [
        *tables.sample_facts(analysis.sample),
        ("Regressors", ", ".join(analysis.sample.exog_names)),
        ("Model", model.model),
        ("Breaks", breaks),
        ("ADF lags", f"{analysis.estimate.lags}{chosen}"),
    ]


def _tests_table(analysis: RelationAnalysis) -> Table:
    tests = {_LABELS[name]: test for name, test in analysis.tests.items()}
    if not analysis.is_search:
        return tables.tests_table(tests)
    dates = [_dates(analysis, m.breakpoints) for m in analysis.estimate.minima.values()]
    return tables.with_dates(tables.tests_table(tests), dates)


def _vectors_table(analysis: RelationAnalysis) -> list[Table]:
    if analysis.vectors is None:
        return []
    sample, (values, errors) = analysis.sample, analysis.vectors
    spans = pairwise([0, *analysis.estimate.best_fit, sample.nobs])
    header = [
        f"{sample.label(first)} to {sample.label(stop - 1)}" for first, stop in spans
    ]
    rows = [
        [
            name,
            *(
                f"{tables.number(value, 3)} ({tables.number(error, 3)})"
                for value, error in zip(values[:, j], errors[:, j], strict=True)
            ),
        ]
        for j, name in enumerate(analysis.term_names)
    ]
    title = "The long-run relation by dynamic OLS, with standard errors"
    return [Table(["", *header], rows, title)]


def _notes(analysis: RelationAnalysis, rejects: bool) -> list[str]:
    notes = []
    if rejects and analysis.is_search:
        dates = tables.listed(_dates(analysis, analysis.estimate.best_fit))
        notes.append(
            "A rejection does not show that the relation broke: a stable one is found "
            "too. The tests' dates are those that favour rejection. The best fit, "
            f"which the long-run relation uses, is after {dates}."
        )
    if rejects:
        notes.append(
            "The test also rejects too often for unrelated series whose level or drift "
            "breaks, or whose shocks partly reverse. BreakCointegration allows for "
            "the breaks."
        )
    notes.append(
        f"P-values from the {analysis.headline_test.source}, for the same dates and "
        "lag rule. A statistic below its critical value rejects no cointegration."
    )
    return notes


def report(analysis: RelationAnalysis, alpha: float) -> Report:
    rejects = analysis.headline_test.pvalue <= alpha
    return Report(
        "Gregory-Hansen Test for Cointegration",
        _facts(analysis),
        conclusion(analysis, alpha),
        [
            tables.dates_table(analysis.sample, analysis.breakpoints),
            _tests_table(analysis),
            *(_vectors_table(analysis) if rejects else []),
        ],
        _notes(analysis, rejects),
    )
