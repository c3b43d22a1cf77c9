"""The summaries of the two rank tests."""

from sm_breaks.cointegration.analysis import RankAnalysis
from sm_breaks.cointegration.design import MOST_UNKNOWN_BREAKS
from sm_breaks.cointegration.one_series import HYBRID, UnitRootAnalysis
from sm_breaks.cointegration.system import SystemAnalysis, name_of
from sm_breaks.report import tables
from sm_breaks.report.formats import Table
from sm_breaks.report.summary import Report
from sm_breaks.simulation.hypothesis import HypothesisTest, pvalue_phrase

FORM_NAMES = {"lr": "LR", "wald": "Wald", "lm": "LM"}
_TEST_LABELS = {
    "known_dates": "Known dates",
    HYBRID: "Hybrid dates",
    "supremum": "Supremum",
}


def _labels(analysis: RankAnalysis, breakpoints: list[int]) -> list[str]:
    return [analysis.sample.label(count - 1) for count in breakpoints]


def _breaks_text(analysis: RankAnalysis) -> str:
    model, design = analysis.model, analysis.design
    if not design.is_search:
        return f"{len(design.known)} known" if design.known else "none"
    count = f"up to {model.max_breaks}" if design.is_f_type else model.n_breaks
    among = f"trim {model.trim:g}" if design.grid is None else "on a grid"
    return f"{count} unknown, {among}"


def _facts(analysis: RankAnalysis) -> list[tuple[str, str]]:
    model, design = analysis.model, analysis.design
    form = FORM_NAMES[analysis.options.form]
    chosen = f", by {model.ic.upper()}" if model.lags is None else ""
    dummies = [f"{design.seasons} seasons"] if design.seasons else []
    if design.impulse:
        dummies.append("impulses")
    return [
        *tables.sample_facts(analysis.sample),
        ("Statistic", f"{form}, F-type" if design.is_f_type else form),
        ("Trend", model.trend if max(design.counts) else "linear"),
        ("Breaks", _breaks_text(analysis)),
        ("Lags", f"{design.lags}{chosen}"),
        ("Dummies", ", ".join(dummies) or "none"),
    ]


def _tests_table(
    analysis: RankAnalysis,
    heading: str,
    rows: dict[str, tuple[HypothesisTest, list[int]]],
) -> Table:
    """The usual table of tests, with each one's own dates after a search."""
    usual = tables.tests_table({label: test for label, (test, _) in rows.items()})
    header = [heading, *usual.header[1:]]
    if not analysis.design.is_search:
        return Table(header, usual.rows)
    dated = [
        [*row, ", ".join(_labels(analysis, found)) or "none"]
        for row, (_, found) in zip(usual.rows, rows.values(), strict=True)
    ]
    return Table([*header[:3], "10%", "5%", "1%", "Breaks after"], dated)


def _method_notes(analysis: RankAnalysis) -> list[str]:
    design, notes = analysis.design, []
    if (
        design.is_search
        and max(design.counts) == MOST_UNKNOWN_BREAKS
        and not design.grid
    ):
        notes.append("Three breaks were searched on twentieths of the sample.")
    if design.is_f_type:
        notes.append(
            "The number of breaks shown is the least favourable to the null, and no "
            "estimate: for that, use BrokenTrend(series, n_breaks='sequential')."
        )
    same = ""
    if max(design.counts):
        same = f", for the same {'search' if design.is_search else 'dates'}"
    notes.append(
        f"P-values from the {analysis.headline_test.source}{same}. The regression has "
        f"{design.n_rows} rows; a statistic above its critical value rejects."
    )
    return notes


def unit_root_verdict(analysis: UnitRootAnalysis, alpha: float) -> str:
    """The finding in a few words."""
    test = analysis.headline_test
    outcome = "rejected" if test.pvalue <= alpha else "not rejected"
    return f"Unit root {outcome} ({pvalue_phrase(test)})"


def unit_root_conclusion(analysis: UnitRootAnalysis, alpha: float) -> str:
    test, found = analysis.headline_test, analysis.breakpoints
    level = f"at the {tables.percent(alpha)} level ({pvalue_phrase(test)})"
    dates = tables.listed(_labels(analysis, found))
    if test.pvalue > alpha:
        breaks = "a break" if len(found) == 1 else "breaks"
        allowing = f", allowing for {breaks} after {dates}" if found else ""
        return f"A unit root is not rejected {level}{allowing}."
    if analysis.estimate.rho >= 1:
        return (
            f"A unit root is rejected {level}, but not in favour of stationarity: the "
            "series is explosive, or its trend bends more than the model allows."
        )
    trend = f"a trend that breaks after {dates}" if found else "a linear trend"
    return f"A unit root is rejected {level}: the series reverts to {trend}."


def unit_root_report(analysis: UnitRootAnalysis, alpha: float) -> Report:
    rows = {}
    for name, test in analysis.tests.items():
        label = _TEST_LABELS[name] if max(analysis.design.counts) else "No break"
        rows[label] = test, analysis.breakpoints_of(name)
    return Report(
        "Unit Root Test with Trend Breaks",
        [*_facts(analysis), ("Estimated root", f"{analysis.estimate.rho:.3f}")],
        unit_root_conclusion(analysis, alpha),
        [
            tables.dates_table(analysis.sample, analysis.breakpoints),
            _tests_table(analysis, "Test", rows),
        ],
        _method_notes(analysis),
    )


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' if count > 1 else ''}"


def system_verdict(analysis: SystemAnalysis, alpha: float) -> str:
    """The finding in a few words."""
    rank = analysis.rank_at(alpha)
    return f"Cointegrating rank {rank} at the {tables.percent(alpha)} level"


def system_conclusion(analysis: SystemAnalysis, alpha: float) -> str:
    rank, dim = analysis.rank_at(alpha), len(analysis.null_ranks)
    if rank == 0:
        meaning = "there is no evidence of cointegration"
    elif rank == dim:
        meaning = "every series is stationary around its trend"
    else:
        meaning = (
            f"{_counted(rank, 'cointegrating relation')} and "
            f"{_counted(dim - rank, 'common stochastic trend')}"
        )
    level = tables.percent(alpha)
    return f"The trace tests select rank {rank} at the {level} level: {meaning}."


def _rank_table(analysis: SystemAnalysis, heading: str, statistic: str) -> Table:
    rows = {
        f"r = {rank}": (
            analysis.test(name_of(statistic, rank)),
            analysis.estimate.search.dates(statistic, rank),
        )
        for rank in analysis.null_ranks
    }
    return _tests_table(analysis, heading, rows)


def system_report(analysis: SystemAnalysis, alpha: float) -> Report:
    notes = []
    if analysis.rank_at(alpha) != analysis.rank:
        notes.append(
            f"The rank, the dates and vecm() follow the fit's "
            f"alpha={analysis.options.alpha:g}, which selects rank {analysis.rank}."
        )
    return Report(
        "Cointegration Test with Trend Breaks",
        _facts(analysis),
        system_conclusion(analysis, alpha),
        [
            tables.dates_table(analysis.sample, analysis.breakpoints),
            _rank_table(analysis, "Trace", "trace"),
            _rank_table(analysis, "Max. eig.", "max"),
        ],
        [*notes, *_method_notes(analysis)],
    )
