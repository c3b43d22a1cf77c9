"""Break terms for statsmodels' time-series models, anchored to dates."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tsa.deterministic import DeterministicTerm

from sm_breaks import _checks, _restore
from sm_breaks.data.index import future_labels, label_text, position_ahead
from sm_breaks.data.plain import from_plain, to_plain
from sm_breaks.numerics.terms import break_columns, term_names


class BreakTerm(DeterministicTerm):
    """The level and slope columns of a fit, for any sample of the same frequency.

    Get one from `BrokenTrendResults.deterministic_term`. It holds no constant and
    no trend. The breaks stay at their dates when the sample starts earlier or later.
    """

    def __init__(self, index: pd.Index, breakpoints: Sequence[int], kind: str) -> None:
        self._index, self._breakpoints, self._kind = index, list(breakpoints), kind

    def _time(self, index: pd.Index) -> np.ndarray:
        """The rows of ``index``, counted from 1 at the start of the fitted sample."""
        own, rows = self._index, np.arange(1.0, len(index) + 1)
        if index.equals(own) or (
            len(index) == len(own) and index.equals(pd.RangeIndex(len(own)))
        ):
            return rows
        for earlier, later, sign in ((own, index, 1), (index, own, -1)):
            start, probe = position_ahead(earlier, later[0]), min(len(later) - 1, 2)
            if (
                start is not None
                and position_ahead(earlier, later[probe]) == start + probe
            ):
                return rows + sign * start
        raise ValueError(
            f"The breaks belong to a sample that starts {label_text(own[0])}, "
            f"{label_text(own[1])}. Pass an index of that kind and frequency; this "
            f"one starts {label_text(index[0])}."
        )

    def _frame(self, time: np.ndarray, index: pd.Index) -> pd.DataFrame:
        names = term_names(self._kind, len(self._breakpoints))
        return pd.DataFrame(
            break_columns(time, self._breakpoints, self._kind), index, names
        )

    def in_sample(self, index: Sequence[Hashable]) -> pd.DataFrame:
        """The columns for the rows of ``index``."""
        index = self._index_like(index)
        return self._frame(self._time(index), index)

    def out_of_sample(
        self,
        steps: int,
        index: Sequence[Hashable],
        forecast_index: Sequence[Hashable] | None = None,
    ) -> pd.DataFrame:
        """The columns for the ``steps`` rows that follow ``index``."""
        labels, steps = self._index_like(index), _checks.count("steps", steps, 1)
        future = (
            future_labels(labels, steps) if forecast_index is None else forecast_index
        )
        time = self._time(labels)[-1] + np.arange(1, steps + 1)
        return self._frame(time, pd.Index(future))

    @property
    def _eq_attr(self) -> tuple[Hashable, ...]:
        return self._kind, *(label_text(self._index[b - 1]) for b in self._breakpoints)

    def __str__(self) -> str:
        return f"BreakTerm({', '.join(map(str, self._eq_attr))})"

    def __reduce__(self) -> tuple[Any, ...]:
        state = {
            "index": self._index,
            "breakpoints": self._breakpoints,
            "kind": self._kind,
        }
        return _restore, ("BreakTerm", to_plain(state))

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> "BreakTerm":
        return cls(**from_plain(state))
