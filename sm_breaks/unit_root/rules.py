"""The tests' defaults, which the models apply and the tables are built for."""

from sm_breaks import _checks
from sm_breaks.numerics.candidates import candidate_dates
from sm_breaks.numerics.date_grid import DateGrid
from sm_breaks.numerics.lags import LagRule, schwert_lags
from sm_breaks.unit_root.search import LEE_STRAZICICH, MDF_GLS, ZIVOT_ANDREWS

TRIM = 0.15
KINDS = {
    MDF_GLS: ("slope", "both"),
    ZIVOT_ANDREWS: ("level", "slope", "both"),
    LEE_STRAZICICH: ("level", "both"),
}
LAG_CHOICE = {MDF_GLS: "maic", ZIVOT_ANDREWS: "t", LEE_STRAZICICH: "t"}

# The largest lag of Zivot and Andrews (1992) and of Lee and Strazicich (2003).
_PAPERS_MAX_LAGS = 8
# Only samples under 50 are cut by this: it leaves two rows or more for each regressor.
_ROWS_PER_LAG = 5


def usual_rule(test: str, nobs: int) -> LagRule:
    most = schwert_lags(nobs) if test == MDF_GLS else _PAPERS_MAX_LAGS
    return LagRule(min(most, nobs // _ROWS_PER_LAG), LAG_CHOICE[test])


def trimmed_dates(
    n_breaks: int, nobs: int, trim: float = TRIM, gap: int | None = None
) -> DateGrid:
    """With h = floor(trim T): the dates h..T - h, by default at least h apart."""
    least = _checks.shortest_regime(trim, nobs)
    first, last = candidate_dates(least, nobs)[[0, -1]].tolist()
    return DateGrid(n_breaks, first, last, gap or least)
