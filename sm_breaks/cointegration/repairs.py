"""What passes for cointegration in real series, and the regression that allows for it.

Johansen's test takes any quick return for an equilibrium: after a spike, within a
season, or where part of each shock reverses.
"""

from dataclasses import replace

import numpy as np

from sm_breaks.cointegration import assumptions, regression, sc_vecm
from sm_breaks.cointegration.design import Design
from sm_breaks.cointegration.specification import RankModel
from sm_breaks.cointegration.terms import seasonal_dummies
from sm_breaks.data.sample import Sample
from sm_breaks.noise.screening import Screening, interpolated, screen

# A unit root with a moving average is a rival from this probability. It was set for a
# size near 5% in two walks with MA(-0.5) steps, at T = 100 and 200. Half of it halves
# the false relations among three walks, but costs ten points of power.
_RIVAL = 0.02


def _one_series(sample: Sample, values: np.ndarray) -> Sample:
    """For checks on the levels, in which regressors of the differences add up."""
    names, exog = sample.endog_names[:1], sample.exog.cumsum(axis=0)
    return replace(sample, endog=values, endog_names=names, exog=exog)


def screen_system(model: RankModel) -> Screening:
    """The seasons that the model lacks and can take, and the spikes of any series."""
    sample = model._sample
    found = [
        screen(_one_series(sample, values), model.seasons or "auto")
        for values in model._series.T
    ]
    periods = [each.periods[0] for each in found if each.periods and not model.seasons]
    rows = sorted({row for each in found for row in each.outliers})
    # Nothing has returned from a spike in the last row, which may as well be a jump.
    rows = [row for row in rows if row < sample.nobs - 1]
    for screening in Screening(periods[:1], 0, rows), Screening(outliers=rows):
        if _can_be_fitted(repaired(model, screening)):
            return screening
    return Screening()


def _can_be_fitted(model: RankModel) -> bool:
    design = model._longest_design()
    if design.shortfall(model._dim):
        return False
    try:
        regression.check_series(model._series, model._sample.endog_names, design)
    except ValueError:  # the seasons or spikes are all the noise that there is
        return False
    return True


def repaired(model: RankModel, screening: Screening) -> RankModel:
    """With dummies for the seasons, and a straight line across the spikes."""
    sample = model._sample
    seasons = screening.periods[0] if screening.periods else model.seasons
    if screening.outliers:
        series = _bridged(model._series, sample.exog, seasons, screening.outliers)
        sample = replace(sample, endog=series.reshape(sample.endog.shape))
    return model._with(_sample=sample, seasons=seasons)


def _bridged(
    series: np.ndarray, exog: np.ndarray, seasons: int, rows: list[int]
) -> np.ndarray:
    """Interpolate what the seasons and regressors leave unexplained in these rows.

    Every series is bridged at the same rows, which keeps any relation between them.
    """
    times = np.arange(len(series))
    terms = [np.ones(len(times)), *seasonal_dummies(times, seasons), exog]
    regressors = np.column_stack(terms)
    regressors /= np.linalg.norm(regressors, axis=0)
    calm = np.setdiff1d(times[1:], [rows, np.add(rows, 1)])
    steps = series[calm] - series[calm - 1]
    effects = np.linalg.lstsq(regressors[calm], steps, rcond=None)[0]
    explained = (regressors @ effects).cumsum(axis=0)
    bridged = series.copy()
    for j, left in enumerate((series - explained).T):
        bridged[rows, j] = explained[rows, j] + interpolated(left, rows)[rows]
    return bridged


def modified_aic_lags(levels: np.ndarray, widest: Design, rank: int) -> int:
    """Qu and Perron's (2007) choice among 0 to ``widest.lags``, at its known dates.

    It adds twice the trace statistic of ``rank`` to AIC, which counts against the few
    lags that make a moving average look like mean reversion.
    """
    dim, orders = len(levels), np.arange(widest.lags + 1)
    fits = sc_vecm.fits_by_order(levels, widest, orders)[:, 0]
    traces = fits[:, rank] - fits[:, dim]
    return int(np.argmin(fits[:, dim] + 2 * (traces + dim**2 * orders)))


def may_wander(model: RankModel, relation: np.ndarray, breaks: list[int]) -> bool:
    """Whether a unit root with a moving average may well explain this relation."""
    screening = Screening([model.seasons] if model.seasons else [])
    models, weights = assumptions.weigh_noises(
        _one_series(model._sample, relation), screening, breaks, 1
    )
    return bool(weights[:, assumptions.has_moving_average(models)].sum() >= _RIVAL)
