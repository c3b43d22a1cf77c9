"""The reasons to doubt a rank test."""

from collections.abc import Sequence

from sm_breaks._caution import Caution
from sm_breaks.data.sample import Sample
from sm_breaks.numerics.long_run import autocorrelation

# A t-ratio of the mean difference that 1 in 400 walks without drift would reach.
_CLEAR_DRIFT = 3.0
# A step, or a dummy that lasts over ten periods, has an autocorrelation above this.
_PERSISTENT = 0.9
_FAR_FROM_REJECTING = 0.2
_MOST_LISTED = 6

EXACT_FIT = Caution(
    "exact_fit",
    "The broken trend and the past leave no residual in a series, or in a combination "
    "of them. The test assumes noise, so its statistic and p-value mean little.",
)

# For each assumption of the unit-root test that can fail: the doubt, and the remedy
# where MDF-GLS has not taken over.
_FAILURES = {
    "outlier": (
        "The series has outliers ({}), and the return from one passes for mean "
        "reversion.",
        "Give each an impulse dummy in exog, or use one kinked break.",
    ),
    "seasonal": (
        "The series is seasonal, which the regression does not allow for.",
        "Pass seasons={}.",
    ),
    "wandering_level": (
        "The series may be a unit root whose shocks partly reverse (a negative moving "
        "average), which Kunitomo and Sato's test mostly rejects.",
        "Use more lags, or compare MDFGLS.",
    ),
    "level_jump": (
        "The rejection by Kunitomo and Sato's test leans on the first row(s) after the "
        "break: without them the statistic is {}. A unit root with a jump in level "
        "would do the same.",
        "Check with impulse=True.",
    ),
}


def failure(code: str, detail: str, is_handled: bool, rejects: bool) -> Caution:
    """An assumption that fails. Unless ``is_handled``, it undermines a rejection."""
    doubt, remedy = (text.format(detail) for text in _FAILURES[code])
    if not is_handled:
        return Caution(code, f"{doubt} {remedy}", rejects or code == "seasonal")
    cleaning = {"outlier": ", with a line across them", "seasonal": ", once adjusted"}
    text = f"{doubt} So the conclusion rests on MDF-GLS{cleaning.get(code, '')}."
    return Caution(code, text, undermines=False)


def listed_rows(sample: Sample, rows: Sequence[int]) -> str:
    more = f" and {len(rows) - _MOST_LISTED} more" if len(rows) > _MOST_LISTED else ""
    return ", ".join(sample.label(row) for row in rows[:_MOST_LISTED]) + more


def drift(name: str, mean: float, error: float) -> list[Caution]:
    """For a model of level shifts, given a series' mean difference."""
    if abs(mean) < _CLEAR_DRIFT * error:
        return []
    text = (
        f"{name!r} drifts, which a model of level shifts does not allow, so the "
        "p-values are wrong. Use trend='kinked'."
    )
    return [Caution("drift", text)]


def persistent_regressors(sample: Sample) -> list[Caution]:
    names = [
        repr(name)
        for name, values in zip(sample.exog_names, sample.exog.T, strict=True)
        if autocorrelation(values - values.mean()) > _PERSISTENT
    ]
    if not names:
        return []
    text = (
        f"A step or an integrated regressor ({', '.join(names)}) cumulates into a "
        "trend that the p-values do not allow for. Give a step's date as break_dates=, "
        "and difference an integrated regressor."
    )
    return [Caution("persistent_regressor", text)]


ONLY_SUPREMUM = Caution(
    "break_under_null",
    "The supremum's null allows no break, so a unit root whose drift or level breaks "
    "is rejected too. Confirm it with known dates (break_dates=), or with one or two "
    "breaks, which are tested at the hybrid dates.",
)
ONLY_HYBRID_REJECTS = Caution(
    "tests_disagree",
    "The two tests disagree. The supremum pays for its search with a higher critical "
    "value, and so misses more. The test at the hybrid dates is valid by itself: go by "
    "it, but take the rejection as a narrow one.",
    undermines=False,
)


def unconfirmed(pvalue: float) -> list[Caution]:
    """For a rejection by the paper's test, given the p-value of MDF-GLS."""
    if pvalue < _FAR_FROM_REJECTING:
        return []
    text = (
        "MDF-GLS, which usually has more power, is far from rejecting "
        f"(p = {pvalue:.2f}). The series may have more breaks than were allowed, or "
        "start far from its trend. Report both tests."
    )
    return [Caution("unconfirmed", text)]


def only_supremum_rejects(is_headline: bool) -> Caution:
    text = (
        "The two tests disagree. The supremum's null allows no break, so it also "
        "rejects a unit root whose drift changes. The test at the hybrid dates allows "
        "for that: go by it, and keep the unit root."
    )
    return Caution("tests_disagree", text, is_headline)


def rank_by_supremum(sample: Sample, rank: int) -> Caution:
    example = [sample.label(sample.nobs // 2 - 1)]
    text = (
        "The supremum's null allows no break, so a real break makes it reject too "
        "often and overstate the rank; its dates are those that favour rejection. Use "
        "one unknown date with dating='sc_vecm', or pass known dates, written like "
        f"BreakCointegration(data, break_dates={example})."
    )
    return Caution("break_under_null", text, undermines=rank > 0)
