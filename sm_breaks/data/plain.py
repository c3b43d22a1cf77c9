"""Arrays and pandas objects as built-in types, so that saved files outlive both."""

import datetime
import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from sm_breaks.data.index import label_text

_TAG = "__type__"
_BUILT_IN = (bool, int, float, str, bytes, type(None), datetime.date, Decimal)
# These pickle themselves as plain data under their public names.
_PUBLIC_RECORDS = ("HypothesisTest", "DateSet", "Caution")


def _index_parts(index: pd.Index) -> tuple[str, Any]:
    if isinstance(index, pd.MultiIndex):
        return "levels", [list(index.levels), list(index.codes)]
    if isinstance(index, pd.RangeIndex):
        return "range", [index.start, index.stop, index.step]
    if isinstance(index, pd.PeriodIndex):
        return "periods", [index.asi8, index.freqstr]
    if isinstance(index, pd.DatetimeIndex):
        zone = getattr(index.tz, "zone", None) or getattr(index.tz, "key", index.tz)
        named = index.freq is not None and type(index.freq) is not pd.DateOffset
        if zone is not None and not isinstance(zone, str | datetime.timezone):
            zone = (
                "dateutil/" + getattr(zone, "_filename", "UTC").split("zoneinfo/")[-1]
            )
        values = index.asi8.view(f"M8[{index.unit}]")
        return "dates", [values, zone, index.freqstr if named else None]
    if isinstance(index, pd.IntervalIndex):
        return "intervals", [index.left, index.right, index.closed]
    return "labels", [np.asarray(index)]


def to_plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, pd.Timestamp):
        return {_TAG: "label", "parts": to_plain([pd.DatetimeIndex([value])])}
    if isinstance(value, (*_BUILT_IN, datetime.timezone)):
        return value
    if type(value).__name__ in _PUBLIC_RECORDS:
        return value
    if isinstance(value, Mapping):
        return {key: to_plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return (tuple if isinstance(value, tuple) else list)(map(to_plain, value))
    parts: list[Any]
    if isinstance(value, np.ndarray) and value.dtype.kind == "O":
        kind, parts = "objects", [value.ravel().tolist(), value.shape]
    elif isinstance(value, np.ndarray):
        kind, parts = "array", [value.tobytes(), value.dtype.str, value.shape]
    elif isinstance(value, pd.Index):
        kind, parts = _index_parts(value)
        parts.append(value.name)
    elif isinstance(value, pd.Period | pd.Interval | datetime.timedelta):
        kind, parts = "label", [pd.Index([value])]
    elif isinstance(value, pd.Categorical):
        kind, parts = "categories", [value.codes, value.categories, value.ordered]
    elif isinstance(value, pd.Series):
        kind, parts = "series", [_column(value), value.index, value.name]
    elif isinstance(value, pd.DataFrame):
        columns = [_column(column) for _, column in value.items()]
        kind, parts = "frame", [columns, value.index, value.columns]
    elif value is pd.NA or value is pd.NaT:
        return math.nan
    else:
        raise TypeError(f"A {type(value).__name__} cannot be saved as plain data.")
    return {_TAG: kind, "parts": to_plain(parts)}


def _column(series: pd.Series) -> Any:
    if isinstance(series.dtype, pd.CategoricalDtype):
        return series.array
    if isinstance(series.dtype, pd.PeriodDtype | pd.DatetimeTZDtype):
        return pd.Index(series)
    return series.to_numpy()


def _objects(items: list[Any], shape: tuple[int, ...]) -> np.ndarray:
    return np.fromiter(items, object, len(items)).reshape(shape)


def _dates(values: np.ndarray, zone: Any, freq: str | None, name: Any) -> pd.Index:
    dates = pd.DatetimeIndex(values, name=name)
    dates = dates if zone is None else dates.tz_localize("UTC").tz_convert(zone)
    try:
        return pd.DatetimeIndex(dates, freq=freq) if freq else dates
    except ValueError:  # a holiday calendar is not in the frequency's name
        return dates


def _frame(columns: list[Any], index: pd.Index, names: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(dict(enumerate(columns)), index).set_axis(names, axis=1)


_BUILDERS: dict[str, Any] = {
    "array": lambda raw, dtype, shape: np.frombuffer(raw, dtype).reshape(shape).copy(),
    "objects": _objects,
    "range": lambda *parts: pd.RangeIndex(*parts[:3], name=parts[3]),
    "periods": lambda ordinals, freq, name: pd.PeriodIndex.from_ordinals(
        ordinals, freq=freq, name=name
    ),
    "dates": _dates,
    "intervals": pd.IntervalIndex.from_arrays,
    "levels": lambda levels, codes, _: pd.MultiIndex(
        levels, codes, names=[level.name for level in levels]
    ),
    "labels": lambda values, name: pd.Index(values, name=name),
    "label": lambda index: index[0],
    "categories": pd.Categorical.from_codes,
    "series": lambda values, index, name: pd.Series(values, index, name=name),
    "frame": _frame,
}


def from_plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return type(value)(map(from_plain, value))
    if not isinstance(value, dict):
        return value
    if _TAG in value:
        return _BUILDERS[value[_TAG]](*from_plain(value["parts"]))
    return {key: from_plain(item) for key, item in value.items()}


def to_json_data(value: Any) -> Any:
    """For strict JSON: labels become text, frames records, NaN and infinity None."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, pd.DataFrame):
        return to_json_data(value.to_dict("records"))
    if hasattr(value, "to_dict"):
        return to_json_data(value.to_dict())
    if isinstance(value, Mapping):
        return {label_text(key): to_json_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray | pd.Index):
        return [to_json_data(item) for item in value]
    return label_text(value)
