"""Checks on the window at the end of a sample."""

from typing import Any

import pandas as pd

from sm_breaks import _checks
from sm_breaks._caution import Caution
from sm_breaks.data.index import label_text, locate

_SPARE_ROWS = 2
# The papers' evidence ends at a tenth; past a sixth the error rates are clearly off.
_STUDIED_RATIO, _DOUBTFUL_RATIO = 10, 6


def _longest(nobs: int, n_coefficients: int) -> int:
    """The stable period must hold some runs as long as the window, and a fit."""
    longest = (nobs - n_coefficients - _SPARE_ROWS) // 2
    if longest < 1:
        raise ValueError(
            f"{nobs} observations are too few: even a window of 1 needs at least "
            f"{n_coefficients + _SPARE_ROWS + 2}."
        )
    return longest


def check_window(window: Any, nobs: int, n_coefficients: int = 1) -> int:
    window, longest = _checks.count("window", window, 1), _longest(nobs, n_coefficients)
    if window > longest:
        raise ValueError(
            f"window={window} leaves too short a stable period in a sample of {nobs} "
            f"observations. The window can be at most {longest}, and is best kept "
            f"to {max(1, nobs // (_STUDIED_RATIO + 1))} or fewer."
        )
    _checks.within_work_limit(
        float(nobs) * max(n_coefficients, 1) * (window + n_coefficients) ** 2,
        f"A window of {window:,} in {nobs:,} observations",
        "Use a shorter window or a shorter stable period",
    )
    return window


def window_from(start: Any, index: pd.Index) -> int:
    """The number of rows from the label ``start`` to the end."""
    position, longest = locate(index, start, "start"), _longest(len(index), 1)
    if position is None or not 1 <= len(index) - position <= longest:
        raise ValueError(
            f"The window cannot start at {label_text(start)}: start must lie between "
            f"{label_text(index[-longest])} and {label_text(index[-1])}, inside the "
            "sample and after a longer stable period."
        )
    return len(index) - position


def length_cautions(window: int, nobs: int) -> list[Caution]:
    """A caution if the window is long for its stable period."""
    n_stable = nobs - window
    if window * _STUDIED_RATIO <= n_stable:
        return []
    text = (
        f"The window ({window}) is more than a tenth of the stable period "
        f"({n_stable}), where the published evidence ends. Expect the test to reject "
        "more often, and sets to cover less often, than their levels say."
    )
    return [Caution("long_window", text, window * _DOUBTFUL_RATIO > n_stable)]
