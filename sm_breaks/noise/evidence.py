"""The evidence for a break at each date, with the noise and its size averaged out.

If q break terms explain a share R2 of a model's SSR, and their sizes have Zellner's
prior with scale g, the likelihood ratio is

    (1 + g)^(-q/2) (1 - R2 g/(1 + g))^(-df/2).

It is averaged over g, and over noise models by their probability with no break.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sm_breaks.noise.fits import (
    LONG_SERIES,
    Fits,
    Regression,
    explained_share,
    log_sum_exp,
)
from sm_breaks.noise.models import NoiseModels
from sm_breaks.numerics.terms import break_columns

KINDS = ("level", "slope", "both")
_N_TERMS = (1, 1, 2)
# Chance imitates a kink far more often than a step, so a step is given more weight.
LOG_KIND_PRIOR = np.log([0.5, 0.25, 0.25])
# Breaks of about 3, 6, 22 and 1,000 standard errors, with their prior probabilities.
_SCALES, _SCALE_PRIOR = (8.0, 40.0, 500.0, 1e6), (0.3, 0.45, 0.2, 0.05)
# A model this far behind the best at every date adds nothing that matters.
_NEGLIGIBLE = 10.0
_KNOT_STEP, _LEAST_LEFT = 0.02, 1e-13
# Array elements in one piece of work, which bounds the memory.
_CHUNK = 2_000_000
# In a long series the best few models with no break, or white noise, find any break.
_TRIED_IN_LONG_SERIES = 3


@lru_cache(maxsize=16)
def _ratio_knots(n_terms: int, df: int) -> np.ndarray:
    """`log_ratio` at even steps of the root of -df ln(1 - R2), about a t-ratio."""
    roots = np.arange(
        0, np.sqrt(-df * np.log(_LEAST_LEFT)) + 3 * _KNOT_STEP, _KNOT_STEP
    )
    scales = np.array(_SCALES)[:, None]
    left = (1 + scales * np.exp(-(roots**2) / df)) / (1 + scales)
    prior = np.log(_SCALE_PRIOR)[:, None] - n_terms / 2 * np.log1p(scales)
    return log_sum_exp(prior - df / 2 * np.log(left), axis=0)


def log_ratio(explained: np.ndarray, n_terms: int, df: int) -> np.ndarray:
    """The log of the likelihood ratio above, averaged over g; to within 0.0001."""
    knots = _ratio_knots(n_terms, df)
    place = np.sqrt(
        np.log(np.maximum(1 - explained, _LEAST_LEFT)) * (-df / _KNOT_STEP**2)
    )
    below = place.astype(np.intp)
    lower = knots[below]
    return lower + (place - below) * (knots[below + 1] - lower)


def _explained_by_date(fits: Fits) -> tuple[np.ndarray, ...]:
    """For each kind, R2 with the axes (model, breakpoint)."""
    tails, own = fits.whitener.break_products(fits.basis)
    step, ramp = tails[:, -1, 0], tails[:, -1, 1]
    on_step, on_ramp = tails[:, :-1, 0], tails[:, :-1, 1]
    steps = own[:, 0] - np.einsum("mjt,mjt->mt", on_step, on_step)
    mixed = own[:, 1] - np.einsum("mjt,mjt->mt", on_step, on_ramp)
    ramps = own[:, 2] - np.einsum("mjt,mjt->mt", on_ramp, on_ramp)

    def inverse(left: np.ndarray, whole: np.ndarray) -> np.ndarray:
        """Zero for a term that the other regressors already hold."""
        return 1 / np.where(left > 1e-9 * np.abs(whole) + 1e-30, left, np.inf)

    per_step = inverse(steps, own[:, 0])
    level, slope = step**2 * per_step, ramp**2 * inverse(ramps, own[:, 2])
    lean = mixed * per_step
    both = level + (ramp - lean * step) ** 2 * inverse(ramps - lean * mixed, own[:, 2])
    return level, slope, both


@dataclass(frozen=True)
class Evidence:
    """``by_date[kind, b]`` is the log likelihood ratio of a break after b rows of the
    grid against none, and ``log_no_break`` the log evidence of each model with none."""

    by_date: np.ndarray
    log_no_break: np.ndarray

    def exp_lr(self, kind: str, dates: np.ndarray) -> float:
        return float(of_kind(self.averaged(dates), kind))

    def averaged(self, dates: np.ndarray) -> np.ndarray:
        """The log of the mean likelihood ratio over these dates, by kind."""
        return log_sum_exp(self.by_date[:, dates], axis=1) - np.log(len(dates))


def of_kind(by_kind: np.ndarray, kind: str) -> np.ndarray:
    """From log ratios with the kinds on the first axis. To allow "both" to break is to
    allow either term alone, so it averages the three."""
    if kind in ("level", "slope"):
        return by_kind[KINDS.index(kind)]
    return log_sum_exp((by_kind.T + LOG_KIND_PRIOR).T, axis=0)


def known_evidence(fits: Fits, breakpoints: list[int]) -> np.ndarray:
    """By kind: the log likelihood ratio of breaks at all these dates against none."""
    time = np.arange(1.0, fits.regression.length + 1)
    moments, products = fits.partialled(break_columns(time, breakpoints, "both").T)
    ratios = []
    for terms in (slice(0, None, 2), slice(1, None, 2), slice(None)):
        own = products[:, terms]
        explained = explained_share(moments[:, terms, terms], own)
        ratios.append(log_ratio(explained, own.shape[1], fits.regression.df_resid))
    return log_sum_exp(fits.log_evidence + ratios, axis=1) - log_sum_exp(
        fits.log_evidence
    )


def break_evidence(regression: Regression, models: NoiseModels) -> Evidence:
    size = max(1, _CHUNK // regression.columns.size)
    no_break, by_date = [], []
    for first in range(0, len(models), size):
        fits = Fits(regression, models[first : first + size])
        no_break.append(fits.log_evidence)
        by_date.append(_averaged(fits))
    log_no_break = np.concatenate(no_break)
    total = log_sum_exp(np.array(by_date), axis=0) - log_sum_exp(log_no_break)
    return Evidence(total, log_no_break)


def likeliest_break(fits: Fits) -> tuple[int, str]:
    """A quick breakpoint and kind, each kind under the one model that suits it best."""
    if fits.regression.length > LONG_SERIES:
        models = fits.models
        kept = (models.rho == 0) & (models.phi == 0) & (models.theta == 0)
        kept[np.argsort(fits.log_evidence)[-_TRIED_IN_LONG_SERIES:]] = True
        fits = Fits(fits.regression, models[kept])
    df, found = fits.regression.df_resid, []
    for kind, explained, n_terms in zip(
        KINDS, _explained_by_date(fits), _N_TERMS, strict=True
    ):
        explained = explained[:, 2:-1]
        peaks = fits.log_evidence + log_ratio(explained.max(axis=1), n_terms, df)
        model = peaks.argmax()
        ratios = log_ratio(explained[model], n_terms, df)
        total = fits.log_evidence[model] + log_sum_exp(ratios)
        found.append((total, 2 + int(ratios.argmax()), kind))
    return max(found)[1:]


def _averaged(fits: Fits) -> np.ndarray:
    """The log evidence with the axes (kind, breakpoint), summed over these models."""
    df, out = fits.regression.df_resid, []
    for explained, n_terms in zip(_explained_by_date(fits), _N_TERMS, strict=True):
        peaks = fits.log_evidence + log_ratio(explained.max(axis=1), n_terms, df)
        near = peaks > peaks.max() - _NEGLIGIBLE
        near[fits.best] = True  # it speaks for the dates far from any break
        ratios = log_ratio(explained[near], n_terms, df)
        out.append(log_sum_exp(fits.log_evidence[near, None] + ratios, axis=0))
    return np.array(out)
