"""Whether the units of a panel still share something once F is swept out."""

import numpy as np
from scipy.special import chdtri

_FALSE_ALARMS = 0.005


def units_move_together(values: np.ndarray) -> bool:
    """Whether some column of (T, columns, N) has too variable a sum over units.

    For independent units, the squared period totals add up to about the sum of all
    squares. Their ratio is taken as a chi-square over its T/2 degrees of freedom: half
    of T, to allow for an autocorrelation of up to 0.6.
    """
    periods, columns, _ = values.shape
    totals = np.sum(values.sum(axis=2) ** 2, axis=0)
    limit = chdtri(periods / 2, _FALSE_ALARMS / columns) / (periods / 2)
    return bool(np.any(totals > limit * np.einsum("tkn,tkn->k", values, values)))
