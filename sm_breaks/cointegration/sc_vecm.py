"""The SC-VECM procedure of Harris, Leybourne and Taylor (2016), for one unknown date.

For G series and a null rank r, let F(r, b) be n ln det of the residual moments at rank
r with a break after b, and F(r) the same with no break. The date minimises F(r, b): it
is the best fit under the null, where a supremum takes the best evidence against it. The
Schwarz criterion then keeps the break if F(r, b) + (G + r + 2) ln T < F(r).

Lags that are not given minimise F(G) + G^2 (k + 1) ln T, with and without the break, on
the rows that all orders share. Each side of the comparison then carries that penalty.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sm_breaks.cointegration.design import Design
from sm_breaks.cointegration.statistics import fits_by_rank, regression_of
from sm_breaks.cointegration.terms import break_terms
from sm_breaks.numerics.lags import lag_penalty

# At T = 100, nine in ten dropped kinks of 0.5 gain more than this share of the penalty.
_NARROWLY = 0.6


class Selection(NamedTuple):
    """For one rank: the chosen regression, and F(r) - F(r, b) at each candidate b.

    The break was kept if that ``gain`` is anywhere above the ``penalty``. If it
    was dropped narrowly, ``runner_up`` is the regression that has it.
    """

    design: Design
    gain: np.ndarray
    penalty: float
    runner_up: Design | None


def select(levels: np.ndarray, design: Design, ic: str | None) -> list[Selection]:
    """The regression at one date, or with no break, for each rank from 0 to G.

    ``design`` searches one date and has impulse dummies. Its lags are those to use if
    ``ic`` is None, and otherwise the most that may be chosen.
    """
    lags, fits = _at_best_lags(levels, design, ic)
    unbroken_lags, unbroken_fits = _at_best_lags(levels, design.at([]), ic)
    dim, selections = len(levels), []
    for rank, gain in enumerate(unbroken_fits - fits):
        penalty = (dim + rank + 2) * np.log(design.length)
        date = design.candidates(1)[gain.argmax()]
        broken = replace(design, lags=lags[rank]).at([date])
        if gain.max() > penalty:
            selections.append(Selection(broken, gain, penalty, None))
        else:
            unbroken = replace(design, lags=unbroken_lags[rank]).at([])
            runner_up = broken if gain.max() > _NARROWLY * penalty else None
            selections.append(Selection(unbroken, gain, penalty, runner_up))
    return selections


def _at_best_lags(
    levels: np.ndarray, design: Design, ic: str | None
) -> tuple[list[int], np.ndarray]:
    """Each rank's lags, and with them its penalised F at each set: (ranks, sets)."""
    dim = len(levels)
    orders = np.arange(design.lags + 1) if ic else np.array([design.lags])
    fits = fits_by_order(levels, design, orders)
    if ic:
        fits += dim**2 * lag_penalty(ic, design.length) * orders[:, None, None]
    at_full_rank = np.take_along_axis(fits[..., dim], fits.argmin(axis=1), axis=1)
    best = at_full_rank.argmin(axis=0)
    return orders[best].tolist(), fits[best, :, np.arange(dim + 1)]


def fits_by_order(levels: np.ndarray, design: Design, orders: np.ndarray) -> np.ndarray:
    """F on the rows of ``design``. The axes are lags, set of dates and rank."""
    sets = np.vstack(list(design.sets(design.counts[0])))
    return np.array(
        [
            _fits(levels, design, sets, lags, replace(design, lags=lags).impulses)
            for lags in orders.tolist()
        ]
    )


def _fits(
    levels: np.ndarray, design: Design, sets: np.ndarray, lags: int, impulses: int
) -> np.ndarray:
    """F by set and rank, on the rows of ``design`` but with these lags and dummies."""
    terms = break_terms(sets - design.lags - 1, design.n_rows, design.trend, impulses)
    regression = regression_of(design)._replace(lags=lags)
    return fits_by_rank(levels[:, design.lags - lags :], regression, terms)


def sharpened_date(levels: np.ndarray, design: Design, date: int) -> int:
    """Where among the dummied rows after ``date`` the break lies.

    The dummies fit their k + 1 rows exactly, so a date that is up to k + 1 rows early
    can fit as well as the true one. That does the test no harm. To report a date, the
    differences alone are fitted at each of those, with a dummy for a jump if the
    Schwarz criterion wants one. Where they show no break, ``date`` stands.
    """
    dates = np.intersect1d(design.candidates(1), date + np.arange(design.lags + 2))
    dim, cost = len(levels), np.log(design.length)
    kink, jump = (_fits(levels, design, dates[:, None], 0, n)[:, 0] for n in (0, 1))
    criteria = np.minimum(kink, jump + dim * cost) if design.has_drift else jump
    unbroken = _fits(levels, design, np.empty((1, 0), int), 0, 0)[0, 0]
    if jump.min() + (dim + 2) * cost > unbroken:
        return date
    return int(dates[criteria.argmin()])
