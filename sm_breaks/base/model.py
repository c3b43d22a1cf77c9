"""What every model shares: checked data, fixed settings, formulas and saving."""

import copy
import inspect
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from statsmodels.base.model import Model

from sm_breaks import _checks, _restore
from sm_breaks._caution import Caution
from sm_breaks.base import formula as formulas
from sm_breaks.base.saved import FORMAT_VERSION, check_version, public_name
from sm_breaks.data.frames import to_pandas
from sm_breaks.data.plain import from_plain, to_plain
from sm_breaks.data.sample import Sample, as_floats
from sm_breaks.data.timing import time_order

if TYPE_CHECKING:
    from typing_extensions import Self


def refuse_unknown(function: Any, given: Mapping[str, Any]) -> None:
    """Refuse what ``function`` caught in its ``**kwargs``, listing its keywords."""
    if given:
        parameters = inspect.signature(function).parameters.values()
        names = [p.name for p in parameters if p.kind is p.KEYWORD_ONLY]
        _checks.no_keywords(given, names, function.__qualname__)


def _weights_of(data: pd.DataFrame, weights: Any, subset: Any) -> Any:
    """The weights of the rows in ``subset``, from a column's name or its values."""
    if isinstance(weights, str):
        weights = data[_checks.choice("weights", weights, list(data.columns))]
    if (converted := to_pandas(weights)) is not weights:
        weights = converted.to_numpy().ravel()  # it has the rows of data
    if subset is None or np.shape(weights) != (len(data),):
        return weights
    labelled = isinstance(weights, pd.Series)
    return (weights if labelled else pd.Series(weights, data.index)).loc[subset]


