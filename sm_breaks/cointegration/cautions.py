"""The reasons to doubt a rank test."""

from sm_breaks._caution import Caution
from sm_breaks.data.sample import Sample
from sm_breaks.noise.screening import Screening
from sm_breaks.numerics.long_run import autocorrelation
from sm_breaks.simulation.hypothesis import p_equals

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


def unmodelled(sample: Sample, screening: Screening) -> dict[str, str]:
    """The spikes and seasons, by the caution's code, each with its detail."""
    found, rows = {}, screening.outliers
    if rows:
        found["outlier"] = ", ".join(map(sample.label, rows[:_MOST_LISTED]))
        if len(rows) > _MOST_LISTED:
            found["outlier"] += f" and {len(rows) - _MOST_LISTED} more"
    if screening.periods:
        found["seasonal"] = str(screening.periods[0])
    return found


# For each thing that misleads a rank test: the finding, and the default's answer. They
# make one sentence, since a table for a paper prints only the first.
_SYSTEM_FAILURES = {
    "outlier": (
        "There are spikes ({}), which can pass for cointegration",
        "so every series is interpolated across them. The same holds for vecm().",
    ),
    "seasonal": (
        "The data have seasons of period {}, which can fake or hide cointegration",
        "so the tests have dummies for them. The same holds for vecm().",
    ),
    "wandering_level": (
        "With few lags, a unit root whose shocks partly reverse or carry on can pass "
        "for cointegration",
        "so {}. More lags cost power: a rank that they lower is unproven, not "
        "disproved.",
    ),
}


def retest_text(rank: int, lags: int, first_lags: int, first_pvalue: float) -> str:
    return (
        f"r = {rank} is tested with the modified AIC's number, {lags} (with "
        f"{first_lags}, {p_equals(first_pvalue)})"
    )


def repaired(causes: dict[str, str]) -> list[Caution]:
    return [
        Caution(code, ", ".join(_SYSTEM_FAILURES[code]).format(text), undermines=False)
        for code, text in causes.items()
    ]


def not_repaired(causes: dict[str, str], rank: int) -> list[Caution]:
    """With given lags, where the default allows for these and selects a lower rank."""
    remedy = f". Leave out lags= to allow for this: the rank is then {rank}."
    return [
        Caution(code, _SYSTEM_FAILURES[code][0].format(detail) + remedy)
        for code, detail in causes.items()
    ]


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
        "one unknown date and leave dating= out, or pass known dates, written like "
        f"BreakCointegration(data, break_dates={example})."
    )
    return Caution("break_under_null", text, undermines=rank > 0)
