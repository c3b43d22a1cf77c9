"""From long or wide frames to checked rows, each with its unit and its period."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sm_breaks import _checks
from sm_breaks._caution import Caution
from sm_breaks.data.frames import to_pandas
from sm_breaks.data.index import label_text, time_axis
from sm_breaks.data.sample import Sample, as_floats, check_names, read_sample

# Calculations use a full grid of periods by units, so it must not be nearly empty.
_MOST_CELLS_A_ROW, _SMALL_GRID = 20, 1_000_000
_HOW_TO_LABEL = (
    "Name the columns with entity= and time=, or index the data by (entity, time), as "
    "with data.set_index(['firm', 'year'])."
)


@dataclass(frozen=True)
class Rows:
    """``values`` holds z, x and y. ``unit`` and ``period`` are each row's position in
    ``entities`` and in the sample's index."""

    values: np.ndarray
    unit: np.ndarray
    period: np.ndarray
    entities: pd.Index

    def grid(self, periods: int) -> tuple[np.ndarray, np.ndarray]:
        """The values as (period, column, unit), and where a unit is present."""
        values = np.zeros((periods, self.values.shape[1], len(self.entities)))
        present = np.zeros((periods, len(self.entities)), bool)
        values[self.period, :, self.unit] = self.values
        present[self.period, self.unit] = True
        return values, present


def place(pair: tuple[Any, Any]) -> str:
    return f"unit {label_text(pair[0])} in period {label_text(pair[1])}"


def refuse_missing(name: str, pair: tuple[Any, Any]) -> ValueError:
    return ValueError(
        f"{name!r} has a missing value for {place(pair)}. Leave such rows out with "
        "missing='drop': the panel need not be balanced."
    )


def _labels(data: Any, given: Any, role: str) -> pd.Index:
    """The column or index level that ``given`` names, or else the labels it holds."""
    if pd.api.types.is_list_like(given):
        if len(given) != len(data):
            raise ValueError(f"{role} has {len(given)} labels for {len(data)} rows.")
        return pd.Index(given)
    columns = list(getattr(data, "columns", ()))
    if given in columns:
        return pd.Index(data[given])
    if given in data.index.names:
        return data.index.get_level_values(given)
    known = [str(name) for name in (*data.index.names, *columns) if name is not None]
    raise ValueError(
        f"{role}={given!r} is neither a column nor a level of the index. The data "
        f"have: {', '.join(known[:20]) or 'no names'}."
    )


def panel_index(
    data: pd.DataFrame | pd.Series, entity: Any, time: Any
) -> pd.MultiIndex:
    """The (entity, time) pair of each row. What is not named comes from the index."""
    named = {"entity": entity, "time": time}
    found = {k: _labels(data, v, k) for k, v in named.items() if v is not None}
    taken = [labels.name for labels in found.values() if labels.name is not None]
    levels = [data.index.get_level_values(i) for i in range(data.index.nlevels)]
    spare = [level for level in levels if level.name not in taken]
    absent = [role for role in named if role not in found]
    if absent and (len(spare) != len(absent) or isinstance(data.index, pd.RangeIndex)):
        raise ValueError(f"The rows have no {' and no '.join(absent)}. {_HOW_TO_LABEL}")
    found |= dict(zip(absent, spare, strict=False))
    index = pd.MultiIndex.from_arrays([found["entity"], found["time"]])
    for role, codes in zip(named, index.codes, strict=True):
        if (codes < 0).any():
            raise ValueError(
                f"Row {int(codes.argmin())} has no {role}. Drop it or fill it in."
            )
    if not index.is_unique:
        raise ValueError(
            f"The (entity, time) pair of {place(index[index.duplicated()][0])} is "
            "repeated. Keep one row for each pair, or name an entity that tells the "
            "rows apart."
        )
    return index


def _in_time_order(labels: pd.Index) -> tuple[np.ndarray, pd.Index]:
    """Each row's position among the distinct periods, and those, oldest first."""
    codes, periods = pd.factorize(labels, sort=isinstance(labels, pd.CategoricalIndex))
    ordered = isinstance(labels, pd.CategoricalIndex) and labels.ordered
    if isinstance(periods, pd.CategoricalIndex):
        periods = periods.astype(periods.categories.dtype)
    axis = periods if periods.dtype.kind in "iuf" else time_axis(periods)
    if axis is None and not ordered:
        raise ValueError(
            f"The periods, such as {label_text(periods[0])!r}, are neither dates nor "
            "numbers, so their order is unknown. Check that the entity comes first and "
            "the time second; or make the time an ordered Categorical."
        )
    order = np.arange(len(periods)) if axis is None else axis.argsort()
    return np.argsort(order)[codes], periods[order].rename(labels.name)


def _stacked(wide: pd.DataFrame) -> pd.Series:
    """A frame with a column for each unit, as one series."""
    pairs = pd.MultiIndex.from_product([wide.columns, wide.index])
    return pd.Series(wide.to_numpy().ravel(order="F"), pairs, name="y")


