"""Every admissible set of break dates, handed out in batches."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import comb

import numpy as np


@dataclass(frozen=True)
class DateGrid:
    """The sets of ``n_breaks`` breakpoints in first..last, at least ``gap`` apart."""

    n_breaks: int
    first: int
    last: int
    gap: int

    @property
    def size(self) -> int:
        return comb(self._places, self.n_breaks)

    @property
    def candidates(self) -> np.ndarray:
        return np.arange(self.first, self.last + 1)

    @property
    def _places(self) -> int:
        """With the gaps closed up, a set is any choice from this many places."""
        closed = (self.n_breaks - 1) * (self.gap - 1)
        return max(self.last - self.first + 1 - closed, 0)

    def batches(self, size: int) -> Iterator[np.ndarray]:
        """Arrays of shape (at most ``size``, n_breaks), each row in rising order.

        Set number i has the places c_1 < c_2 < ... for which i = sum comb(c_r, r), so
        a batch is made without listing those before it.
        """
        counts = [
            np.array([comb(place, r + 1) for place in range(self._places)])
            for r in range(self.n_breaks)
        ]
        for start in range(0, self.size, size):
            number = np.arange(start, min(start + size, self.size))
            dates = np.empty((len(number), self.n_breaks), dtype=np.intp)
            for r in reversed(range(self.n_breaks)):
                place = np.searchsorted(counts[r], number, side="right") - 1
                number = number - counts[r][place]
                dates[:, r] = self.first + place + r * (self.gap - 1)
            yield dates


@dataclass(frozen=True)
class KnownDates:
    """One set of breakpoints, in the place of a `DateGrid`."""

    breakpoints: tuple[int, ...]
    size = 1

    @property
    def n_breaks(self) -> int:
        return len(self.breakpoints)

    def batches(self, size: int) -> Iterator[np.ndarray]:
        yield np.array([self.breakpoints], dtype=np.intp)
