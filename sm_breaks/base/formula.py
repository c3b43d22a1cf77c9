"""Formulas through statsmodels' own engine, on 0.14 and 0.15."""

import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.base.model import Model

from sm_breaks._caution import Caution
from sm_breaks.data.frames import date_column, to_pandas
from sm_breaks.data.index import time_axis
from sm_breaks.data.sample import refuse_missing
from sm_breaks.data.timing import warned

INTERCEPT = "Intercept"
_TAKES_DICT = "model_spec" in getattr(Model, "_kwargs_allowed", ())


class _Carrier(Model):
    """Receives what `Model.from_formula` evaluates."""

    def __init__(self, endog: Any, exog: Any, **kwargs: Any) -> None:
        self.data = self  # where from_formula leaves the frame
        self.endog, self.exog = endog, exog
        self.spec = kwargs.get("model_spec", kwargs.get("design_info"))


def namespace(eval_env: Any, depth: int) -> dict[str, Any]:
    """The names that a formula may use: by default, those ``depth`` calls up."""
    names: dict[str, Any] = {"np": np, "pd": pd}
    if isinstance(eval_env, Mapping):
        return names | dict(eval_env)
    if hasattr(eval_env, "_namespaces"):  # patsy's EvalEnvironment
        for scope in reversed(eval_env._namespaces):
            names |= scope
    elif eval_env != -1:
        # To statsmodels the caller is 1, and 0 finds nothing of the user's.
        frame = sys._getframe(depth + max(eval_env or 1, 1))
        names |= {**frame.f_globals, **frame.f_locals}
    return names


def _evaluate(text: str, data: pd.DataFrame, names: dict[str, Any]) -> _Carrier:
    from patsy import EvalEnvironment

    scope = names if _TAKES_DICT else EvalEnvironment([names])
    try:
        with np.errstate(all="ignore"):
            return _Carrier.from_formula(text, data, eval_env=scope, missing="drop")
    except Exception as error:  # each engine has its own, and formulas run any code
        cause = str(error).strip().split("\n")[0]
        columns = ", ".join(map(str, data.columns[:20]))
        raise ValueError(
            f"The formula {text!r} cannot be evaluated: {cause} (The data have the "
            f"columns {columns}; write an unusual name as Q('my name').)"
        ) from error


