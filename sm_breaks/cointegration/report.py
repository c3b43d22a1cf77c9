"""The summaries of the two rank tests, and what they warn of."""

from dataclasses import replace
from typing import TYPE_CHECKING

from sm_breaks.cointegration import statistics
from sm_breaks.cointegration.design import MOST_UNKNOWN_BREAKS
from sm_breaks.report import tables
from sm_breaks.report.formats import Table
from sm_breaks.report.summary import Report
from sm_breaks.simulation.hypothesis import HypothesisTest, pvalue_phrase

if TYPE_CHECKING:
    from sm_breaks.cointegration.findings import RankResults
    from sm_breaks.cointegration.results import (
        BreakCointegrationResults,
        BreakUnitRootResults,
    )

FORM_NAMES = {"lr": "LR", "wald": "Wald", "lm": "LM"}
_TEST_LABELS = {
    "known_dates": "Known dates",
    "at_hybrid_dates": "Hybrid dates",
    "supremum": "Supremum",
}


def _labels(results: "RankResults", breakpoints: list[int]) -> list[str]:
    return [results._sample.label(count - 1) for count in breakpoints]


def _breaks_text(results: "RankResults") -> str:
    model, design = results.specification, results._design
    if not design.is_search:
        return f"{len(design.known)} known" if design.known else "none"
    count = f"up to {model.max_breaks}" if len(design.counts) > 1 else model.n_breaks
    among = f"trim {model.trim:g}" if design.grid is None else "on a grid"
    return f"{count} unknown, {among}"


def _facts(results: "RankResults") -> list[tuple[str, str]]:
    model, design = results.specification, results._design
    form = FORM_NAMES[results._options["form"]] + ", F-type" * (len(design.counts) > 1)
    chosen = f", by {model.ic.upper()}" * (model.lags is None)
    dummies = [f"{design.seasons} seasons"] * bool(design.seasons)
    dummies += ["impulses"] * design.impulse
    return [
        *tables.sample_facts(results._sample),
        ("Statistic", form),
        ("Trend", model.trend if max(design.counts) else "linear"),
        ("Breaks", _breaks_text(results)),
        ("Lags", f"{results.lags}{chosen}"),
        ("Dummies", ", ".join(dummies) or "none"),
    ]


def _tests_table(
    results: "RankResults",
    heading: str,
    rows: dict[str, tuple[HypothesisTest, list[int]]],
) -> Table:
    """The usual table of tests, with each one's own dates after a search."""
    usual = tables.tests_table({label: test for label, (test, _) in rows.items()})
    header = [heading, *usual.header[1:]]
    if not results._design.is_search:
        return Table(header, usual.rows)
    dated = [
        [*row, ", ".join(_labels(results, found)) or "none"]
        for row, (_, found) in zip(usual.rows, rows.values(), strict=True)
    ]
    return Table([*header[:3], "10%", "5%", "1%", "Breaks after"], dated)


def _search_notes(results: "RankResults") -> list[str]:
    design, found = results._design, results.breakpoints.tolist()
    if not design.is_search:
        return []
    notes, remedy = [], "wider grid" if design.grid else "smaller trim"
    outermost = [
        count
        for i, count in enumerate(found)
        if count in design.free_range(found, i)[[0, -1]]
    ]
    if outermost:
        notes.append(
            f"A break lies on the edge of the dates searched (after "
            f"{tables.listed(_labels(results, outermost))}), so the real one may lie "
            f"beyond it. Try a {remedy}."
        )
    if max(design.counts) == MOST_UNKNOWN_BREAKS and design.grid is None:
        notes.append("Three breaks were searched on twentieths of the sample.")
    if len(design.counts) > 1:
        notes.append(
            "The number of breaks shown is the least favourable to the null, and no "
            "estimate: for that, use BrokenTrend(series, n_breaks='sequential')."
        )
    return notes


def _source_note(results: "RankResults") -> str:
    same = "search" if results._design.is_search else "dates"
    same = f", for the same {same}" * bool(max(results._design.counts))
    return (
        f"P-values from the {results.break_test.source}{same}. The regression has "
        f"{results.nobs} rows; a statistic above its critical value rejects."
    )


def _unit_root_conclusion(results: "BreakUnitRootResults", alpha: float) -> str:
    level = (
        f"at the {tables.percent(alpha)} level ({pvalue_phrase(results.break_test)})"
    )
    dates = tables.listed(_labels(results, results.breakpoints.tolist()))
    if results.pvalue > alpha:
        breaks = "a break" if results.n_breaks == 1 else "breaks"
        allowing = f", allowing for {breaks} after {dates}" * bool(dates)
        return f"A unit root is not rejected {level}{allowing}."
    if results.rho >= 1:
        return (
            f"A unit root is rejected {level}, but not in favour of stationarity: the "
            "series is explosive, or its trend bends more than the model allows."
        )
    trend = f"a trend that breaks after {dates}" if dates else "a linear trend"
    return f"A unit root is rejected {level}: the series reverts to {trend}."