class BreakModel(Model):
    """A sample and its checked settings, each of which becomes an attribute.

    Loading restores these two without running a subclass's constructor, so a
    subclass derives all else from them, in properties.
    """

    def __init__(self, sample: Sample, **settings: Any) -> None:
        self._sample, self._settings = sample, settings
        self._formulas: dict[str, formulas.Formula] = {}
        has_exog = bool(sample.exog_names)
        super().__init__(
            sample.endog, sample.exog if has_exog else None, hasconst=False
        )
        names = sample.endog_names
        self.data.ynames = names[0] if len(names) == 1 else names
        self.data.xnames = sample.exog_names if has_exog else None
        self.data._cache["row_labels"] = sample.index
        self.__dict__.update(settings)

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: Any,
        subset: Any = None,
        drop_cols: Sequence[str] | None = None,
        *,
        eval_env: Any = None,
        **kwargs: Any,
    ) -> "Self":
        """Create the model from a formula and a DataFrame on a time index.

        A formula is Python code: never take one from a source you do not trust.

        Parameters
        ----------
        formula : str
            Such as ``"np.log(gdp) ~ C(quarter)"``.
        data : DataFrame
            Or a polars or Arrow table with a column of dates, or an xarray Dataset.
        subset : array_like, optional
            A mask or labels, selecting the rows to use.
        drop_cols : list of str, optional
            Columns of the design to leave out, such as ``"C(quarter)[T.2]"``.
        eval_env : int or dict, optional
            Where other names are looked up; by default, where this is called.
        **kwargs
            The model's own settings. As with arrays, missing values are refused
            unless ``missing="drop"``. ``weights`` may name a column.
        """
        data = formulas.read_frame(data)
        if "weights" in kwargs:
            kwargs["weights"] = _weights_of(data, kwargs["weights"], subset)
        data = data if subset is None else data.loc[subset]
        order, notes = time_order(data.index)
        if order is None:
            notes = formulas.backward_dates(data)
        else:
            for key in kwargs.keys() & {"weights", "exog_fixed"}:
                kwargs[key] = formulas.taken(kwargs[key], data.index, order)
        evaluate = partial(
            formulas.evaluate_in_order,
            data=data,
            names=formulas.namespace(eval_env, depth=1),
            missing=kwargs.get("missing", "raise"),
            order=order,
        )
        endog, exog, main = evaluate(formula)
        found = {"exog": main}
        if cls._takes_fixed and (fixed := kwargs.pop("fixed", None)) is not None:
            terms = [term.strip() for term in str(fixed).split("+")]
            has_intercept = formulas.INTERCEPT in exog
            start = "" if has_intercept or "1" in terms else "0 + "
            text = f"{formula.partition('~')[0]}~ {start}{fixed}"
            _, columns, found["fixed"] = evaluate(text)
            if has_intercept and "1" in terms:
                exog = exog.drop(columns=formulas.INTERCEPT)
            elif has_intercept:
                columns = columns.drop(columns=formulas.INTERCEPT, errors="ignore")
            kwargs["exog_fixed"] = columns
        if drop_cols is not None:
            dropped = [drop_cols] if isinstance(drop_cols, str) else list(drop_cols)
            fixed_names = list(kwargs["exog_fixed"]) if "fixed" in found else []
            for name in dropped:
                _checks.choice("Each of drop_cols", name, [*exog, *fixed_names])
            exog = exog.drop(columns=dropped, errors="ignore")
            if fixed_names:
                kwargs["exog_fixed"] = columns.drop(columns=dropped, errors="ignore")
        model = cls._from_frames(endog, exog, **kwargs)
        model._sample = replace(model._sample, notes=notes + model._sample.notes)
        model._formulas, model.formula = found, formula
        return model

    # Whether from_formula turns fixed="x2 + x3" into the keyword exog_fixed.
    _takes_fixed = False

    @classmethod
    def _from_frames(
        cls, endog: pd.Series, exog: pd.DataFrame, **kwargs: Any
    ) -> "Self":
        """The model for an evaluated formula, whose intercept is "Intercept"."""
        raise ValueError(f"{cls.__name__} takes its series directly, not a formula.")

    def _new_rows(
        self, given: Any, steps: int | None, role: str = "exog"
    ) -> np.ndarray:
        """Checked future rows of the regressors in ``role``, "exog" or "fixed"."""
        names: Sequence[str] = getattr(self._sample, f"{role}_names")
        wanted = [name for name in names if name != formulas.INTERCEPT]
        if given is None and (not names or (self._formulas and not wanted)):
            return np.ones((steps or 0, len(names)))
        if given is None:
            raise ValueError(
                f"The model has regressors ({', '.join(wanted)}), so pass their "
                f"values for the {steps} period(s) after the sample as exog."
            )
        if not names:
            raise ValueError("The model has no such regressors, so leave exog out.")
        given = to_pandas(given, years=False, keep_dates=True)
        if isinstance(given, Mapping | pd.Series):
            given = pd.DataFrame(given)
        if isinstance(given, pd.DataFrame):
            given = given.rename(columns=str)
            if role in self._formulas and not set(names) <= set(given):
                given = self._formulas[role].rows(given)
            if set(names) <= set(given):
                given = given[list(names)]
            elif not all(name.isdigit() for name in given):
                absent = next(name for name in names if name not in given)
                raise ValueError(
                    f"exog has no column {absent!r}; it needs {', '.join(names)}."
                )
        rows = as_floats(given, "exog")
        if rows.ndim < 2:
            rows = rows.reshape((-1, 1) if len(names) == 1 else (1, -1))
        shape = (len(rows) if steps is None else steps, len(names))
        if rows.shape != shape or not np.isfinite(rows).all():
            raise ValueError(
                f"exog must hold {shape[0]} row(s) of {shape[1]} finite value(s) "
                f"({', '.join(names)}); got shape {rows.shape} with "
                f"{np.sum(~np.isfinite(rows))} missing or infinite."
            )
        return rows

    def _state(self) -> dict[str, Any]:
        return to_plain(
            {
                "format_version": FORMAT_VERSION,
                "sample": vars(self._sample),
                "settings": self._settings,
                "formulas": {k: f.__getstate__() for k, f in self._formulas.items()},
            }
        )

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> "Self":
        check_version(state)
        state, model = from_plain(state), cls.__new__(cls)
        notes = [  # version 1 saved their text alone
            Caution("input", note, False) if isinstance(note, str) else note
            for note in state["sample"].pop("notes")
        ]
        sample = Sample(**state["sample"], notes=notes)
        BreakModel.__init__(model, sample, **state["settings"])
        model._formulas = {
            k: formulas.Formula(**f) for k, f in state["formulas"].items()
        }
        if model._formulas:
            model.formula = model._formulas["exog"].text
        return model

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (public_name(self), self._state())

    # Unlike saving, copying keeps a user's subclass and a formula's own functions.
    def __copy__(self) -> "Self":
        other = type(self).__new__(type(self))
        other.__dict__.update(vars(self))
        return other

    def __deepcopy__(self, memo: dict[int, Any]) -> "Self":
        other = memo[id(self)] = type(self).__new__(type(self))
        other.__dict__.update(copy.deepcopy(vars(self), memo))
        return other
