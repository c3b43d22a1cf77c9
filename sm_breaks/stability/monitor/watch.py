"""The rows seen so far, kept so that adding one costs the same however many precede."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from threading import Lock

import numpy as np

from sm_breaks.stability.least_squares import stretches
from sm_breaks.stability.monitor.detector import Boundary, Detector

_appending = Lock()


class _Log:
    """Labelled rows that are only ever added to, so that old results can share it."""

    def __init__(self, labels: Sequence[Hashable], rows: np.ndarray) -> None:
        self.labels = list(labels)
        self.positions = {label: i for i, label in enumerate(self.labels)}
        self.rows = rows.copy()

    def extended(
        self, count: int, labels: Sequence[Hashable], rows: np.ndarray
    ) -> "_Log":
        """The first ``count`` rows and then these: in place, if no others follow."""
        with _appending:
            log = self
            if count < len(self.labels):
                log = _Log(self.labels[:count], self.rows[:count])
            end = count + len(rows)
            if end > len(log.rows):
                spare = np.empty((2 * end - count, rows.shape[1]))
                log.rows = np.vstack([log.rows[:count], spare])
            log.rows[count:end] = rows
            log.labels.extend(labels)
            log.positions.update(zip(labels, range(count, end), strict=True))
        return log


@dataclass(frozen=True)
class Watch:
    """The first ``count`` rows of a log, the ``history`` included, and their verdict.

    A row of the log is (y, x), then the detector's (q, v), then its path. ``largest``
    is the greatest constant that the path has reached, and ``alarm`` the position of
    the first row beyond the boundary.
    """

    detector: Detector
    boundary: Boundary
    log: _Log
    history: int
    count: int
    sums: np.ndarray
    largest: float = 0.0
    alarm: int | None = None

    @classmethod
    def start(
        cls,
        detector: Detector,
        boundary: Boundary,
        labels: Sequence[Hashable],
        rows: np.ndarray,
    ) -> "Watch":
        # A filter has no entry for the first row, and no sum reaches back to it.
        entries = detector.entries(rows, rows[0])
        path = np.zeros((len(rows), detector.components))
        log = _Log(labels, np.hstack([rows, entries, path]))
        sums = detector.first_sums(entries)
        return cls(detector, boundary, log, len(rows), len(rows), sums)

    def _part(self, number: int) -> np.ndarray:
        width = len(self.detector.params) + 1
        return self.log.rows[: self.count, number * width : (number + 1) * width]

    @property
    def rows(self) -> np.ndarray:
        return self._part(0)

    @property
    def entries(self) -> np.ndarray:
        return self._part(1)

    @property
    def path(self) -> np.ndarray:
        return self._part(2)[self.history :]

    def position(self, label: Hashable) -> int:
        """Where a label was seen, or -1."""
        position = self.log.positions.get(label, -1)
        return position if position < self.count else -1

    def times(self, positions: np.ndarray) -> np.ndarray:
        """The boundary's x at these rows."""
        return 1 + (positions + 1 - self.history) / self.detector.nobs

    def after(self, labels: Sequence[Hashable], rows: np.ndarray) -> "Watch":
        """The watch once these new rows of (y, x) are added."""
        watch = self
        for block in stretches(len(rows), 2 * rows.shape[1]):
            watch = watch._after_block(labels[block], rows[block])
        return watch

    def _after_block(self, labels: Sequence[Hashable], rows: np.ndarray) -> "Watch":
        detector, positions = self.detector, self.count + np.arange(len(rows))
        entries = detector.entries(rows, self.rows[-1])
        steps = detector.terms(entries, False)
        if window := detector.window:
            earlier = self.entries[self.count - window :][: len(rows)]
            leaving = np.vstack([earlier, entries])[: len(rows)]
            steps -= detector.terms(leaving, positions - window < self.history)
        path, sums = detector.advance(self.sums, steps, positions + 1 - self.history)
        reached = self.boundary.constant_through(
            self.times(positions), np.abs(path).max(axis=1)
        )
        alarm, beyond = self.alarm, positions[reached > self.boundary.constant]
        if alarm is None and len(beyond):
            alarm = int(beyond[0])
        return replace(
            self,
            log=self.log.extended(self.count, labels, np.hstack([rows, entries, path])),
            count=self.count + len(rows),
            sums=sums,
            largest=max(self.largest, float(reached.max())),
            alarm=alarm,
        )