def _disagreement(results: "BreakUnitRootResults", alpha: float) -> list[str]:
    rejects = {name: test.pvalue <= alpha for name, test in results.tests.items()}
    if rejects == {"supremum": True}:
        return [
            "The supremum's null allows no break, so a unit root whose drift changes "
            "is rejected too. Confirm it with known dates (break_dates=), or with one "
            "or two kinked breaks, which are tested at the hybrid dates."
        ]
    if len(set(rejects.values())) == 1:
        return []
    if rejects["supremum"]:
        return [
            "The two tests disagree. The supremum's null allows no break, so it also "
            "rejects a unit root whose drift changes. The test at the hybrid dates "
            "allows for that: go by it, and keep the unit root."
        ]
    return [
        "The two tests disagree. The supremum pays for its search with a higher "
        "critical value, and so misses more. The test at the hybrid dates is valid "
        "by itself: go by it, but take the rejection as a narrow one."
    ]


def _jump_note(results: "BreakUnitRootResults", alpha: float) -> list[str]:
    """A jump in a random walk looks like one sudden return to the new trend."""
    design = replace(results._design.at(results.breakpoints), impulse=True)
    comparable = results.n_breaks and len(results._design.counts) == 1
    if results.pvalue > alpha or results._design.impulse or not comparable:
        return []
    if design.shortfall(1):
        return []
    without = statistics.supremum(results._levels, design, results._options["form"])
    if without.values[0][0] >= min(results.statistic, results.critical_values[0.1]):
        return []
    return [
        "The rejection leans on the first row(s) after the break: without them the "
        f"statistic is {without.values[0][0]:.1f}. A unit root with a jump in level "
        "would do the same, so check with impulse=True."
    ]


def unit_root_report(results: "BreakUnitRootResults", alpha: float) -> Report:
    rows = {
        _TEST_LABELS[name] if max(results._design.counts) else "No break": (
            test,
            results._breakpoints_of(name),
        )
        for name, test in results.tests.items()
    }
    return Report(
        "Unit Root Test with Trend Breaks",
        [*_facts(results), ("Estimated root", f"{results.rho:.3f}")],
        _unit_root_conclusion(results, alpha),
        [
            tables.dates_table(results._sample, results.breakpoints),
            _tests_table(results, "Test", rows),
        ],
        [
            *results._notes,
            *_disagreement(results, alpha),
            *_jump_note(results, alpha),
            *_search_notes(results),
            _source_note(results),
        ],
    )


def _rank_conclusion(results: "BreakCointegrationResults", alpha: float) -> str:
    rank, dim = results._rank_at(alpha), len(results._ranks)
    if rank == 0:
        meaning = "there is no evidence of cointegration"
    elif rank == dim:
        meaning = "every series is stationary around its trend"
    else:
        meaning = (
            f"{rank} cointegrating relation{'s' * (rank > 1)} and {dim - rank} common "
            f"stochastic trend{'s' * (dim - rank > 1)}"
        )
    level = tables.percent(alpha)
    return f"The trace tests select rank {rank} at the {level} level: {meaning}."


def _rank_notes(results: "BreakCointegrationResults", alpha: float) -> list[str]:
    notes, rank = [], results._rank_at(alpha)
    if results._design.is_search:
        example = _labels(results, [results._sample.nobs // 2])
        notes.append(
            "The supremum's null allows no break, so a real kink in a trend makes it "
            "reject too often and overstate the rank. If the trends do break, pass "
            f"known dates, written like BreakCointegration(data, break_dates={example}"
            "). Take them from history or from BrokenTrend: the dates above are those "
            "that favour rejection."
        )
    if (by_max := results._rank_at(alpha, "max_eig")) != rank:
        notes.append(f"The maximum-eigenvalue tests would select rank {by_max}.")
    if rank != results.rank:
        notes.append(
            f"The rank, the dates and vecm() follow the fit's "
            f"alpha={results._options['alpha']:g}, which selects rank {results.rank}."
        )
    return notes


def cointegration_report(results: "BreakCointegrationResults", alpha: float) -> Report:
    by_statistic: dict[str, dict[str, tuple[HypothesisTest, list[int]]]] = {}
    for name, (statistic, rank) in results._cases().items():
        by_statistic.setdefault(statistic, {})[f"r = {rank}"] = (
            results.tests[name],
            results._found("breakpoints", statistic, rank),
        )
    return Report(
        "Cointegration Test with Trend Breaks",
        _facts(results),
        _rank_conclusion(results, alpha),
        [
            tables.dates_table(results._sample, results.breakpoints),
            _tests_table(results, "Trace", by_statistic["trace"]),
            _tests_table(results, "Max. eig.", by_statistic["max"]),
        ],
        [
            *results._notes,
            *_rank_notes(results, alpha),
            *_search_notes(results),
            _source_note(results),
        ],
    )
