"""The summaries of the two rank tests."""

from sm_breaks.cointegration.analysis import RankAnalysis
from sm_breaks.cointegration.assumptions import FEWEST_CHECKED
from sm_breaks.cointegration.design import MOST_UNKNOWN_BREAKS
from sm_breaks.cointegration.one_series import HYBRID, MDF_GLS, UnitRootAnalysis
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
    MDF_GLS: "MDF-GLS",
}
_UNBROKEN_LABELS = {"known_dates": "No break", MDF_GLS: "DF-GLS"}
_FAILURES = {
    "outlier": "the series has outliers",
    "seasonal": "the series is seasonal",
    "wandering_level": "shocks may partly reverse",
    "level_jump": "the level jumps",
}
_DOUBTS = {
    "exact_fit": "the fit is exact, so the test means little",
    "drift": "the data drift, which this model does not allow",
    "persistent_regressor": "a step or an integrated regressor may distort the test",
    "break_under_null": "the supremum rejects too often if the trend really breaks",
    "tests_disagree": "a unit root with a changing drift would give the same",
    "level_jump": "a unit root with a jump in level would give the same",
    "outlier": "outliers may be the cause",
    "seasonal": "the data are seasonal",
    "wandering_level": "a unit root whose shocks partly reverse would give the same",
    "quick_reversion": "the series returns to its trend quickly",
    "unconfirmed": "MDF-GLS does not confirm it",
    "changing_variance": "the size of the shocks changes, which can give the same",
    "pegged": "the series is constant for a long spell",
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


def _facts(analysis: RankAnalysis, ic: str | None = None) -> list[tuple[str, str]]:
    model, design = analysis.model, analysis.design
    form = FORM_NAMES[analysis.options.form]
    chosen = f", by {ic or model.ic.upper()}" if model.lags is None else ""
    dummies = [f"{design.seasons} seasons"] if design.seasons else []
    if design.impulse or analysis.fitted_design.impulse:
        dummies.append("impulses")
    unbroken = "linear" if design.has_drift else "constant only"
    names = analysis.sample.exog_names
    return [
        *tables.sample_facts(analysis.sample),
        ("Statistic", f"{form}, F-type" if design.is_f_type else form),
        ("Trend", model.trend if max(design.counts) else unbroken),
        ("Breaks", _breaks_text(analysis)),
        ("Lags", f"{design.lags}{chosen}"),
        ("Dummies", ", ".join(dummies) or "none"),
        *([("Regressors", ", ".join(names))] if names else []),
    ]


def _tests_table(
    analysis: RankAnalysis,
    heading: str,
    rows: dict[str, tuple[HypothesisTest, list[int]]],
) -> Table:
    """The usual table of tests, with each one's own dates after a search."""
    usual = tables.tests_table({label: test for label, (test, _) in rows.items()})
    table = Table([heading, *usual.header[1:]], usual.rows)
    if not analysis.design.is_search:
        return table
    return tables.with_dates(
        table, [_labels(analysis, dates) for _, dates in rows.values()]
    )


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
    return notes


def _source_note(analysis: RankAnalysis, test: HypothesisTest) -> str:
    design, same = analysis.design, ""
    if max(design.counts):
        same = f", for the same {'search' if design.is_search else 'dates'}"
    return (
        f"P-values from the {test.source}{same}. The regression has {design.n_rows} "
        "rows; a statistic above its critical value rejects."
    )


def _with_doubt(analysis: RankAnalysis, finding: str) -> str:
    """The finding, and the first reason to doubt it."""
    for caution in analysis.cautions:
        if caution.undermines and caution.code in _DOUBTS:
            return f"{finding}; but {_DOUBTS[caution.code]}."
    return f"{finding}."


def unit_root_verdict(analysis: UnitRootAnalysis, alpha: float) -> str:
    """The finding in a few words."""
    test = analysis.headline_test
    outcome = "rejected" if test.pvalue <= alpha else "not rejected"
    return f"Unit root {outcome} ({pvalue_phrase(test)})"


def _why_mdf_gls(analysis: UnitRootAnalysis) -> str:
    if analysis.headline != MDF_GLS:
        return ""
    reasons = tables.listed([_FAILURES[code] for code in analysis.failures])
    return f" by MDF-GLS, as {reasons}" if reasons else " by MDF-GLS"


def _mdf_gls_note(analysis: UnitRootAnalysis) -> str:
    fit = analysis.mdf_gls
    breaks = "level and slope" if fit.model.kind == "both" else "slope"
    allowing = f"lets the {breaks} break, " if fit.n_breaks else ""
    lags = "1 lag" if fit.lags == 1 else f"{fit.lags} lags"
    return (
        f"MDF-GLS {allowing}has {lags} and rejects below its critical "
        f"values, which are from the {fit.break_test.source}."
    )


def unit_root_conclusion(analysis: UnitRootAnalysis, alpha: float) -> str:
    test, found = analysis.headline_test, analysis.breakpoints
    evidence = pvalue_phrase(test) + _why_mdf_gls(analysis)
    level = f"at the {tables.percent(alpha)} level ({evidence})"
    dates = tables.listed(_labels(analysis, found))
    if test.pvalue > alpha:
        breaks = "a break" if len(found) == 1 else "breaks"
        when = f"after {dates}"
        if analysis.test_breakpoints[analysis.headline] != found:
            # MDF-GLS makes its own search, so the reported dates are not the test's.
            when = "at an unknown date" if len(found) == 1 else "at unknown dates"
        allowing = f", allowing for {breaks} {when}" if found else ""
        finding = f"A unit root is not rejected {level}{allowing}"
    elif analysis.estimate.rho >= 1 and analysis.headline != MDF_GLS:
        finding = (
            f"A unit root is rejected {level}, but not in favour of stationarity: the "
            "series is explosive, or its trend bends more than the model allows"
        )
    else:
        what = (
            "a trend that breaks"
            if analysis.design.has_drift
            else "a level that shifts"
        )
        mean = (
            f"{what} after {dates}"
            if found
            else analysis.fitted_design.deterministic_text
        )
        finding = f"A unit root is rejected {level}: the series reverts to {mean}"
    return _with_doubt(analysis, finding)


def unit_root_report(analysis: UnitRootAnalysis, alpha: float) -> Report:
    labels = _TEST_LABELS if max(analysis.design.counts) else _UNBROKEN_LABELS
    rows = {
        labels[name]: (test, analysis.test_breakpoints[name])
        for name, test in analysis.tests.items()
    }
    notes = _method_notes(analysis)
    notes.append(_source_note(analysis, analysis.test(analysis.paper_test)))
    if MDF_GLS in analysis.test_names:
        notes.append(_mdf_gls_note(analysis))
    return Report(
        "Unit Root Test with Trend Breaks",
        [*_facts(analysis), ("Estimated root", f"{analysis.estimate.rho:.3f}")],
        unit_root_conclusion(analysis, alpha),
        [
            tables.dates_table(analysis.sample, analysis.breakpoints),
            _tests_table(analysis, "Test", rows),
        ],
        notes,
    )


def system_verdict(analysis: SystemAnalysis, alpha: float) -> str:
    """The finding in a few words."""
    rank = analysis.rank_at(alpha)
    return f"Cointegrating rank {rank} at the {tables.percent(alpha)} level"


def system_conclusion(analysis: SystemAnalysis, alpha: float) -> str:
    rank, dim = analysis.rank_at(alpha), len(analysis.null_ranks)
    if rank == 0 and dim == 1:
        meaning = "with one series, this means only that a unit root is not rejected"
    elif rank == 0:
        meaning = "there is no evidence of cointegration"
    elif rank == dim:
        meaning = "every series is stationary around its "
        meaning += "trend" if analysis.design.has_drift else "level"
    else:
        meaning = (
            f"{tables.counted(rank, 'cointegrating relation')} and "
            f"{tables.counted(dim - rank, 'common stochastic trend')}"
        )
    level = tables.percent(alpha)
    if analysis.estimate.choices:
        dates = _labels(analysis, analysis.date_at(rank))
        meaning += (
            f", allowing for a break after {dates[0]}"
            if dates
            else "; no break is supported"
        )
    retest = analysis.retest_of(rank)
    if retest and retest.first_pvalue <= alpha:
        meaning += "; fewer lags, which can mislead here, give a higher rank"
    finding = f"The trace tests select rank {rank} at the {level} level: {meaning}"
    return _with_doubt(analysis, finding)


def _rank_table(analysis: SystemAnalysis, heading: str, statistic: str) -> Table:
    rows = {
        f"r = {rank}": (
            analysis.test(name_of(statistic, rank)),
            analysis.estimate.search.dates(statistic, rank),
        )
        for rank in analysis.null_ranks
    }
    return _tests_table(analysis, heading, rows)


def _own_lags(analysis: SystemAnalysis) -> str:
    lags = [str(analysis.lags_at(rank)) for rank in analysis.null_ranks]
    return (
        f" By rank, the lags are {tables.listed(lags)}." if len(set(lags)) > 1 else ""
    )


def _selection_note(analysis: SystemAnalysis) -> str:
    early = ""
    if analysis.breakpoints != analysis.estimate.choices[analysis.rank].breakpoints:
        early = " The tests' dummies let their dates fall a little before the break."
    return (
        "SC-VECM: each rank is tested at the date that fits best under it, or with no "
        f"break if the data do not need one.{_own_lags(analysis)}{early} The p-value "
        f"of r = 0 is from the {analysis.headline_test.source}. A statistic above its "
        "critical value rejects."
    )


def system_paper_notes(analysis: SystemAnalysis) -> list[str]:
    """A paper's table has the selected rank's lags and dates; a test's may differ."""
    level = tables.percent(analysis.options.alpha)
    notes = [f"The rank is selected by the trace tests at the {level} level."]
    if not analysis.has_data and "trace_dates" not in analysis.kept_values:
        return notes  # an older file, saved without its data
    for rank in analysis.null_ranks:
        lags = analysis.lags_at(rank)
        found = analysis.estimate.search.dates("trace", rank)
        if (lags, found) != (analysis.lags, analysis.breakpoints):
            dates = tables.listed(analysis.trace_dates[rank])
            breaks = f"break terms after {dates}" if found else "no break"
            terms = f"{tables.counted(lags, 'lag')} and {breaks}"
            notes.append(f"The trace test of r = {rank} has {terms}.")
    return notes


def system_report(analysis: SystemAnalysis, alpha: float) -> Report:
    notes = _method_notes(analysis)
    if analysis.estimate.choices:
        notes.append(_selection_note(analysis))
    else:
        notes.append(
            _source_note(analysis, analysis.headline_test) + _own_lags(analysis)
        )
    if analysis.options.noise == "auto" and analysis.sample.nobs < FEWEST_CHECKED:
        notes.append(
            f"Below {FEWEST_CHECKED} observations there are no checks for seasons, "
            "spikes or moving averages, any of which can pass for cointegration."
        )
    if analysis.rank_at(alpha) != analysis.rank:
        notes.append(
            f"The rank, the dates and vecm() follow the fit's "
            f"alpha={analysis.options.alpha:g}, which selects rank {analysis.rank}."
        )
    return Report(
        "Cointegration Test with Trend Breaks",
        _facts(analysis, "MAIC" if analysis.retest_of(analysis.rank) else None),
        system_conclusion(analysis, alpha),
        [
            tables.dates_table(analysis.sample, analysis.breakpoints),
            _rank_table(analysis, "Trace", "trace"),
            _rank_table(analysis, "Max. eig.", "max"),
        ],
        notes,
    )
