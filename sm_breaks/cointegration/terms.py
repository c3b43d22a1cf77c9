"""The break terms of the rank regression, for many sets of dates at once.

Every term is (t - start)^power after its start, less the same function after its
stop. Starts and stops count regression rows, and a stop at the last row is none.
"""

from typing import NamedTuple

import numpy as np

TRENDS = ("kinked", "curved", "level")
# Columns of unit length are dependent where a singular value is below this.
_REDUNDANT = 1e-9


class Terms(NamedTuple):
    """A row of ``starts`` and ``stops`` for each set of dates, a column per term.

    The first ``n_free`` terms are in the regression under the null as well. The
    others enter only through the cointegrating relations.
    """

    powers: np.ndarray
    starts: np.ndarray
    stops: np.ndarray
    n_free: int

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
    elif trend == "level":
        free, restricted = [], [(0, cut, never) for cut in breaks]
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


def orthonormal_basis(columns: np.ndarray) -> np.ndarray:
    """For the span of the columns, whatever their units; some may be redundant."""
    norms = np.linalg.norm(columns, axis=0)
    basis, singular, _ = np.linalg.svd(columns[:, norms > 0] / norms[norms > 0], False)
    return basis[:, singular > _REDUNDANT]


def inner_products(terms: Terms, n_rows: int) -> np.ndarray:
    """The terms' Gram matrices: a row for each lower entry, a column for each set."""
    # power_sums[p, m] is 1^p + 2^p + ... + m^p.
    power_sums = np.vander(np.arange(n_rows + 1.0), 5, True).T.cumsum(axis=1)
    power_sums[0] -= 1
    i, j = np.tril_indices(len(terms.powers))
    p, q = terms.powers[i, None], terms.powers[j, None]

    def product(start: np.ndarray, other: np.ndarray) -> np.ndarray:
        """The sum over the rows t after both starts of (t - start)^p (t - other)^q.

        The earlier factor is expanded about the later start, by the binomial theorem.
        """
        earlier, apart = np.where(start <= other, p, q), np.abs(other - start) * 1.0
        rows = n_rows - np.maximum(start, other)
        total = power_sums[p + q, rows] + earlier * apart * power_sums[p + q - 1, rows]
        if terms.powers.max(initial=0) == 2:
            total += (earlier == 2) * apart**2 * power_sums[p + q - 2, rows]
        return total

    starts, stops = terms.starts.T, terms.stops.T
    products = product(starts[i], starts[j])
    if (stops < n_rows).any():
        products += product(stops[i], stops[j]) - product(starts[i], stops[j])
        products -= product(stops[i], starts[j])
    return np.ascontiguousarray(products)
