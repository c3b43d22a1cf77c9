"""The dates with the least sum of squares, for each number of breaks."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from sm_breaks.panel.scan import Scan, candidates, segment_ssr
from sm_breaks.panel.within import Dates, Panel

# Every partition is tried while that takes no more than this many rows of scanning,
# which is a second or two. A scan's overhead is worth about _SCAN_OVERHEAD rows.
_MOST_ROWS_SCANNED = 1_000_000
_SCAN_OVERHEAD = 1_500
# A move must lower the SSR by more than rounding error, or the search could cycle.
_LEAST_FALL = 1e-10


@dataclass(frozen=True)
class Partition:
    dates: Dates
    ssr: float
    exact: bool


def with_date(dates: Dates, date: int) -> Dates:
    return tuple(sorted((*dates, int(date))))


def without(dates: Dates, number: int) -> Dates:
    return dates[:number] + dates[number + 1 :]


class Search:
    """Searches of one panel, with regimes of ``shortest`` periods. Each is run once."""

    def __init__(self, panel: Panel, shortest: int, max_breaks: int) -> None:
        self.panel, self.shortest, self.max_breaks = panel, shortest, max_breaks
        self._scans: dict[Dates, Scan | None] = {}
        self._best: dict[int, Partition] = {}

    def scan(self, dates: Dates) -> Scan | None:
        """One more break beside ``dates``; None if no regime has room for it."""
        if dates not in self._scans:
            tried = candidates(dates, self.panel.periods, self.shortest)
            self._scans[dates] = Scan(self.panel, dates, tried) if len(tried) else None
        return self._scans[dates]

    def best(self, count: int) -> Partition:
        """The partition with ``count`` breaks, which is at least one."""
        if count not in self._best:
            self._best[count] = self._find(count)
        return self._best[count]

    def _find(self, count: int) -> Partition:
        panel, h = self.panel, self.shortest
        if count > 1 and not panel.p and not panel.stable.shape[1]:
            return self.by_segments[count - 1]
        # All but the last date, less the room that the regimes need.
        slack = panel.periods - (count + 1) * h
        scans = math.comb(slack + count - 1, count - 1)
        if (
            count == 1
            or scans * (panel.present.size + _SCAN_OVERHEAD) <= _MOST_ROWS_SCANNED
        ):
            firsts = (
                tuple(place + h + j * (h - 1) for j, place in enumerate(places))
                for places in combinations(range(slack + count - 1), count - 1)
            )
            dates, ssr = min(map(self.add_best, firsts), key=lambda found: found[1])
            return Partition(dates, ssr, True)
        starts = [self.by_segments[count - 1].dates]
        if self.scan(fewer := self.best(count - 1).dates):
            starts.append(self.add_best(fewer)[0])
        dates, ssr = min(map(self._descend, starts), key=lambda found: found[1])
        return Partition(dates, ssr, False)

    def add_best(self, dates: Dates) -> tuple[Dates, float]:
        """``dates``, which leave room, with the best further one; and their SSR."""
        scan = self.scan(dates)
        assert scan is not None
        least = int(scan.ssr.argmin())
        return with_date(dates, scan.tried[least]), float(scan.ssr[least])

    def around(self, dates: Dates, number: int) -> tuple[Scan, np.ndarray]:
        """The scan that moves one break, and which dates lie between its neighbours."""
        scan = self.scan(without(dates, number))
        assert scan is not None
        start, _, stop = [0, *dates, self.panel.periods][number : number + 3]
        return scan, (scan.tried > start) & (scan.tried < stop)

    def _descend(self, dates: Dates) -> tuple[Dates, float]:
        """Move one date at a time to its best place, until no move lowers the SSR."""
        ssr, number, unmoved = np.inf, 0, 0
        while unmoved < len(dates):
            moved, lower = self.add_best(without(dates, number))
            if lower < ssr * (1 - _LEAST_FALL):
                dates, ssr, unmoved = moved, lower, 0
            else:
                unmoved += 1
            number = (number + 1) % len(dates)
        return dates, ssr

    @cached_property
    def by_segments(self) -> list[Partition]:
        """For 1, 2, ... breaks, the optimum when every coefficient breaks.

        The SSR is then a sum over regimes, which Bai and Perron's dynamic programme
        minimises. ``least[k, t]`` is that of the first t periods in k regimes.
        """
        periods, h, most = self.panel.periods, self.shortest, self.max_breaks
        least = np.full((most + 2, periods + 1), np.inf)
        last_start = np.zeros(least.shape, int)
        least[0, 0] = 0.0
        for start in (0, *range(h, periods - h + 1)):
            stops = np.r_[start + h : periods - h + 1, periods]
            offers = least[:-1, start, None] + segment_ssr(self.panel, start, stops)
            better = offers < least[1:, stops]
            least[1:, stops] = np.where(better, offers, least[1:, stops])
            last_start[1:, stops] = np.where(better, start, last_start[1:, stops])
        found = []
        for count in range(1, most + 1):
            edges = [periods]
            for regimes in range(count + 1, 1, -1):
                edges.insert(0, int(last_start[regimes, edges[0]]))
            found.append(Partition(tuple(edges[:-1]), least[count + 1, periods], True))
        return found

    def by_slopes(self, dates: Dates) -> Dates:
        """Each date moved in turn to where the pooled coefficients change most.

        The SSR also falls with the N new coefficients of each breaking column of F,
        and under serial correlation it falls further at some dates than at others.
        These dates are free of that pull.
        """
        for number in range(len(dates)):
            scan, between = self.around(dates, number)
            best = scan.tried[between][scan.gain[between].argmax()]
            dates = with_date(without(dates, number), best)
        return dates
