"""Least-squares partitions of a regression, for every number of breaks at once.

Data come as ``rows``: one row for each regressor, then the response, all scaled by
`standardise`. A segment's SSR grows one observation at a time by Givens rotations
without square roots (Gentleman 1973), which never form X'X. Every pivot starts from
a tiny ridge, so a regressor that is redundant within a segment explains nothing
there, whatever the order of the columns.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sm_breaks._progress import with_bar
from sm_breaks.numerics.jit import kernel

# Far above squared rounding error (1e-32), far below any real variation.
RIDGE = 1e-22
# Segments that share a start are updated together, in this many vector lanes.
LANES = 64
# Terms updated in one call of a kernel: a tenth of a second, so Ctrl-C is prompt.
_TERMS_PER_CALL = 200_000_000


@dataclass(frozen=True)
class Partitions:
    """The best partitions with 0, 1, 2, ... breaks, and whether each is proven so."""

    breakpoints: list[np.ndarray]
    ssr: np.ndarray
    proven: np.ndarray


def standardise(rows: np.ndarray, has_constant: bool) -> np.ndarray:
    """Scale rows to a mean square of one, about their means if a constant is fitted."""
    rows = np.array(rows, float, order="C")
    if has_constant:
        varies = np.ptp(rows, axis=1) > 0
        rows[varies] -= rows[varies].mean(axis=1, keepdims=True)
    size = np.abs(rows).max(axis=1, keepdims=True)
    rows /= np.where(size > 0, size, 1.0)  # so that squares cannot overflow
    size = np.sqrt(np.mean(rows**2, axis=1, keepdims=True))
    return rows / np.where(size > 0, size, 1.0)


@kernel
def absorb(
    rows: np.ndarray, t: int, factor: np.ndarray, moments: np.ndarray, left: np.ndarray
) -> None:
    """Add observation ``t`` to a segment.

    ``factor`` has a row for each regressor that is projected out, with the pivots
    less the ridge on its diagonal. ``moments`` is the lower triangle of the residual
    cross-products of the other rows. ``left`` is working space.
    """
    q, width = factor.shape[:2]
    for c in range(width):
        left[c] = rows[c, t]
    weight = 1.0
    for c in range(q):
        old = factor[c, c] + RIDGE
        gain = weight * left[c]
        factor[c, c] += gain * left[c]
        inverse = 1 / (factor[c, c] + RIDGE)
        keep, take = old * inverse, gain * inverse
        weight *= keep
        for e in range(c + 1, width):
            updated = keep * factor[c, e] + take * left[e]
            left[e] -= left[c] * factor[c, e]
            factor[c, e] = updated
    for c in range(q, width):
        for e in range(q, c + 1):
            moments[c - q, e - q] += weight * left[c] * left[e]


@kernel
def running_moments(rows: np.ndarray, q: int, backward: bool) -> np.ndarray:
    """By breakpoint, the ``moments`` of `absorb` for the observations before it.

    With ``backward`` they are for those after it. The shape is (T + 1, n, n), for the
    n rows that follow the first ``q``.
    """
    width, nobs = rows.shape
    factor, left = np.zeros((q, width)), np.zeros(width)
    moments = np.zeros((width - q, width - q))
    running = np.zeros((nobs + 1, width - q, width - q))
    for step in range(nobs):
        t = nobs - 1 - step if backward else step
        absorb(rows, t, factor, moments, left)
        for c in range(width - q):
            for e in range(c + 1):
                running[t if backward else t + 1, c, e] = moments[c, e]
    return running


def split_profiles(samples: np.ndarray) -> np.ndarray:
    """The SSR with one break at each breakpoint, for a stack of short samples' rows.

    `absorb` runs as Python with an array of samples in place of each number, so that
    simulating needs no compilation. The result has the shape (samples, T + 1).
    """
    rows, (size, width, nobs) = samples.transpose(1, 2, 0), samples.shape
    total, left = np.zeros((nobs + 1, size)), np.zeros((width, size))
    for ordered, sums in ((rows, total), (rows[:, ::-1], total[::-1])):
        factor, ssr = np.zeros((width - 1, width, size)), np.zeros((1, 1, size))
        for t in range(nobs):
            absorb.__wrapped__(ordered, t, factor, ssr, left)
            sums[t + 1] += ssr[0, 0]
    return total.T


def _offer_segments_in_numpy(
    best: np.ndarray,
    shortest: np.ndarray,
    max_breaks: np.ndarray,
    costs: np.ndarray,
    first_start: int,
    first_end: int,
) -> None:
    starts = first_start + np.arange(len(costs))[:, None]
    ends = first_end + np.arange(LANES)
    for table, h, most in zip(best, shortest, max_breaks, strict=True):
        if first_end >= best.shape[2] - LANES - h:
            continue
        for k in range(1, most):
            allowed = (ends - starts >= h) & (starts >= k * h)
            totals = np.where(allowed, table[k - 1, starts] + costs, np.inf)
            least = totals.min(axis=0, initial=np.inf)
            table[k, ends] = np.minimum(table[k, ends], least)


@kernel(uncompiled=_offer_segments_in_numpy)
def offer_segments(
    best: np.ndarray,
    shortest: np.ndarray,
    max_breaks: np.ndarray,
    costs: np.ndarray,
    first_start: int,
    first_end: int,
) -> None:
    """Extend partitions by a tile of segments, whose SSRs are ``costs[start, end]``.

    ``best[s, k, j]`` is the least SSR of the first j observations with k breaks under
    setting s. Fewer breaks go first, so a tile's starts may be among its own ends.
    """
    count, lanes = costs.shape
    for s in range(len(shortest)):
        h = shortest[s]
        if first_end >= best.shape[2] - LANES - h:
            continue
        stop = min(first_start + count, first_end + lanes - h)
        for k in range(1, max_breaks[s]):
            least = best[s, k, first_end : first_end + lanes]
            for start in range(max(first_start, k * h), stop):
                before, row = best[s, k - 1, start], np.uint64(start - first_start)
                too_short = start + h - first_end
                for lane in range(lanes):
                    total = before + costs[row, lane] if lane >= too_short else np.inf
                    least[lane] = total if total < least[lane] else least[lane]


def _rotate_tile_in_numpy(
    rows: np.ndarray,
    state: np.ndarray,
    work: np.ndarray,
    costs: np.ndarray,
    first_start: int,
    first_end: int,
) -> None:
    q, ends = len(rows) - 1, first_end + np.arange(LANES)
    for t in reversed(range(first_start, first_start + len(costs))):
        weight, left = np.where(t < ends, 1.0, 0.0), np.repeat(rows[:, [t]], LANES, 1)
        for c in range(q):
            gain, old = weight * left[c], state[c].copy()
            state[c, c] += gain * left[c]
            inverse, later = 1 / state[c, c], slice(c + 1, None)
            keep = old[c] * inverse
            state[c, later] = keep * old[later] + gain * inverse * left[later]
            left[later] -= left[c] * old[later]
            weight *= keep
        state[q, q] += weight * (left[q] * left[q])
        costs[t - first_start] = state[q, q]


@kernel(uncompiled=_rotate_tile_in_numpy)
def _rotate_tile(
    rows: np.ndarray,
    state: np.ndarray,
    work: np.ndarray,
    costs: np.ndarray,
    first_start: int,
    first_end: int,
) -> None:
    """`absorb` in every lane, for starts in falling order, keeping each SSR.

    Lane l holds the segment that ends before observation ``first_end + l``, and
    ``costs[i, l]`` becomes its SSR once it reaches back to ``first_start + i``.
    ``state[:q]`` is the lanes' ``factor``, ridge included; ``state[q, q]`` is the SSR.
    """
    q = len(rows) - 1
    count, lanes = costs.shape
    left, weight, keep, take = work[3:], work[0], work[1], work[2]
    for row in range(count - 1, -1, -1):
        t = first_start + row
        for lane in range(lanes):
            weight[lane] = 1.0 if t < first_end + lane else 0.0
        for c in range(q + 1):
            value = rows[c, t]
            for lane in range(lanes):
                left[c, lane] = value
        for c in range(q):
            for lane in range(lanes):
                old = state[c, c, lane]
                gain = weight[lane] * left[c, lane]
                new = old + gain * left[c, lane]
                inverse = 1 / new
                state[c, c, lane] = new
                keep[lane] = old * inverse
                take[lane] = gain * inverse
                weight[lane] *= old * inverse
            for e in range(c + 1, q + 1):
                for lane in range(lanes):
                    value, old = left[e, lane], state[c, e, lane]
                    left[e, lane] = value - left[c, lane] * old
                    state[c, e, lane] = keep[lane] * old + take[lane] * value
        for lane in range(lanes):
            ssr = state[q, q, lane] + weight[lane] * (left[q, lane] * left[q, lane])
            state[q, q, lane] = ssr
            costs[row, lane] = ssr


@kernel
def _start_lanes(rows: np.ndarray, state: np.ndarray, start: int, stop: int) -> None:
    """Put the same segment in every lane."""
    q = len(rows) - 1
    factor, ssr, left = np.zeros((q, q + 1)), np.zeros((1, 1)), np.zeros(q + 1)
    for t in range(start, stop):
        absorb(rows, t, factor, ssr, left)
    for lane in range(LANES):
        state[q, q, lane] = ssr[0, 0]
        for c in range(q):
            for e in range(c, q + 1):
                state[c, e, lane] = factor[c, e] + (RIDGE if c == e else 0.0)


@kernel
def _offer_all(
    rows: np.ndarray,
    best: np.ndarray,
    shortest: np.ndarray,
    max_breaks: np.ndarray,
    h: int,
    state: np.ndarray,
    work: np.ndarray,
    tiles: np.ndarray,
    ends_from: int,
    ends_to: int,
) -> None:
    """Offer the inner segments of at least ``h`` observations that end in a range.

    Ends are taken ``LANES`` at a time, in rising order, and for each such group the
    starts run backward in tiles of as many.
    """
    nobs = rows.shape[1]
    for first_end in range(ends_from, min(ends_to, nobs - h + 1), LANES):
        # No lane is long enough to count before it reaches back to here.
        shared = first_end - max(0, h - LANES)
        _start_lanes(rows, state, shared, first_end)
        near = tiles[0, : min(LANES, nobs - h - first_end)]
        _rotate_tile(rows, state, work, near, first_end, first_end)
        for stop in range(shared, h, -LANES):
            start = max(h, stop - LANES)
            far = tiles[1, : stop - start]
            _rotate_tile(rows, state, work, far, start, first_end)
            offer_segments(best, shortest, max_breaks, far, start, first_end)
        # Last, because these starts are among the ends that were being settled.
        offer_segments(best, shortest, max_breaks, near, first_end, first_end)


@kernel
def close_partitions(
    best: np.ndarray, shortest: np.ndarray, max_breaks: np.ndarray, tail: np.ndarray
) -> np.ndarray:
    """Add the last regime: the least SSR by setting and number of breaks."""
    ssr = np.empty((len(shortest), best.shape[1] + 1))
    for s in range(len(shortest)):
        ssr[s, 0] = tail[0]
        for k in range(1, best.shape[1] + 1):
            least = np.inf
            for b in range(k * shortest[s], len(tail) - shortest[s]):
                least = min(least, best[s, k - 1, b] + tail[b])
            ssr[s, k] = least if k <= max_breaks[s] else np.nan
    return ssr


@kernel
def _trace_back(rows: np.ndarray, best: np.ndarray, h: int, count: int) -> np.ndarray:
    """The ``count`` breakpoints behind an optimum, found again from the last one back.

    Each is the t that minimises ``best[k, t]`` plus the SSR from t to the next break.
    That costs O(T) a break, and saves a table of them.
    """
    q, end = len(rows) - 1, rows.shape[1]
    breakpoints, left = np.zeros(count, np.int64), np.zeros(q + 1)
    for k in range(count - 1, -1, -1):
        factor, ssr, least = np.zeros((q, q + 1)), np.zeros((1, 1)), np.inf
        for t in range(end - 1, (k + 1) * h - 1, -1):
            absorb(rows, t, factor, ssr, left)
            if end - t >= h and best[k, t] + ssr[0, 0] <= least:
                least, breakpoints[k] = best[k, t] + ssr[0, 0], t
        end = breakpoints[k]
    return breakpoints


def aligned(*shape: int) -> np.ndarray:
    """Zeros that start on a cache line, which doubles the speed of vector stores."""
    size = math.prod(shape)
    buffer = np.zeros(size + 8)
    offset = -buffer.ctypes.data % 64 // 8
    return buffer[offset : offset + size].reshape(shape)


class Programme:
    """The dynamic programme of Bai and Perron (2003), in O(T) memory.

    One pass over the segments serves several settings: pairs of a shortest regime and
    a largest number of breaks. The buffers are reused from one `solve` to the next.
    """

    def __init__(
        self, nobs: int, q: int, shortest: Sequence[int], max_breaks: Sequence[int]
    ) -> None:
        self.shortest = np.array(shortest, np.int64)
        self.max_breaks = np.array(max_breaks, np.int64)
        self.best = np.empty((len(shortest), max(1, *max_breaks), nobs + 1 + LANES))
        self.tables = (self.best, self.shortest, self.max_breaks)
        self.shortest_inner = int(self.shortest[self.max_breaks > 1].min(initial=nobs))
        self.tiles = aligned(2, LANES, LANES)
        self._lanes = aligned(q + 1, q + 1, LANES), aligned(q + 4, LANES), self.tiles

    def start(self, head: np.ndarray) -> None:
        """Begin from the SSR of a first regime of each length."""
        self.best.fill(np.inf)
        self.best[:, 0, : len(head)] = head

    def solve(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The SSRs of `close_partitions`, and that of one break at each breakpoint."""
        head = running_moments(rows, len(rows) - 1, False).ravel()
        tail = running_moments(rows, len(rows) - 1, True).ravel()
        self.start(head)
        (width, nobs), h = rows.shape, self.shortest_inner
        step = LANES * max(1, _TERMS_PER_CALL // (LANES * nobs * width**2))
        pieces = range(2 * h, nobs - h + 1, step)
        for end in with_bar(pieces, "Dating breaks") if len(pieces) > 1 else pieces:
            _offer_all(rows, *self.tables, h, *self._lanes, end, end + step)
        return close_partitions(*self.tables, tail), head + tail

    def partitions(self, rows: np.ndarray) -> Partitions:
        """The exact optima under the first setting."""
        counts = range(self.max_breaks[0] + 1)
        ssr = self.solve(rows)[0][0, counts]
        found = [_trace_back(rows, self.best[0], self.shortest[0], k) for k in counts]
        return Partitions(found, ssr, np.ones(len(counts), bool))
