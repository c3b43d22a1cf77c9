"""Whether one series meets the assumptions of Kunitomo and Sato's test.

That test takes any quick return for mean reversion: after a spike, within a season,
after a jump that it dated, or where part of each shock reverses.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtri

from sm_breaks.data.sample import Sample
from sm_breaks.noise.evidence import log_ratio
from sm_breaks.noise.fits import Fits, probabilities
from sm_breaks.noise.models import NoiseModels, model_grid
from sm_breaks.noise.screening import Screening, screened_regression
from sm_breaks.numerics.terms import break_columns

# In a shorter sample the checks have no power, and MDF-GLS has no table.
FEWEST_CHECKED = 30
# A unit root counts as a rival if its moving-average term lies above this.
# Nearer to -1, samples of 100 or 200 cannot tell it from white noise, and no test can.
_VISIBLE_THETA = -0.7
# At this probability or more, the rival is taken seriously. At T = 100 that flags 19 in
# 20 of the walks with MA(-0.5) steps that the test rejects, and 1 in 14 series of white
# noise around a step of two standard deviations.
_WANDERING = 0.1
# The probability of a break in level from which MDF-GLS allows one. Allowing it in vain
# doubles the rejections of walks with MA(-0.5) steps.
_LEVEL_BREAK = 0.9
# The share of Gaussian walks whose largest step is taken for a jump.
_FALSE_JUMPS = 0.01


@dataclass(frozen=True)
class Checks:
    """``wanders``: a unit root whose shocks partly reverse may well explain the series.

    ``shifts``: its level breaks, and not only its slope.
    """

    screening: Screening = field(default_factory=Screening)
    wanders: bool = False
    shifts: bool = False


def has_moving_average(models: NoiseModels) -> np.ndarray:
    """Which models have a unit root, and a moving average that a sample can show."""
    return (models.rho == 1) & (models.theta != 0) & (models.theta > _VISIBLE_THETA)


def weigh_noises(
    sample: Sample, screening: Screening, found: list[int], n_sets: int
) -> tuple[NoiseModels, np.ndarray]:
    """The shared noise models, and their probabilities: a row each for no break, a
    kink, and a kink with a shift.

    The breaks are at ``found``, and pay for being the best of ``n_sets`` sets of dates.
    """
    regression = screened_regression(sample, screening)
    models = model_grid(sample.nobs)
    fits, time = Fits(regression, models), np.arange(1.0, sample.nobs + 1)
    ratios = [np.zeros(len(models))]
    for kind in ("slope", "both") if found else ():
        terms = break_columns(time, found, kind).T
        ratio = log_ratio(fits.explained(terms), len(terms), regression.df_resid)
        ratios.append(ratio - np.log(n_sets))
    return models, probabilities(fits.log_evidence + np.array(ratios))


def check(
    sample: Sample, screening: Screening, found: list[int], n_sets: int
) -> Checks:
    models, weights = weigh_noises(sample, screening, found, n_sets)
    rival = has_moving_average(models) & (models.theta < 0)
    wanders = weights[:, rival].sum() >= _WANDERING
    return Checks(screening, bool(wanders), bool(weights[2:].sum() >= _LEVEL_BREAK))


def jumps(series: np.ndarray, breakpoints: list[int]) -> bool:
    """Whether the step into a new regime is too large for a Gaussian walk."""
    regimes = [np.diff(part) for part in np.split(series, breakpoints)]
    spread = np.concatenate([steps - steps.mean() for steps in regimes]).std()
    drifts = np.array([steps.mean() for steps in regimes])
    sizes = np.diff(series)[np.array(breakpoints) - 1] - drifts[1:]
    return bool(np.abs(sizes).max() > -ndtri(_FALSE_JUMPS / 2 / len(series)) * spread)
