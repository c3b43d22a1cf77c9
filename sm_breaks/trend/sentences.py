"""The first sentence of a broken trend's summary, and the title of its figure."""

import numpy as np

from sm_breaks.data.index import label_text
from sm_breaks.data.seasons import periods_per_year
from sm_breaks.numerics.terms import TERMS
from sm_breaks.report.tables import listed, percent, rounded, times
from sm_breaks.simulation.hypothesis import pvalue_phrase
from sm_breaks.trend.analysis import TrendAnalysis
from sm_breaks.trend.effects import log_base

# What a caution adds to a finding, where it does not change its form.
_AFTERTHOUGHTS = {
    "neighbouring_date": "a neighbouring date fits far better",
    "moved_end": "an end of the sample, which was not searched, seems to have moved",
    "unconfirmed": "the more cautious Exp-LR does not confirm it",
    "only_exp_lr": "Exp-LR finds one",
    "one_shock": "it rests on one large change, which fat tails could explain",
    "edge": "the date lies on the edge of those searched",
}
_CAUSES = {
    "outlier": "spikes",
    "fat_tails": "fat tails",
    "changing_variance": "a changing variance",
}


def _codes(analysis: TrendAnalysis) -> set[str]:
    return {caution.code for caution in analysis.cautions if caution.undermines}


def _dates(analysis: TrendAnalysis) -> str:
    return listed([analysis.sample.label(count - 1) for count in analysis.breakpoints])


def _change(analysis: TrendAnalysis, term: str) -> str:
    """Such as 'the slope rose by 0.002 a period (0.024 a year)'."""
    size = analysis.changes["change"][1, term]
    text = f"the {term} {'rose' if size > 0 else 'fell'} by {rounded(abs(size))}"
    base = log_base(analysis.sample.name)
    if term == "level":
        return text if base is None else f"{text} ({abs(np.expm1(base * size)):.1%})"
    per_year = periods_per_year(analysis.sample.index)
    if per_year and base is not None:
        points = rounded(100 * abs(base * size) * per_year)
        unit = "a year" if per_year == 1 else "a period"
        return f"{text} {unit} ({points} percentage points of annual growth)"
    if per_year == 1:
        return f"{text} a year"
    yearly = f" ({rounded(abs(size) * per_year)} a year)" if per_year else ""
    return f"{text} a period{yearly}"


def _changes(analysis: TrendAnalysis, alpha: float) -> str:
    terms = TERMS[analysis.kind]
    clear = analysis.changed_terms(alpha) or terms
    text = " and ".join(_change(analysis, term) for term in clear)
    if analysis.is_kink and analysis.kinds["date"]["slope"] != analysis.break_dates[0]:
        date = label_text(analysis.kinds["date"]["slope"])
        return f"{text}; a change of slope alone, after {date}, fits best"
    if len(terms) > 1 and not analysis.changed_terms(alpha):
        return f"{text}, though neither change is clear by itself"
    unclear = [term for term in terms if term not in clear]
    return f"{text}, with no clear change in {unclear[0]}" if unclear else text


def _no_break(analysis: TrendAnalysis, alpha: float) -> str:
    level, codes = f"at the {percent(alpha)} level", _codes(analysis)
    pvalue, dates = pvalue_phrase(analysis.headline_test), _dates(analysis)
    second = analysis.step(1)
    if dates and second is not None and second.pvalue <= alpha:
        return (
            f"The evidence is mixed {level}: the test of one break does not reject "
            f"({pvalue}), but that of a second does ({pvalue_phrase(second)}), with "
            f"breaks after {dates}"
        )
    where = f"after {dates}" if analysis.model.breakpoints else "in the trend"
    finding = f"No break {where} is supported {level} ({pvalue})"
    if "short_sample" in codes:
        return (
            f"{finding}, but {analysis.sample.nobs} observations are too short to tell"
        )
    like = f" after {dates}" if dates and not analysis.model.breakpoints else ""
    noted = {caution.code for caution in analysis.cautions}
    if "explained_by_noise" in noted:
        causes = [words for code, words in _CAUSES.items() if code in noted]
        return (
            f"{finding}: what looks like one{like} may be due to "
            f"{listed(causes) or 'the noise'}"
        )
    if "wandering_level" in codes:
        return f"{finding}: what looks like one{like} may be a level that wanders"
    if dates and not analysis.model.breakpoints and not codes & set(_AFTERTHOUGHTS):
        return f"{finding}; what follows is only the best-fitting candidate"
    return finding


