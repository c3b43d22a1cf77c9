"""A request's model, fitted to one series or to each of them."""

import inspect
from typing import Any

import numpy as np
import pandas as pd

import sm_breaks
from sm_breaks.base.model import BreakModel
from sm_breaks.base.results import Findings
from sm_breaks.cli import selection
from sm_breaks.cli.parser import Request
from sm_breaks.data.files import find_column
from sm_breaks.data.sample import check_names
from sm_breaks.data.timing import is_frequent

_CONSTANT = "const"
FORMULA_FUNCTIONS = {"log": np.log, "exp": np.exp, "sqrt": np.sqrt}


def model_keywords(request: Request, frame: pd.DataFrame) -> dict[str, Any]:
    dates = frame.index.get_level_values(-1).unique().sort_values()
    holidays = {"missing": "drop"} if is_frequent(dates) else {}
    named = _weight_column(request, frame)
    weights = {"weights": frame[named[0]]} if named else {}
    return holidays | request.given["model"] | weights


def _weight_column(request: Request, frame: pd.DataFrame) -> list[str]:
    name = request.option("weights", request.given["model"].get("weights"))
    return [] if name is None else [find_column(frame, name)]


def fit_keywords(
    request: Request, model: type[BreakModel], shared: list[str]
) -> dict[str, Any]:
    keywords, own = dict(request.given["fit"]), request.given["own"]
    accepted = inspect.signature(model.fit).parameters
    keywords |= {name: own[name] for name in shared if name in own and name in accepted}
    if request.given["cov"]:
        keywords = {"cov_type": "HAC", "cov_kwds": request.given["cov"]} | keywords
    return keywords


def _regressor_names(request: Request, frame: pd.DataFrame) -> dict[str, list[str]]:
    return {
        role: selection.named_columns(frame, request.option(flag, ()))
        for role, flag in (("exog", "exog"), ("exog_fixed", "fixed"))
    }


def _regressors(request: Request, frame: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The keywords exog and exog_fixed, with the constant that --constant asks for."""
    names = _regressor_names(request, frame)
    blocks = {role: frame[columns] for role, columns in names.items()}
    constant = request.option("constant", "breaking")
    if constant != "breaking" and not names["exog"]:
        raise ValueError(f"With --constant {constant}, nothing can break. Add --exog.")
    # Without --exog the model is one of shifts in the mean, and has its constant.
    if "constant" in request.flags and names["exog"] and constant != "none":
        check_names([*names["exog"], *names["exog_fixed"]], [_CONSTANT])
        blocks["exog" if constant == "breaking" else "exog_fixed"].insert(
            0, _CONSTANT, 1.0
        )
    return {role: block for role, block in blocks.items() if block.shape[1]}


def _columns(request: Request, frame: pd.DataFrame) -> tuple[list[str], list[str]]:
    """The names of the series, and of all the regressors and weights."""
    groups = _regressor_names(request, frame).values()
    regressors = [name for group in groups for name in group]
    regressors += _weight_column(request, frame)
    return selection.series_columns(frame, request, regressors), regressors


def _from_columns(
    request: Request, model: type[BreakModel], frame: pd.DataFrame, notes: list[str]
) -> tuple[BreakModel, list[str]]:
    series, regressors = _columns(request, frame)
    frame = selection.trimmed(frame, [*series, *regressors], notes)
    endog = frame[series]
    endog = selection.logarithms(endog) if request.option("log") else endog
    keywords = _regressors(request, frame) | model_keywords(request, frame)
    return model(endog, **keywords), [*series, *regressors]


def _from_formula(
    request: Request, model: type[BreakModel], frame: pd.DataFrame, notes: list[str]
) -> tuple[BreakModel, list[str]]:
    formula, fixed = request.option("formula"), " + ".join(request.option("fixed", ()))
    spelled = selection.formula_columns(frame, f"{formula} + {fixed}")
    used = list(dict.fromkeys([*spelled.values(), *_weight_column(request, frame)]))
    data = selection.trimmed(frame, used, notes).copy()
    for word, name in spelled.items():
        data[word] = data[name]
    keywords = model_keywords(request, data) | ({"fixed": fixed} if fixed else {})
    return model.from_formula(
        formula, data, eval_env=FORMULA_FUNCTIONS, **keywords
    ), used


def fit(
    request: Request, frame: pd.DataFrame, notes: list[str]
) -> tuple[Findings, list[str]]:
    """The results, and the columns that went into them."""
    model = getattr(sm_breaks, request.model)
    if frame.index.nlevels > 1 and not request.command.runner:
        raise ValueError(
            "These data are a panel. Use the panel command, or --all-columns."
        )
    build = _from_columns if request.option("formula") is None else _from_formula
    specification, used = build(request, model, frame, notes)
    return specification.fit(**fit_keywords(request, model, ["alpha", "n_jobs"])), used


def fit_each(request: Request, frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The table of `fit_many`."""
    model = getattr(sm_breaks, request.model)
    by = list(frame.index.names[:-1]) or None
    names, regressors = _columns(request, frame)
    if by is None:
        frame = selection.trimmed(frame, regressors, notes)
    series, logs = frame[names], request.option("log")
    keywords = _regressors(request, frame) | model_keywords(request, frame)
    series = selection.logs_of(series) if logs else series
    table = sm_breaks.fit_many(
        series,
        model,
        by=by,
        fit_kwds=fit_keywords(request, model, ["alpha"]),
        n_jobs=request.option("n_jobs"),
        alpha=request.option("alpha", 0.05),
        adjust=request.option("adjust"),
        **keywords,
    )
    if by is None:
        table.index = pd.Index(names)
        for name in names if logs else ():
            if reason := selection.why_no_logarithm(frame[name]):
                table.loc[name, "error"] = reason
    elif table.index.nlevels > 1:
        table.index = table.index.map(", ".join)
    if table["error"].notna().all():
        raise ValueError(f"No series could be fitted. {table['error'].iloc[0]}")
    return table
