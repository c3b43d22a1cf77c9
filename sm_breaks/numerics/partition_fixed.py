"""Partitions of a regression in which some coefficients are shared by all regimes.

``rows`` holds the ``q`` breaking regressors, the fixed ones and the response. The SSR
is no longer a sum over regimes, but the residual moments of the last two are. Good
partitions come from alternating between dates and shared coefficients; a branch and
bound then proves them optimal or finds better.
"""

import numpy as np

from sm_breaks.numerics.jit import kernel
from sm_breaks.numerics.partition import Partitions, Programme, absorb, running_moments

# A fixed regressor with less than this left of a unit mean square is redundant.
_LEAST_PIVOT = 1e-11
# Observations that the proof may absorb for each number of breaks beyond two.
PROOF_STEPS = 3_000_000
# Those absorbed in one call of the kernel, between which Ctrl-C is heard.
_STEPS_PER_CALL = 500_000
_RANDOM_STARTS = 4
_MOST_ROUNDS = 20


@kernel
def _eliminate(moments: np.ndarray) -> float:
    """The response's SSR on the fixed regressors, by Gaussian elimination in place.

    ``moments`` is a lower triangle of cross-products, with the response last.
    """
    p = len(moments) - 1
    for c in range(p):
        if moments[c, c] > _LEAST_PIVOT:
            for i in range(c + 1, p + 1):
                ratio = moments[i, c] / moments[c, c]
                for j in range(c + 1, i + 1):
                    moments[i, j] -= ratio * moments[j, c]
    return max(moments[p, p], 0.0)


@kernel
def _eliminate_each(moments: np.ndarray) -> np.ndarray:
    ssr = np.empty(len(moments))
    for number in range(len(moments)):
        ssr[number] = _eliminate(moments[number])
    return ssr


def split_profile(rows: np.ndarray, q: int) -> np.ndarray:
    """The SSR with one break at each breakpoint. The two ends stand for no break."""
    moments = running_moments(rows, q, False) + running_moments(rows, q, True)
    return moments.ravel() if len(rows) == q + 1 else _eliminate_each(moments)


@kernel
def _partition_moments(rows: np.ndarray, q: int, breakpoints: np.ndarray) -> np.ndarray:
    """The ``moments`` of `absorb`, summed over the regimes."""
    width, nobs = rows.shape
    moments, left, start = np.zeros((width - q, width - q)), np.zeros(width), 0
    for k in range(len(breakpoints) + 1):
        stop = breakpoints[k] if k < len(breakpoints) else nobs
        factor = np.zeros((q, width))
        for t in range(start, stop):
            absorb(rows, t, factor, moments, left)
        start = stop
    return moments


def partition_ssr(rows: np.ndarray, q: int, breakpoints: np.ndarray) -> float:
    """The SSR at given breakpoints."""
    return _eliminate(_partition_moments(rows, q, np.array(breakpoints, np.int64)))


@kernel
def _branch(
    rows: np.ndarray,
    q: int,
    h: int,
    tails: np.ndarray,
    bounds: np.ndarray,
    breakpoints: np.ndarray,
    path: tuple[np.ndarray, np.ndarray, np.ndarray],
    depth: int,
    least: float,
    steps: int,
) -> tuple[int, float, int]:
    """Go on with a depth-first search for about ``steps``; return its new state.

    At depth d the first d breaks are held, and the next moves right one observation
    at a time. The search goes deeper only if the SSR so far, plus the bound on the
    rest, is below ``least``. ``path`` holds the edges, and each depth's ``factor`` and
    ``moments`` of `absorb`. The depth is -1 once the search has ended.
    """
    (width, nobs), count = rows.shape, len(breakpoints)
    size = width - q
    edges, factors, moments = path
    left, spare = np.zeros(width), np.zeros((size, size))
    while depth >= 0 and steps > 0:
        later = count - 1 - depth
        factor, so_far, descend = factors[depth], moments[depth], False
        t = edges[depth + 1]
        while t < nobs - (later + 1) * h and not descend:
            absorb(rows, t, factor, so_far, left)
            t, steps = t + 1, steps - 1
            if t - edges[depth] < h:
                continue
            edges[depth + 1] = t
            for i in range(size):
                for j in range(i + 1):
                    spare[i, j] = so_far[i, j] + (0.0 if later else tails[t, i, j])
            ssr = _eliminate(spare)
            if later:
                descend = ssr + bounds[later, nobs - t] < least
            elif ssr < least:
                least = ssr
                for k in range(count):
                    breakpoints[k] = edges[k + 1]
        depth += 1 if descend else -1
        if descend:
            edges[depth + 1] = t
            for c in range(q):
                for e in range(width):
                    factors[depth, c, e] = 0.0
            for i in range(size):
                for j in range(i + 1):
                    moments[depth, i, j] = so_far[i, j]
    return depth, least, steps


