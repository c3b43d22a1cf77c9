"""The doubts about a panel fit, each from the arrays that show it."""

import numpy as np

from sm_breaks._caution import Caution
from sm_breaks.data.sample import Sample
from sm_breaks.panel.dependence import units_move_together
from sm_breaks.panel.means import own_roots
from sm_breaks.panel.within import Panel, WithinFit, fit_within

# At a date where this share of the units enters or leaves, the mix of units changes
# enough to pass for a break. Gaps inside a unit's record do not count.
_MUCH_TURNOVER = 0.2
# With fewer units of equal weight than this, even signs all alike are not rare at 5%.
_FEWEST_EFFECTIVE_UNITS = 6
# From this mean root, the test of the units' means rejects well above its level.
_PERSISTENT_ROOT = 0.7
# Below this root, the covariances that ignore serial correlation are near enough.
_NOTABLE_ROOT = 0.2
# A clustered Wald statistic of r restrictions is too large by about N / (N - r).
_CLUSTERS_A_RESTRICTION = 10


def _unit_weights(fit: WithinFit) -> np.ndarray:
    """Each unit's total leverage, as a share."""
    leverage = np.einsum("tkn,tkn->n", fit.bread @ fit.design, fit.design)
    return leverage / max(leverage.sum(), 1e-300)


def too_few_units(units: int, needed: int) -> Caution:
    return Caution(
        "few_units",
        f"{units} units are too few for sign flips, which need {needed} here, so the "
        "test falls back on a HAC Wald statistic. It assumes that the units are "
        "independent, and can reject too often in a short panel. Test each unit with "
        "BaiPerron as well.",
    )


def few_clusters(units: int, restrictions: int) -> list[Caution]:
    if units >= _CLUSTERS_A_RESTRICTION * restrictions:
        return []
    text = (
        f"{units} clusters are few for a Wald test of up to {restrictions} "
        "restriction(s), so it rejects too often. Leave cov_type out."
    )
    return [Caution("few_units", text)]


def dominant_units(fit: WithinFit) -> list[Caution]:
    effective = 1 / max(np.sum(_unit_weights(fit) ** 2), 1e-300)
    if effective >= _FEWEST_EFFECTIVE_UNITS:
        return []
    text = (
        "A few units carry most of the variation in the regressors: the panel counts "
        f"for {effective:.1f} units of equal weight, so sign flips have little power. "
        "If the units differ in size, use logarithms or ratios."
    )
    return [Caution("dominant_units", text)]


def turnover(panel: Panel, sample: Sample, dates: tuple[int, ...]) -> list[Caution]:
    """For each break within a period of many entries and exits."""
    starts = panel.present.argmax(axis=0)
    stops = panel.periods - panel.present[::-1].argmax(axis=0)
    found = []
    for date in dates:
        entering = np.sum((starts > 0) & (np.abs(starts - date) <= 1))
        leaving = np.sum((stops < panel.periods) & (np.abs(stops - date) <= 1))
        around = np.sum((starts <= date + 1) & (stops >= date - 1))
        if entering + leaving >= max(_MUCH_TURNOVER * around, 2):
            text = (
                f"Many units enter or leave around the break after "
                f"{sample.label(date - 1)}: {entering} enter and {leaving} leave, of "
                f"{around}. The change may be in the mix of units. Fit those that are "
                "present on both sides."
            )
            found.append(Caution("turnover", text))
    return found


def unidentified(lost: list[str]) -> list[Caution]:
    if not lost:
        return []
    text = (
        f"{', '.join(lost)} cannot be estimated and is left out: in that regime the "
        "regressor does not vary apart from the others and the effects. Hold it with "
        "fixed=."
    )
    return [Caution("collinear", text)]


def _share_shocks(panel: Panel, fit: WithinFit) -> bool:
    """Fitted breaks soak up the slow part of shared shocks, but leave their steps."""
    if len(fit.dates) > 1:  # in a short panel several can soak up the steps too
        fit = fit_within(panel, ())
    steps = np.diff(fit.residuals, axis=0) * panel.present[1:] * panel.present[:-1]
    return any(units_move_together(part[:, None]) for part in (fit.residuals, steps))


def dependence(panel: Panel, fit: WithinFit, has_factors: bool) -> list[Caution]:
    """The tests that take units as independent need their scores to be so."""
    if not panel.q:
        if not units_move_together(fit.residuals[:, None]):
            return []
        text = (
            "The units move together, so a slow swing that they share is hard to tell "
            "from a break, and the test rejects too often. Subtract each period's mean "
            "to see whether units moved against one another, and test the period means "
            "with BaiPerron."
        )
    elif units_move_together(fit.scores) or (
        not has_factors
        and _share_shocks(panel, fit)
        and units_move_together(fit.design)
    ):
        remedy = (
            "The averages do not capture it all; try cov_type='driscoll_kraay'."
            if has_factors
            else "Use factors=True."
        )
        text = (
            "The units share shocks that bear on the coefficients, so the test may "
            f"reject far too often. {remedy}"
        )
    else:
        return []
    return [Caution("cross_dependence", text)]


def persistence(panel: Panel, fit: WithinFit, cov_type: str | None) -> list[Caution]:
    if panel.q and cov_type not in ("nonrobust", "HC0"):
        return []
    root = float(own_roots(fit.residuals, panel.present, fit.dates).mean())
    if not panel.q and root > _PERSISTENT_ROOT:
        text = (
            f"The series are persistent or trending (mean autocorrelation {root:.2f}), "
            "which passes for breaks in their means. Use their changes or growth rates."
        )
        return [Caution("integrated", text)]
    if panel.q and root > _NOTABLE_ROOT + 2 / np.sqrt(panel.nobs):
        text = (
            f"The errors are serially correlated (about {root:.2f}), which this "
            "covariance ignores, so the tests reject too often. Leave cov_type out."
        )
        return [Caution("serial_correlation", text)]
    return []


def disputed_date(sample: Sample, date: int, by_slopes: int) -> Caution:
    return Caution(
        "disputed_date",
        f"The sum of squares is least for a break after {sample.label(date - 1)}, but "
        "it also moves with the units' own coefficients. The pooled coefficients "
        f"reject that date, and point to {sample.label(by_slopes - 1)}. Rely on the "
        "confidence set, or pass that date as break_dates.",
    )
