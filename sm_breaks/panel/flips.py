"""Tests and date sets that change the signs of whole units at random.

If units are independent once F is swept out, and a null hypothesis holds, each unit's
score has mean zero whatever its serial correlation and variance. Giving every unit one
random sign, for all dates at once, then draws from the distribution of any statistic
of the scores' sums. Nothing is refitted.
"""

from dataclasses import dataclass

import numpy as np

from sm_breaks.panel.within import (
    MOMENT_TOLERANCE,
    Dates,
    Panel,
    WithinFit,
    fit_within,
    inverse,
    pooled_products,
)

_SIGNS_AT_ONCE = 2_000_000
# Rounded, so that signs that are all alike tie with the data.
_DECIMALS = 10
_MOST_DRAWS = 20_000
# A date's test takes enough flips for about this many to lie beyond its critical value.
_TAIL_DRAWS = 100


def fewest_units(restrictions: int) -> int:
    """With fewer, the statistic, which cannot exceed N, has next to no power."""
    return 6 + 2 * restrictions


def flipped_sums(scores: np.ndarray, rng: np.random.Generator, size: int) -> np.ndarray:
    """``size`` sums over the last axis with random signs, along a new last axis."""
    units = scores.shape[-1]
    flat = scores.reshape(-1, units)
    sums = np.zeros((len(flat), size))
    step = max(_SIGNS_AT_ONCE // size, 1)
    for first in range(0, units, step):
        part = flat[:, first : first + step]
        random_bytes = rng.integers(
            256, size=(part.shape[1], -(-size // 8)), dtype="u1"
        )
        sums += part @ np.unpackbits(random_bytes, axis=1, count=size).astype(float)
    return (2 * sums - flat.sum(axis=1)[:, None]).reshape(*scores.shape[:-1], size)


@dataclass(frozen=True)
class ScoreFlips:
    """The largest over dates of (sum c)' (sum cc')^-1 (sum c), for unit scores c.

    ``whitened`` is (dates, restrictions, N), with sum cc' the identity at each date.
    Signs do not change that matrix. Calling this draws the statistic under the null.
    """

    whitened: np.ndarray
    block = 2000
    label = "Flipping signs"

    @classmethod
    def of(cls, scores: np.ndarray, nobs: int) -> "ScoreFlips":
        roots, vectors = np.linalg.eigh(pooled_products(scores, scores))
        # Scores are of order one a row, so the second limit is an exact fit's rounding.
        least = np.maximum(MOMENT_TOLERANCE * roots[:, -1:], 1e-20 * nobs)
        scaled = vectors / np.sqrt(np.where(roots > least, roots, np.inf))[:, None]
        return cls(scaled.transpose(0, 2, 1) @ scores)

    @property
    def path(self) -> np.ndarray:
        return np.sum(self.whitened.sum(axis=2) ** 2, axis=1).round(_DECIMALS)

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        sums = flipped_sums(self.whitened, rng, size)
        return np.einsum("dqs,dqs->ds", sums, sums).max(axis=0).round(_DECIMALS)


def scores_at(panel: Panel, fit: WithinFit) -> np.ndarray:
    """The scores for all the changes at the fit's dates, as (1, breaks * q, N)."""
    q, regimes = panel.q, len(fit.dates) + 1
    changing = fit.design[:, q : regimes * q]
    whole = (
        fit.design[:, : regimes * q].reshape(panel.periods, regimes, q, -1).sum(axis=1)
    )
    stable = np.concatenate([whole, fit.design[:, regimes * q :]], axis=1)
    both = np.concatenate([changing, fit.response[:, None]], axis=1)
    moments = pooled_products(stable, stable).sum(axis=0)
    bread = inverse(moments, MOMENT_TOLERANCE * panel.nobs)
    left = both - pooled_products(both, stable).sum(axis=0) @ bread @ stable
    return np.einsum("tkn,tn->kn", left[:, :-1], left[:, -1])[None]


def date_pvalue(
    panel: Panel, dates: Dates, number: int, alpha: float, seed: int
) -> float:
    """Test that break ``number`` is where ``dates`` has it, and not elsewhere.

    Let s = z'd be what the break adds to the fit at these dates. Moving it so that
    the rows R change regime lowers the SSR by 2 |sum_R s e| - sum_R s^2, where the sum
    has the sign that favours the move. The statistic is the largest such fall. Its
    first term has mean zero under the null, and is the one whose signs are flipped,
    so the test holds for a break of any size. A p-value that Hoeffding's inequality
    puts below ``alpha`` is returned as that bound, with no draws.
    """
    fit = fit_within(panel, dates)
    start, date, stop = [0, *dates, panel.periods][number : number + 3]
    shift = fit.change(number, panel.q)[1][:, None]

    def over_moves(by_period: np.ndarray, later_sign: int) -> np.ndarray:
        earlier = np.cumsum(by_period[start + 1 : date][::-1], axis=0)
        later = np.cumsum(by_period[date : stop - 1], axis=0)
        return np.concatenate([earlier, later_sign * later])

    # The second term allows for the coefficients having been estimated.
    overlap = over_moves(pooled_products(shift, fit.design)[:, 0], -1)
    scores = over_moves(shift[:, 0] * fit.residuals, -1)
    scores -= overlap @ fit.bread @ fit.unit_scores
    cost = over_moves(np.sum(shift**2, axis=(1, 2)), 1)
    fall = np.max(2 * scores.sum(axis=1) - cost, initial=0.0)
    if fall <= MOMENT_TOLERANCE * panel.nobs:
        return 1.0
    spread = np.maximum(np.sum(scores**2, axis=1), 1e-100)
    bound = float(np.exp(-((fall + cost) ** 2) / (8 * spread)).sum())
    if bound < alpha:
        return bound
    draws = min(round(_TAIL_DRAWS / alpha), _MOST_DRAWS) - 1
    sums = flipped_sums(scores, np.random.default_rng(seed), draws)
    falls = np.max(2 * sums - cost[:, None], axis=0)
    return float(1 + np.sum(falls >= fall * (1 - 1e-9))) / (draws + 1)
