"""The rows and columns that a request uses."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from sm_breaks.cli.examples import load_example
from sm_breaks.cli.parser import Request
from sm_breaks.data.files import find_column, read_data
from sm_breaks.data.files.names import folded, listing
from sm_breaks.data.index import label_text, on_axis

# A quoted name, or a word that is neither a function nor an attribute.
_FORMULA_NAME = re.compile(r"""(['"`])(.+?)\1|(?<![\w.])([^\W\d]\w*)(?![\w(]|\s*=)""")


def load(request: Request) -> tuple[pd.DataFrame, list[str], dict[str, str]]:
    """The data in the range of dates, the reader's notes, and what it left unread.

    A long frame has its units, and then its dates, as the levels of its index.
    """
    if request.file is None:
        frame = load_example(request.option("example"))
    else:
        frame = read_data(request.file, **request.given["read"])
    told, frame.attrs = frame.attrs, {}
    unread = told.get("unread", {})
    chosen = request.is_batch or request.option("column") or request.option("formula")
    if unread and not chosen:  # the one that is left may not be the one meant
        raise ValueError(
            f"{next(iter(unread.values()))} Or choose another series with --column: "
            f"{listing(frame)}."
        )
    return _in_range(frame, request), told.get("notes", []), unread


def _in_range(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    index, keep = frame.index.get_level_values(-1), np.ones(len(frame), bool)
    span = f"the data run from {label_text(index.min())} to {label_text(index.max())}"
    for flag, side in (("from", "start"), ("to", "end")):
        if (text := request.option(flag)) is None:
            continue
        bound = on_axis(text, index, side)
        if bound is None:
            raise ValueError(f"--{flag} {text!r} is not understood as a date: {span}.")
        keep &= index >= bound if side == "start" else index <= bound
    if not keep.any():
        raise ValueError(f"No date lies within --from and --to: {span}.")
    return frame[keep]


def named_columns(frame: pd.DataFrame, given: Iterable[str]) -> list[str]:
    """Columns from names, each of which may be several joined by commas."""
    known = set(map(folded, frame.columns))
    names = [
        find_column(frame, name.strip())
        for text in given
        for name in ([text] if folded(text) in known else text.split(","))
    ]
    for position, name in enumerate(names):
        if name in names[:position]:
            raise ValueError(f"The column {name!r} is named twice. Name it once.")
    return names


def series_columns(
    frame: pd.DataFrame, request: Request, regressors: Sequence[str]
) -> list[str]:
    names = named_columns(frame, request.option("column", ()))
    if both := [name for name in names if name in regressors]:
        raise ValueError(f"{both[0]!r} cannot be both the series and a regressor.")
    others = [name for name in frame.columns if name not in regressors]
    if request.is_batch:
        return names or others
    filled = [name for name in others if frame[name].notna().any()]
    chosen = names or filled
    if not chosen:
        raise ValueError("No column with values is left to be the series.")
    if len(chosen) > 1 and not request.command.several_series:
        raise ValueError(
            f"Choose one series with --column, or fit each with --all-columns: "
            f"{listing(chosen)}."
        )
    return chosen


def formula_columns(frame: pd.DataFrame, formula: str) -> dict[str, str]:
    """The columns that a formula mentions, by its own spelling of them."""
    known = set(map(folded, frame.columns))
    words = [quoted or word for _, quoted, word in _FORMULA_NAME.findall(formula)]
    return {word: find_column(frame, word) for word in words if folded(word) in known}


def trimmed(
    frame: pd.DataFrame, names: Sequence[str], notes: list[str]
) -> pd.DataFrame:
    """Without the rows at either end in which one of these columns is missing."""
    complete = np.flatnonzero(frame[list(names)].notna().all(axis=1))
    if len(complete) == 0:
        raise ValueError(f"No date in the range has values of {listing(names)}.")
    kept = frame.iloc[complete[0] : complete[-1] + 1]
    if len(kept) < len(frame):
        notes.append(
            f"{len(frame) - len(kept)} row(s) with missing values were trimmed from "
            f"the ends, leaving {label_text(kept.index[0])} to "
            f"{label_text(kept.index[-1])}."
        )
    return kept


def why_no_logarithm(series: pd.Series) -> str | None:
    wrong = series[series <= 0]
    if wrong.empty:
        return None
    return (
        f"--log needs positive values, but {series.name!r} is {wrong.iloc[0]:g} at "
        f"{label_text(wrong.index[0])}. Leave out --log, or use --from and --to."
    )


def logarithms(frame: pd.DataFrame) -> pd.DataFrame:
    for _, series in frame.items():
        if (reason := why_no_logarithm(series)) is not None:
            raise ValueError(reason)
    return logs_of(frame)


def logs_of(frame: pd.DataFrame) -> pd.DataFrame:
    """Named log(NAME), by which the reports know to give effects in per cent. A value
    with no logarithm becomes infinite, not missing, so that it is never dropped."""
    with np.errstate(divide="ignore"):
        return np.log(frame.clip(lower=0)).rename(columns="log({})".format)
