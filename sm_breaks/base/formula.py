"""Formulas through statsmodels' own engine, on 0.14 and 0.15."""

import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.base.model import Model

from sm_breaks.data.sample import refuse_missing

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
    """A formula with the columns it was fitted on, enough to code future rows."""

    text: str
    data: pd.DataFrame
    spec: Any = field(default=None, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return {"text": self.text, "data": self.data}

    def rows(self, new: pd.DataFrame) -> pd.DataFrame:
        """The right-hand side for new data, coded as it was in the sample."""
        from patsy import DesignInfo, build_design_matrices

        if self.spec is None:
            self.spec = _evaluate(self.text, self.data, namespace(-1, 0)).spec
        try:
            if isinstance(self.spec, DesignInfo):
                return build_design_matrices(
                    [self.spec], new, NA_action="raise", return_type="dataframe"
                )[0]
            return pd.DataFrame(self.spec.get_model_matrix(new, na_action="raise"))
        except Exception as error:
            raise ValueError(
                f"exog does not suit the formula {self.text!r}: "
                f"{str(error).strip().splitlines()[0]} Pass a DataFrame with the "
                "columns that its right-hand side uses."
            ) from error


def evaluate(
    text: Any, data: pd.DataFrame, names: dict[str, Any], missing: str
) -> tuple[pd.Series, pd.DataFrame, Formula]:
    """Both sides on all the rows of ``data``, with NaN in the incomplete ones."""
    if not isinstance(text, str) or "~" not in text:
        raise ValueError(f"formula must be text such as 'y ~ x'; got {text!r}.")
    used = data.loc[
        :,
        [
            re.search(rf"(?<!\w){re.escape(str(name))}(?!\w)", text) is not None
            for name in data.columns
        ],
    ].copy()
    nullable = [
        name
        for name, dtype in used.dtypes.items()
        if dtype.kind in "iuf" and not isinstance(dtype, np.dtype)
    ]
    if nullable:  # patsy takes these for categories
        data, used = (f.astype(dict.fromkeys(nullable, float)) for f in (data, used))
    carrier = _evaluate(text, data, names)
    endog, exog = pd.DataFrame(carrier.endog).iloc[:, 0], pd.DataFrame(carrier.exog)
    if len(endog) < len(data):
        if missing == "raise":
            row = int((~data.index.isin(endog.index)).argmax())
            empty = used.columns[used.iloc[row].isna().to_numpy()]
            raise refuse_missing(str(empty[0]) if len(empty) else text, data.index[row])
        endog, exog = endog.reindex(data.index), exog.reindex(data.index)
    endog.index = exog.index = data.index
    return endog, exog, Formula(text, used, carrier.spec)
