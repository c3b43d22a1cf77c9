"""The panel command: from a long or wide file to a fitted `PanelBreaks`."""

import pandas as pd

from sm_breaks.base.results import Findings
from sm_breaks.cli import fitting, selection
from sm_breaks.cli.parser import Request
from sm_breaks.panel.model import PanelBreaks


def _long(request: Request, frame: pd.DataFrame) -> pd.DataFrame:
    """On (unit, period). A file with no column of units has a column for each."""
    if frame.index.nlevels == 1:
        if any(map(request.option, ("formula", "exog", "fixed"))):
            raise ValueError("Name the column of units with --entity.")
        names = selection.named_columns(frame, request.option("column", ()))
        return frame[names or frame.columns].unstack().to_frame("y")
    levels = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
    units = [", ".join(map(str, key)) for key in zip(*levels[:-1], strict=True)]
    return frame.set_axis(pd.MultiIndex.from_arrays([units, levels[-1]]))


def _trimmed(frame: pd.DataFrame, names: list[str], notes: list[str]) -> pd.DataFrame:
    """Without the incomplete rows before each unit's first value and after its last."""
    complete = frame[names].notna().all(axis=1)
    started = complete.groupby(level=0).cummax()
    kept = frame[started & complete[::-1].groupby(level=0).cummax()[::-1]]
    if len(kept) < len(frame):
        notes.append(
            f"{len(frame) - len(kept)} row(s) with missing values were trimmed from "
            "the ends of their units."
        )
    return kept.copy()


def fit(
    request: Request, frame: pd.DataFrame, notes: list[str]
) -> tuple[Findings, list[str]]:
    """The results, and the columns that went into them."""
    data, is_wide = _long(request, frame), frame.index.nlevels == 1
    keywords = fitting.model_keywords(request, data)
    if keywords.get("effects") == "none":
        keywords["effects"] = None
    if (formula := request.option("formula")) is not None:
        fixed = " + ".join(request.option("fixed", ()))
        spelled = selection.formula_columns(data, f"{formula} + {fixed}")
        used = list(dict.fromkeys(spelled.values()))
        data = _trimmed(data, used, notes)
        data = data.assign(**{word: data[name] for word, name in spelled.items()})
        model = PanelBreaks.from_formula(
            formula,
            data,
            fixed=fixed or None,
            eval_env=fitting.FORMULA_FUNCTIONS,
            **keywords,
        )
    else:
        exog, stable = (
            selection.named_columns(data, request.option(flag, ()))
            for flag in ("exog", "fixed")
        )
        series = (
            ["y"] if is_wide else selection.series_columns(data, request, exog + stable)
        )
        data = _trimmed(data, used := [*series, *exog, *stable], notes)
        endog = (
            selection.logarithms(data[series])
            if request.option("log")
            else data[series]
        )
        model = PanelBreaks(
            endog, data[exog] if exog else None, exog_fixed=data[stable], **keywords
        )
    options = fitting.fit_keywords(request, PanelBreaks, ["alpha", "n_jobs"])
    return model.fit(**options), list(frame.columns) if is_wide else used
