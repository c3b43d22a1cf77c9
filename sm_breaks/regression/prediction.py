"""Predictions of a regression with breaks: by date, for given rows, and recursively."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sm_breaks.base.prediction import forecast_rows, in_date_order
from sm_breaks.data.index import are_years, calendar, label_text, position_ahead
from sm_breaks.data.sample import as_floats
from sm_breaks.regression.analysis import BaiPerronAnalysis

if TYPE_CHECKING:
    from statsmodels.tsa.base.prediction import PredictionResults


def _read_rows(
    analysis: BaiPerronAnalysis, exog: Any, exog_fixed: Any, steps: int | None
) -> np.ndarray:
    """The user's own regressors, breaking and then fixed, from either argument."""
    model, sample = analysis.model, analysis.sample
    q, p = len(sample.exog_names), len(sample.fixed_names)
    given = {"exog": exog, "fixed": exog_fixed}
    only_constant = q == 1 and np.ptp(sample.exog) == 0
    if p and exog_fixed is None and exog is not None:
        if isinstance(exog, pd.DataFrame | Mapping):
            given["fixed"] = exog
        elif only_constant and as_floats(exog, "exog").shape[1:] != (q + p,):
            given = {"exog": None, "fixed": exog}
        elif (values := np.atleast_2d(as_floats(exog, "exog"))).shape[-1] == q + p:
            given = {"exog": values[:, :q], "fixed": values[:, q:]}
    if only_constant and isinstance(exog, pd.DataFrame | Mapping):
        steps = len(pd.DataFrame(exog)) if steps is None else steps
        given["exog"] = None
    rows = {}
    for role in sorted(given, key=lambda role: given[role] is None):
        if role == "exog" and only_constant and given[role] is None:
            rows[role] = np.full((steps or 0, 1), sample.exog[0, 0])
        else:
            rows[role] = model._new_rows(given[role], steps, role)
        steps = len(rows[role])
    return np.hstack([rows["exog"], rows["fixed"]])


def _future_rows(
    analysis: BaiPerronAnalysis, exog: Any, exog_fixed: Any, steps: int | None
) -> np.ndarray:
    """`_read_rows`, with NaN for lags of the series that users made and leave to us."""
    design, own = analysis.design, analysis.design.own_columns
    made = [j for j, column in enumerate(own) if column in design.lags]
    if not made:
        return _read_rows(analysis, exog, exog_fixed, steps)
    values = design.regressors[:, own]
    if exog is None and exog_fixed is None:
        rows = np.tile(values[-1], (steps or 0, 1))
        rows[:, made] = np.nan
        if not np.delete(np.ptp(values, axis=0), made).any():
            return rows
    try:
        return _read_rows(analysis, exog, exog_fixed, steps)
    except ValueError as error:
        name, lag = design.names[own[made[0]]], max(design.lags.values())
        raise ValueError(
            f"{error} {name!r} is a lag of the series: to forecast recursively, leave "
            f"it out of the regressors and fit with lags={lag}."
        ) from None


def _spread(
    analysis: BaiPerronAnalysis, rows: np.ndarray, places: np.ndarray
) -> np.ndarray:
    """Regressors as rows of the inner regression, each in the regime of its place."""
    q, count = analysis.data.q, len(analysis.breakpoints) + 1
    regimes = np.searchsorted(analysis.breakpoints, places, side="right")
    is_in = np.repeat(regimes[:, None] == np.arange(count), q, axis=1)
    breaking = np.where(is_in, np.tile(rows[:, :q], count), 0.0)
    return np.hstack([breaking, rows[:, q:]])[:, analysis.estimate.identified]