def _columns(
    given: Any, role: str, stem: str, rows: pd.Index
) -> list[tuple[str, np.ndarray]]:
    """The name and the values of each column."""
    if given is None:
        return []
    given = to_pandas(given)
    if np.ndim(given) not in (1, 2) or len(given) != len(rows):
        raise ValueError(
            f"{role} must have a row for each of endog's {len(rows)}; got shape "
            f"{np.shape(given)}."
        )
    if not isinstance(given, pd.Series | pd.DataFrame):
        values = as_floats(given, role).reshape(len(rows), -1)
        return [(f"{stem}{j + 1}", column) for j, column in enumerate(values.T)]
    if not given.index.equals(rows):
        raise ValueError(
            f"{role} and endog have different indexes. Align them first, as with "
            f"{role}.reindex(endog.index)."
        )
    if isinstance(given, pd.Series):
        given = {f"{stem}1" if given.name is None else given.name: given}
    return [(str(k), as_floats(v, f"Column {str(k)!r}")) for k, v in given.items()]


def _complete(
    columns: Sequence[tuple[str, np.ndarray]], index: pd.MultiIndex, missing: str
) -> np.ndarray:
    keep = np.ones(len(index), bool)
    for name, column in columns:
        absent, infinite = np.isnan(column), np.isinf(column)
        if absent.any() and missing == "raise":
            raise refuse_missing(name, index[int(absent.argmax())])
        if infinite.any():
            raise ValueError(
                f"{name!r} is infinite for {place(index[int(infinite.argmax())])}. "
                "Correct it; a logarithm of zero is a usual cause."
            )
        keep &= ~absent
    return keep


def read_panel(
    endog: Any,
    exog: Any,
    fixed: Any,
    entity: Any,
    time: Any,
    missing: str,
    has_effects: bool,
) -> tuple[Sample, Rows]:
    """The rows, and a sample of their means by period, which carries the calendar.

    With effects a constant regressor is left out, since they stand for it.
    """
    _checks.choice("missing", missing, ("raise", "drop"))
    endog = to_pandas(endog)
    if np.ndim(endog) not in (1, 2):
        raise ValueError(f"endog must be a series or a table. {_HOW_TO_LABEL}")
    is_nameless = np.ndim(endog) == 1 and getattr(endog, "name", None) is None
    endog = pd.DataFrame(endog)
    if endog.shape[1] > 1:
        if endog.index.nlevels > 1 or any(
            v is not None for v in (exog, fixed, entity, time)
        ):
            raise ValueError(
                f"endog must be one series; got {endog.shape[1]} columns. A column for "
                "each unit is understood only on a time index, with no regressors."
            )
        endog = _stacked(endog).to_frame()
    elif is_nameless:
        endog = endog.set_axis(["y"], axis=1)
    index = panel_index(endog, entity, time)
    y = _columns(endog, "endog", "y", endog.index)
    z = _columns(exog, "exog", "x", endog.index)
    x = _columns(fixed, "exog_fixed", "z", endog.index)
    keep = _complete([*y, *z, *x], index, missing)
    if has_effects:
        z, x = ([c for c in block if np.any(c[1][keep] != 1)] for block in (z, x))
    elif exog is None:
        z = [("const", np.ones(len(index)))]
    names, q = [name for name, _ in (*z, *x, *y)], len(z)
    check_names(names[:-1])
    values = np.column_stack([column for _, column in (*z, *x, *y)])[keep]
    # For its checks that y varies, and that every column has a workable size.
    read_sample(
        pd.Series(values[:, -1], name=names[-1]),
        pd.DataFrame(values[:, :-1], columns=names[:-1]),
        ordered=False,
    )
    index = index[keep]
    unit, entities = pd.factorize(index.get_level_values(0))
    period, periods = _in_time_order(index.get_level_values(1))
    _check_shape(len(entities), len(periods), len(index))
    totals = np.column_stack([np.bincount(period, column) for column in values.T])
    means, notes = totals / np.bincount(period)[:, None], []
    if not keep.all():
        text = f"{np.sum(~keep)} incomplete row(s) were left out."
        notes.append(Caution("dropped_rows", text, undermines=False))
    sample = Sample(
        means[:, -1],
        means[:, :q],
        means[:, q:-1],
        names[-1:],
        names[:q],
        names[q:-1],
        periods,
        notes,
    )
    return sample, Rows(values, unit, period, entities.rename(index.names[0]))


def _check_shape(units: int, periods: int, rows: int) -> None:
    if units < 2:
        raise ValueError("The panel has one unit. For a single series, use BaiPerron.")
    if units * periods > max(_MOST_CELLS_A_ROW * rows, _SMALL_GRID):
        raise ValueError(
            f"The {units:,} units share few of their {periods:,} periods: a period has "
            f"{rows / periods:.1f} rows on average. Put them on one calendar, such as "
            "months or years."
        )