def _branch_and_bound(
    rows: np.ndarray,
    q: int,
    h: int,
    tails: np.ndarray,
    bounds: np.ndarray,
    breakpoints: np.ndarray,
    least: float,
    steps: float,
) -> tuple[float, bool]:
    """Improve ``breakpoints``, whose SSR is ``least``. Says if the search ended.

    ``bounds[k, n]`` is at most the SSR of the last n observations with k breaks, and
    ``tails`` is the backward `running_moments`.
    """
    count, size, depth = len(breakpoints), len(rows) - q, 0
    edges, factors = np.zeros(count + 1, np.int64), np.zeros((count, q, len(rows)))
    path = edges, factors, np.zeros((count, size, size))
    while depth >= 0 and steps > 0:
        allowed = int(min(steps, _STEPS_PER_CALL))
        depth, least, unused = _branch(
            rows, q, h, tails, bounds, breakpoints, path, depth, float(least), allowed
        )
        steps -= allowed - unused
    return least, depth < 0


class _Alternation:
    """The best partitions met so far, on the way between dates and coefficients."""

    def __init__(self, rows: np.ndarray, q: int, h: int, max_breaks: int) -> None:
        self.rows, self.q = rows, q
        self.programme = Programme(rows.shape[1], q, [h], [max_breaks])
        self.breakpoints = [np.zeros(k, np.int64) for k in range(max_breaks + 1)]
        self.ssr = np.full(max_breaks + 1, np.inf)

    def keep(self, breakpoints: np.ndarray) -> bool:
        ssr, k = partition_ssr(self.rows, self.q, breakpoints), len(breakpoints)
        if ssr >= self.ssr[k]:
            return False
        self.ssr[k], self.breakpoints[k] = ssr, breakpoints
        return True

    def redate(self, breakpoints: np.ndarray) -> list[np.ndarray]:
        """Hold the shared coefficients of one partition, and date all the breaks."""
        rows, q = self.rows, self.q
        lower = _partition_moments(rows, q, breakpoints)
        moments = lower[:-1, :-1] + np.tril(lower[:-1, :-1], -1).T
        ridge = _LEAST_PIVOT * rows.shape[1] * np.eye(len(moments))
        shared = np.linalg.solve(moments + ridge, lower[-1, :-1])
        net = np.vstack([rows[:q], rows[-1] - shared @ rows[q:-1]])
        found = self.programme.partitions(net).breakpoints
        return [partition for partition in found if self.keep(partition)]

    def descend(self, start: np.ndarray) -> None:
        waiting = [start]
        for _ in range(_MOST_ROUNDS):
            if waiting:
                waiting += self.redate(waiting.pop())


def first_step_partitions(
    rows: np.ndarray, q: int, shortest: int, max_breaks: int
) -> Partitions:
    """Dates given the shared coefficients of a stable fit: enough if nothing breaks."""
    search = _Alternation(rows, q, shortest, max_breaks)
    search.redate(np.zeros(0, np.int64))
    return Partitions(search.breakpoints, search.ssr, np.arange(max_breaks + 1) == 0)


def partial_partitions(
    rows: np.ndarray, q: int, shortest: int, max_breaks: int, steps: int = PROOF_STEPS
) -> Partitions:
    """Exact for up to two breaks, and for more if ``steps`` suffice for the proof."""
    width, nobs = rows.shape
    search = _Alternation(rows, q, shortest, max_breaks)
    search.redate(np.zeros(0, np.int64))
    # Letting every coefficient break gives lower bounds and good starting points.
    relaxed = Programme(nobs, width - 1, [shortest], [max_breaks])
    backward = relaxed.partitions(np.ascontiguousarray(rows[:, ::-1])).breakpoints
    tails = running_moments(rows, q, True)
    rng = np.random.default_rng(0)
    proven = np.ones(max_breaks + 1, bool)
    for k in range(1, max_breaks + 1):
        search.keep(nobs - backward[k][::-1])
        search.ssr[k], proven[k] = _branch_and_bound(
            rows,
            q,
            shortest,
            tails,
            relaxed.best[0],
            search.breakpoints[k],
            search.ssr[k],
            float(steps) if k > 2 else np.inf,
        )
        if not proven[k]:
            slack = rng.integers(
                nobs - (k + 1) * shortest + 1, size=(_RANDOM_STARTS, k)
            )
            random = np.sort(slack) + shortest * np.arange(1, k + 1)
            neighbours = search.breakpoints[k - 1 : k + 1]
            for start in (*neighbours, nobs - backward[k][::-1], *random):
                search.descend(start)
    return Partitions(search.breakpoints, search.ssr, proven)
