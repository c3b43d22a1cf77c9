"""From what `update` is given to labelled rows of (y, x)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from sm_breaks.base import formula as formulas
from sm_breaks.data.index import future_labels, label_text, time_axis
from sm_breaks.data.sample import Sample, as_floats
from sm_breaks.data.timing import time_order


def _response(endog: Any, name: str) -> tuple[np.ndarray, pd.Index | None]:
    if isinstance(endog, pd.DataFrame) and name in endog.columns.astype(str):
        endog = endog.rename(columns=str)[name]
    values = np.atleast_1d(as_floats(endog, "endog"))
    if values.shape[1:] not in ((), (1,)):
        raise ValueError(
            f"endog must hold the new values of {name!r} alone; got shape "
            f"{values.shape}. Pass regressors as exog."
        )
    is_labelled = isinstance(endog, pd.Series | pd.DataFrame)
    return values.ravel(), endog.index if is_labelled else None


def _regressors(
    exog: Any, sample: Sample, count: int
) -> tuple[np.ndarray, pd.Index | None]:
    names = sample.exog_names
    columns = zip(names, sample.exog.T, strict=True)
    constants = {name: values[0] for name, values in columns if np.ptp(values) == 0}
    if exog is None:
        if len(constants) < len(names):
            raise ValueError(
                f"The model has regressors ({', '.join(names)}), so pass their values "
                "for the new rows as exog."
            )
        return np.tile(sample.exog[0], (count, 1)), None
    if isinstance(exog, pd.Series) and count == 1 and set(names) <= set(exog.index):
        exog = exog[names].to_numpy()  # one row of a frame
    index = exog.index if isinstance(exog, pd.Series | pd.DataFrame) else None
    if isinstance(exog, pd.DataFrame):
        exog = exog.rename(columns=str)
        if not all(name.isdigit() for name in exog):
            # statsmodels' add_constant adds nothing to a single row.
            exog = exog.assign(**{k: v for k, v in constants.items() if k not in exog})
        absent = [name for name in names if name not in exog]
        if absent and not all(name.isdigit() for name in exog):
            raise ValueError(
                f"exog has no column {absent[0]!r}; it needs {', '.join(names)}."
            )
        exog = exog if absent else exog[names]
    values = as_floats(exog, "exog")
    if values.ndim < 2:
        values = values.reshape((-1, 1) if len(names) == 1 else (1, -1))
    if values.shape != (count, len(names)):
        raise ValueError(
            f"exog must hold {count} row(s) of {len(names)} value(s) "
            f"({', '.join(names)}); got shape {values.shape}."
        )
    return values, index


def _next_labels(
    history: pd.Index, latest: pd.Index, seen: int, count: int
) -> pd.Index:
    """Labels for rows that came without any, of the same type as the ``latest``."""
    if time_axis(latest) is not None:
        labels = future_labels(latest, count)
        if latest.dtype.kind in "iu" and labels.dtype.kind not in "iu":
            return pd.Index([int(label_text(d).replace("-", "")) for d in labels])
    elif is_numeric_dtype(latest.dtype):
        return pd.Index(max(history.max(), latest.max()) + 1 + np.arange(count))
    else:
        labels = pd.RangeIndex(seen, seen + count)
    return labels.map(label_text) if isinstance(latest[-1], str) else labels


def from_arrays(
    endog: Any, exog: Any, sample: Sample, latest: pd.Index, seen: int
) -> tuple[pd.Index, np.ndarray]:
    """Labels and rows in time order. Unlabelled rows follow the ``seen`` so far."""
    response, index = _response(endog, sample.name)
    regressors, other = _regressors(exog, sample, len(response))
    if index is not None and other is not None and not index.equals(other):
        raise ValueError(
            "exog and endog have different indexes. Align them first, as with "
            "exog.reindex(endog.index)."
        )
    rows, index = (
        np.column_stack([response, regressors]),
        other if index is None else index,
    )
    if len(rows) == 0:
        return latest[:0], rows
    if index is None:
        return _next_labels(sample.index, latest, seen, len(rows)), rows
    order, _ = time_order(index)
    return (index, rows) if order is None else (index[order], rows[order])


class FormulaRows:
    """Evaluates a history's formula on later data, coded as the history was.

    A formula may hold lags, so each evaluation starts from some ``recent`` data.
    ``names`` are the functions and variables that it may use.
    """

    def __init__(
        self, formula: formulas.Formula, sample: Sample, names: dict[str, Any]
    ) -> None:
        self._formula, self._columns = formula, formula.data.columns
        if formula.spec is None:  # after loading, when only np and pd are known to it
            formula.spec = formulas.evaluate(formula.text, formula.data, names, "drop")[
                2
            ].spec
        end = formula.data.index.get_loc(sample.index[-1]) + 1
        self._kept = end - sample.nobs // 2
        self.first_recent = formula.data.iloc[end - self._kept : end]
        last = np.append(sample.endog[-1], sample.exog[-1])
        if not np.allclose(
            self._evaluate(self.first_recent, names)[-1], last, 1e-9, 1e-12
        ):
            raise ValueError(
                f"A term of {formula.text!r} depends on the whole sample, so its value "
                "in a new row is not defined. Make it a column of the data, and fit "
                "the history again."
            )

    def _evaluate(self, data: pd.DataFrame, names: dict[str, Any]) -> np.ndarray:
        left = f"{self._formula.text.partition('~')[0]} ~ 1"
        endog = formulas.evaluate(left, data, names, "drop")[0]
        exog = self._formula.rows(data, na_action="drop").reindex(data.index)
        return np.column_stack([as_floats(endog, "endog"), as_floats(exog, "exog")])

    def _frame(self, given: Any) -> pd.DataFrame:
        if isinstance(given, pd.Series) and set(self._columns) <= set(given.index):
            given = given.to_frame().T.infer_objects()  # one row of a frame
        frame = pd.DataFrame(given)
        if absent := [name for name in self._columns if name not in frame]:
            raise ValueError(
                f"The new data have no column {absent[0]!r}, which the formula "
                f"{self._formula.text!r} uses."
            )
        order, _ = time_order(frame.index)
        return (
            frame[self._columns] if order is None else frame[self._columns].iloc[order]
        )

    def read(
        self, given: Any, recent: pd.DataFrame, names: dict[str, Any]
    ) -> tuple[pd.Index, np.ndarray, pd.DataFrame]:
        """Labels, rows, and the data that they were evaluated on."""
        frame = self._frame(given)
        repeated = np.flatnonzero(recent.index.isin(frame.index))
        before = recent.iloc[: repeated[0]] if len(repeated) else recent
        data = pd.concat([before, frame]) if len(before) and len(frame) else frame
        if len(frame) == 0:
            return frame.index, np.empty((0, 0)), data
        return frame.index, self._evaluate(data, names)[len(before) :], data

    def recent_up_to(self, data: pd.DataFrame, label: Any) -> pd.DataFrame:
        return data.iloc[: data.index.get_loc(label) + 1].iloc[-self._kept :]


def is_data_for(formula: formulas.Formula, endog: Any, exog: Any) -> bool:
    """Whether ``endog`` holds a formula's variables, not its evaluated left side."""
    if exog is not None:
        return False
    if isinstance(endog, pd.Series):
        columns = formula.data.columns
        return len(columns) == 1 or set(columns) <= set(endog.index)
    return isinstance(endog, pd.DataFrame | Mapping)


def places(labels: pd.Index, history: pd.Index, latest: pd.Index) -> np.ndarray:
    """For unseen labels: -1 before the history, 1 after the ``latest``, else 0."""
    if time_axis(latest) is None:
        return np.ones(len(labels), int)
    if getattr(labels, "tz", None) and getattr(latest, "tz", None):
        labels = labels.tz_convert(latest.tz)
    axis = history[:1].append([latest, labels])
    if not is_numeric_dtype(axis.dtype):
        is_mixed = axis.dtype == object and latest.dtype.kind == "M"
        axis = None if is_mixed else time_axis(axis)
    if axis is None:
        raise ValueError(
            f"The new rows have labels such as {labels[0]!r}, and those so far end "
            f"with {latest[-1]!r}. Give them labels of the same kind, or pass plain "
            "arrays, which are taken as the next rows."
        )
    new = axis[-len(labels) :]
    return (new > axis[len(latest)]).astype(int) - (new < axis[0])
