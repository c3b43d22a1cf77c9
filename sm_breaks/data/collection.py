"""The series of a wide or a long frame, each with its own regressors and weights."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from sm_breaks import _checks
from sm_breaks.data.frames import date_column, only_counts_rows, to_pandas
from sm_breaks.data.index import counts_time, is_time_name, label_text, time_axis

# The settings of a model that have a row for each observation.
_ROW_SETTINGS = ("exog", "exog_fixed", "weights")
_USE_BY = "Pass the long frame itself, and name its column of units with by="


def _listing(names: Iterable[Any]) -> str:
    return ", ".join(map(repr, islice(names, 20)))


@dataclass(frozen=True)
class Collection:
    """Series are cut out only when asked for, so a batch holds its data once.

    ``units`` has the rows of each unit of a long frame, and is None for a wide one.
    """

    values: pd.DataFrame
    companions: dict[str, Any]
    labels: pd.Index
    units: list[np.ndarray] | None = None

    def __len__(self) -> int:
        return len(self.labels)

    def member(self, number: int) -> tuple[pd.Series, dict[str, Any]]:
        """A series from its first value to its last, and its companions' rows."""
        unit, column = divmod(number, self.values.shape[1])
        series, companions = self.values.iloc[:, column], dict(self.companions)
        weights = companions.get("weights")
        if isinstance(weights, pd.DataFrame) and series.name in weights:
            companions["weights"] = weights[series.name]
        if self.units is not None:
            series, companions = _rows_of(series, companions, self.units[unit])
            if only_counts_rows(self.values.index):
                series = series.reset_index(drop=True)
                companions = {k: _renumbered(v) for k, v in companions.items()}
        span = _span(series)
        if span is None:
            return series, companions
        return _rows_of(series, companions, span)

    def first_dates(self) -> set[str]:
        """Where the series start."""
        members = (self.member(number)[0] for number in range(len(self)))
        return {
            label_text(series.index[_oldest_first(series.index)[0]])
            for series in members
            if series.notna().any()
        }


def _oldest_first(index: pd.Index) -> np.ndarray:
    axis = time_axis(index)
    return np.arange(len(index)) if axis is None else axis.argsort()


def _span(series: pd.Series) -> slice | np.ndarray | None:
    """The rows from the oldest value to the newest; None for all of them."""
    is_present = ~pd.isna(series.to_numpy())
    if is_present.all() or not is_present.any():
        return None
    order = _oldest_first(series.index)
    first, last = np.flatnonzero(is_present[order])[[0, -1]]
    rows = np.sort(order[first : last + 1])
    # A slice keeps the frequency.
    return slice(rows[0], rows[-1] + 1) if np.ptp(rows) < len(rows) else rows


def _rows_of(
    series: pd.Series, companions: Mapping[str, Any], rows: slice | np.ndarray
) -> tuple[pd.Series, dict[str, Any]]:
    return series.iloc[rows], {
        name: getattr(value, "iloc", value)[rows] for name, value in companions.items()
    }


def _renumbered(value: Any) -> Any:
    return value if isinstance(value, np.ndarray) else value.reset_index(drop=True)


def _column_names(given: Any) -> list[str] | None:
    names = [given] if isinstance(given, str) else given
    are_names = isinstance(names, list | tuple) and len(names) > 0
    return list(names) if are_names and all(isinstance(n, str) for n in names) else None


def _check_columns(frame: pd.DataFrame, setting: str, names: Sequence[Any]) -> None:
    for name in names:
        if name not in frame.columns:
            raise ValueError(
                f"{setting}= names {name!r}, but the columns are {_listing(frame)}."
            )


def _companions(
    frame: pd.DataFrame, settings: Mapping[str, Any]
) -> tuple[dict[str, Any], list[str]]:
    """The settings that go by rows, and the columns of ``frame`` that they name."""
    companions, named = {}, list[str]()
    for setting in _ROW_SETTINGS:
        given = settings.get(setting)
        if (names := _column_names(given)) is not None:
            _check_columns(frame, setting, names)
            companions[setting], named = frame[names], named + names
            continue
        value = to_pandas(given, years=False)
        if np.ndim(value) == 0:
            continue
        is_labelled = isinstance(value, pd.Series | pd.DataFrame)
        if len(value) != len(frame):
            raise ValueError(
                f"{setting} has {len(value)} rows and frame has {len(frame)}. Give it "
                "a row for each of the frame's, or name columns of the frame."
            )
        if is_labelled and value is not given and only_counts_rows(value.index):
            value = value.set_axis(frame.index)  # it came without labels
        if is_labelled and not value.index.equals(frame.index):
            raise ValueError(
                f"{setting} and frame have different indexes. Align them first, as "
                f"with {setting}.reindex(frame.index)."
            )
        companions[setting] = value if is_labelled else np.asanyarray(value)
    return companions, named


