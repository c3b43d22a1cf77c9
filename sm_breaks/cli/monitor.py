"""The monitor as a scheduled job: load the state, add the file's new rows, save it."""

from dataclasses import replace
from pathlib import Path
from typing import cast

import pandas as pd

from sm_breaks import _checks
from sm_breaks.base.results import load
from sm_breaks.cli import fitting, selection
from sm_breaks.cli.parser import Request
from sm_breaks.data.index import label_text, locate
from sm_breaks.stability.monitor.model import Monitor
from sm_breaks.stability.monitor.results import MonitorResults
from sm_breaks.stability.monitor.update import HorizonError

# 1 is what a crash gives, and 2 is for bad input.
_ALARM = 3


def _state_path(request: Request) -> Path | None:
    if (name := request.option("state")) is None:
        return None
    path = Path(name).expanduser().resolve()
    if not path.parent.is_dir() or (path.exists() and not path.is_file()):
        raise ValueError(f"--state {name!r} is not a file in an existing folder.")
    others = (request.file, request.option("output"), request.option("plot"))
    if path in [Path(other).expanduser().resolve() for other in others if other]:
        raise ValueError(
            f"--state {name!r} is also the data, the report or the figure. Give it a "
            "name of its own."
        )
    return path


def _history_rows(request: Request, frame: pd.DataFrame) -> int:
    if (end := request.option("history_end")) is None:
        return len(frame)
    if (position := locate(frame.index, end)) is None:
        first, last = map(label_text, frame.index[[0, -1]])
        raise ValueError(f"--history-end {end!r} is not a date from {first} to {last}.")
    return position + 1


def _settings(request: Request) -> dict[str, object]:
    alpha = request.option("alpha")
    return request.given["model"] | ({} if alpha is None else {"alpha": alpha})


def _started(request: Request, frame: pd.DataFrame, notes: list[str]) -> MonitorResults:
    given = request.given.copy()
    given["model"] = _settings(request)
    history = frame.iloc[: _history_rows(request, frame)]
    results, _ = fitting.fit(replace(request, given=given), history, notes)
    return cast(MonitorResults, results)


def _loaded(path: Path) -> MonitorResults:
    try:
        results = load(path)
    except ValueError:
        results = None
    if not isinstance(results, MonitorResults):
        raise ValueError(
            f"{str(path)!r} is not a monitor's state, and is left as it is. Give "
            "--state another name to start a new monitor."
        )
    return results


def _columns(results: MonitorResults, frame: pd.DataFrame) -> tuple[str, list[str]]:
    """The file's columns for the series and regressors of a model without a formula."""
    model = results.specification
    series, regressors = model.endog_names, list(model.exog_names)
    if series not in frame and series.startswith("log("):
        series = series[4:-1]
    if regressors[0] == "const" and (model.exog[:, 0] == 1).all():
        del regressors[0]
    for name in (series, *regressors):
        if name not in frame:
            raise ValueError(
                f"The file has no column {name!r}, which the monitor uses."
            )
    return series, regressors


def _check_unchanged(
    request: Request, results: MonitorResults, frame: pd.DataFrame
) -> None:
    """A later run may repeat the first one's flags or omit them, but not differ."""
    model = cast(Monitor, results.specification)
    formula = getattr(model, "formula", None)
    asked = _settings(request) | request.given["own"] | request.given["fit"]
    saved = {name: getattr(model, name) for name in _settings(request)}
    saved |= {"formula": formula, "threshold": results.threshold}
    saved |= dict.fromkeys(["column", "exog", "log", "constant"])
    if formula is None:
        series, regressors = _columns(results, frame)
        has_constant = len(regressors) < len(model.exog_names)
        saved |= {"column": [series], "exog": regressors}
        saved["log"] = series != model.endog_names
        saved["constant"] = "breaking" if has_constant else "none"
    for name in asked.keys() & {"column", "exog"}:
        asked[name] = selection.named_columns(frame, request.option(name))
    if "history_end" in asked:
        rows = _history_rows(request, frame)
        asked["history_end"] = label_text(frame.index[rows - 1])
        saved["history_end"] = model._sample.label(-1)
    for name, value in saved.items():
        if name in asked and asked[name] != value:
            raise ValueError(
                f"{request.flags[name]} differs from the saved monitor's, which is "
                f"{value!r}. Leave it out, or give --state another name to start anew."
            )


def _with_rows(
    results: MonitorResults, frame: pd.DataFrame, notes: list[str]
) -> tuple[MonitorResults, list[str]]:
    """The monitor after the frame's rows, and the columns that it read."""
    model = results.specification
    if (formula := getattr(model, "formula", None)) is not None:
        spelled = selection.formula_columns(frame, formula)
        used = list(dict.fromkeys(spelled.values()))
        data = selection.trimmed(frame, used, notes)
        data = pd.DataFrame({word: data[name] for word, name in spelled.items()})
        return results.update(data, eval_env=fitting.FORMULA_FUNCTIONS), used
    series, regressors = _columns(results, frame)
    data = selection.trimmed(frame, [series, *regressors], notes)
    endog, exog = data[[series]], data[regressors]
    if series != model.endog_names:
        endog = selection.logarithms(endog)
    return results.update(endog, exog if regressors else None), [series, *regressors]


def fit(
    request: Request, frame: pd.DataFrame, notes: list[str]
) -> tuple[MonitorResults, list[str]]:
    """The monitor after the file's rows. Its state is saved whole, or not at all."""
    path, beyond = _state_path(request), None
    if path is not None and path.exists():
        results = _loaded(path)
        _check_unchanged(request, results, frame)
    elif path is None and request.option("history_end") is None:
        raise ValueError(
            "Give --state FILE to start a monitor with these rows as its history, or "
            "--history-end DATE to watch the rows after that date."
        )
    else:
        results = _started(request, frame, notes)
    try:
        results, used = _with_rows(results, frame, notes)
    except HorizonError as error:  # the rows before it may still hold an alarm
        within = frame.iloc[: frame.index.get_loc(error.first)]
        if results.remaining:
            results, _ = _with_rows(results, within, [])
        used, beyond = list(frame.columns), error
    notes[:] = dict.fromkeys(notes)
    if path is not None:
        results.save(path)
    if beyond is not None:
        text = (
            f"The rows from {label_text(beyond.first)} on are past the horizon, and "
            "were not watched. Start a new monitor, with another --state."
        )
        if results.alarm is None:
            raise ValueError(f"There was no alarm up to the horizon. {text}")
        _checks.warn(text)
    return results, used


def exit_status(results: MonitorResults) -> int:
    return 0 if results.alarm is None else _ALARM
