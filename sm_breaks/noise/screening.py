"""From a sample to its seasons and spikes: the checks that several families share."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from sm_breaks.data.sample import Sample
from sm_breaks.data.seasons import candidate_periods, season_columns
from sm_breaks.noise import seasons
from sm_breaks.noise.evidence import likeliest_break
from sm_breaks.noise.fits import Fits, Regression
from sm_breaks.noise.models import model_grid
from sm_breaks.noise.shocks import idle_rows
from sm_breaks.noise.spikes import find_spikes
from sm_breaks.numerics.exact import is_exact
from sm_breaks.numerics.terms import stable_rows

# Fewer cycles than this cannot tell a season from the noise's own swings.
_FEWEST_CYCLES = 2


@dataclass(frozen=True)
class Screening:
    """What is allowed for beyond the user's regressors.

    ``periods`` are the seasonal periods, ``drift`` the orders of change in the first
    one's pattern, and ``outliers`` the rows of the sample, from 0, that are left out.
    """

    periods: list[int] = field(default_factory=list)
    drift: int = 0
    outliers: list[int] = field(default_factory=list)


def places(sample: Sample) -> np.ndarray:
    """Each row's place on the time grid, from 0."""
    return np.arange(sample.nobs) if sample.positions is None else sample.positions


def spread(sample: Sample, columns: np.ndarray) -> np.ndarray:
    """Columns of the sample as rows on the time grid, with zeros in the gaps."""
    at = places(sample)
    rows = np.zeros((columns.shape[1], at[-1] + 1))
    rows[:, at] = columns.T
    return rows


def trend_regression(sample: Sample) -> Regression:
    """The series on a constant, a trend and its regressors, in real time."""
    at = places(sample)
    by_row = sample.endog, np.ones(len(at)), idle_rows(sample.endog)
    series, present, idle = spread(sample, np.column_stack(by_row))
    exog = spread(sample, sample.exog - sample.exog.mean(axis=0))
    variances = np.ones(len(series))
    if sample.weights is not None:
        relative = np.median(sample.weights) / sample.weights
        variances = np.interp(np.arange(len(series)), at, relative)
    stable = np.vstack([stable_rows(len(series)), exog])
    return Regression(series, stable, present > 0, variances, idle > 0)


def seasonal_terms(
    sample: Sample, screening: Screening, ahead: int = 0
) -> tuple[list[str], np.ndarray]:
    """The names and columns that the regressors do not cover, for the sample's rows
    and ``ahead`` more."""
    names: list[str] = []
    blocks, at = [np.empty((sample.nobs + ahead, 0))], places(sample)
    if not screening.periods:
        return [], blocks[0]
    for period in screening.periods:
        own, columns = season_columns(sample, period, ahead)
        names, blocks = names + own, [*blocks, columns]
    time, first = np.r_[at, at[-1] + 1 + np.arange(ahead)], names[: blocks[1].shape[1]]
    for order in range(1, screening.drift + 1):
        names += [f"{name}_drift_{order}" for name in first]
        blocks.append(seasons.drifting(blocks[1].T, order, time, at[-1] + 1).T)
    columns = np.hstack(blocks)
    in_sample = spread(sample, columns[: sample.nobs])
    new = seasons.new_columns(trend_regression(sample), in_sample)
    return [name for name, kept in zip(names, new, strict=True) if kept], columns[
        :, new
    ]


def screened_regression(sample: Sample, screening: Screening) -> Regression:
    """`trend_regression` with the seasons, and without the outliers."""
    terms = spread(sample, seasonal_terms(sample, screening)[1])
    rows = places(sample)[screening.outliers]
    return trend_regression(sample).plus(terms).without_rows(rows)


def screen(
    sample: Sample,
    period: int | str = "auto",
    outliers: list[int] | str = "auto",
    *,
    drift: bool = True,
    known: Sequence[int] = (),
) -> Screening:
    """Find the seasons and spikes of one series, whether or not its trend breaks.

    ``period`` is "auto", a period, or 0 for none; ``outliers`` is "auto" or the rows.
    A step at the ``known`` breakpoints is not taken for a season, which in two cycles
    it resembles.
    """
    tried = candidate_periods(sample.index) if isinstance(period, str) else [period]
    if not any(tried) and not isinstance(outliers, str):
        return Screening(outliers=outliers)
    regression, at = trend_regression(sample), places(sample)
    models = model_grid(regression.length, coarse=True)
    if not isinstance(outliers, str):
        regression = regression.without_rows(at[outliers])
    periods: list[int] = []
    order, time = 0, np.arange(regression.length)
    has_noise = not is_exact(regression.columns[-1], sample.endog)
    for length in filter(None, tried):
        columns = spread(sample, season_columns(sample, length)[1])
        can_tell = has_noise and len(time) >= _FEWEST_CYCLES * length
        stepped = regression.with_breaks([at[b - 1] + 1 for b in known], "level")
        if period == "auto" and not (
            can_tell and seasons.is_seasonal(stepped, columns, length, models)
        ):
            continue
        regression = regression.plus(columns)
        if drift and not periods:
            order = seasons.drift_order(regression, columns, length, models)
            for turn in range(1, order + 1):
                regression = regression.plus(
                    seasons.drifting(columns, turn, time, len(time))
                )
        periods.append(length)
    if not isinstance(outliers, str):
        return Screening(periods, order, outliers)
    if is_exact(regression.columns[-1], sample.endog):
        return Screening(periods, order)
    spikes = find_spikes(regression, models)
    if spikes and is_exact(regression.without_rows(spikes).columns[-1], sample.endog):
        spikes = []  # they are all the noise that there is
    return Screening(periods, order, np.searchsorted(at, spikes).tolist())


def cleaned(sample: Sample, screening: Screening) -> np.ndarray:
    """For tests that cannot leave rows out: the seasonally adjusted series, with a
    straight line across each spike."""
    return interpolated(seasonally_adjusted(sample, screening), screening.outliers)


def interpolated(series: np.ndarray, rows: list[int]) -> np.ndarray:
    """The series with a straight line across these rows."""
    every = np.arange(len(series))
    kept = np.delete(every, rows)
    return np.interp(every, kept, series[kept])


def seasonally_adjusted(sample: Sample, screening: Screening) -> np.ndarray:
    """The series less its seasonal pattern, which is estimated by GLS."""
    terms = seasonal_terms(sample, screening)[1]
    if terms.shape[1] == 0:
        return sample.endog
    regression = screened_regression(sample, screening)
    models = model_grid(regression.length, coarse=True)
    # With its likeliest break held, or a jump would pass for that season's effect.
    date, kind = likeliest_break(Fits(regression, models))
    last = len(regression.stable)
    regression = regression.with_breaks([date], kind)
    whitener = Fits(regression, models[[Fits(regression, models).best]]).whitener
    centred = regression.series - sample.endog[0]
    whitened = whitener.whiten(np.vstack([regression.stable, centred]))[0]
    norms = np.linalg.norm(whitened[:-1], axis=1) + 1e-300
    params = (
        np.linalg.lstsq(whitened[:-1].T / norms, whitened[-1], rcond=None)[0] / norms
    )
    return sample.endog - terms @ params[last - terms.shape[1] : last]
