"""Weights for the shocks of a trend that may break, and the evidence under them."""

from dataclasses import dataclass, replace

import numpy as np

from sm_breaks.noise.evidence import (
    Evidence,
    break_evidence,
    likeliest_break,
    log_ratio,
)
from sm_breaks.noise.fits import Fits, Regression, probabilities
from sm_breaks.noise.models import NoiseModels, model_grid
from sm_breaks.noise.shocks import ShockDistribution, fit_shocks, median, on_grid
from sm_breaks.numerics.terms import break_columns

# Models this far behind the best, both with the likeliest break and with none, are
# dropped before the dates are searched.
_IMPLAUSIBLE = 7.0


@dataclass(frozen=True)
class Diagnosis:
    """``regression`` carries the weights, and ``models`` are the plausible ones."""

    regression: Regression
    models: NoiseModels
    shocks: ShockDistribution
    evidence: Evidence

    @property
    def wandering(self) -> float:
        """The probability, with no break, of a level that wanders."""
        return wandering_share(self.models, self.evidence.log_no_break)


def wandering_share(models: NoiseModels, log_evidence: np.ndarray) -> float:
    return float(probabilities(log_evidence)[models.theta < 0].sum())


def _shocks(regression: Regression, model: NoiseModels) -> np.ndarray:
    fits = Fits(regression, model)
    return fits.shocks[regression.moving] * fits.size[0]


def _weighted(
    regression: Regression, model: NoiseModels, date: int, kind: str
) -> tuple[Regression, ShockDistribution]:
    """With weights from the shocks that ``model`` and the likeliest break leave.

    Its jump is put back among them, since with no break it would be a shock.
    """
    moving = regression.moving
    shocks = _shocks(regression.with_breaks([date], kind), model)
    shocks -= median(shocks)
    if kind != "slope" and moving[date:].any():
        row = int(moving[:date].sum())
        joined = (
            regression.with_breaks([date], "slope") if kind == "both" else regression
        )
        shocks[row] = _shocks(joined, model)[row]
    distribution = fit_shocks(shocks)
    variances = on_grid(distribution.variances(shocks), moving)
    variances[regression.idle] = 1  # the median: it could have moved as other rows did
    return replace(regression, variances=regression.variances * variances), distribution


def _with_and_without(
    regression: Regression, models: NoiseModels, terms: np.ndarray
) -> np.ndarray:
    """Two rows: the log evidence of each model with the break's terms, and without."""
    fits = Fits(regression, models)
    ratios = log_ratio(fits.explained(terms), len(terms), regression.df_resid)
    return np.array([fits.log_evidence + ratios, fits.log_evidence])


def diagnose(regression: Regression, stationary: bool = False) -> Diagnosis:
    """Weigh the shocks, and gather the evidence for one more break."""
    coarse = model_grid(regression.length, stationary, coarse=True)
    date, kind = likeliest_break(Fits(regression, coarse))
    terms = break_columns(np.arange(1.0, regression.length + 1), [date], kind).T
    models = model_grid(regression.length, stationary)
    scores = _with_and_without(regression, models, terms)
    weighted, shocks = _weighted(regression, models[[scores[0].argmax()]], date, kind)
    if not shocks.is_gaussian:
        regression, scores = weighted, _with_and_without(weighted, models, terms)
    plausible = scores > scores.max(axis=1, keepdims=True) - _IMPLAUSIBLE
    models = models[plausible.any(axis=0)]
    return Diagnosis(regression, models, shocks, break_evidence(regression, models))
