"""polars, Arrow and xarray objects as pandas ones, with their names and dates."""

from typing import Any

import pandas as pd
from pandas.api.types import infer_dtype

from sm_breaks.data.index import are_years, is_time_name, time_axis

_OWN_PACKAGES = ("pandas", "numpy", "builtins")


def _from_xarray(given: Any) -> Any:
    indexes = given.indexes
    # cftime's calendars become typed dates.
    given = given.assign_coords(
        {
            name: list(map(str, index))
            for name, index in indexes.items()
            if type(index).__name__ == "CFTimeIndex"
        }
    )
    if hasattr(given, "data_vars"):
        return given.to_dataframe()[list(given.data_vars)]
    dated = [
        name
        for name in given.dims
        if is_time_name(name) or (name in indexes and indexes[name].dtype.kind == "M")
    ]
    given = given.transpose(*dated[:1], ...)
    if given.ndim == 1:
        return given.to_series()
    return given.to_pandas() if given.ndim == 2 else given.to_numpy()


def _column(series: Any) -> pd.Series:
    """A narwhals series, by way of NumPy: ``to_pandas`` would need pyarrow."""
    import narwhals as nw

    dtype = series.dtype
    if dtype == nw.Decimal:
        series = series.cast(nw.Float64)
    if dtype in (nw.Categorical, nw.Enum):
        order = getattr(dtype, "categories", None)
        return pd.Series(pd.Categorical(series.to_list(), order), name=series.name)
    if dtype == nw.Date:
        series = series.cast(nw.Datetime("us"))
    zone = getattr(dtype, "time_zone", None)
    if zone is not None:
        series = series.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
    column = pd.Series(series.to_numpy(), name=series.name or None)
    return column if zone is None else column.dt.tz_localize("UTC").dt.tz_convert(zone)


def date_column(frame: pd.DataFrame, years: bool = True) -> Any:
    """The first column of dates; or else one named as time that holds typed dates,
    or ``years``. None if there is none."""
    for name, column in frame.items():
        if column.dtype.kind == "M" or isinstance(column.dtype, pd.PeriodDtype):
            return name
        if column.dtype == object and infer_dtype(column) in ("date", "datetime"):
            return name
    for name in filter(is_time_name, frame.columns.drop_duplicates(keep=False)):
        axis = time_axis(pd.Index(frame[name].dropna().unique(), name=name))
        if isinstance(axis, pd.PeriodIndex | pd.DatetimeIndex):
            return name
        if years and axis is not None and axis.dtype.kind in "iuf" and are_years(axis):
            return name
    return None


def to_pandas(given: Any, *, years: bool = True, keep_dates: bool = False) -> Any:
    """``given`` as a Series or DataFrame if it is another library's; else itself.

    polars and Arrow frames have no index, so their `date_column` becomes one.
    ``keep_dates`` leaves it among the columns as well, for a formula to use.
    """
    package = type(given).__module__.partition(".")[0]
    if package in _OWN_PACKAGES or isinstance(given, pd.Series | pd.DataFrame):
        return given
    if package == "xarray":
        return _from_xarray(given) if hasattr(given, "indexes") else given
    import narwhals as nw

    found = nw.from_native(given, pass_through=True, allow_series=True)
    if isinstance(found, nw.LazyFrame):
        found = found.collect()
    if isinstance(found, nw.Series):
        return _column(found)
    if not isinstance(found, nw.DataFrame):
        return given
    frame = pd.DataFrame({name: _column(found[name]) for name in found.columns})
    dates = date_column(frame, years) if frame.shape[1] > 1 else None
    return frame if dates is None else frame.set_index(dates, drop=not keep_dates)


def only_counts_rows(index: pd.Index | None) -> bool:
    """Whether this is the index that pandas gives to data without labels."""
    return isinstance(index, pd.RangeIndex) and index.name is None and index.start == 0
