"""The break terms of the rank regression, for many sets of dates at once.

Every term is (t - start)^power after its start, less the same function after its
stop. Starts and stops count regression rows, and a stop at the last row is none.
"""

from typing import NamedTuple

import numpy as np

from sm_breaks.numerics.jit import kernel

TRENDS = ("kinked", "curved")


class Terms(NamedTuple):
    """A row of ``starts`` and ``stops`` for each set of dates, a column per term.

    The first ``n_free`` terms are in the regression under the null as well. The
    others enter only through the cointegrating relations.
    """

    powers: np.ndarray
    starts: np.ndarray
    stops: np.ndarray
    n_free: int

    def only(self, position: int) -> "Terms":
        kept = slice(position, position + 1)
        return self._replace(starts=self.starts[kept], stops=self.stops[kept])

    def columns(self, rows: np.ndarray) -> np.ndarray:
        """The first set's terms at these rows, counted from 1, up to the last."""
        values = np.empty((len(self.powers), len(rows)))
        for i, power in enumerate(self.powers):
            since = np.maximum(rows - [[self.starts[0, i]], [self.stops[0, i]]], 0)
            started, stopped = since ** int(power) if power else np.sign(since)
            values[i] = started - stopped
        return values.T


def break_terms(cuts: np.ndarray, last_row: int, trend: str, impulses: int) -> Terms:
    """The terms for sets of ``cuts``, with ``impulses`` dummies after each break."""
    breaks, never = list(cuts.T), np.full(len(cuts), last_row)
    if trend == "curved":
        first, second = breaks
        free = [(0, first, never), (1, first, second)]
        restricted = [(1, second, never), (2, first, second)]
    else:
        free = [(0, cut, never) for cut in breaks]
        restricted = [(1, cut, never) for cut in breaks]
    free += [(0, cut + j, cut + j + 1) for cut in breaks for j in range(impulses)]
    terms = free + restricted
    ends = np.empty((2, len(cuts), len(terms)), np.int64)
    for position, (_, start, stop) in enumerate(terms):
        ends[0, :, position], ends[1, :, position] = start, stop
    powers = np.array([power for power, *_ in terms], np.int64)
    return Terms(powers, ends[0], ends[1], len(free))


def seasonal_dummies(times: np.ndarray, seasons: int) -> np.ndarray:
    """Centred dummies for all seasons but one, with a row for each season."""
    if not seasons:
        return np.empty((0, len(times)))
    return (times % seasons == np.arange(seasons - 1)[:, None]) - 1 / seasons


@kernel
def _product(
    power: int, start: int, other_power: int, other_start: int, sums: np.ndarray
) -> float:
    """The sum over the rows t of (t - start)^power (t - other_start)^other_power.

    Each factor is zero up to its start. ``sums[m, p]`` is 1^p + ... + m^p, and the
    earlier factor is expanded about the later start by the binomial theorem.
    """
    if start > other_start:
        power, start, other_power, other_start = other_power, other_start, power, start
    apart, row = float(other_start - start), len(sums) - 1 - other_start
    total = sums[row, other_power + power]
    if power > 0:
        total += power * apart * sums[row, other_power + power - 1]
    if power > 1:
        total += apart * apart * sums[row, other_power]
    return total


@kernel
def _fill_products(
    powers: np.ndarray,
    starts: np.ndarray,
    stops: np.ndarray,
    sums: np.ndarray,
    out: np.ndarray,
) -> None:
    for i in range(len(powers)):
        for j in range(i + 1):
            a, b, entry = powers[i], powers[j], i * (i + 1) // 2 + j
            for s in range(len(starts)):
                out[entry, s] = (
                    _product(a, starts[s, i], b, starts[s, j], sums)
                    - _product(a, starts[s, i], b, stops[s, j], sums)
                    - _product(a, stops[s, i], b, starts[s, j], sums)
                    + _product(a, stops[s, i], b, stops[s, j], sums)
                )


def inner_products(terms: Terms, n_rows: int) -> np.ndarray:
    """The terms' Gram matrices: a row for each lower entry, a column for each set."""
    sums = np.zeros((n_rows + 1, 5))
    np.cumsum(np.vander(np.arange(1.0, n_rows + 1), 5, True), axis=0, out=sums[1:])
    size = len(terms.powers)
    out = np.empty((size * (size + 1) // 2, len(terms.starts)))
    _fill_products(terms.powers, terms.starts, terms.stops, sums, out)
    return out
