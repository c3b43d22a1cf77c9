"""The summaries of the unit-root and stationarity tests."""

from sm_breaks.report import tables
from sm_breaks.report.summary import Report
from sm_breaks.simulation.hypothesis import pvalue_phrase
from sm_breaks.unit_root.analysis import CHANGES, SeriesAnalysis

_LABELS = {
    "mdf_gls": "MDF-GLS",
    "zivot_andrews": "Zivot-Andrews",
    "lumsdaine_papell": "Lumsdaine-Papell",
    "perron": "Perron",
    "lee_strazicich": "Lee-Strazicich",
    "kpss": "KPSS",
    "kpss_ar1": "KPSS, AR(1) null",
}
_WITHOUT_BREAKS = {
    "mdf_gls": "DF-GLS",
    "zivot_andrews": "Dickey-Fuller",
    "lee_strazicich": "Schmidt-Phillips",
}
_RULES = {"t": "t-tests", "andrews": "Andrews' rule"}

# How each caution that undermines the verdict enters the first sentence.
_DOUBTS = {
    "unconfirmed": "the more reliable MDF-GLS test does not reject",
    "serial_correlation": "persistent stationary noise could give the same result",
    "low_power": "the residuals are as persistent as a random walk's",
    "quick_reversion": "the series returns to its trend quickly",
    "pegged": "the series is constant for a long spell",
    "outlier": "the verdict does not survive the removal of spikes",
    "seasonal": "the verdict does not survive seasonal adjustment",
    "changing_variance": "a changing variance may be the cause",
}

_REVERSAL = "shocks that partly reverse (a negative moving average)"
_NO_BREAK_UNDER_NULL = (
    "The null has no break: a unit root with a jump or a change of drift is often "
    f"rejected, as is one with {_REVERSAL}."
)
_LIMITS = {
    "mdf_gls": f"This test rejects too often with {_REVERSAL}, though less than the "
    "others do.",
    "zivot_andrews": _NO_BREAK_UNDER_NULL,
    "lumsdaine_papell": _NO_BREAK_UNDER_NULL,
    "perron": f"This test rejects too often with {_REVERSAL}.",
    "lee_strazicich": f"This test rejects too often with {_REVERSAL}, and with two "
    "breaks also when a unit root's drift changes sharply.",
    "kpss": "KPSS is weak evidence: it rejects persistent stationary series too "
    "often, and in 100 observations misses half of all random walks or more.",
}


def label(analysis: SeriesAnalysis, name: str) -> str:
    if not analysis.breakpoints and name in _WITHOUT_BREAKS:
        return _WITHOUT_BREAKS[name]
    return _LABELS[name]


def verdict(analysis: SeriesAnalysis, alpha: float) -> str:
    """'A unit root is rejected', and the like."""
    if analysis.estimate.is_exact:
        return "The broken trend fits exactly"
    null = "Stationarity" if analysis.headline == "kpss" else "A unit root"
    rejects = analysis.headline_test.pvalue <= alpha
    return f"{null} is {'rejected' if rejects else 'not rejected'}"


def conclusion(analysis: SeriesAnalysis, alpha: float) -> str:
    test, model = analysis.headline_test, analysis.model
    dates = tables.listed([analysis.sample.label(b - 1) for b in analysis.breakpoints])
    if analysis.estimate.is_exact:
        return (
            f"The series is exactly a trend that breaks after {dates}: no test applies."
        )
    text = f"{verdict(analysis, alpha)} at the {tables.percent(alpha)} level"
    text += f" ({pvalue_phrase(test)})"
    doubts = [
        _DOUBTS[caution.code]
        for caution in analysis.cautions
        if caution.undermines and caution.code in _DOUBTS
    ]
    if dates:
        breaks = "a break" if model.n_breaks == 1 else "breaks"
        text += f", allowing for {breaks} in {CHANGES[model.kind]} after {dates}"
    if doubts:
        return f"{text}, but {tables.listed(doubts)}."
    if analysis.headline != "kpss" and test.pvalue <= alpha:
        return f"{text}: the series looks stationary around its trend."
    return f"{text}."


def _notes(analysis: SeriesAnalysis) -> list[str]:
    model, test, notes = analysis.model, analysis.headline_test, []
    searched = model.n_breaks and not model.breakpoints
    if model.breakpoints:
        notes.append(
            "The p-value holds only if the dates were not chosen from the data."
        )
    elif searched:
        chosen = "best fit" if analysis.headline == "kpss" else "lowest statistic"
        notes.append(
            f"The search reports the dates with the {chosen}, whether or not anything "
            "broke. To test for a break and date it, use BrokenTrend."
        )
    steps = ["search"] if searched else []
    steps += ["choice of lags"] if analysis.rule.ic else []
    inside = f", each with its own {tables.listed(steps)}" if steps else ""
    tail = "Large" if analysis.headline == "kpss" else "Small"
    return [
        _LIMITS[analysis.headline],
        *notes,
        f"{tail} values reject. P-value from the {test.source}{inside}.",
    ]


def unit_root_report(analysis: SeriesAnalysis, alpha: float) -> Report:
    model, rule, lags = analysis.model, analysis.rule, str(analysis.estimate.lags)
    if rule.ic:
        lags += f", by {_RULES.get(rule.ic, rule.ic.upper())}"
        lags += "" if analysis.headline == "kpss" else f" from 0-{rule.most}"
    facts = tables.sample_facts(analysis.sample)
    if model.n_breaks:
        dating = "known" if model.breakpoints else f"searched, trim {model.trim:g}"
        facts += [("Break in", CHANGES[model.kind]), ("Dates", dating)]
    tests = {label(analysis, name): test for name, test in analysis.tests.items()}
    family = "Stationarity" if analysis.headline == "kpss" else "Unit Root"
    return Report(
        f"{label(analysis, analysis.headline)} {family} Test",
        [*facts, ("Lags", lags)],
        conclusion(analysis, alpha),
        [
            tables.tests_table(tests),
            tables.dates_table(analysis.sample, analysis.breakpoints),
        ],
        _notes(analysis),
    )