def _breaks(analysis: TrendAnalysis, alpha: float) -> str:
    count, codes, dates = len(analysis.breakpoints), _codes(analysis), _dates(analysis)
    level, pvalue = (
        f"at the {percent(alpha)} level",
        pvalue_phrase(analysis.headline_test),
    )
    unless = ", unless the level wanders" if "wandering_level" in codes else ""
    if count == 0:
        return (
            f"No break was fitted, but the data support one {level} ({pvalue}){unless}"
        )
    if "curved_trend" in codes:
        return (
            f"The trend curves rather than breaks: it is not one straight line "
            f"({pvalue}), but a smooth bend fits better than a break after {dates}"
        )
    if count == 1 and "date_undetermined" in codes:
        return (
            f"The trend broke ({pvalue}){unless}, perhaps after {dates}, but "
            f"the date is undetermined: {_changes(analysis, alpha)}"
        )
    if count == 1:
        return (
            f"The trend broke after {dates} ({pvalue}){unless}: "
            f"{_changes(analysis, alpha)}"
        )
    if analysis.model.breakpoints:
        return f"The trend broke after one or more of {dates} ({pvalue}){unless}"
    steps = (analysis.step(n) for n in range(count))
    supported = next(
        (n for n, s in enumerate(steps) if not s or s.pvalue > alpha), count
    )
    if supported == count:
        return (
            f"The trend broke {times(count)}, after {dates} (first test: "
            f"{pvalue}){unless}"
        )
    return (
        f"The trend broke ({pvalue}){unless}, but {level} the tests support only "
        f"{supported} of the {count} breaks fitted, which follow {dates}"
    )


def conclusion(analysis: TrendAnalysis, alpha: float) -> str:
    if "absorbed_by_seasons" in _codes(analysis):
        return (
            f"A break after {_dates(analysis)} cannot be told from the trend and the "
            f"seasons in {analysis.sample.nobs} observations: use a longer sample."
        )
    test, second = analysis.headline_test, analysis.step(1)
    if second is not None and analysis.has_offsetting_breaks(alpha):
        return (
            f"The trend broke at least twice ({pvalue_phrase(second)}), in ways that "
            f"hide from the test of one break ({pvalue_phrase(test)}): the fit has "
            f"breaks after {_dates(analysis)}."
        )
    rejects, codes = test.pvalue <= alpha, _codes(analysis)
    codes -= {"only_exp_lr"} if rejects else {"edge", "unconfirmed", "one_shock"}
    doubts = [text for code, text in _AFTERTHOUGHTS.items() if code in codes]
    finding = _breaks(analysis, alpha) if rejects else _no_break(analysis, alpha)
    return f"{finding}; but {doubts[0]}." if doubts else f"{finding}."


def title(analysis: TrendAnalysis, alpha: float) -> str:
    """The conclusion in a line or two."""
    test, dates, codes = analysis.headline_test, _dates(analysis), _codes(analysis)
    pvalue, rejects = pvalue_phrase(test), test.pvalue <= alpha
    if "absorbed_by_seasons" in codes:
        return f"A break after {dates} cannot be told from the seasons"
    if analysis.has_offsetting_breaks(alpha):
        return f"Offsetting breaks in trend after {dates}"
    if not dates:
        finding = f"No break fitted ({pvalue})"
    elif not rejects:
        finding = f"No break supported ({pvalue}); shown after {dates}"
    elif "curved_trend" in codes:
        return f"The trend curves rather than breaks ({pvalue}); shown after {dates}"
    else:
        finding = f"Break in trend after {dates} ({pvalue})"
    doubts = {
        "short_sample": "too short to tell",
        "wandering_level": "unless the level wanders"
        if rejects
        else "the level may wander",
        "date_undetermined": "the date is undetermined",
        "moved_end": "an unsearched end has moved",
        "neighbouring_date": "a neighbouring date fits better",
        "unconfirmed": "not confirmed by Exp-LR",
        "only_exp_lr": "Exp-LR finds one",
    }
    return "; ".join(
        [finding, *(text for code, text in doubts.items() if code in codes)]
    )
