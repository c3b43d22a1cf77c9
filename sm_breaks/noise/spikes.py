"""Spikes, which are undone, told from steps, which last.

Around each large shock, shapes compete as in Chen and Liu (1993): a step, a run of
free rows, a jump that decays, and free rows beside a step. A winning episode is not
subtracted. Its rows are left out, so what changed across it is weighed as the work of
that many periods.
"""

from dataclasses import dataclass, replace

import numpy as np

from sm_breaks.noise.fits import Fits, Regression, explained_share, log_sum_exp
from sm_breaks.noise.models import NoiseModels
from sm_breaks.noise.shocks import fit_shocks, median, on_grid, typical_size

# In median sizes, of which a standard deviation is 1.48: shocks worth a look.
_LARGE = 5.5
_LONGEST_RUN, _MOST_LOOKS, _MODELS_KEPT = 5, 30, 10
_DECAYS = (0.5, 0.7, 0.85)
# In log-likelihood: any event costs ln T and this; then each free row, a decay, and
# a step beside an episode. One row so costs ln T + 5, which under 1% of Gaussian
# samples reach.
_EVENT_COST, _ROW_COST, _DECAY_COST, _BESIDE_COST = 3.0, 2.0, 3.0, 4.0
# A decay's rows are left out until it has fallen to this many standard deviations.
_FADED = 2.0
_MOST_LEFT_OUT = 0.2


@dataclass(frozen=True)
class _Shape:
    """Free rows from ``first`` to before ``stop``; then a tail that is multiplied by
    ``decay`` each period, so that 0 is no tail and 1 a step."""

    first: int
    stop: int
    decay: float

    @property
    def cost(self) -> float:
        rows = _ROW_COST * (self.stop - self.first)
        if self.decay == 1:
            return rows + _BESIDE_COST if rows else 0.0
        return rows + _DECAY_COST if self.decay else rows


def _shapes(row: int, length: int) -> list[_Shape]:
    """Those that could make a large shock at ``row``, on the way out or back."""
    longest = min(_LONGEST_RUN, max(length // 8, 1))
    # The first rows are no regime, and the last cannot be seen to be undone.
    shapes = [
        _Shape(r, r, 1) for r in range(max(row - 3, longest), min(row + 4, length))
    ]
    for first in range(max(row - longest, 0), row + 1):
        for stop in range(max(row, first + 1), min(first + longest + 1, length)):
            shapes += [_Shape(first, stop, 0), _Shape(first, stop, 1)]
    for first in range(max(row - 2, 0), row + 1):
        for stop in range(first, min(first + 3, row + 2, length - longest)):
            shapes += [_Shape(first, stop, decay) for decay in _DECAYS]
    return shapes


def _tail(start: int, decay: float, length: int) -> np.ndarray:
    column = np.zeros(length)
    reach = length - start if decay == 1 else min(length - start, 200)
    column[start : start + reach] = decay ** np.arange(reach)
    return column


def _best_shape(fits: Fits, row: int) -> tuple[_Shape, int] | None:
    """The shape that gains more than it costs, if any, and the rows that it lasts."""
    regression = fits.regression
    length, shapes = regression.length, _shapes(row, regression.length)
    terms = [
        [(r, 0.0) for r in range(s.first, s.stop)]
        + ([(s.stop, s.decay)] if s.decay else [])
        for s in shapes
    ]
    place = {t: j for j, t in enumerate(dict.fromkeys(t for own in terms for t in own))}
    moments, products = fits.partialled(np.array([_tail(*t, length) for t in place]))
    # Padded with columns that explain nothing, so that all are solved at once.
    width, count = max(map(len, terms)), len(place)
    moments = np.pad(moments, ((0, 0), (0, width), (0, width)))
    np.einsum("mjj->mj", moments)[:, count:] = 1
    products = np.pad(products, ((0, 0), (0, width)))
    chosen = np.array(
        [
            [place[t] for t in own] + [*range(count + len(own), count + width)]
            for own in terms
        ]
    )
    moments = moments[:, chosen[:, :, None], chosen[:, None, :]]
    explained = explained_share(moments, products[:, chosen])
    df = regression.df_resid - np.array([len(own) for own in terms])
    fit = fits.log_evidence[:, None] - df / 2 * np.log1p(-explained)
    gains = log_sum_exp(fit, axis=0) - log_sum_exp(fits.log_evidence)
    best = int(np.argmax(gains - [shape.cost for shape in shapes]))
    shape = shapes[best]
    if gains[best] - shape.cost < np.log(length) + _EVENT_COST:
        return None
    rows = shape.stop - shape.first
    if 0 < shape.decay < 1:
        model = fit[:, best].argmax()
        sizes = np.linalg.solve(moments[model, best], products[model, chosen[best]])
        sd = np.sqrt(
            (1 - explained[model, best]) / df[best] * regression.variances[row]
        )
        periods = np.log(abs(sizes[rows]) / (_FADED * sd) + 1e-300) / -np.log(
            shape.decay
        )
        rows += int(np.clip(np.ceil(periods), 1, length // 8))
    return shape, min(rows, length - 1 - shape.first)


def _sizes(fits: Fits) -> np.ndarray:
    moving = fits.regression.moving
    shocks = fits.shocks - median(fits.shocks[moving])
    return np.where(moving, np.abs(shocks), 0) / typical_size(shocks[moving])


def find_spikes(regression: Regression, models: NoiseModels) -> list[int]:
    """The rows of the grid that belong to episodes, largest shock first."""
    fits, observed = Fits(regression, models), regression.observed
    if _sizes(fits).max() < _LARGE:
        return []
    shocks = fits.shocks[regression.moving]
    scale = fit_shocks(shocks - median(shocks)).scale
    scale = on_grid(scale / scale.mean(), regression.moving)
    variances = regression.variances * scale**2
    regression = replace(regression, variances=variances)
    # Spikes make any noise look less persistent, so the random walk always competes.
    is_plain = (models.phi == 0) & (models.theta == 0)
    seen, most = np.zeros(regression.length, bool), _MOST_LEFT_OUT * regression.df_resid
    changed = True
    for _ in range(_MOST_LOOKS):
        if changed:
            evidence = Fits(regression, models).log_evidence
            kept = evidence >= np.sort(evidence)[-min(_MODELS_KEPT, len(models))]
            kept[np.flatnonzero(is_plain)[-1]] = True
            fits = Fits(regression, models[kept])
        sizes = np.where(seen, 0, _sizes(fits))
        row = int(sizes.argmax())
        if sizes[row] < _LARGE or regression.df_resid < 10:
            break
        seen[row], found = True, _best_shape(fits, row)
        changed = found is not None
        if found is not None:
            shape, rows = found
            trial = regression.without_rows(np.arange(shape.first, shape.first + rows))
            if np.sum(observed & ~trial.observed) <= most:
                regression = trial
            if shape.decay == 1:  # held, so that it hides no smaller episode
                regression = regression.with_breaks([shape.stop], "level")
    return np.flatnonzero(observed & ~regression.observed).tolist()