@dataclass
class Formula:
    """A formula with the columns it was fitted on, enough to code future rows.

    ``names`` are the user's own that it mentions. They are copied, but not saved.
    """

    text: str
    data: pd.DataFrame
    spec: Any = field(default=None, repr=False)
    names: dict[str, Any] | None = field(default=None, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return {"text": self.text, "data": self.data}

    def __deepcopy__(self, memo: dict[int, Any]) -> "Formula":
        # The spec holds the user's functions. It never changes, and patsy's refuses.
        return Formula(self.text, self.data.copy(), self.spec, self.names)

    def rows(self, new: pd.DataFrame, na_action: str = "raise") -> pd.DataFrame:
        """The right-hand side for new data, coded as it was in the sample. With
        ``na_action="drop"`` its incomplete rows are left out."""
        from patsy import DesignInfo, build_design_matrices

        if self.spec is None:
            self.spec = _evaluate(self.text, self.data, namespace(-1, 0)).spec
        try:
            if isinstance(self.spec, DesignInfo):
                return build_design_matrices(
                    [self.spec], new, NA_action=na_action, return_type="dataframe"
                )[0]
            names = namespace(self.names or {}, 0)  # formulaic's spec holds none
            matrix = self.spec.get_model_matrix(new, context=names, na_action=na_action)
            return pd.DataFrame(matrix)
        except Exception as error:
            raise ValueError(
                f"exog does not suit the formula {self.text!r}: "
                f"{str(error).strip().splitlines()[0]} Pass a DataFrame with the "
                "columns that its right-hand side uses."
            ) from error


def read_frame(data: Any) -> pd.DataFrame:
    """The ``data`` of a formula as a pandas frame."""
    frame = to_pandas(data, keep_dates=True)
    if not isinstance(frame, pd.DataFrame | Mapping | pd.Series):
        raise ValueError(
            "data must be a pandas, polars or Arrow table, an xarray Dataset or a "
            f"dictionary of columns; got {type(data).__name__}."
        )
    return pd.DataFrame(frame)


def backward_dates(data: pd.DataFrame) -> list[Caution]:
    """A caution if the dates are in a column, not the index, and run backwards."""
    name = date_column(data) if data.index.dtype.kind in "iu" else None
    if name is None or not data.columns.is_unique:
        return []
    dates = time_axis(pd.Index(data[name]))
    if dates is None or not (dates.is_monotonic_decreasing and dates.nunique() > 1):
        return []
    text = (
        f"The column {name!r} runs from the newest date to the oldest, and the rows "
        f"were taken in that order. Use data.set_index({name!r}) to have them sorted."
    )
    return [warned("newest_first", text, undermines=True)]


def _mentions(text: str, name: Any) -> bool:
    return re.search(rf"(?<!\w){re.escape(str(name))}(?!\w)", text) is not None


def taken(value: Any, index: pd.Index, order: np.ndarray) -> Any:
    """``value`` in this ``order``, if it has a row for each label of ``index``."""
    if isinstance(value, dict):
        return {key: taken(item, index, order) for key, item in value.items()}
    if isinstance(value, pd.Series | pd.DataFrame) and len(value) == len(index):
        has_labels = value.index.is_unique and index.isin(value.index).all()
        return (value.reindex(index) if has_labels else value).iloc[order]
    if isinstance(value, list | tuple) and len(value) == len(index):
        return [value[row] for row in order]
    has_rows = isinstance(value, np.ndarray) and value.shape[:1] == index.shape
    return value[order] if has_rows else value


def evaluate_in_order(
    text: Any,
    data: pd.DataFrame,
    names: dict[str, Any],
    missing: str,
    order: np.ndarray | None,
) -> tuple[pd.Series, pd.DataFrame, Formula]:
    """`evaluate` with the rows in time ``order``, so that a lag is no lead.

    Arrays from outside ``data`` stay with its rows, as in statsmodels.
    """
    if order is None:
        return evaluate(text, data, names, missing)

    def arranged(rows: np.ndarray, missing: str) -> Any:
        outside = {
            name: taken(value, data.index, rows)
            for name, value in names.items()
            if _mentions(str(text), name) and name not in data
        }
        return evaluate(text, data.iloc[rows], names | outside, missing)

    endog, exog, formula = arranged(order, missing)
    endog_given, exog_given, _ = arranged(np.arange(len(data)), "drop")

    def follow(column: pd.Series, given: pd.Series | None) -> pd.Series:
        """A column that the sorting did not reach, such as ``self.x``, is moved now."""
        if given is None:
            return column
        both = column.notna().to_numpy() & given.notna().to_numpy()
        unmoved = np.array_equal(column[both], given[both]) and column.nunique() > 1
        return given.iloc[order] if unmoved else column

    for name in exog:
        exog[name] = follow(exog[name], exog_given.get(name))
    return follow(endog, endog_given), exog, formula


def _no_regressor(name: Any) -> ValueError:
    return ValueError(
        f"{name!r} holds dates or names, which cannot be a regressor: each row would "
        f"get its own dummy. Use data.set_index({name!r}) and leave it out of the "
        "formula; a model with a trend has its own, as in 'y ~ 1'."
    )


def _refuse_dates(text: str, used: pd.DataFrame) -> None:
    terms = [term.strip() for term in re.split("[~+]", text)]
    for name, dtype in used.dtypes.items():
        if name in terms and (dtype.kind == "M" or isinstance(dtype, pd.PeriodDtype)):
            raise _no_regressor(name)


def _refuse_row_dummies(exog: pd.DataFrame, used: pd.DataFrame) -> None:
    for name in used:
        coded = (f"{name}[", f"C({name})[")
        count = sum(str(column).startswith(coded) for column in exog)
        if count >= max(len(exog) - 1, 2):
            raise _no_regressor(name)


def evaluate(
    text: Any, data: pd.DataFrame, names: dict[str, Any], missing: str
) -> tuple[pd.Series, pd.DataFrame, Formula]:
    """Both sides on all the rows of ``data``, with NaN in the incomplete ones."""
    if not isinstance(text, str) or "~" not in text:
        raise ValueError(f"formula must be text such as 'y ~ x'; got {text!r}.")
    used = data.loc[:, [_mentions(text, name) for name in data.columns]].copy()
    _refuse_dates(text, used)
    nullable = [
        name
        for name, dtype in used.dtypes.items()
        if dtype.kind in "iuf" and not isinstance(dtype, np.dtype)
    ]
    if nullable:  # patsy takes these for categories
        data, used = (f.astype(dict.fromkeys(nullable, float)) for f in (data, used))
    carrier = _evaluate(text, data, names)
    endog, exog = pd.DataFrame(carrier.endog).iloc[:, 0], pd.DataFrame(carrier.exog)
    _refuse_row_dummies(exog, used)
    if len(endog) < len(data):
        if missing == "raise":
            row = int((~data.index.isin(endog.index)).argmax())
            empty = used.columns[used.iloc[row].isna().to_numpy()]
            raise refuse_missing(str(empty[0]) if len(empty) else text, data.index[row])
        endog, exog = endog.reindex(data.index), exog.reindex(data.index)
    endog.index = exog.index = data.index
    own = {name: value for name, value in names.items() if _mentions(text, name)}
    return endog, exog, Formula(text, used, carrier.spec, own)
