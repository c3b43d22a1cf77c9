"""How many samples a simulation draws, from the size of its design.

A size counts segments, coefficients and lags. These formulas are part of the method:
they fix the number of draws and their blocks, and so every simulated p-value. They do
not follow the speed of any kernel, and a test holds them in place.
"""

from sm_breaks.simulation.settings import default_draws

# What each step of a draw adds, however small the sample.
STEP = 100_000
# The size of a whole simulation, and of one block of it.
_WHOLE, _BLOCK = 1.5e10, 2e9
_DRAWS = (9_999, 4_999, 1_999, 999)
# A test of one more break has a simulation for each regime, and there are many.
SHARE_OF_REGIME = 1 / 8


def search_size(nobs: int, q: int, shortest: int, max_breaks: int) -> float:
    """The segments that one search visits, times the terms updated in each."""
    segments = max(nobs - 3 * shortest, 0) ** 2 / 2 if max_breaks > 1 else 0
    return (segments + 100 * nobs) * ((q + 1) * (q + 2) + max_breaks)


def sandwich_size(nobs: int, width: int, lags: float) -> float:
    """The terms in one robust variance of ``width`` coefficients."""
    return 1e4 + nobs * width * (15 * width + lags + 10)


def draws(size: float, share: float = 1.0) -> int:
    """The most draws of this size within a ``share`` of the whole; at least 999."""
    return default_draws(size, [(share * _WHOLE / count, count) for count in _DRAWS])


def block(size: float) -> int:
    """The draws that share one random stream, and between which Ctrl-C is heard."""
    return int(min(max(_BLOCK / size, 1), 1000))
