"""What a panel must have for its model to be estimated."""

import numpy as np

from sm_breaks import _checks
from sm_breaks.data.sample import Sample
from sm_breaks.panel.means import FEWEST_PERIODS
from sm_breaks.panel.within import Panel, independent_columns, pooled_products, sweep

# Scaled columns have a mean square of one. Below this, what is left is rounding error.
_NOTHING_LEFT = 1e-11
_EXACT_FIT = 1e-22
_LAGS_CHECKED = 12


def least_periods(panel: Panel) -> int:
    """In a regime: one more than the coefficients that each unit has there."""
    own, shared = panel.breaking.shape[1], panel.stable.shape[1]
    least = own + 1 if panel.q else 1
    needed = (
        max(2 * least, 2 * own + shared + 1) if panel.q else FEWEST_PERIODS + shared
    )
    if panel.periods < needed:
        has_means = own + shared > 1
        raise ValueError(
            f"The panel is too short: it has {panel.periods} periods, and a break in "
            f"this model needs {needed}."
            + (" With factors=False it needs fewer." if has_means else "")
        )
    return least


def shortest_regime(panel: Panel, trim: int | float) -> int:
    least, asked = least_periods(panel), _checks.shortest_regime(trim, panel.periods)
    if asked < least and isinstance(trim, int):
        raise ValueError(
            f"trim={trim} is too small: each unit has {least - 1} coefficient(s) of "
            f"its own in every regime. The smallest trim that works is {least}."
        )
    if 2 * asked > panel.periods:
        raise ValueError(
            f"trim={trim} leaves no date to try in {panel.periods} periods. The "
            f"largest that works is {panel.periods // 2}."
        )
    return max(asked, least)


def most_breaks(panel: Panel, shortest: int) -> int:
    """As many as fit, and leave each unit a degree of freedom."""
    regimes = panel.periods // shortest
    if own := panel.breaking.shape[1]:
        regimes = min(regimes, (panel.periods - panel.stable.shape[1] - 1) // own)
    return regimes - 1


def _lag_of_endog(panel: Panel, column: int) -> int | None:
    """The lag at which a regressor repeats y, in any units; None if it does not."""
    levels = panel.levels[:, [column, -1], :200]
    present = panel.present[:, :200]
    for lag in range(1, min(_LAGS_CHECKED + 1, panel.periods - 1)):
        both = present[lag:] & present[:-lag]
        regressor, lagged = levels[lag:, 0][both], levels[:-lag, 1][both]
        if len(lagged) <= 5:
            continue
        regressor, lagged = regressor - regressor.mean(), lagged - lagged.mean()
        if (regressor @ lagged) ** 2 > (1 - 1e-9) * (regressor @ regressor) * (
            lagged @ lagged
        ):
            return lag
    return None


def _why_absorbed(panel: Panel, column: int, effects: str | None) -> str:
    values = np.where(panel.present, panel.levels[:, column], np.nan)
    if effects and np.ptp([np.nanmin(values, 0), np.nanmax(values, 0)], 0).max() < 1e-6:
        return (
            "does not vary over time within any unit, so the effects absorb it. Leave "
            "it out, or use effects=None."
        )
    return (
        "moves alike in all units, so the cross-section averages absorb it. Leave it "
        "out, or use factors=False."
    )


def check_regressors(panel: Panel, sample: Sample, effects: str | None) -> None:
    """Refuse lags of y, and regressors of which nothing is left once F is swept out."""
    basis, names = panel.basis(()), [*sample.exog_names, *sample.fixed_names]
    absorbed = int(basis.any(axis=0).sum()) * (panel.units // basis.shape[2])
    if panel.nobs <= absorbed + len(names) + panel.q:
        raise ValueError(
            f"The panel is too short: its {panel.nobs} rows must fit {absorbed} "
            f"coefficients of single units and {len(names) + panel.q} pooled ones. Use "
            "more periods for each unit, or factors=False."
        )
    swept = sweep(basis, panel.values)
    moments = pooled_products(swept, swept).sum(axis=0) / panel.nobs
    independent = independent_columns(moments[:-1, :-1], _NOTHING_LEFT)
    for j, name in enumerate(names):
        if moments[j, j] <= _NOTHING_LEFT:
            raise ValueError(
                f"The regressor {name!r} {_why_absorbed(panel, j, effects)}"
            )
        if not independent[j]:
            raise ValueError(
                f"The regressor {name!r} is a combination of those before it "
                f"({', '.join(names[:j])}) and the effects. Leave it out; a regressor "
                "either breaks or is fixed, never both."
            )
        if lag := _lag_of_endog(panel, j):
            raise ValueError(
                f"The regressor {name!r} is the lagged dependent variable (lag {lag} "
                f"of {sample.name}). Its fixed-effects bias depends on the length of a "
                "regime, and would pass for a break. Leave it out: the default test "
                "allows for serial correlation."
            )
    slopes = np.linalg.solve(moments[:-1, :-1], moments[:-1, -1])
    residuals = swept[:, -1] - slopes @ swept[:, :-1]
    if np.vdot(residuals, residuals) <= _EXACT_FIT * panel.nobs:
        raise ValueError(
            f"The effects and regressors fit {sample.name!r} exactly: it has no noise "
            "and no break. Check that it varies over time, and is not a regressor."
        )


def check_options(
    panel: Panel, cov_type: str | None, search: str, known: list[int] | None
) -> None:
    if cov_type is not None and not panel.q:
        raise ValueError(
            "cov_type is for breaks in pooled coefficients, and here only the units' "
            "own means break. Leave it out."
        )
    if search == "xtbreak" and (cov_type is None or panel.p):
        raise ValueError(
            "search='xtbreak' needs a cov_type, such as 'nonrobust' (Stata's default), "
            "and a model without fixed regressors."
        )
    restrictions = panel.q * len(known or [0])
    if cov_type == "cluster" and panel.units <= restrictions:
        raise ValueError(
            f"{panel.units} clusters cannot test {restrictions} restrictions. Use "
            "cov_type='HAC' or 'driscoll_kraay'."
        )
