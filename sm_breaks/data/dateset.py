"""A confidence set for one break date."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sm_breaks.data.index import calendar, label_text, on_axis
from sm_breaks.data.plain import from_plain, to_plain


@dataclass(frozen=True, eq=False, repr=False)
class DateSet:
    """The dates at which a break is not rejected. It can have holes, or be empty.

    It supports ``len``, iteration, and ``in`` with a label or a typed date.

    Attributes
    ----------
    dates : Index
        Each is a possible last observation of the old regime.
    breakpoints : ndarray of int
        How many observations precede the break, for each date.
    alpha : float
        One minus the confidence level.
    method : str
    """

    dates: pd.Index
    breakpoints: np.ndarray
    alpha: float
    method: str
    _times: pd.Index | None = None

    @property
    def intervals(self) -> list[tuple[Any, Any]]:
        """The first and last date of each unbroken run."""
        return [(self.dates[first], self.dates[last]) for first, last in self._runs()]

    def to_dict(self) -> dict[str, Any]:
        """Plain data, ready for JSON."""
        return {
            "alpha": self.alpha,
            "method": self.method,
            "intervals": [list(map(label_text, ends)) for ends in self.intervals],
            "breakpoints": self.breakpoints.tolist(),
        }

    def _runs(self) -> list[tuple[int, int]]:
        lasts = np.flatnonzero(np.diff(self.breakpoints, append=-1) != 1).tolist()
        return list(zip([0, *(last + 1 for last in lasts)], lasts, strict=False))

    def __len__(self) -> int:
        return len(self.breakpoints)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.dates)

    def __contains__(self, label: Any) -> bool:
        if label_text(label) in map(label_text, self.dates):
            return True
        if self._times is None:
            return False
        when = on_axis(label, self._times)
        return when is not None and bool((self._times == when).any())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, DateSet) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((str(self), self.alpha))

    def __str__(self) -> str:
        runs = [dict.fromkeys(map(label_text, ends)) for ends in self.intervals]
        return ", ".join(" to ".join(ends) for ends in runs) or "empty"

    def __repr__(self) -> str:
        return f"<DateSet, {100 * (1 - self.alpha):g}% ({self.method}): {self}>"

    def __reduce__(self) -> tuple[Any, ...]:
        from sm_breaks import _restore

        return _restore, ("DateSet", to_plain(vars(self)))

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> "DateSet":
        return cls(**from_plain(state))


def date_set(
    index: pd.Index, breakpoints: ArrayLike, alpha: float, method: str
) -> DateSet:
    """The set of these breakpoints in a sample with these labels."""
    counts, times = np.unique(np.asarray(breakpoints, dtype=int)), calendar(index)
    times = None if times is None else times[counts - 1]
    return DateSet(index[counts - 1], counts, alpha, method, times)
