"""Weights for the shocks of a trend that may break, and the evidence under them."""

from dataclasses import dataclass, replace

import numpy as np

from sm_breaks.noise.evidence import KINDS, Evidence, break_evidence
from sm_breaks.noise.fits import Fits, Regression, log_sum_exp, probabilities
from sm_breaks.noise.models import NoiseModels, model_grid
from sm_breaks.noise.shocks import ShockDistribution, fit_shocks, on_grid
from sm_breaks.numerics.terms import TERMS

# Models this far behind the best, both with the likeliest break and with none, are
# dropped before the dates are searched.
_IMPLAUSIBLE = 9.0


@dataclass(frozen=True)
class Diagnosis:
    """``regression`` carries the weights, and ``models`` are the plausible ones."""

    regression: Regression
    models: NoiseModels
    shocks: ShockDistribution
    evidence: Evidence

    @property
    def is_weighted(self) -> bool:
        return self.shocks.has_fat_tails or self.shocks.volatility_ratio > 1

    @property
    def wandering(self) -> float:
        """The probability, with no break, of a level that wanders."""
        return wandering_share(self.models, self.evidence.log_no_break)


def wandering_share(models: NoiseModels, log_evidence: np.ndarray) -> float:
    return float(probabilities(log_evidence)[models.theta < 0].sum())


def _likeliest_break(regression: Regression, stationary: bool) -> tuple[int, str]:
    coarse = model_grid(regression.length, stationary, coarse=True)
    by_date = break_evidence(regression, coarse).by_date[:, 2:-1]
    kind = int(log_sum_exp(by_date, axis=1).argmax())
    return 2 + int(by_date[kind].argmax()), KINDS[kind]


def _weighted(
    regression: Regression, fits: Fits, date: int, kind: str
) -> tuple[Regression, ShockDistribution]:
    """With weights from the shocks of ``fits``, which allow for the likeliest break.

    Its jump is put back among them: with no break it would be a shock. When the
    distribution is fitted it counts as no larger than the largest other one, so that a
    lone jump among Gaussian shocks keeps its force.
    """
    observed, best = regression.observed, [fits.best]
    shocks = fits.shocks[observed]
    judged = shocks = shocks - np.median(shocks)
    if "level" in TERMS[kind] and observed[date:].any():
        row = int(observed[:date].sum())
        smooth = regression.with_breaks([date], "slope") if kind == "both" else regression
        unbroken = Fits(smooth, fits.models[best])
        jump = unbroken.shocks[observed][row] * unbroken.size[0] / fits.size[best[0]]
        largest = np.abs(np.delete(shocks, row)).max()
        shocks, judged = shocks.copy(), shocks.copy()
        shocks[row], judged[row] = jump, np.clip(jump, -largest, largest)
    distribution = fit_shocks(judged)
    variances = regression.variances * on_grid(distribution.variances(shocks), observed)
    return replace(regression, variances=variances), distribution


def _plausible(fits: Fits) -> np.ndarray:
    return fits.log_evidence > fits.log_evidence.max() - _IMPLAUSIBLE


def diagnose(regression: Regression, stationary: bool = False) -> Diagnosis:
    models = model_grid(regression.length, stationary)
    date, kind = _likeliest_break(regression, stationary)
    broken = Fits(regression.with_breaks([date], kind), models)
    weighted, shocks = _weighted(regression, broken, date, kind)
    if shocks.has_fat_tails or shocks.volatility_ratio > 1:
        regression = weighted
        broken = Fits(regression.with_breaks([date], kind), models)
    models = models[_plausible(broken) | _plausible(Fits(regression, models))]
    return Diagnosis(regression, models, shocks, break_evidence(regression, models))