def _recurse(
    analysis: BaiPerronAnalysis, rows: np.ndarray, first: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Predict consecutive rows from place ``first`` on, filling lags that are NaN.

    Returns the means, their gradients in the coefficients, and the variance of the
    future shocks in each, as a multiple of one shock's. A lag that is a prediction
    passes on its gradient and its shocks, times that lag's coefficient.
    """
    params, lags = analysis.coefficients.params, analysis.design.lags
    longest, history = max(lags.values()), analysis.sample.endog[:first]
    path, count = list(history[-longest:]), len(rows)
    gradients, shocks = np.zeros((longest + count, len(params))), np.empty(count)
    # The covariance of the shocks in the last predictions, the latest first.
    recent, companion = np.zeros((longest, longest)), np.eye(longest, k=-1)
    for step, row in enumerate(rows.copy()):
        regime = np.searchsorted(analysis.breakpoints, first + step, side="right")
        companion[0] = 0
        for column, lag in lags.items():
            if np.isnan(row[column]):
                row[column] = path[-lag]
                companion[0, lag - 1] = analysis.by_regime[regime, column]
        direct = _spread(analysis, row[None], np.array([first + step]))[0]
        path.append(direct @ params)
        passed_on = companion[0, ::-1] @ gradients[step : step + longest]
        gradients[longest + step] = direct + passed_on
        recent = companion @ recent @ companion.T
        recent[0, 0] += 1
        shocks[step] = recent[0, 0]
    return np.array(path[longest:]), gradients[longest:], shocks


def _results(
    analysis: BaiPerronAnalysis,
    mean: np.ndarray,
    gradients: np.ndarray,
    shocks: np.ndarray,
    labels: pd.Index,
) -> "PredictionResults":
    from statsmodels.tsa.base.prediction import PredictionResults

    found = analysis.coefficients
    variance = found.combination(gradients)[1] ** 2 + analysis.shock_variance * shocks
    distribution = ("t", found.df) if found.use_t else ("norm", None)
    return PredictionResults(mean, variance, *distribution, labels)


def by_date(
    analysis: BaiPerronAnalysis,
    places: np.ndarray,
    labels: pd.Index,
    regressors: tuple[Any, ...],
    dynamic_from: int | None = None,
) -> "PredictionResults":
    """At consecutive places of the sample and after it.

    Lags of the series are predictions after the sample, and from ``dynamic_from`` on.
    """
    design, sample = analysis.design, analysis.sample
    rows, steps = design.padded_regressors, int(places[-1]) + 1 - sample.nobs
    if steps > 0:
        exog, exog_fixed = (in_date_order(r, sample.index) for r in regressors)
        future = _future_rows(analysis, exog, exog_fixed, steps)
        rows = np.vstack([rows, design.extended(future)])
    elif any(given is not None for given in regressors):
        raise ValueError("exog is for dates after the sample; give an end there.")
    every = np.arange(len(rows))
    gradients, shocks = _spread(analysis, rows, every), 1.0 * (every >= sample.nobs)
    mean, first = gradients @ analysis.coefficients.params, sample.nobs
    if design.lags and dynamic_from is not None:
        first = min(max(dynamic_from, *design.lags.values()), first)
        rows[first:, list(design.lags)] = np.nan
    if design.lags and first < len(rows):
        recursive = _recurse(analysis, rows[first:], first)
        mean[first:], gradients[first:], shocks[first:] = recursive
    return _results(analysis, mean[places], gradients[places], shocks[places], labels)


def _dates(index: pd.Index) -> pd.Index | None:
    """The labels as dates or years; None for row numbers and other labels."""
    times = calendar(index) if len(index) else None
    is_plain = times is None or (times.dtype.kind in "iuf" and not are_years(times))
    return None if is_plain else times


def _places(analysis: BaiPerronAnalysis, given: Any, rows: np.ndarray) -> np.ndarray:
    """The sample's row that each given row belongs to; T for a new observation.

    Dates decide. Row numbers do so only if the values are the sample's too, since
    new rows are numbered from 0 as well.
    """
    sample, labels = analysis.sample, getattr(given, "index", None)
    index, new = sample.index, np.full(len(rows), sample.nobs)
    if not isinstance(labels, pd.Index):
        labels = index if len(rows) == sample.nobs else pd.RangeIndex(0)
    elif (times := _dates(index)) is not None and (asked := _dates(labels)) is not None:
        if asked.dtype == times.dtype or {asked.dtype.kind, times.dtype.kind} < {
            *"iuf"
        }:
            return times.searchsorted(asked)
        found = [position_ahead(index, label) for label in labels]
        return np.array([0 if place is None else place for place in found])
    places = index.get_indexer(labels) if index.is_unique else np.array([-1])
    own = np.hstack([sample.exog, sample.fixed])
    if len(places) != len(rows) or (places < 0).any():
        return new
    has_series = sample.name in getattr(given, "columns", ())
    is_telling = np.ptp(own, axis=0).any() or has_series or len(rows) == sample.nobs
    return places if is_telling and np.allclose(own[places], rows, 1e-12, 0) else new


def for_rows(
    analysis: BaiPerronAnalysis, exog: Any, exog_fixed: Any
) -> tuple["PredictionResults", bool]:
    """For regressors given alone, each in its date's regime; and whether any is new."""
    design, index = analysis.design, analysis.sample.index
    rows = _future_rows(analysis, exog, exog_fixed, None)
    given = exog_fixed if exog is None else exog
    places = _places(analysis, given, rows)
    is_new = places >= len(index)
    if isinstance(given, pd.DataFrame):
        labels = given.index
    else:
        labels = forecast_rows(index, len(rows))[1] if is_new.all() else index[places]
    if design.has_generated_columns and is_new.any():
        ahead, expected = forecast_rows(index, len(rows))
        is_dated = _dates(labels) is not None and _dates(index) is not None
        if not is_new.all() or (
            is_dated and position_ahead(index, labels[-1]) != ahead[-1]
        ):
            raise ValueError(
                "With lags or seasons, new rows must be the periods from "
                f"{label_text(expected[0])} on, in order. Use forecast(steps, exog)."
            )
        return by_date(analysis, ahead, labels, (exog, exog_fixed)), True
    full = design.padded_regressors[np.minimum(places, len(index) - 1)]
    full[:, design.own_columns] = rows
    gradients = _spread(analysis, full, places)
    mean = gradients @ analysis.coefficients.params
    return _results(analysis, mean, gradients, 1.0 * is_new, labels), bool(is_new.any())