def _has_dates(index: pd.Index) -> bool:
    axis = time_axis(index.unique())
    if axis is None or not is_numeric_dtype(axis):
        return axis is not None
    return index.name is not None and counts_time(axis)


def _refuse_long(frame: pd.DataFrame) -> None:
    """Refuse a stacked panel, whose columns would run through all its units."""
    index = frame.index
    if isinstance(index, pd.MultiIndex):
        raise ValueError(f"The index has several levels. {_USE_BY}, or its level.")
    if index.is_unique and _has_dates(index):
        return
    times = [name for name in frame.columns if is_time_name(name)]
    if not times and frame.shape[1] < 100 and (name := date_column(frame)) is not None:
        times = [name]
    if times and frame.duplicated(times).any():
        raise ValueError(
            f"The frame looks long: the dates in {_listing(times)} are repeated. "
            f"{_USE_BY}; or, if it is wide, put its dates in the index."
        )
    if not index.is_unique and _has_dates(index):
        repeated = label_text(index[index.duplicated()][0])
        raise ValueError(f"The date {repeated} is repeated. {_USE_BY}.")
    for name, dtype in frame.dtypes.items():
        is_text = not is_numeric_dtype(dtype) and frame.columns.is_unique
        if is_text and 1 < frame[name].nunique() <= len(frame) / 10:
            _checks.warn(
                f"Each column is taken as one series. If {name!r} names the units of "
                f"a long frame, pass by={name!r}."
            )
            break


def _long(frame: pd.DataFrame, by: Any, settings: Mapping[str, Any]) -> Collection:
    keys = list(by) if isinstance(by, list | tuple) else [by]
    companions, named = _companions(frame, settings)
    levels = [key for key in keys if key in frame.index.names and key not in frame]
    frame = frame.reset_index(levels) if levels else frame
    _check_columns(frame, "by", keys)
    if isinstance(frame.index, pd.MultiIndex):
        raise ValueError(
            f"The index still has the levels {_listing(frame.index.names)}. Name all "
            "but the dates in by=."
        )
    if frame[keys].isna().any(axis=None):
        raise ValueError(f"Some rows have no {_listing(keys)}. Drop or fill them.")
    groups = frame.groupby(keys if keys[1:] else keys[0], observed=True)
    values = frame.drop(columns=keys)
    if not _has_dates(frame.index):
        time = date_column(values)
        time = next(filter(is_time_name, values), None) if time is None else time
        if time is not None:
            values = values.set_index(time)
        elif frame.index.is_unique:
            values = values.reset_index(drop=True)
    values = values.drop(columns=named, errors="ignore")
    values = values.loc[:, [is_numeric_dtype(dtype) for dtype in values.dtypes]]
    if values.shape[1] == 0:
        raise ValueError("frame has no column of numbers left to be the series.")
    for name, value in companions.items():
        if not isinstance(value, np.ndarray):
            companions[name] = value.set_axis(values.index)
    sizes = groups.size()
    rows = np.argsort(groups.ngroup().to_numpy(), kind="stable")
    labels = sizes.index
    if (count := values.shape[1]) > 1:
        parts = [labels.get_level_values(j).repeat(count) for j in range(len(keys))]
        parts.append(np.tile(values.columns, len(labels)))
        labels = pd.MultiIndex.from_arrays(parts, names=[*keys, "column"])
    units = np.split(rows, sizes.to_numpy().cumsum()[:-1])
    return Collection(values, companions, labels, units)


def collect(frame: Any, by: Any, settings: Mapping[str, Any]) -> Collection:
    """The columns of ``frame``; with ``by``, those of each of its units."""
    if type(frame).__name__.endswith("GroupBy"):
        raise ValueError(f"frame is a groupby. {_USE_BY}.")
    frame = pd.DataFrame(to_pandas(frame))
    if frame.size == 0:
        raise ValueError("frame has no columns or rows. Pass a column for each series.")
    if by is not None:
        return _long(frame, by, settings)
    _refuse_long(frame)
    companions, named = _companions(frame, settings)
    values = frame.drop(columns=named) if named else frame
    if values.shape[1] == 0:
        raise ValueError("frame has no column left to be the series.")
    return Collection(values, companions, values.columns)
