"""Harvey, Leybourne and Taylor's (2009) t_lambda test for a change of slope."""

from collections.abc import Sequence

import numpy as np

from sm_breaks.numerics.terms import shapes
from sm_breaks.trend.every_date import BreakFits, BreakRegressions
from sm_breaks.trend.perron_yabu import candidate_range

# The paper's constants: the weight's scale, and m at the 5% level and trim 0.10.
_WEIGHT_SCALE = 500
_DIFFERENCE_FACTOR = {"slope": 0.853, "both": 1.052}


def _largest_ratios(
    fits: BreakFits, lags: int, spans: Sequence[slice]
) -> tuple[np.ndarray, np.ndarray]:
    """For each span of dates: the largest |t| on the slope, and the KPSS there."""
    variances = fits.long_run_variances(lags)
    spread = np.maximum(variances * fits.design.inverse[-1, -1], 1e-300)
    ratios = np.abs(fits.coefficients[-1]) / np.sqrt(spread)
    rows, largest, kpss = np.arange(len(ratios)), [], []
    for span in spans:
        best = span.start + ratios[:, span].argmax(axis=1)
        sums = fits.residuals(best).cumsum(axis=1)
        largest.append(ratios[rows, best])
        kpss.append(np.einsum("st,st->s", sums, sums) / variances[rows, best])
    return np.array(largest).T, np.array(kpss).T / fits.design.nobs**2


def t_lambda(
    series: np.ndarray, stable: np.ndarray, kind: str, trims: Sequence[int | float]
) -> np.ndarray:
    """The statistic for each row of ``series`` (down) and each trim (across)."""
    nobs = stable.shape[1]
    lags = int(4 * (nobs / 100) ** 0.25)
    ranges = [candidate_range(kind, trim, nobs) for trim in trims]
    dates = max(ranges, key=len)
    spans = [slice(r[0] - dates[0], r[-1] - dates[0] + 1) for r in ranges]
    series = series - series[:, :1]
    levels = BreakRegressions(stable, shapes(kind), dates)
    changes = BreakRegressions(np.diff(stable[1:]), shapes(kind, 1.0), dates - 1)
    t0, s0 = _largest_ratios(levels.fit(series), lags, spans)
    t1, s1 = _largest_ratios(changes.fit(np.diff(series)), lags, spans)
    weight = np.exp(-((_WEIGHT_SCALE * s0 * s1) ** 2))
    return weight * t0 + _DIFFERENCE_FACTOR[kind] * (1 - weight) * t1
